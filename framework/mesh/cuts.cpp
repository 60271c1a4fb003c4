#include "mesh/cuts.hpp"

#include <fmt/format.h>

#include <inward/root.hpp>

#include "mesh/grid.hpp"
#include "mesh/level.hpp"
#include "mesh/walk.hpp"
#include "problem/shape.hpp"
#include "runtime/memory.hpp"
#include "runtime/per_thread.hpp"
#include "runtime/scans.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// The unknown nodes that can have a cut. The walls beyond an open edge block no arm that ends in the box.
std::vector<std::uint8_t> candidates(const Mesh& mesh, const Problem& problem) {
  std::vector<std::uint8_t> near =
      large_vector<std::uint8_t>(mesh.size(), mesh.is_grid() && problem.open_edges ? 0 : 1);
  const Role* roles = mesh.roles();
  if (const auto* grid = dynamic_cast<const Grid*>(&mesh)) {
    grid->for_each_row([&](std::size_t node, std::size_t /*index*/) {
      std::transform(roles + node, roles + node + problem.domain.shape.back(), &near[node],
                     [](Role role) { return !is_inside(role); });
    });
    grid->widen(near);
  }
  std::transform(near.begin(), near.end(), roles, near.begin(),
                 [](std::uint8_t is_near, Role role) { return role == Role::unknown ? is_near : 0; });
  return near;
}

}  // namespace

// Finds the cuts of one node after another, for one thread.
class Cuts::Finder {
 public:
  Finder(const Mesh& mesh, const Assembly& assembly, const Level& shape, bool inner_walls)
      : mesh_(mesh),
        grid_(dynamic_cast<const Grid*>(&mesh)),
        problem_(assembly.problem()),
        shape_(shape),
        rank_(mesh.dimension()),
        places_(shape.is_known()),
        offsets_(static_cast<std::size_t>(rank_) * mesh.most_neighbours()),
        points_(offsets_.size()),
        levels_(mesh.most_neighbours()) {
    if (grid_ == nullptr) return;
    mesh.offsets(0, offsets_.data());
    if (!inner_walls && (!places_ || problem_.convex)) return;
    const std::ptrdiff_t strides[] = {grid_->stride(0), grid_->stride(1), grid_->stride(2)};
    for (int j = 0; j < mesh.most_neighbours(); ++j)
      walks_.push_back(walk(grid_->step(j), strides, problem_.corners_connect));
  }

  // Returns whether the node has cuts.
  bool add(Node node, Chunk& chunk) {
    node_ = node;
    x_ = nullptr;
    arms_.clear();
    for (int j = 0, count = mesh_.neighbour_count(node); j < count; ++j) {
      if ((walks_.empty() || !stops_on_the_way(j)) && mesh_.role(mesh_.neighbour(node, j)) == Role::boundary)
        arms_.push_back(within_box({j, 1}));
    }
    if (places_ && x_ != nullptr && level_ > 0) shorten_to_boundary();
    return record(chunk);
  }

 private:
  // The share of the arm to neighbour j that is left, or 0 if a wall blocks it.
  struct Arm {
    int j;
    double share;
  };

  void look_at_node() {
    x_ = mesh_.position(node_, coordinates_);
    level_ = places_ ? shape_.at(x_) : 0;
    if (grid_ == nullptr) return mesh_.offsets(node_, offsets_.data());
    cell_ = grid_->cell(node_);
    near_edge_ = false;
    for (int axis = 0; axis < rank_; ++axis)
      near_edge_ = near_edge_ || std::min(room(axis, -1), room(axis, 1)) <= grid_->reach(axis);
  }

  // In cells, from the node to the box's edge on the side of this sign. No arm reaches a window's other
  // edges.
  double room(int axis, int sign) const {
    const auto cells = static_cast<double>(cell_[axis]);
    return (sign < 0 ? cells : static_cast<double>(problem_.domain.shape[axis]) - 1 - cells) + 0.5;
  }

  Arm within_box(Arm arm) {
    if (x_ == nullptr) look_at_node();
    for (int axis = 0; places_ && near_edge_ && axis < rank_; ++axis) {
      const int step = grid_->step(arm.j)[axis];
      if (room(axis, step) <= arm.share * std::abs(step)) arm.share = room(axis, step) / std::abs(step);
    }
    return arm;
  }

  const double* place(Arm arm, std::size_t slot) {
    double* point = &points_[slot * rank_];
    for (int axis = 0; axis < rank_; ++axis)
      point[axis] = x_[axis] + arm.share * offsets_[arm.j * rank_ + axis];
    return point;
  }

  // It is >= 0 outside the domain.
  static double outside(double level) { return std::isnan(level) ? 0 : -level; }

  // Whether the arm meets a wall, or leaves the domain, before its end.
  bool stops_on_the_way(int j) {
    const auto is_wall = [&](std::ptrdiff_t shift) { return mesh_.role(node_ + shift) == Role::wall; };
    const auto is_closed = [&](const auto& cells) { return is_wall(cells.front()) || is_wall(cells.back()); };
    for (const Move& move : walks_[j]) {
      if (is_wall(move.to) || (!move.detours.empty() && std::ranges::all_of(move.detours, is_closed))) {
        if (!is_wall(walks_[j].back().to)) arms_.push_back({j, 0});
        return true;
      }
      if (!places_ || move.share == 1 || mesh_.role(node_ + move.to) != Role::boundary) continue;
      const Arm arm = within_box({j, move.share});
      if (arm.share == move.share && (outside(shape_.at(place(arm, 0))) < 0 || !(level_ > 0))) continue;
      arms_.push_back(arm);
      return true;
    }
    return false;
  }

  // The arms search together, since the domain's formula is far quicker on many points at once.
  void shorten_to_boundary() {
    for (std::size_t i = 0; i < arms_.size(); ++i) place(arms_[i], i);
    shape_.at(points_.data(), arms_.size(), levels_.data());
    brackets_.clear();
    open_.clear();
    for (std::size_t i = 0; i < arms_.size(); ++i) {
      brackets_.emplace_back(Trial{0, -level_}, Trial{arms_[i].share, outside(levels_[i])},
                             0.25 / Cut::whole);
      if (arms_[i].share > 0 && outside(levels_[i]) >= 0) open_.push_back(i);
    }
    while (!open_.empty()) {
      std::size_t count = 0;
      for (const std::size_t i : open_) {
        const bool goes_on = brackets_[i].advance();
        arms_[i].share = brackets_[i].t();
        place(arms_[i], count);
        open_[count] = i;
        count += goes_on ? 1 : 0;
      }
      open_.resize(count);
      shape_.at(points_.data(), count, levels_.data());
      for (std::size_t k = 0; k < count; ++k) brackets_[open_[k]].take(outside(levels_[k]));
    }
  }

  double boundary_value(Arm arm) {
    const Field& values = problem_.boundary_values;
    if (values.is_constant()) return values.constant();
    // A formula that jumps at the boundary gives its value from the outside.
    const double value = values.is_array() ? NAN : values.at(place({arm.j, arm.share * (1 + 1e-9)}, 0));
    return std::isnan(value) ? values.at(problem_.domain, mesh_.index(mesh_.neighbour(node_, arm.j))) : value;
  }

  bool record(Chunk& chunk) {
    const Start start = chunk.end();
    bool sees_boundary = false;
    for (const Arm arm : arms_) {
      const double value = arm.share == 0 ? HUGE_VAL : boundary_value(arm);
      const bool blocked = value == HUGE_VAL;
      if (!blocked) {
        if (!(std::abs(value) <= max_magnitude))
          throw Error(
              fmt::format("--boundary-values is {} on the boundary beside {}", value, mesh_.describe(node_)));
        sees_boundary = true;
        chunk.least = std::min(chunk.least, value);
        chunk.largest = std::max(chunk.largest, value);
        if (arm.share == 1) continue;
      }
      chunk.masks.resize(start.mask + arm.j / 64 + 1);
      chunk.masks.back() |= std::uint64_t{1} << arm.j % 64;
      // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is positive
      chunk.parts.push_back(blocked ? 0 : std::max(1, static_cast<int>(arm.share * Cut::whole + 0.5)));
      if (!problem_.boundary_values.is_constant()) chunk.values.push_back(value);
    }
    if (sees_boundary) chunk.boundary_layer.push_back(node_);
    if (chunk.parts.size() == start.cut) return false;
    chunk.starts.push_back(start);
    return true;
  }

  const Mesh& mesh_;
  const Grid* grid_;  // null for a cloud
  const Problem& problem_;
  const Level& shape_;
  int rank_;
  bool places_;
  std::vector<Walk> walks_;  // only where an arm can leave the domain and come back

  Node node_ = 0;
  const double* x_ = nullptr;  // null until an arm meets the boundary
  double coordinates_[max_grid_dimension] = {}, level_ = 0;
  Grid::Cell cell_{};
  bool near_edge_ = false;
  std::vector<Arm> arms_;
  std::vector<Bracket> brackets_;
  std::vector<std::size_t> open_;
  std::vector<double> offsets_, points_, levels_;
};

Cuts::Cuts(const Mesh& mesh, const Assembly& assembly, Journal& journal)
    : has_cuts_(mesh.size() / 64 + 1),
      earlier_(has_cuts_.size()),
      chunks_((mesh.size() + chunk_size - 1) / chunk_size) {
  const Level shape(assembly);
  const bool inner_walls = has_inner_walls(assembly.problem());
  PerThread<Finder> finders([&] { return Finder(mesh, assembly, shape, inner_walls); });
  const std::vector<std::uint8_t> near = candidates(mesh, assembly.problem());
  const auto any_near = [&](std::size_t first, std::size_t last) {
    return find_byte(near.data() + first, near.data() + last, 1) != near.data() + last;
  };
  std::atomic<std::size_t> done = 0;
  parallel_ranges(chunks_.size(), 1, [&](std::size_t first, std::size_t last) {
    Finder& finder = finders.local();
    for (std::size_t c = first; c < last; ++c) {
      const std::size_t start = c * chunk_size, end = std::min(mesh.size(), start + chunk_size);
      const auto before = static_cast<double>(done++);
      if (!any_near(start, end)) continue;
      journal.progress("boundary", before / static_cast<double>(chunks_.size()));
      Chunk chunk;
      for (std::size_t word = start; word < end; word += 64) {
        earlier_[word / 64] = chunk.starts.size();
        const std::size_t size = std::min<std::size_t>(64, end - word);
        if (!any_near(word, word + size)) continue;
        for (std::size_t bit = 0; bit < size; ++bit) {
          if (near[word + bit] != 0 && finder.add(word + bit, chunk))
            has_cuts_[word / 64] |= std::uint64_t{1} << bit;
        }
      }
      if (!chunk.starts.empty()) chunk.starts.push_back(chunk.end());
      chunks_[c] = chunk;  // a copy has no spare room
    }
  });
  for (Chunk& chunk : chunks_) {
    boundary_layer_.insert(boundary_layer_.end(), chunk.boundary_layer.begin(), chunk.boundary_layer.end());
    chunk.boundary_layer = std::vector<Node>();
    least_value_ = std::min(least_value_, chunk.least);
    largest_value_ = std::max(largest_value_, chunk.largest);
  }
  least_value_ = comm().min(least_value_);
  largest_value_ = comm().max(largest_value_);
  if (least_value_ > largest_value_) least_value_ = largest_value_ = 0;
}

std::vector<Node> Cuts::nodes() const {
  std::vector<Node> nodes;
  for (std::size_t word = 0; word < has_cuts_.size(); ++word) {
    for (std::uint64_t bits = has_cuts_[word]; bits != 0; bits &= bits - 1)
      nodes.push_back(64 * word + std::countr_zero(bits));
  }
  return nodes;
}

bool NodeCuts::is_blocked(int neighbour) const {
  if (!has(neighbour)) return false;
  int before = std::popcount(mask_[neighbour / 64] & ((std::uint64_t{1} << neighbour % 64) - 1));
  for (const std::uint64_t word : mask_.first(neighbour / 64)) before += std::popcount(word);
  return parts_[before] == 0;
}

}  // namespace inward
