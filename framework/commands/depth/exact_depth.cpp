// In the plane, the lightest half-plane of x is x with the lightest side of a line through it. In space, the
// lightest half-space can be turned until its plane meets a second point y, and then tilted by a hair to lose
// one half of the line xy (Dyckerhoff and Mozharovskyi, 2016). So it takes one pencil for each y.
#include "commands/depth/exact_depth.hpp"

#include <atomic>
#include <numeric>
#include <utility>

#include "commands/depth/pencil.hpp"
#include "runtime/per_thread.hpp"
#include "runtime/threads.hpp"

namespace inward {
namespace {

constexpr std::uint32_t unknown = std::numeric_limits<std::uint32_t>::max();

// Visits of a point by a pencil. Each takes 5 to 8 ns of one core.
constexpr double quick_work = 1e9;
constexpr double work_between_reports = 2e7;

// A probe's own copy of the sample costs about as much as this many pencils.
constexpr double probe_setup = 3;

std::vector<Lattice> lattices_of(const Points& rows) {
  std::vector<Lattice> lattices;
  for (const auto& column : rows.rowwise()) lattices.emplace_back(column);
  return lattices;
}

Points steps_of(Points rows, const std::vector<Lattice>& lattices) {
  for (Eigen::Index axis = 0; axis < rows.rows(); ++axis)
    for (double& value : rows.row(axis)) value = lattices[axis].steps_to(value);
  return rows;
}

template <class Body>
void for_each_with_progress(std::uint32_t count, double work_each,
                            const std::function<void(double)>& progress, const Body& body) {
  constexpr double least_batch = 16;
  const auto batch = static_cast<std::uint32_t>(std::max(least_batch, work_between_reports / work_each));
  for (std::uint32_t first = 0; first < count; first += batch) {
    progress(static_cast<double>(first) / count);
    parallel_each(first, std::min(count, first + batch), body);
  }
}

// The weight at x, and on the lighter half of the pencil's axis. `other` is another point of the axis, or x.
std::uint32_t weight_on_axis(const Pencil& pencil, const ExactPoints& points,
                             std::span<const std::uint32_t> weights, std::uint32_t x, std::uint32_t other) {
  Eigen::Index axis = 0;
  while (axis + 1 < points.dimension() && points[x][axis] == points[other][axis]) ++axis;
  std::uint32_t here = 0, ahead = 0, behind = 0;
  for (const std::uint32_t point : pencil.on_axis()) {
    const double offset = points[point][axis] - points[x][axis];
    (offset > 0 ? ahead : offset < 0 ? behind : here) += weights[point];
  }
  return here + std::min(ahead, behind);
}

std::uint32_t weight_in_plane(Pencil& pencil, const ExactPoints& points,
                              std::span<const std::uint32_t> weights, std::uint32_t x) {
  const std::uint32_t side = pencil.lightest_side(x, x, unknown);
  return side + weight_on_axis(pencil, points, weights, x, x);
}

void lower(std::atomic<std::uint32_t>& least, std::uint32_t weight) {
  for (std::uint32_t held = least; weight < held && !least.compare_exchange_weak(held, weight);) {
  }
}

}  // namespace

ExactSample::ExactSample(const Points& rows, std::span<const std::uint32_t> counts)
    : lattices(lattices_of(rows)),
      steps(steps_of(rows, lattices)),
      weights(counts),
      frame(steps),
      points(steps),
      images(frame.images(steps)) {}

bool exact_depth_is_quick(Eigen::Index dimension, Eigen::Index points, Eigen::Index probes) {
  const auto n = static_cast<double>(points), pencils = dimension == 2 ? 1 : n;
  const double own = dimension == 2 ? n * n : n * n * n / 2;
  return dimension <= 3 &&
         std::max(own, static_cast<double>(probes) * (pencils + probe_setup) * n) <= quick_work;
}

std::vector<std::uint32_t> exact_weights(const ExactSample& sample,
                                         const std::function<void(double)>& progress) {
  const ExactPoints& points = sample.points;
  const std::uint32_t count = points.size();
  const double work = points.dimension() == 2 ? count : 0.5 * count * count;
  PerThread<Pencil> pencils([&] { return Pencil(points, sample.images, sample.weights); });
  std::vector<std::atomic<std::uint32_t>> least(count);
  for (auto& weight : least) weight = unknown;
  for_each_with_progress(count, work, progress, [&](std::uint32_t x) {
    Pencil& pencil = pencils.local();
    if (points.dimension() == 2) return lower(least[x], weight_in_plane(pencil, points, sample.weights, x));
    // A line serves both of its points. Each pair is taken once, and each x takes half of its partners.
    for (std::uint32_t step = 1; 2 * step <= count; ++step) {
      const std::uint32_t y = (x + step) % count;
      const std::uint32_t enough = std::max(least[x] - sample.weights[x], least[y] - sample.weights[y]);
      if (enough == 0 || points[x] == points[y]) continue;
      const std::uint32_t side = pencil.lightest_side(x, y, enough);
      lower(least[x], side + weight_on_axis(pencil, points, sample.weights, x, y));
      lower(least[y], side + weight_on_axis(pencil, points, sample.weights, y, x));
    }
  });
  // Only if the points differ by rounding alone is there no line.
  const std::uint32_t total = std::accumulate(sample.weights.begin(), sample.weights.end(), 0U);
  for (auto& weight : least) lower(weight, total);
  return {least.begin(), least.end()};
}

std::vector<std::uint32_t> exact_weights(const ExactSample& sample, const Points& probes,
                                         const std::function<void(double)>& progress) {
  const Eigen::Index dimension = probes.rows();
  const std::uint32_t x = sample.points.size();
  std::vector<std::uint32_t> weights(sample.weights.begin(), sample.weights.end());
  std::vector<std::uint32_t> least(probes.cols(), std::accumulate(weights.begin(), weights.end(), 0U));
  weights.push_back(0);
  const double work = (probe_setup + (dimension == 2 ? 1 : x)) * x;
  for_each_with_progress(probes.cols(), work, progress, [&](std::uint32_t probe) {
    // The lattice is refined until the probe is on it, so that a probe between two rows is on their line.
    Points steps(dimension, x + 1);
    Eigen::VectorXd factors(dimension);
    for (Eigen::Index axis = 0; axis < dimension; ++axis) {
      auto [numerator, denominator] = sample.lattices[axis].fraction(probes(axis, probe));
      if (std::isinf(denominator * sample.steps.row(axis).cwiseAbs().maxCoeff()))
        numerator /= std::exchange(denominator, 1);
      steps.row(axis) << denominator * sample.steps.row(axis), numerator;
      factors[axis] = denominator;
    }
    const ExactPoints points(steps);
    const Eigen::ArrayXXd images = sample.frame.stretched(factors).images(steps);
    Pencil pencil(points, images, weights);
    if (dimension == 2) least[probe] = weight_in_plane(pencil, points, weights, x);
    for (std::uint32_t y = 0; dimension == 3 && y < x && least[probe] > 0; ++y) {
      if (points[x] == points[y]) continue;
      const std::uint32_t side = pencil.lightest_side(x, y, least[probe]);
      least[probe] = std::min(least[probe], side + weight_on_axis(pencil, points, weights, x, y));
    }
  });
  return least;
}

}  // namespace inward
