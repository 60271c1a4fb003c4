#include "solver/iteration.hpp"

#include <cfloat>
#include <utility>

#include "runtime/scans.hpp"

namespace inward {

std::vector<Node> sample_of_unknowns(const Graph& graph, std::size_t count) {
  const std::size_t total = std::max<std::size_t>(1, comm().count(graph.unknown_count()));
  return graph.some_unknowns((std::min(count, total) * graph.unknown_count() + total - 1) / total);
}

Iteration::Iteration(const Operator& solved, const SolverOptions& options, Journal& log)
    : scheme(solved),
      graph(solved.graph()),
      journal(log),
      unknowns_(comm().sum(static_cast<double>(graph.unknown_count()))),
      tolerance_(options.tolerance) {
  // A diffusion crosses N nodes in about N^2 steps, and Jacobi's iteration needs a few times as many sweeps.
  most_steps_ = 1000 + 4 * std::pow(unknowns_, 2.0 / std::max(2, graph.dimension()));
  max_sweeps_ = options.max_sweeps > 0 ? static_cast<double>(options.max_sweeps)
                                       : 4 * most_steps_ + (graph.is_grid() ? 0 : unknowns_);
  measure_lifts();
}

void Iteration::measure_lifts() {
  constexpr std::size_t first_sample = 32, least_lifts = 4;
  const double floor = scheme.floor();
  const auto total = static_cast<std::size_t>(unknowns_);
  std::vector<double> lifts;
  // Where f is mostly 0 it takes more nodes to find some lifts.
  for (std::size_t sampled = first_sample;
       lifts.size() < least_lifts && sampled < 16 * std::max(total, first_sample); sampled *= 16) {
    const std::vector<Node> nodes = sample_of_unknowns(graph, sampled);
    lifts.resize(nodes.size());
    for_each_block(nodes, [&](Block block, std::size_t first) {
      scheme.update(block, Values::constant(floor), {}, nullptr, &lifts[first]);
    });
    for (double& lift : lifts) lift = std::abs(lift - floor);
    std::erase_if(lifts, [](double lift) { return lift == 0 || !is_reached(lift); });
    lifts = comm().join(std::move(lifts));
  }
  if (lifts.empty()) return;
  std::sort(lifts.begin(), lifts.end());
  quartile_lift_ = lifts[lifts.size() / 4];
  median_lift_ = lifts[lifts.size() / 2];
}

double Iteration::threshold(double top) const {
  const double range = std::max(top - scheme.floor(), median_lift_);
  const double rounding = 8 * DBL_EPSILON * std::max(std::abs(top), std::abs(scheme.floor()));
  return std::max(rounding, tolerance_ * std::max(quartile_lift_, range / most_steps_));
}

double Iteration::top() const {
  return std::max(scheme.floor(), comm().max(extremes_of_unknowns(u, graph.roles()).most));
}

void Iteration::end_round() {
  busiest_solves_ += comm().max(static_cast<double>(solves_ - solves_before_round_));
  solves_before_round_ = solves_;
}

double Iteration::take_sweeps_with_waiting() {
  end_round();
  return std::exchange(busiest_solves_, 0) * comm().size() / unknowns_;
}

bool Iteration::exhausted() {
  end_round();
  between_rounds();
  return sweeps() >= std::min(max_sweeps_, stage_sweeps_);
}

void Iteration::report(double change, double threshold) {
  first_change_ = std::max(first_change_, change);
  const bool falling = threshold > 0 && change > threshold;
  journal.progress("solve",
                   falling ? std::log(first_change_ / change) / std::log(first_change_ / threshold) : 0);
}

void Iteration::record(double change) {
  constexpr std::size_t most_passes = 128;
  if (passes_ > 0 && (passes_ - 1) % stride_ != 0) history_.pop_back();
  if (history_.size() == most_passes) {
    for (std::size_t i = 0; i < most_passes / 2; ++i) history_[i] = history_[2 * i];
    history_.resize(most_passes / 2);
    stride_ *= 2;
  }
  history_.push_back({sweeps() - stage_start_, is_reached(change) ? change : HUGE_VAL});
  ++passes_;
}

std::vector<Pass> Iteration::take_history() {
  if (history_.empty()) history_.push_back({sweeps() - stage_start_, NAN});
  passes_ = 0;
  stride_ = 1;
  stage_start_ = sweeps();
  return std::exchange(history_, {});
}

}  // namespace inward
