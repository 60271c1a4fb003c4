#include "solver/batches.hpp"

#include "runtime/parallel_sort.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

constexpr std::size_t least_batch = 128;

}  // namespace

// A batch is about a fraction of a level set, so that it converges nearly as Gauss-Seidel's method does.
Batches::Batches(Iteration& iteration)
    : iteration_(iteration),
      u_(iteration.u),
      halo_(iteration.graph.links()),
      order_(iteration.graph.unknowns()),
      hints_(u_.size()),
      top_(iteration.top()) {
  const double dimension = iteration.graph.dimension();
  const double front = std::pow(static_cast<double>(order_.size()), std::min(2 / 3.0, 1 - 1 / dimension));
  size_ = std::max(least_batch, static_cast<std::size_t>(front));
  levels_.resize((order_.size() + size_ - 1) / size_);
  next_.resize(size_);
  sort();
  exchange();
}

void Batches::exchange() {
  for (const auto& [node, before] : halo_.exchange(u_.data())) {
    if (wake_list_) note_change(*wake_list_, node, std::abs(u_[node] - before));
  }
  top_ = comm().max(top_);
}

// Within a batch the order is that of memory.
void Batches::sort() {
  std::vector<std::pair<float, Node>> keyed(order_.size());
  const double floor = iteration_.scheme.floor(), scale = top_ > floor ? 1 / (top_ - floor) : 1;
  for (std::size_t i = 0; i < order_.size(); ++i) {
    keyed[i] = {static_cast<float>(std::clamp((u_[order_[i]] - floor) * scale, -1e30, 1e30)), order_[i]};
  }
  parallel_sort(keyed.begin(), keyed.end());
  parallel_each(std::size_t{0}, count(), [&](std::size_t batch) {
    const std::span<Node> nodes = nodes_of(batch);
    for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = keyed[batch * size_ + i].second;
    levels_[batch] = u_[nodes.front()];
    std::sort(nodes.begin(), nodes.end());
  });
}

void Batches::rest_nodes(double quiet) {
  quiet_ = quiet;
  wake_list_.emplace(iteration_.graph, true);
  drift_.assign(u_.size(), 0);
}

void Batches::note_change(WakeList& wake_list, Node node, double change) {
  if (change == 0) return;
  if (change <= quiet_ * (1 - drift_[node])) {
    drift_[node] += static_cast<float>(change / quiet_);
    return;
  }
  drift_[node] = 0;
  wake_list.wake_dependents(node);
}

Batches::Change Batches::update(std::size_t batch, bool only_falling) {
  Block nodes = nodes_of(batch);
  if (wake_list_) {
    awake_.clear();
    for (const Node node : nodes) {
      if (wake_list_->take(node)) awake_.push_back(node);
    }
    nodes = awake_;
  }
  for_each_block(nodes, [&](Block block, std::size_t first) {
    iteration_.scheme.update(block, {u_.data()}, {}, hints_.data(), &next_[first]);
  });
  iteration_.count_solves(nodes.size());
  const bool below_floor = iteration_.scheme.properties().below_floor;
  const double floor = iteration_.scheme.floor();
  Change change;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    double& value = u_[nodes[i]];
    if (!is_reached(next_[i])) next_[i] = unreached;
    if (only_falling && next_[i] > value) {
      next_[i] = value;
      if (wake_list_) wake_list_->wake(nodes[i]);
    }
    change.fall = std::max(change.fall, value - next_[i]);
    change.largest = std::max(change.largest, std::abs(next_[i] - value));
    if (wake_list_) note_change(*wake_list_, nodes[i], std::abs(next_[i] - value));
    value = next_[i];
    if (is_reached(value)) top_ = std::max({top_, value, below_floor ? 2 * floor - value : value});
  }
  return change;
}

}  // namespace inward
