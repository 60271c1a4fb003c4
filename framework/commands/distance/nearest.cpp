#include "commands/distance/nearest.hpp"

#include "commands/distance/upstream.hpp"
#include "runtime/parallel_sort.hpp"

namespace inward::distances {

namespace {

// Copying the label of one neighbour would move a border along the grid's directions, however fine the grid.
// So each node has a margin too: its label's share less that of the others. The shares are carried by upwind
// differences of grad u . grad share = 0, which blur a border evenly and so leave it in place.
class Shares {
 public:
  Shares(const Domain& domain, const std::vector<double>& u, std::vector<double>& labels)
      : grid_(domain), u_(u), labels_(labels), margins_(labels.size(), 1) {}

  // Returns whether a neighbour along an axis has a label to give.
  bool carry_to(std::size_t node) {
    const Cell at = grid_.cell(node);
    std::array<std::size_t, 3> upwind{};
    Point weights{};
    for (int axis = 0; axis < 3; ++axis) {
      for (const int side : {-1, 1}) {
        const std::size_t other = node + side * grid_.strides[axis];
        if (!grid_.has(at, axis, side) || labels_[other] == no_label) continue;
        const double weight = (u_[node] - u_[other]) / std::pow(grid_.spacing[axis], 2);
        if (weight > weights[axis]) std::tie(upwind[axis], weights[axis]) = std::pair(other, weight);
      }
    }
    double best = -HUGE_VAL;
    for (int candidate = 0; candidate < 3; ++candidate) {
      if (weights[candidate] == 0) continue;
      const double label = labels_[upwind[candidate]];
      double margin = 0;
      for (int axis = 0; axis < 3; ++axis)
        margin += weights[axis] * margins_[upwind[axis]] * (labels_[upwind[axis]] == label ? 1 : -1);
      if (margin <= best) continue;
      best = margin;
      labels_[node] = label;
    }
    if (best == -HUGE_VAL) return false;
    margins_[node] = static_cast<float>(std::max(0.0, best / (weights[0] + weights[1] + weights[2])));
    return true;
  }

 private:
  Lattice grid_;
  const std::vector<double>& u_;
  std::vector<double>& labels_;
  std::vector<float> margins_;
};

}  // namespace

std::vector<double> carry_labels(const Medium& medium, const std::vector<double>& u,
                                 const std::vector<Origin>& origins) {
  std::vector<double> labels(u.size(), no_label);
  for (const Origin& origin : origins) labels[origin.node] = origin.label;
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t node = 0; node < u.size(); ++node) {
    if (labels[node] == no_label && u[node] < HUGE_VAL) order.emplace_back(u[node], node);
  }
  parallel_sort(order.begin(), order.end());
  std::optional<Shares> shares;
  if (medium.domain().is_grid() && medium.metric.is_euclidean()) shares.emplace(medium.domain(), u, labels);
  const std::function<bool(std::size_t)> is_labelled = [&](std::size_t node) {
    return labels[node] != no_label;
  };
  for (const auto& [time, node] : order) {
    if (shares && shares->carry_to(node)) continue;
    if (const auto from = steepest_neighbour(medium, u, node, is_labelled)) labels[node] = labels[*from];
  }
  return labels;
}

std::vector<Origin> connected_parts(const Medium& medium) {
  std::vector<Role> roles = medium.problem.roles;
  std::vector<Origin> parts;
  double count = 0;
  const auto take = [&](std::size_t node) {
    if (std::exchange(roles[node], Role::boundary) == Role::unknown) parts.push_back({node, count});
  };
  std::optional<Lattice> grid;
  if (medium.domain().is_grid()) grid.emplace(medium.domain());
  for (std::size_t first = 0, next = 0; first < roles.size(); ++first) {
    if (roles[first] != Role::unknown) continue;
    ++count;
    for (take(first); next < parts.size(); ++next) {
      const std::size_t node = parts[next].node;
      if (grid) {
        grid->for_each_around(grid->cell(node), 1, [&](std::size_t other, const Cell&) { take(other); });
      } else {
        std::ranges::for_each(medium.neighbours[node], take);
      }
    }
  }
  return parts;
}

}  // namespace inward::distances
