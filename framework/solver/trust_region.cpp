#include "solver/trust_region.hpp"

namespace inward {

namespace {

// The constants were timed on convex shapes, silhouettes, letters and random blobs.
constexpr double growth = 1.5;
// A policy that circles throws up a spike as high as the radius, which would raise the range and so the next
// spike. So if the residual is above the first share of the last step, the radius is at most the second share
// of the range.
constexpr double undone_share = 0.25, careful_share = 0.03;
// Nodes that circle in one place keep the radius small for those that creep in another. So in a long run, a
// node that keeps its way gets a radius of its own.
constexpr int steps_before_streaks = 20;
constexpr double streak_growth = 3;

}  // namespace

void TrustRegion::prepare(double residual, double range, double least) {
  const bool doubtful = steps_ == 0 ? near_ : residual > undone_share * last_largest_;
  careful_ = careful_share * range;
  radius_ = std::max(std::min(radius_, doubtful ? careful_ : range), least);
  if (steps_++ == steps_before_streaks) streaks_.resize(last_.size());
}

double TrustRegion::radius(Node node) const {
  return streaks_.empty() ? radius_ : std::max(radius_, std::min(careful_, streak_growth * streaks_[node]));
}

void TrustRegion::limit(Block nodes, const double* u, const double* v, double largest,
                        std::span<double> change) {
  double agreement = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) agreement += change[i] * last_[nodes[i]];
  const double last = streaks_.empty() ? last_largest_ : std::min(last_largest_, radius_);
  radius_ = comm().sum(agreement) < 0 ? last / 2 : growth * radius_;
  last_largest_ = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const Node node = nodes[i];
    const double size = streaks_.empty() ? largest : std::abs(change[i]), most = radius(node);
    const double share = !std::isfinite(largest) ? 0 : size > most ? most / size : 1;
    change[i] = (share > 0 ? share * change[i] : 0) + (1 - share) * (v[node] - u[node]);
    if (!streaks_.empty()) streaks_[node] = change[i] * last_[node] > 0 ? std::abs(change[i]) : 0;
    last_largest_ = std::max(last_largest_, std::abs(change[i]));
  }
  last_largest_ = comm().max(last_largest_);
  for (std::size_t i = 0; i < nodes.size(); ++i)
    last_[nodes[i]] = last_largest_ > 0 ? static_cast<float>(change[i] / last_largest_) : 0;
}

}  // namespace inward
