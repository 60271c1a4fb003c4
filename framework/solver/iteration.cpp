#include "solver/iteration.hpp"

#include <cfloat>

namespace inward {

namespace {

constexpr std::size_t lifts_sampled = 32, least_lifts = 4;

}  // namespace

Iteration::Iteration(const Scheme& solved, const SolverOptions& options, Journal& log)
    : scheme(solved), journal(log), locals(solved, options.tolerance), tolerance_(options.tolerance) {
  // A diffusion crosses N nodes in about N^2 steps, and Jacobi's iteration needs a few times as many sweeps.
  const auto count = static_cast<double>(scheme.unknown_count);
  most_steps_ = 1000 + 4 * std::pow(count, 2.0 / std::max(2, scheme.mesh.dimension()));
  max_sweeps_ = options.max_sweeps > 0 ? static_cast<double>(options.max_sweeps)
                                       : 4 * most_steps_ + (scheme.mesh.is_grid() ? 0 : count);

  std::vector<double> lifts;
  // Where f is mostly 0 it takes more nodes to find some lifts.
  for (std::size_t sampled = lifts_sampled;
       lifts.size() < least_lifts && sampled < 16 * std::max(scheme.unknown_count, lifts_sampled);
       sampled *= 16) {
    const std::vector<Node> nodes = scheme.some_unknowns(sampled);
    lifts.resize(nodes.size());
    locals.for_each(nodes.size(), [&](Local& local, std::size_t i) {
      local.view().load_constant(nodes[i], scheme.floor);
      lifts[i] = std::abs(local.solve(unreached).value - scheme.floor);
    });
    std::erase_if(lifts, [](double lift) { return lift == 0 || !is_reached(lift); });
  }
  if (lifts.empty()) return;
  std::sort(lifts.begin(), lifts.end());
  small_lift_ = lifts[lifts.size() / 4];
  lift_ = lifts[lifts.size() / 2];
}

double Iteration::threshold(double top) const {
  const double range = std::max(top - scheme.floor, lift_);
  const double rounding = 8 * DBL_EPSILON * std::max(std::abs(top), std::abs(scheme.floor));
  return std::max(rounding, tolerance_ * std::max(small_lift_, range / most_steps_));
}

double Iteration::top() const {
  double top = scheme.floor;
  for (Node node = 0; node < u.size(); ++node) {
    if (scheme.mesh.role(node) == Role::unknown && is_reached(u[node])) top = std::max(top, u[node]);
  }
  return top;
}

void Iteration::report(double change, double threshold) {
  first_change_ = std::max(first_change_, change);
  const bool falling = threshold > 0 && change > threshold;
  journal.progress("solve",
                   falling ? std::log(first_change_ / change) / std::log(first_change_ / threshold) : 0);
}

}  // namespace inward
