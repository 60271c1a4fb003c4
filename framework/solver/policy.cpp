// Policy iteration, which is Newton's method for u = G(u); plateaus.hpp defines G. Sweeps alone need as many
// passes as a diffusion has steps, and far more beside a cliff, where a root is hardly above its samples.
//
// A step fixes each node's root and source, takes each root as linear in its samples, and solves for the
// change in u.
#include "solver/plateaus.hpp"
#include "solver/sparse_system.hpp"
#include "solver/trust_region.hpp"

namespace inward {

namespace {

// The constants were timed on convex shapes, silhouettes, letters and random blobs.
// Without a start near the solution, sweeps shape the first policy.
constexpr int first_sweeps = 10;
// A policy soon changes, so its system is solved only to this share of the first residual.
constexpr double linear_share = 0.05;
constexpr int first_linear_steps = 50, most_linear_steps = 2000;
// The step of the difference quotients follows the residual, since a longer one would cross kinks that the
// next step does not. It stays well above the rounding of u.
constexpr double difference_share = 1e-3, least_difference = 1e-10;
// Most shapes need under 50, and the hardest that was tried about 230.
constexpr int most_steps = 400;
// With the residual below the threshold this often, what is left of the correction is rounding.
constexpr int most_quiet_steps = 20;
// Only the heaviest samples of a root are followed.
constexpr int most_entries = 12;

std::size_t ghost_count(const Graph& graph) {
  std::size_t count = 0;
  for (const Link& link : graph.links()) count += link.received.size();
  return count;
}

class PolicyIteration {
 public:
  explicit PolicyIteration(Iteration& iteration)
      : iteration_(iteration),
        u_(iteration.u),
        batches_(iteration),
        plateaus_(iteration, batches_),
        v_(plateaus_.values()),
        width_(std::min(most_entries, iteration.scheme.properties().row_width)),
        system_(batches_.nodes().size(), width_, ghost_count(iteration.graph),
                [this](double* d) { share_rows(d); }),
        region_(u_.size(), iteration.sorted),
        rows_(u_.size()) {
    std::size_t row = batches_.nodes().size();
    for (const Link& link : iteration.graph.links()) {
      for (const Node ghost : link.received) rows_[ghost] = row++;
    }
  }

  bool run() {
    const double floor = iteration_.scheme.floor();
    const bool below_floor = iteration_.scheme.properties().below_floor;
    const Block nodes = batches_.nodes();
    for (int pass = 1; !iteration_.sorted && pass < first_sweeps && !iteration_.exhausted(); ++pass) sweep();
    int linear_steps = first_linear_steps, quiet_steps = 0;
    std::vector<double> change;
    for (int step = 0; step < most_steps && !iteration_.exhausted(); ++step) {
      sweep();
      const double top = below_floor ? batches_.top() : iteration_.top(),
                   range = std::max(top - floor, iteration_.lift());
      threshold_ = iteration_.threshold(top);
      if (!plateaus_.settle([&] { report(); })) return false;
      residual_ = 0;
      for (const Node node : nodes) residual_ = std::max(residual_, std::abs(excess(node)));
      residual_ = comm().max(residual_);
      iteration_.record(residual_);
      const bool quiet = residual_ <= threshold_;
      const double allowed = iteration_.tolerance() * range / 2;
      // A step that only the radius keeps short would pass for a small one.
      region_.prepare(residual_, range, quiet ? 8 * allowed : 0);

      linearise(std::max(difference_share * std::min(iteration_.lift(), residual_),
                         least_difference * std::max(range, std::abs(top))));
      const bool solved = system_.solve(change, linear_share, linear_steps, [&] { report(); });
      double largest = 0;
      for (const double d : change) largest = std::isnan(d) ? HUGE_VAL : std::max(largest, std::abs(d));
      largest = comm().max(largest);
      if (quiet && ((solved && largest <= allowed) || ++quiet_steps > most_quiet_steps)) {
        for (const Node node : nodes) u_[node] = v_[node];
        return true;
      }
      if (!solved) linear_steps = std::min(linear_steps + linear_steps / 2, most_linear_steps);
      region_.limit(nodes, u_.data(), v_.data(), largest, change);
      for (std::size_t row = 0; row < nodes.size(); ++row)
        u_[nodes[row]] = std::max(u_[nodes[row]] + change[row], below_floor ? -HUGE_VAL : floor);
      batches_.exchange();
    }
    return false;
  }

 private:
  using Derivatives = std::span<const Operator::Derivative>;

  double excess(Node node) const { return v_[node] - u_[node]; }

  void report() { iteration_.report(residual_, threshold_); }

  void sweep() {
    for (std::size_t batch = 0; batch < batches_.count(); ++batch) {
      batches_.update(batch);
      report();
    }
    batches_.exchange();
    batches_.sort();
  }

  void share_rows(double* d) const {
    share(
        iteration_.graph.links(), [&](Node node) { return d[rows_[node]]; },
        [&](Node ghost, double value) { d[rows_[ghost]] = value; });
  }

  // The row for d(node) = b + the sum of derivative x d(other). A node on a plateau moves with its source, so
  // the source takes its place, and a plateau's hold on its own source is solved exactly.
  void set_row(Node node, double b, Derivatives derivatives) {
    SparseSystem::Entry entries[most_entries];
    std::size_t count = 0;
    for (const auto& [other, weight] : derivatives.first(std::min<std::size_t>(width_, derivatives.size()))) {
      const Node source = plateaus_.source(other);
      const bool moves = source != no_node && plateaus_.source(source) == source;
      b += weight * (excess(other) - (moves ? excess(source) : 0));
      if (moves) entries[count++] = {rows_[source], weight};
    }
    // This keeps the change within about the radius, even where the policy never reaches the boundary.
    const double radius = region_.radius(node);
    for (std::size_t i = 0; i < count; ++i) entries[i].weight *= radius / (radius + std::abs(b));
    system_.set_row(rows_[node], b, {entries, count});
  }

  void linearise(double difference) {
    const Block nodes = batches_.nodes();
    for (std::size_t row = 0; row < nodes.size(); ++row) rows_[nodes[row]] = row;
    for_each_block(nodes, [&](Block block, std::size_t /*first*/) {
      std::vector<Node> sources;
      for (const Node node : block) {
        const Operator::Derivative itself{node, 1};
        plateaus_.source(node) == node ? sources.push_back(node) : set_row(node, 0, {&itself, 1});
      }
      iteration_.scheme.linearise(
          sources, u_.data(), v_.data(), batches_.hints(), difference,
          [&](std::size_t i, Derivatives row) { set_row(sources[i], excess(sources[i]), row); });
    });
    iteration_.count_solves(nodes.size());
  }

  Iteration& iteration_;
  std::vector<double>& u_;
  Batches batches_;
  Plateaus plateaus_;
  const std::vector<double>& v_;
  int width_;
  SparseSystem system_;
  TrustRegion region_;
  std::vector<std::uint32_t> rows_;  // for each node
  double residual_ = 0, threshold_ = 0;
};

std::string refusal(const Properties& scheme, Start start) {
  if (!scheme.second_order) return "it is for equations of second order";
  if (start == Start::initial)
    return "it finds the least solution, which need not be the limit from --initial";
  if (scheme.row_width == 0) {
    return "it needs an equation that has trait::strict, names its active samples, and has no root where f = "
           "0";
  }
  return "";
}

}  // namespace

const Solver policy_solver{"policy", refusal,
                           [](Iteration& iteration) { return PolicyIteration(iteration).run(); }};

}  // namespace inward
