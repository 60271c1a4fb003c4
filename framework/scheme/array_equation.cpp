#include "scheme/array_equation.hpp"

#include <fmt/format.h>

#include <cmath>

#include "options/words.hpp"
#include "plugin/instance.hpp"

namespace inward {

namespace {

struct Self {
  std::unique_ptr<ArrayEquation> equation;
  std::uint64_t needs;
};

const Self& self_of(const void* self) { return *static_cast<const Self*>(self); }

template <class Body>
int guarded(inward_failure* failure, const Body& body) {
  try {
    body();
    return 0;
  } catch (const std::exception& error) {
    *fmt::format_to_n(failure->message, sizeof failure->message - 1, "{}", error.what()).out = 0;
    return 1;
  }
}

std::uint64_t bits_of(const std::vector<std::string>& names, std::vector<std::string> (*spell)(std::uint64_t),
                      const char* what) {
  std::vector<std::string> known = spell(~std::uint64_t{0});
  known.pop_back();  // the words for bits that have no name
  std::uint64_t bits = 0;
  for (const std::string& name : names) {
    if (std::ranges::count(known, name) == 0)
      throw Error(fmt::format("there is no {} '{}'; {}", what, name, suggest(name, known)));
    std::uint64_t bit = 1;
    while (spell(bit).front() != name) bit *= 2;
    bits |= bit;
  }
  return bits;
}

int create(const inward_setup* setup, inward_terms* terms, void** self, inward_failure* failure) {
  return guarded(failure, [&] {
    const void* calls = static_cast<const Instance*>(setup->host)->plugin().raw.calls;
    auto equation = static_cast<const ArrayLibrary::Described*>(calls)->description->make(*setup);
    terms->needs = bits_of(equation->needs, feature_names, "feature");
    terms->traits = bits_of(equation->traits, trait_names, "trait");
    *self = new Self{std::move(equation), terms->needs};
  });
}

// `inward check` asks about one node at a time.
std::vector<ArrayEntry> entries_of(const inward_site* site, double t) {
  std::vector<ArrayEntry> entries(site->count);
  for (int slot = 0; slot < site->count; ++slot) entries[slot] = {site, slot, t};
  return entries;
}

int residuals(const void* self, const inward_site* site, double t, double* out, inward_failure* failure) {
  return guarded(failure, [&] { self_of(self).equation->residuals(entries_of(site, t), out); });
}

int roots(const void* self, const inward_site* site, double /*limit*/, std::int32_t /*least_only*/,
          double* out, inward_failure* failure) {
  return guarded(failure, [&] { self_of(self).equation->roots(entries_of(site, 0), out); });
}

int continuous(const void* self, const inward_jet* jet, double* out, inward_failure* failure) {
  return guarded(failure, [&] { *out = self_of(self).equation->continuous(*jet); });
}

// All that the equation's needs let it read.
int active_samples(const void* self, const inward_site* site, double /*t*/, void (*emit)(void*, std::int32_t),
                   void* sink, inward_failure* /*failure*/) {
  const auto needs = [&](std::uint64_t any_of) { return (self_of(self).needs & any_of) != 0; };
  const inward_layout& layout = *site->layout;
  const int p = site->directions[0];
  if (needs(INWARD_NEIGHBOURS | INWARD_CHORDS)) {
    for (int j = 0; j < site->neighbour_count; ++j) emit(sink, j);
  }
  if (needs(INWARD_BEHIND)) emit(sink, layout.behind[p]);
  if (needs(INWARD_AHEAD)) emit(sink, layout.ahead[p]);
  if (needs(INWARD_ACROSS)) {
    const std::size_t size = 2 * (site->dimension - 1);
    for (std::size_t i = layout.frame_starts[p] * size; i < layout.frame_starts[p + 1] * size; ++i)
      emit(sink, layout.frames[i]);
  }
  return 0;
}

}  // namespace

ArrayLibrary::ArrayLibrary(std::span<const ArrayDescription> equations) {
  for (const ArrayDescription& equation : equations) {
    Described& own = described_.emplace_back();
    own.description = &equation;
    own.calls = {.size = sizeof own.calls,
                 .residuals = residuals,
                 .roots = equation.has_roots ? roots : nullptr,
                 .continuous = equation.has_continuous ? continuous : nullptr,
                 .active_samples = active_samples};
    for (const auto& [name, type] : equation.fields)
      own.parameters.push_back(
          {sizeof(inward_parameter), type, name.c_str(), "a field", 0, -HUGE_VAL, HUGE_VAL});
    for (const auto& [domains, specs] : equation.partners) {
      own.partners.push_back(
          {sizeof(inward_partners), domains, 0, 0, specs[0].c_str(), specs[1].c_str(), specs[2].c_str()});
    }
    own.plugin = {.size = sizeof own.plugin,
                  .kind = INWARD_EQUATION,
                  .name = equation.name.c_str(),
                  .domains = INWARD_GRIDS | INWARD_CLOUDS,
                  .min_dimension = equation.min_dimension,
                  .max_dimension = equation.max_dimension,
                  .parameters = own.parameters.data(),
                  .parameter_count = static_cast<std::int32_t>(own.parameters.size()),
                  .partners = own.partners.data(),
                  .partner_count = static_cast<std::int32_t>(own.partners.size()),
                  .create = create,
                  .destroy = [](void* self) { delete static_cast<Self*>(self); },
                  .calls = &own};
    plugins_.push_back(&own.plugin);
  }
  raw_ = {INWARD_ABI_VERSION, sizeof raw_, static_cast<std::int32_t>(plugins_.size()), plugins_.data()};
}

const ArrayEquation* as_array_equation(const Instance& equation) {
  return equation.plugin().raw.create == create ? self_of(equation.self()).equation.get() : nullptr;
}

}  // namespace inward
