#include "runtime/scans.hpp"

#include <inward/lanes.hpp>

#include <array>

#include "runtime/threads.hpp"

namespace inward {

bool all_within(std::span<const double> values, double least, double most) {
  static const int bytes = vector_bytes();
  std::size_t done = 0;
  double beyond = 0;
  with_lanes(
      bytes, [&]<class Real>(const Real& zero) __attribute__((always_inline)) {
        const Real low = std::nextafter(least, -HUGE_VAL), high = std::nextafter(most, HUGE_VAL);
        Real count = zero;
        for (; done + Real::count <= values.size(); done += Real::count) {
          const Real value = Real::load(&values[done]);
          count = count + if_less(low, value, if_less(value, high, zero, 1), 1);
        }
        beyond = count.sum();
      });
  return beyond == 0 && std::ranges::all_of(values.subspan(done),
                                            [&](double value) { return value >= least && value <= most; });
}

Extremes extremes_of_unknowns(std::span<const double> values, const Role* roles) {
  constexpr std::size_t run = 64;
  std::array<Role, run> unknown, boundary;
  unknown.fill(Role::unknown);
  boundary.fill(Role::boundary);
  Extremes found;
  const auto include = [&](double value) {
    if (!is_reached(std::abs(value))) {
      found.all_reached = false;
      return;
    }
    found.least = std::min(found.least, value);
    found.most = std::max(found.most, value);
  };
  with_lanes(
      vector_bytes(), [&]<class Real>(const Real& zero) __attribute__((always_inline)) {
        Real least = HUGE_VAL, most = -HUGE_VAL, lost = zero;
        for (std::size_t first = 0; first < values.size(); first += run) {
          const std::size_t last = std::min(first + run, values.size());
          if (last - first == run && std::memcmp(roles + first, unknown.data(), run) == 0) {
            for (std::size_t i = first; i < last; i += Real::count) {
              const Real value = Real::load(&values[i]);
              const Real size = abs(value);
              least = min(least, if_less(size, reached_below, value, HUGE_VAL));
              most = max(most, if_less(size, reached_below, value, -HUGE_VAL));
              lost = if_less(size, reached_below, lost, -1);
            }
          } else if (std::memcmp(roles + first, boundary.data(), last - first) != 0) {
            for (std::size_t i = first; i < last; ++i) {
              if (roles[i] == Role::unknown) include(values[i]);
            }
          }
        }
        double leasts[Real::count], mosts[Real::count];
        least.store(leasts);
        most.store(mosts);
        for (int lane = 0; lane < Real::count; ++lane) {
          if (mosts[lane] == -HUGE_VAL) continue;
          include(leasts[lane]);
          include(mosts[lane]);
        }
        if (any_negative(lost)) found.all_reached = false;
      });
  return found;
}

}  // namespace inward
