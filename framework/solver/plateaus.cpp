#include "solver/plateaus.hpp"

namespace inward {

Plateaus::Plateaus(Iteration& iteration, Batches& batches)
    : iteration_(iteration),
      batches_(batches),
      wake_list_(iteration.graph, false),
      halo_(iteration.graph.links()),
      v_(iteration.u),
      sources_(v_.size(), no_node) {
  for (const Link& link : iteration.graph.links()) {
    for (const Node ghost : link.received) sources_[ghost] = ghost;
  }
}

// v starts at the least roots, and rises in rounds that read only the round before.
bool Plateaus::settle(const std::function<void()>& between_rounds) {
  const Block nodes = batches_.nodes();
  const auto all_reached = [&] {
    return comm().all(std::ranges::all_of(nodes, [&](Node node) { return is_reached(v_[node]); }));
  };
  start_at_roots();
  if (!all_reached()) return false;
  if (!iteration_.scheme.properties().test_raises) return true;
  for (std::vector<Node> work(nodes.begin(), nodes.end()); comm().any(!work.empty()); between_rounds())
    rise(work);
  return all_reached();
}

void Plateaus::start_at_roots() {
  const double floor = iteration_.scheme.properties().below_floor ? -HUGE_VAL : iteration_.scheme.floor();
  for_each_block(batches_.nodes(), [&](Block block, std::size_t /*first*/) {
    std::vector<double> roots(block.size());
    iteration_.scheme.least_root(block, {iteration_.u.data()}, unreached, batches_.hints(), roots.data());
    for (std::size_t i = 0; i < block.size(); ++i) {
      v_[block[i]] = std::max(roots[i], floor);
      sources_[block[i]] = roots[i] < floor ? no_node : block[i];
    }
  });
  halo_.exchange(v_.data());
  iteration_.count_solves(batches_.nodes().size());
}

void Plateaus::rise(std::vector<Node>& work) {
  std::vector<std::optional<Operator::Held>> found(work.size());
  for_each_block(work, [&](Block block, std::size_t first) {
    iteration_.scheme.hold(block, iteration_.u.data(), v_.data(), batches_.hints(), &found[first]);
    for (std::size_t i = 0; i < block.size(); ++i) {
      std::optional<Operator::Held>& held = found[first + i];
      if (!held) continue;
      const bool own = held->holder == block[i];
      if (held->value < v_[block[i]] || (held->value == v_[block[i]] && !own)) {
        held.reset();
      } else if (!own && held->holder != no_node) {
        held->holder = sources_[held->holder];
      }
    }
  });
  std::vector<Node> risen;
  std::vector<double> before;
  for (std::size_t i = 0; i < work.size(); ++i) {
    const std::optional<Operator::Held>& held = found[i];
    if (!held) continue;
    sources_[work[i]] = held->holder;
    if (held->value == v_[work[i]]) continue;
    risen.push_back(work[i]);
    before.push_back(std::exchange(v_[work[i]], held->value));
  }
  for (const Halo::Change& ghost : halo_.exchange(v_.data())) {
    risen.push_back(ghost.node);
    before.push_back(ghost.before);
  }
  work.clear();
  // Only a node whose value a neighbour has just passed can fail the test now.
  const auto passed = [&](Node x, std::size_t i) {
    return iteration_.graph.is_unknown(x) && v_[x] >= before[i] && v_[x] < v_[risen[i]];
  };
  wake_list_.take_dependents(risen, passed, work);
  iteration_.count_solves(work.size());
}

}  // namespace inward
