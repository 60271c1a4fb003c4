#include "commands/flow/motion.hpp"

#include <fmt/format.h>

#include <cmath>

#include "formats/text.hpp"
#include "options/words.hpp"
#include "runtime/memory.hpp"

namespace inward::flows {

namespace {

std::vector<double> read_times(const Settings& settings) {
  if (!settings.has("times")) throw Error("give --times, as in 0.01,0.02 or FIRST:LAST:STEP");
  const std::vector<double> times = read_numbers("--times", settings.text("times"), 10000);
  if (times.front() < 0 || std::ranges::adjacent_find(times, std::greater_equal()) != times.end())
    throw Error(
        fmt::format("--times must rise, from 0 or more, and {} do not", excerpt(settings.text("times"))));
  return times;
}

const Problem& require_grid(const Problem* problem) {
  if (!problem->domain.is_grid() || problem->domain.dimension < 2)
    throw Error("flow needs a grid in 2-D or 3-D");
  return *problem;
}

// Calls visit(node, axis, stride, end) for each node whose next one along the axis is on the other side of
// the front. The line along that axis stops before `end`.
template <class Visit>
void for_each_crossing(const Domain& grid, std::span<const double> values, const Visit& visit) {
  std::size_t stride = grid.count;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    const std::size_t block = std::exchange(stride, stride / grid.shape[axis]);
    for (std::size_t first = 0; first < grid.count; first += block) {
      for (std::size_t node = first; node + stride < first + block; ++node) {
        if ((values[node] > 0) != (values[node + stride] > 0)) visit(node, axis, stride, first + block);
      }
    }
  }
}

// Where a line of the grid crosses the front twice within two cells, the front is thin or the line grazes it.
// The slope of the distance tells the two apart.
void warn_of_thin_parts(const Domain& grid, std::span<const double> values, Journal& journal) {
  constexpr double most_share = 0.05;
  double crossings = 0, thin = 0;
  std::size_t example = 0;
  for_each_crossing(grid, values, [&](std::size_t node, int axis, std::size_t stride, std::size_t end) {
    ++crossings;
    for (const std::size_t next : {node + 2 * stride, node + 3 * stride}) {
      if (next >= end || (values[next] > 0) != (values[node] > 0)) continue;
      const double steepest = std::min(std::abs(values[node + stride] - values[node]),
                                       std::abs(values[next] - values[next - stride]));
      if (steepest < grid.spacing[axis] / 2) break;
      ++thin;
      example = node + stride;
      break;
    }
  });
  if (2 * thin <= most_share * crossings) return;
  journal.warn(fmt::format(
      "{:.0f}% of the front borders a part or a gap that is under three cells wide, as at {}; these move "
      "wrongly, and may vanish early, so refine the grid",
      std::min(100.0, 200 * thin / crossings), grid.describe(example)));
}

}  // namespace

Request read_request(const Settings& settings) {
  return {read_times(settings),
          {static_cast<int>(settings.integer("order", 2, 1, 2)), settings.has("image")},
          settings.choice("grow", {"off", "on"}) == "on"};
}

Motion::Motion(const Problem& problem, Request request, Catalog& catalog, Settings& settings)
    : request_(std::move(request)),
      journal_(settings.journal()),
      law_(require_grid(&problem), catalog, settings),
      survey_(survey_of(law_)),
      ring_(make_ring(problem.domain, ring_radius(problem.domain, request_.method), catalog, settings)) {
  require_memory(8.0 * static_cast<double>(problem.domain.count) * static_cast<double>(request_.times.size()),
                 fmt::format("the result at {} times", request_.times.size()));
  const std::string title = law_.equation().plugin().title();
  if (!survey_.bends && !survey_.advects())
    journal_.warn(fmt::format("{} has the speed 0, so nothing moves", title));
  if (request_.method.order == 1 && !survey_.monotone()) {
    journal_.warn(
        fmt::format("order 1 is only nearly monotone for {}, since {}", title,
                    survey_.bend_isotropic
                        ? "its speed is neither concave nor convex in the curvature"
                        : "the part of its speed that comes from the curvature depends on the normal"));
  }
}

Array Motion::run(std::vector<double> start) {
  const Domain& grid = law_.grid();
  const Method& method = request_.method;
  if (!method.is_image) {
    for (double& value : start) value = std::clamp(value, -1e100, 1e100);
    if (std::ranges::min(start) > 0)
      throw Error("--domain is positive at every node, so it has no front; the box's edges are mirrors");
  }
  // A shape grows as its complement shrinks. A node at 0 is in the complement.
  if (request_.grows)
    for (double& value : start) value = value == 0 && !method.is_image ? 1e-100 : -value;
  Evolution evolution(law_, survey_, ring_, method, start, journal_);
  if (!method.is_image && survey_.bends) warn_of_thin_parts(grid, start, journal_);
  start = {};

  Array u{grid.array_shape(), large_vector<double>(request_.times.size() * grid.count)};
  u.shape.insert(u.shape.begin(), request_.times.size());
  for (std::size_t i = 0; i < request_.times.size(); ++i) {
    const std::span now(&u.values[i * grid.count], grid.count);
    evolution.advance(request_.times[i], request_.times.back());
    evolution.values(now);
    for (double& value : now) value = request_.grows ? 0 - value : value;
  }

  record_["sweeps"] = evolution.monotone_sweeps() + evolution.accurate_sweeps();
  record_["stages"] = Json::array({{{"solver", "monotone"}, {"sweeps", evolution.monotone_sweeps()}}});
  if (method.order == 2) {
    record_["stages"].push_back({{"solver", "accurate"},
                                 {"sweeps", evolution.accurate_sweeps()},
                                 {"filtered", evolution.filtered_share()}});
  }
  if (method.is_image) return u;
  const auto time_or_null = [](std::optional<double> time) { return time ? Json(*time) : Json(); };
  record_["vanished"] = time_or_null(request_.grows ? evolution.filled() : evolution.emptied());
  record_["filled"] = time_or_null(request_.grows ? evolution.emptied() : evolution.filled());
  return u;
}

std::optional<Errors> front_errors(const Domain& grid, std::span<const double> values, const Field& exact) {
  Errors errors;
  for_each_crossing(grid, values, [&](std::size_t node, int axis, std::size_t stride, std::size_t) {
    std::array<double, 3> x{};
    grid.position(node, x.data());
    x[axis] += grid.spacing[axis] * values[node] / (values[node] - values[node + stride]);
    double slope = 0;
    for (int a = 0; a < grid.dimension; ++a) {
      std::array<double, 3> ahead = x, behind = x;
      ahead[a] += grid.spacing[a] / 4;
      behind[a] -= grid.spacing[a] / 4;
      slope = std::hypot(slope, (exact.at(ahead.data()) - exact.at(behind.data())) / (ahead[a] - behind[a]));
    }
    // Where `exact` is flat, as a result is beyond its band, its value is a bound.
    const double gap = std::abs(exact.at(x.data())) / (slope > 0 ? slope : 1);
    if (!std::isfinite(gap)) throw Error(fmt::format("--exact is not finite beside {}", grid.describe(node)));
    errors = {errors.nodes + 1, errors.l1 + gap, 0, errors.mse + gap * gap, std::max(errors.max, gap)};
  });
  if (errors.nodes == 0) return std::nullopt;
  errors.l1 /= static_cast<double>(errors.nodes);
  errors.mse /= static_cast<double>(errors.nodes);
  errors.relative_l1 = errors.l1 / (grid.upper[0] - grid.lower[0]);
  return errors;
}

}  // namespace inward::flows
