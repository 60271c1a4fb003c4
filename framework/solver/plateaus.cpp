#include "solver/plateaus.hpp"

namespace inward {

Plateaus::Plateaus(Iteration& iteration, Batches& batches)
    : iteration_(iteration),
      batches_(batches),
      v_(iteration.u),
      sources_(v_.size(), no_source),
      states_(v_.size(), State::known) {}

// v starts at the least roots, and rises in rounds that read only the round before.
bool Plateaus::settle(const std::function<void()>& between_rounds) {
  const std::span<const Node> nodes = batches_.nodes();
  iteration_.locals.for_each(nodes.size(), [&](Local& local, std::size_t i) {
    const Node node = nodes[i];
    local.view().load(node, iteration_.u.data());
    const Local::Root root = local.relax(unreached, batches_.hint(node));
    v_[node] = std::max(root.value, iteration_.scheme.floor);
    sources_[node] = root.value < v_[node] ? no_source : node;
    states_[node] = State::resting;
    batches_.set_hint(node, root.direction);
  });
  iteration_.count_solves(nodes.size());
  const auto all_reached = [&] {
    return std::all_of(nodes.begin(), nodes.end(), [&](Node node) { return is_reached(v_[node]); });
  };
  if (!all_reached()) return false;
  if (!iteration_.scheme.tested || iteration_.scheme.test_implied) return true;

  std::vector<Node> work(nodes.begin(), nodes.end()), woken;
  std::vector<Rise> rises;
  for (; !work.empty(); work.swap(woken)) {
    rises.resize(work.size());
    iteration_.locals.for_each(work.size(),
                               [&](Local& local, std::size_t i) { rises[i] = rise(local, work[i]); });
    woken.clear();
    for (std::size_t i = 0; i < work.size(); ++i) {
      std::swap(v_[work[i]], rises[i].value);
      sources_[work[i]] = rises[i].source;
    }
    for (std::size_t i = 0; i < work.size(); ++i) {
      if (v_[work[i]] > rises[i].value) wake_dependents(work[i], rises[i].value, woken);
    }
    for (const Node node : woken) states_[node] = State::resting;
    iteration_.count_solves(woken.size());
    between_rounds();
  }
  return all_reached();
}

Plateaus::Rise Plateaus::rise(Local& local, Node node) {
  const Rise same{v_[node], sources_[node]};
  if (!is_reached(same.value)) return same;
  View& view = local.view();
  view.load(node, iteration_.u.data());
  view.test_against(v_.data());
  if (view.highest_behind(batches_.hint(node)) <= same.value) return same;
  const Local::Root root = local.solve(unreached, batches_.hint(node));
  if (root.direction < 0) return {unreached, no_source};
  batches_.set_hint(node, root.direction);
  const int holder = view.neighbour_behind(root.direction, root.value);
  const bool held = holder >= 0;
  if (!held && root.value >= same.value) return {root.value, node};
  if (root.value <= same.value) return same;
  return {root.value,
          view.is_cut(holder) ? no_source : sources_[iteration_.scheme.mesh.neighbour(node, holder)]};
}

void Plateaus::wake_dependents(Node node, double before, std::vector<Node>& woken) {
  iteration_.scheme.mesh.for_each_dependent(node, [&](Node other) {
    if (states_[other] != State::resting || v_[other] < before || v_[other] >= v_[node]) return;
    states_[other] = State::queued;
    woken.push_back(other);
  });
}

}  // namespace inward
