#include "plugin/partners.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "plugin/choice.hpp"

namespace inward {

namespace {

constexpr std::uint64_t from_stencil = 0xff, from_integral = INWARD_PLANE | INWARD_MASS;

Combination filled(Combination chosen, const Combination& row) {
  for (auto part : {&Combination::neighborhood, &Combination::stencil, &Combination::integral}) {
    if ((chosen.*part).empty()) chosen.*part = row.*part;
  }
  return chosen;
}

}  // namespace

std::uint64_t sure_features(const Plugin& plugin) {
  const std::uint64_t all = plugin.raw.provides;
  return (all & INWARD_SHARED) != 0 ? all & (INWARD_NEIGHBOURS | INWARD_SHARED) : all;
}

std::uint64_t provisions(const Plugin& plugin, bool grid) {
  return grid ? plugin.raw.provides | INWARD_SHARED : sure_features(plugin);
}

std::string alternatives(Catalog& catalog, std::uint32_t kind, const Domain& domain, std::uint64_t features,
                         std::uint64_t traits) {
  std::vector<std::string> names;
  for (const Plugin* plugin : catalog.all()) {
    if (plugin->raw.kind == kind && plugin->suits(domain.is_grid(), domain.dimension) &&
        (features & ~provisions(*plugin, domain.is_grid())) == 0 && (traits & ~plugin->raw.traits) == 0) {
      names.push_back(plugin->name());
    }
  }
  if (names.empty()) return fmt::format("no {} that was found does", kind_name(kind));
  if (names.size() == 1) return fmt::format("the {} that does is {}", kind_name(kind), names.front());
  return fmt::format("the {}s that do are {}", kind_name(kind), fmt::join(names, ", "));
}

std::string unsuitability(Catalog& catalog, const Plugin& plugin, const Domain& domain) {
  if (plugin.suits(domain.is_grid(), domain.dimension)) return {};
  return fmt::format("{} is for {}, and does not run on a {} in {}-D; {}", plugin.title(), plugin.range(),
                     domain.is_grid() ? "grid" : "cloud", domain.dimension,
                     alternatives(catalog, plugin.raw.kind, domain));
}

std::vector<Combination> default_partners(const Plugin& equation, const Domain& domain) {
  const auto text = [](const char* spec) { return std::string(spec == nullptr ? "" : spec); };
  std::vector<Combination> found;
  for (const inward_partners& row : equation.partners) {
    if (suits(row.domains, row.min_dimension, row.max_dimension, domain.is_grid(), domain.dimension))
      found.push_back({text(row.neighborhood), text(row.stencil), text(row.integral)});
  }
  return found;
}

std::vector<Combination> Matchmaker::rows(const Combination& chosen) const {
  std::vector<Combination> found = default_partners(equation_, domain_);
  for (Combination& row : found) {
    if ((needs_ & from_integral) == 0) row.integral.clear();
  }
  // The stencil counts most, since it decides what neighborhood makes sense.
  const auto agreement = [&](const Combination& row) {
    const auto same = [&](auto part) { return spec_name(chosen.*part) == spec_name(row.*part) ? 1 : 0; };
    return 4 * same(&Combination::stencil) + 2 * same(&Combination::neighborhood) +
           same(&Combination::integral);
  };
  std::stable_sort(found.begin(), found.end(),
                   [&](const Combination& a, const Combination& b) { return agreement(a) > agreement(b); });
  return found;
}

std::string Matchmaker::conflict(const Combination& combination) const {
  struct Part {
    std::uint32_t kind;
    const std::string& spec;
    std::uint64_t owes;
  };
  std::vector<Part> parts{{INWARD_NEIGHBORHOOD, combination.neighborhood, 0},
                          {INWARD_STENCIL, combination.stencil, needs_ & from_stencil}};
  if ((needs_ & from_integral) != 0)
    parts.push_back({INWARD_INTEGRAL, combination.integral, needs_ & from_integral});

  std::uint64_t at_hand = INWARD_NEIGHBOUR_RHS | (raster_ ? INWARD_RASTER : 0);
  std::vector<std::pair<const Plugin*, std::uint64_t>> wants{{&equation_, needs_}};
  for (const Part& part : parts) {
    if (part.spec.empty()) {
      return fmt::format("{} names no default {} for this domain, so give --{} with one that suits it; {}",
                         equation_.title(), kind_name(part.kind), kind_name(part.kind),
                         alternatives(catalog_, part.kind, domain_, part.owes));
    }
    const Plugin& plugin = catalog_.find(part.kind, spec_name(part.spec));
    if (std::string cause = unsuitability(catalog_, plugin, domain_); !cause.empty()) return cause;
    if (const std::uint64_t lacking = part.owes & ~provisions(plugin, domain_.is_grid()); lacking != 0) {
      return fmt::format("{} needs {}, which {} does not provide; {}", equation_.title(),
                         describe_features(lacking), plugin.title(),
                         alternatives(catalog_, part.kind, domain_, part.owes));
    }
    at_hand |= provisions(plugin, domain_.is_grid());
    wants.emplace_back(&plugin, plugin.raw.needs);
  }
  for (const auto& [plugin, needs] : wants) {
    const std::uint64_t lacking = needs & ~at_hand;
    if ((lacking & from_stencil) != 0) {
      return fmt::format("{} needs {}, which stencil '{}' does not provide; {}", plugin->title(),
                         describe_features(lacking & from_stencil), spec_name(combination.stencil),
                         alternatives(catalog_, INWARD_STENCIL, domain_, (needs | needs_) & from_stencil));
    }
    if (lacking != 0) return fmt::format("{} needs {}", plugin->title(), describe_features(lacking));
  }
  return {};
}

Combination Matchmaker::complete(const Combination& chosen) const {
  const std::vector<Combination> candidates = rows(chosen);
  std::optional<Combination> workable;
  for (const Combination& row : candidates) {
    Combination whole = filled(chosen, row);
    if (!conflict(whole).empty()) continue;
    // A stencil that is made for the equation's needs comes before one that meets them only on a grid.
    const Plugin& stencil = catalog_.find(INWARD_STENCIL, spec_name(whole.stencil));
    if ((needs_ & from_stencil & ~sure_features(stencil)) == 0) return whole;
    if (!workable) workable = whole;
  }
  return workable.value_or(candidates.empty() ? chosen : filled(chosen, candidates.front()));
}

}  // namespace inward
