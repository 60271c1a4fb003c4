#include "solver/batches.hpp"

#include <tbb/parallel_sort.h>

namespace inward {

namespace {

constexpr std::size_t least_batch = 128;

}  // namespace

// A batch is about a fraction of a level set, so that it converges nearly as Gauss-Seidel's method does.
Batches::Batches(Iteration& iteration)
    : iteration_(iteration),
      u_(iteration.u),
      order_(iteration.scheme.unknowns()),
      hints_(u_.size(), no_hint),
      top_(iteration.top()) {
  const double dimension = iteration.scheme.mesh.dimension();
  const double front = std::pow(static_cast<double>(order_.size()), std::min(2 / 3.0, 1 - 1 / dimension));
  size_ = std::max(least_batch, static_cast<std::size_t>(front));
  levels_.resize((order_.size() + size_ - 1) / size_);
  next_.resize(size_);
  sort();
}

// Within a batch the order is that of memory.
void Batches::sort() {
  std::vector<std::pair<float, Node>> keyed(order_.size());
  const double floor = iteration_.scheme.floor, scale = top_ > floor ? 1 / (top_ - floor) : 1;
  for (std::size_t i = 0; i < order_.size(); ++i) {
    keyed[i] = {static_cast<float>(std::clamp((u_[order_[i]] - floor) * scale, -1e30, 1e30)), order_[i]};
  }
  tbb::parallel_sort(keyed.begin(), keyed.end());
  tbb::parallel_for(std::size_t{0}, count(), [&](std::size_t batch) {
    const std::span<Node> nodes = nodes_of(batch);
    for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = keyed[batch * size_ + i].second;
    levels_[batch] = u_[nodes.front()];
    std::sort(nodes.begin(), nodes.end());
  });
}

void Batches::rest_nodes(double quiet) {
  quiet_ = quiet;
  resting_.assign(u_.size(), 0);
  untold_.assign(u_.size(), 0);
}

void Batches::tell(Node node, double change) {
  if (change == 0) return;
  if (change <= quiet_ * (1 - untold_[node])) {
    untold_[node] += static_cast<float>(change / quiet_);
    return;
  }
  untold_[node] = 0;
  iteration_.scheme.mesh.for_each_dependent(node, [&](Node other) { resting_[other] = 0; });
}

Batches::Change Batches::update(std::size_t batch, bool only_falling) {
  std::span<const Node> nodes = nodes_of(batch);
  if (!resting_.empty()) {
    awake_.clear();
    for (const Node node : nodes) {
      if (std::exchange(resting_[node], 1) == 0) awake_.push_back(node);
    }
    nodes = awake_;
  }
  iteration_.locals.for_each(nodes.size(), [&](Local& local, std::size_t i) {
    local.view().load(nodes[i], u_.data());
    const Local::Root root = local.solve(unreached, hint(nodes[i]));
    next_[i] = is_reached(root.value) ? root.value : unreached;
    set_hint(nodes[i], root.direction);
  });
  iteration_.count_solves(nodes.size());
  Change change;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    double& value = u_[nodes[i]];
    if (only_falling && next_[i] > value) {
      next_[i] = value;
      if (!resting_.empty()) resting_[nodes[i]] = 0;
    }
    change.fall = std::max(change.fall, value - next_[i]);
    change.largest = std::max(change.largest, std::abs(next_[i] - value));
    if (!resting_.empty()) tell(nodes[i], std::abs(next_[i] - value));
    value = next_[i];
    if (is_reached(value)) top_ = std::max(top_, value);
  }
  return change;
}

}  // namespace inward
