// Policy iteration, which is Newton's method for u = G(u). Sweeps alone need as many passes as a diffusion
// has steps, and far more beside a cliff, where a root is hardly above its samples.
//
// A step fixes each node's direction and source, takes each root as linear in its samples, and solves for the
// change in u. Where minima meet maxima such steps can circle, so they have a radius, which a step that turns
// back halves.
#include "solver/chain.hpp"
#include "solver/plateaus.hpp"

namespace inward {

namespace {

// The constants were timed on convex shapes, silhouettes, letters and random blobs.
// Without a start near the solution, sweeps shape the first policy.
constexpr int first_sweeps = 10;
// A policy soon changes, so its system is solved only to this share of the first residual.
constexpr double linear_share = 0.05;
constexpr int first_linear_steps = 50, most_linear_steps = 2000;
constexpr double radius_growth = 1.5;
// A policy that circles throws up a spike as high as the radius, which would raise the range and so the next
// spike. So after a step that leaves such a residual, the radius is at most this share of the range.
constexpr double undone_share = 0.25, careful_radius = 0.03;
// Nodes that circle in one place keep the radius small for those that creep in another. So in a long run, a
// node that keeps its way gets a radius of its own.
constexpr int steps_before_streaks = 20;
constexpr double streak_growth = 3;
// The step of the difference quotients follows the residual, since a longer one would cross kinks that the
// next step does not. It stays well above the rounding of u.
constexpr double probe_share = 1e-3, least_probe = 1e-10;
// Most shapes need under 50, and the hardest that was tried about 230.
constexpr int most_steps = 400;
// With the residual below the threshold this often, what is left of the correction is rounding.
constexpr int most_quiet_steps = 20;
// Only the heaviest samples of a root are followed.
constexpr std::size_t most_terms = 12;

// A root reads a sample behind and a chord for each bend. A chord between samples, or a mixture, doubles
// them.
std::size_t row_width(const Scheme& scheme) {
  const std::size_t dimension = scheme.mesh.dimension();
  if (scheme.stencils.has_mixtures()) return most_terms;
  return std::min(most_terms, scheme.assembly.needs(INWARD_CHORDS) ? 5 * dimension - 4 : 2 * dimension - 1);
}

class PolicyIteration {
 public:
  explicit PolicyIteration(Iteration& iteration)
      : iteration_(iteration),
        mesh_(iteration.scheme.mesh),
        u_(iteration.u),
        batches_(iteration),
        plateaus_(iteration, batches_),
        v_(plateaus_.values()),
        width_(row_width(iteration.scheme)),
        chain_(batches_.nodes().size(), static_cast<int>(width_)),
        rows_(mesh_.size()) {}

  bool run(bool near) {
    for (int pass = 1; !near && pass < first_sweeps && !iteration_.exhausted(); ++pass) sweep();
    int linear_steps = first_linear_steps, quiet_steps = 0;
    for (int step = 0; step < most_steps && !iteration_.exhausted(); ++step) {
      sweep();
      const double top = iteration_.top(), range = std::max(top - iteration_.scheme.floor, iteration_.lift());
      threshold_ = iteration_.threshold(top);
      if (!plateaus_.settle([&] { report(); })) return false;
      residual_ = 0;
      for (const Node node : batches_.nodes()) residual_ = std::max(residual_, std::abs(excess(node)));
      const bool doubtful = step == 0 ? near : residual_ > undone_share * last_largest_;
      careful_ = careful_radius * range;
      radius_ = std::min(radius_, doubtful ? careful_ : range);
      // A step that only the radius keeps short would pass for a small one.
      const double allowed = iteration_.tolerance() * range / 2;
      if (residual_ <= threshold_) radius_ = std::max(radius_, 8 * allowed);
      if (step == steps_before_streaks) streaks_.resize(u_.size());
      linearise(std::max(probe_share * std::min(iteration_.lift(), residual_),
                         least_probe * std::max(range, std::abs(top))));
      const bool solved = chain_.solve(change_, linear_share, linear_steps, [&] { report(); });
      double largest = 0;
      for (const double change : change_)
        largest = std::isnan(change) ? HUGE_VAL : std::max(largest, std::abs(change));
      const bool close = solved && largest <= allowed;
      if (residual_ <= threshold_ && (close || ++quiet_steps > most_quiet_steps)) {
        for (const Node node : batches_.nodes()) u_[node] = v_[node];
        return true;
      }
      if (!solved) linear_steps = std::min(linear_steps + linear_steps / 2, most_linear_steps);
      move(largest);
    }
    return false;
  }

 private:
  double excess(Node node) const { return v_[node] - u_[node]; }

  double radius_at(Node node) const {
    return streaks_.empty() ? radius_ : std::max(radius_, std::min(careful_, streak_growth * streaks_[node]));
  }

  void report() { iteration_.report(residual_, threshold_); }

  void sweep() {
    for (std::size_t batch = 0; batch < batches_.count(); ++batch) {
      batches_.update(batch);
      report();
    }
    batches_.sort();
  }

  // The node whose change this one shares, if that is a source itself.
  Node leader(Node node) const {
    const Node source = plateaus_.source(node);
    return source != Plateaus::no_source && plateaus_.source(source) == source ? source : Plateaus::no_source;
  }

  void linearise(double probe) {
    const std::span<const Node> nodes = batches_.nodes();
    for (std::size_t row = 0; row < nodes.size(); ++row) rows_[nodes[row]] = row;
    iteration_.locals.for_each(nodes.size(), [&](Local& local, std::size_t row) {
      const Node node = nodes[row];
      Chain::Term terms[most_terms];
      std::size_t count = 0;
      double b = 0;
      // A node that is held stands for its leader, so that a plateau's hold on its own source is solved
      // exactly.
      const auto add = [&](Node other, double weight) {
        const Node source = leader(other);
        b += weight * (excess(other) - (source == Plateaus::no_source ? 0 : excess(source)));
        if (source != Plateaus::no_source) terms[count++] = {rows_[source], weight};
      };
      if (plateaus_.source(node) != node) {
        add(node, 1);
      } else {
        b = excess(node);
        local.view().load(node, u_.data());
        const auto& slopes = local.slopes(batches_.hint(node), v_[node], probe);
        for (std::size_t i = 0; i < std::min(width_, slopes.size()); ++i)
          add(slopes[i].node, slopes[i].value);
      }
      // This keeps the change within about the radius, even where the policy never reaches the boundary.
      const double radius = radius_at(node);
      for (std::size_t i = 0; i < count; ++i) terms[i].weight *= radius / (radius + std::abs(b));
      chain_.set_row(row, b, {terms, count});
    });
    iteration_.count_solves(nodes.size());
  }

  // A step that is cut short becomes a plain step of G, which always converges.
  void move(double largest) {
    const std::span<const Node> nodes = batches_.nodes();
    last_.resize(u_.size());
    double agreement = 0;
    for (std::size_t row = 0; row < nodes.size(); ++row) agreement += change_[row] * last_[nodes[row]];
    const double last = streaks_.empty() ? last_largest_ : std::min(last_largest_, radius_);
    radius_ = agreement < 0 ? last / 2 : radius_growth * radius_;
    last_largest_ = 0;
    for (std::size_t row = 0; row < nodes.size(); ++row) {
      const Node node = nodes[row];
      const double size = streaks_.empty() ? largest : std::abs(change_[row]), radius = radius_at(node);
      const double share = !std::isfinite(largest) ? 0 : size > radius ? radius / size : 1;
      change_[row] = (share > 0 ? share * change_[row] : 0) + (1 - share) * excess(node);
      if (!streaks_.empty()) streaks_[node] = change_[row] * last_[node] > 0 ? std::abs(change_[row]) : 0;
      last_largest_ = std::max(last_largest_, std::abs(change_[row]));
    }
    for (std::size_t row = 0; row < nodes.size(); ++row) {
      last_[nodes[row]] = last_largest_ > 0 ? static_cast<float>(change_[row] / last_largest_) : 0;
      u_[nodes[row]] = std::max(u_[nodes[row]] + change_[row], iteration_.scheme.floor);
    }
  }

  Iteration& iteration_;
  const Mesh& mesh_;
  std::vector<double>& u_;
  Batches batches_;
  Plateaus plateaus_;
  const std::vector<double>& v_;
  std::size_t width_;
  Chain chain_;
  std::vector<std::uint32_t> rows_;  // for each node
  std::vector<double> change_;       // for each row
  std::vector<float> last_;          // the latest step at each node, over the largest
  std::vector<double> streaks_;      // that step's size, if it went the way of the one before
  double residual_ = 0, threshold_ = 0;
  double last_largest_ = 0, radius_ = HUGE_VAL, careful_ = 0;
};

}  // namespace

bool iterate_policies(Iteration& iteration, bool near) { return PolicyIteration(iteration).run(near); }

}  // namespace inward
