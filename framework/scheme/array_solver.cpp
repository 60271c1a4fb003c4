#include "scheme/array_solver.hpp"

#include <fmt/format.h>

namespace inward {

namespace {

// A part's arrays should stay in the second cache, and each of its calls have some hundreds of entries.
constexpr std::size_t most_entries = 32768, least_members = 128, most_members = 1024;
// From a guess, the first secant is over this share of its height above the least neighbour.
constexpr double near_share = 1e-4;

double just_below(double value) { return value - std::max(std::abs(value) * 1e-15, 1e-300); }

}  // namespace

ArraySolver::ArraySolver(const Scheme& scheme, double precision)
    : scheme_(scheme),
      equation_(*as_array_equation(scheme.assembly.equation())),
      has_roots_(scheme.assembly.equation().plugin().equation.roots != nullptr),
      precision_(precision),
      capacity_(std::clamp(most_entries / std::max(1, scheme.stencils.most_directions()), least_members,
                           most_members)) {}

void ArraySolver::enlist(Member& member, Directions batch, double t) {
  if (batch.empty()) return;
  const inward_site* site = &member.site().select(batch).site();
  const std::size_t first = entries_.size();
  entries_.resize(first + batch.size());
  for (int slot = 0; slot < site->count; ++slot) entries_[first + slot] = {site, slot, t};
  owners_.resize(entries_.size(), &member);
}

void ArraySolver::call(std::span<const ArrayEntry> entries, decltype(&ArrayEquation::residuals) form) {
  values_.resize(entries.size());
  if (!entries.empty()) (equation_.*form)(entries, values_.data());
}

void ArraySolver::refuse_nan(std::size_t entry, const char* form) const {
  throw owners_[entry]->site().fault(
      {direction(entry), form,
       fmt::format(
           "{} is NaN, as a fractional power of a negative bend would be; it needs a value for every t",
           form)});
}

void ArraySolver::clear() {
  entries_.clear();
  owners_.clear();
}

void ArraySolver::solve(Members members) {
  for (Member* member : members) {
    if (member->first >= 0) enlist(*member, member->site().only(member->first), HUGE_VAL);
  }
  improve();
  for (Member* member : members) {
    if (member->best.direction < 0 || member->best.value > member->enough)
      enlist(*member, other_directions(*member), just_below(member->best.value));
  }
  if (!has_roots_) drop_hopeless();
  improve();
  for (Member* member : members) {
    if (member->test && member->best.value == -HUGE_VAL)
      throw member->site().fault({member->best.direction, "F_h", "F_h has no root: it is >= 0 for every t"});
  }
}

// Those that may beat the best value so far.
Directions ArraySolver::other_directions(Member& member) const {
  SiteBuilder& site = member.site();
  const double bound = std::min(member.best.value, reached_below);
  if (!is_reached(member.best.value) && !is_reached(member.least_value())) return {};
  if (member.test) return member.test->passing(just_below(bound), member.room.data(), member.first);
  // The root of a first-order equation is above the sample behind it.
  const std::uint16_t* behind = scheme_.second_order ? nullptr : site.geometry().layout().behind;
  return keep_if(site.all(), member.room.data(), [&](int p) {
    return p != member.first && (behind == nullptr || site.sample(behind[p]) < bound);
  });
}

// A direction with F_h < 0 at the best value so far cannot improve on it.
void ArraySolver::drop_hopeless() {
  trials_.clear();
  std::ranges::copy_if(entries_, std::back_inserter(trials_),
                       [](const ArrayEntry& e) { return is_reached(e.t); });
  call(trials_, &ArrayEquation::residuals);
  std::size_t kept = 0;
  for (std::size_t i = 0, trial = 0; i < entries_.size(); ++i) {
    const double value = is_reached(entries_[i].t) ? values_[trial++] : 0;
    require_number(value, i, "F_h");
    if (value < 0) continue;
    entries_[kept] = entries_[i];
    owners_[kept++] = owners_[i];
  }
  entries_.resize(kept);
  owners_.resize(kept);
}

// M_p, where it counts.
double ArraySolver::floor_of(std::size_t entry) const {
  const std::optional<SubdifferentialTest>& test = owners_[entry]->test;
  return test && scheme_.test_raises ? test->highest_behind(direction(entry)) : -HUGE_VAL;
}

void ArraySolver::offer(std::size_t entry, double value) {
  if (value < owners_[entry]->best.value && is_reached(value))
    owners_[entry]->best = {value, direction(entry)};
}

void ArraySolver::improve() {
  if (has_roots_) {
    call(entries_, &ArrayEquation::roots);
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      require_number(values_[i], i, "its root");
      if (values_[i] < owners_[i]->best.value) offer(i, std::max(values_[i], floor_of(i)));
    }
  } else {
    for (std::size_t i = 0; i < entries_.size(); ++i) begin_search(i);
    finish_searches();
  }
  clear();
}

// From the best value so far if F_h >= 0 there, or from u(x), or else from the sample behind p.
void ArraySolver::begin_search(std::size_t entry) {
  Member& member = *owners_[entry];
  const auto [site, slot, above] = entries_[entry];
  const double least = floor_of(entry), most = std::min(member.best.value, reached_below);
  if (least >= most) return;
  const double lowest = member.least_value(), near = is_reached(above) ? above : site->guess;
  const double behind =
      site->layout->behind != nullptr ? site->values[site->layout->behind[direction(entry)]] : lowest;
  const double start = std::clamp(is_reached(near)     ? near
                                  : is_reached(behind) ? behind
                                                       : lowest,
                                  least, most);
  if (!is_reached(start)) return;
  const double base = std::min(lowest, start), height = start - base;
  const double step =
      std::max(is_reached(near) && height > 0 ? near_share * height : member.site().some_length(),
               1e-9 * std::abs(start));
  const double lower = is_reached(above) ? std::max(start - step, least) : start;
  searches_.emplace_back(entry, RootSearch(lower, lower + step, least, base, precision_));
}

void ArraySolver::finish_searches() {
  while (!searches_.empty()) {
    trials_.resize(2 * searches_.size());
    for (std::size_t i = 0; i < searches_.size(); ++i) {
      const auto& [entry, search] = searches_[i];
      trials_[2 * i] = {entries_[entry].site, entries_[entry].slot, search.lower()};
      trials_[2 * i + 1] = {entries_[entry].site, entries_[entry].slot, search.upper()};
    }
    call(trials_, &ArrayEquation::residuals);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < searches_.size(); ++i) {
      auto& [entry, search] = searches_[i];
      for (const double value : {values_[2 * i], values_[2 * i + 1]}) require_number(value, entry, "F_h");
      const double most = std::min(owners_[entry]->best.value, reached_below);
      if (const std::optional<double> root = search.take(values_[2 * i], values_[2 * i + 1], most)) {
        offer(entry, *root);
      } else {
        searches_[kept++] = searches_[i];
      }
    }
    searches_.erase(searches_.begin() + static_cast<std::ptrdiff_t>(kept), searches_.end());
  }
}

void ArraySolver::solve_first(Members members, const std::function<double(const Member&)>& least) {
  for (Member* member : members) enlist(*member, member->site().only(member->first), HUGE_VAL);
  if (has_roots_) return improve();
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const double low = least(*owners_[i]), high = owners_[i]->best.value;
    searches_.emplace_back(i, RootSearch(low, high, low, low - (high - low) * 1e3, precision_));
  }
  finish_searches();
  clear();
}

}  // namespace inward
