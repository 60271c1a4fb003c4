#include "mesh/cuts.hpp"

#include <fmt/format.h>

#include <inward/root.hpp>

#include "mesh/grid.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// Whether a node that is not unknown is within the neighborhood's reach along every axis.
std::vector<std::uint8_t> near_the_outside(const Grid& mesh) {
  std::vector<std::uint8_t> near(mesh.size());
  for (std::size_t node = 0; node < mesh.size(); ++node)
    near[node] = mesh.role(node) != Role::unknown ? 1 : 0;
  std::vector<std::uint8_t> wider(near.size());
  for (int axis = 0; axis < mesh.dimension(); ++axis) {
    for (int done = 0; done < mesh.reach(axis); near.swap(wider)) {
      const int cells = std::min(done + 1, mesh.reach(axis) - done);
      const std::size_t shift = cells * mesh.stride(axis), size = near.size();
      const std::uint8_t* from = near.data();
      std::uint8_t* to = wider.data();
      std::copy_n(from, size, to);
      for (std::size_t i = shift; i < size; ++i) to[i] |= from[i - shift];
      for (std::size_t i = shift; i < size; ++i) to[i - shift] |= from[i];
      done += cells;
    }
  }
  return near;
}

// One move of a chess king along an arm. A diagonal one passes between the cells beside it.
struct Move {
  std::ptrdiff_t to;
  double share;
  std::vector<std::ptrdiff_t> beside_start, beside_end;
};

std::vector<Move> walk(const Grid& mesh, int j) {
  int count = 0;
  for (int axis = 0; axis < mesh.dimension(); ++axis) count = std::max(count, std::abs(mesh.step(j)[axis]));
  std::vector<Move> moves;
  for (int i = 1; i <= count; ++i) {
    const std::ptrdiff_t from = moves.empty() ? 0 : moves.back().to;
    Move move{from, static_cast<double>(i) / count, {}, {}};
    std::vector<std::ptrdiff_t> parts;
    for (int axis = 0; axis < mesh.dimension(); ++axis) {
      const auto cell = [&](int n) {
        return std::lround(static_cast<double>(n) * mesh.step(j)[axis] / count);
      };
      if (cell(i) != cell(i - 1)) parts.push_back((cell(i) - cell(i - 1)) * mesh.stride(axis));
    }
    for (const std::ptrdiff_t part : parts) move.to += part;
    for (const std::ptrdiff_t part : parts) {
      if (parts.size() == 1) break;
      move.beside_start.push_back(from + part);
      move.beside_end.push_back(move.to - part);
    }
    moves.push_back(move);
  }
  return moves;
}

}  // namespace

class Cuts::Finder {
 public:
  Finder(const Mesh& mesh, const Assembly& assembly)
      : mesh_(mesh),
        grid_(dynamic_cast<const Grid*>(&mesh)),
        problem_(assembly.problem()),
        rank_(mesh.dimension()),
        places_(problem_.places_boundary() && !assembly.has_trait(INWARD_BOUNDARY_AT_NODES)) {
    if (!mesh.is_grid() || !(problem_.has_walls || (places_ && !problem_.convex))) return;
    for (int j = 0; j < mesh.most_neighbours(); ++j) walks_.push_back(walk(*grid_, j));
  }

  struct Scratch {
    std::vector<double> offsets, point;
    const double* x = nullptr;
    double level = 0;
  };

  // Returns whether the node has cuts.
  bool add(Node node, Chunk& chunk, Scratch& scratch) const {
    const Field& values = problem_.boundary_values;
    const Start start = chunk.end();
    double buffer[max_grid_dimension];
    scratch.x = nullptr;
    bool sees_boundary = false;
    const auto add_cut = [&](int j, long parts, double value) {
      chunk.masks.resize(start.mask + j / 64 + 1);
      chunk.masks.back() |= std::uint64_t{1} << j % 64;
      chunk.parts.push_back(static_cast<std::uint16_t>(parts));
      if (!values.is_constant()) chunk.values.push_back(value);
    };
    for (int j = 0, count = mesh_.neighbour_count(node); j < count; ++j) {
      const Node other = mesh_.neighbour(node, j);
      if (walks_.empty() && mesh_.role(other) != Role::boundary) continue;
      if (scratch.x == nullptr) {
        scratch.x = mesh_.position(node, buffer);
        scratch.level = places_ ? problem_.level.at(scratch.x) : 0;
        if (!mesh_.is_grid()) mesh_.offsets(node, scratch.offsets.data());
      }
      const std::optional<double> share = end_of_arm(node, j, scratch);
      if (!share) continue;
      // A formula that jumps at the boundary gives its value from the outside.
      const double value =
          *share == 0 ? HUGE_VAL : boundary_value(other, along(j, *share * (1 + 1e-9), scratch));
      if (value == HUGE_VAL) {
        add_cut(j, 0, 0);
        continue;
      }
      if (!(std::abs(value) <= max_magnitude)) {
        throw Error(
            fmt::format("--boundary-values is {} on the boundary beside {}", value, mesh_.describe(node)));
      }
      if (*share < 1) add_cut(j, std::max(1L, std::lround(*share * Cut::whole)), value);
      sees_boundary = true;
      chunk.least = std::min(chunk.least, value);
      chunk.largest = std::max(chunk.largest, value);
    }
    if (sees_boundary) chunk.boundary_layer.push_back(node);
    if (chunk.parts.size() == start.cut) return false;
    chunk.starts.push_back(start);
    return true;
  }

 private:
  const double* along(int j, double share, Scratch& scratch) const {
    for (int axis = 0; axis < rank_; ++axis)
      scratch.point[axis] = scratch.x[axis] + share * scratch.offsets[j * rank_ + axis];
    return scratch.point.data();
  }

  double boundary_value(Node end, const double* position) const {
    const Field& values = problem_.boundary_values;
    if (values.is_constant()) return values.constant();
    const double value = values.is_array() ? NAN : values.at(position);
    return std::isnan(value) ? values.at(problem_.domain, mesh_.index(end)) : value;
  }

  // The share of the arm that is left: 0 if a wall blocks it, and none if it meets no boundary.
  std::optional<double> end_of_arm(Node node, int j, Scratch& scratch) const {
    const auto is_wall = [&](std::ptrdiff_t shift) { return mesh_.role(node + shift) == Role::wall; };
    const auto closed = [&](const auto& cells) {
      return !cells.empty() && std::all_of(cells.begin(), cells.end(), is_wall);
    };
    if (!walks_.empty()) {
      for (const Move& move : walks_[j]) {
        if (is_wall(move.to) || closed(move.beside_start) || closed(move.beside_end)) return 0;
        if (places_ && move.share < 1 && mesh_.role(node + move.to) == Role::boundary) {
          if (const std::optional<double> share = crossing(node, j, move.share, scratch)) return share;
        }
      }
    }
    if (mesh_.role(mesh_.neighbour(node, j)) != Role::boundary) return std::nullopt;
    return places_ ? crossing(node, j, 1, scratch).value_or(1) : 1;
  }

  // Where the arm leaves the domain or the box, if it is outside at the share `far`.
  std::optional<double> crossing(Node node, int j, double far, Scratch& scratch) const {
    bool leaves_box = false;
    if (mesh_.is_grid()) {
      const auto at = grid_->cell(node);
      for (int axis = 0; axis < rank_; ++axis) {
        const int step = grid_->step(j)[axis];
        const std::int64_t cells =
            step < 0 ? at[axis] : static_cast<std::int64_t>(problem_.domain.shape[axis]) - 1 - at[axis];
        const double room = static_cast<double>(cells) + 0.5;
        if (room > far * std::abs(step)) continue;
        far = room / std::abs(step);
        leaves_box = true;
      }
    }
    const auto outside = [&](double share) {
      const double level = problem_.level.at(along(j, share, scratch));
      return std::isnan(level) ? 0 : -level;
    };
    const double there = outside(far);
    if (there < 0 || !(scratch.level > 0)) return leaves_box ? std::optional(far) : std::nullopt;
    return root_between(outside, {0, -scratch.level}, {far, there}, 0.25 / Cut::whole);
  }

  const Mesh& mesh_;
  const Grid* grid_;  // null for a cloud
  const Problem& problem_;
  int rank_;
  bool places_;
  std::vector<std::vector<Move>> walks_;  // only where an arm can leave the domain and come back
};

Cuts::Cuts(const Mesh& mesh, const Assembly& assembly, Journal& journal)
    : has_cuts_(mesh.size() / 64 + 1),
      earlier_(has_cuts_.size()),
      chunks_((mesh.size() + chunk_size - 1) / chunk_size) {
  const Finder finder(mesh, assembly);
  const std::vector<std::uint8_t> near = mesh.is_grid() ? near_the_outside(dynamic_cast<const Grid&>(mesh))
                                                        : std::vector<std::uint8_t>(mesh.size(), 1);
  std::atomic<std::size_t> done = 0;
  parallel_ranges(chunks_.size(), 1, [&](std::size_t first, std::size_t last) {
    const std::size_t rank = mesh.dimension();
    Finder::Scratch scratch{std::vector<double>(rank * mesh.most_neighbours()), std::vector<double>(rank)};
    if (mesh.is_grid()) mesh.offsets(0, scratch.offsets.data());
    for (std::size_t c = first; c < last; ++c) {
      journal.progress("boundary", static_cast<double>(done++) / static_cast<double>(chunks_.size()));
      Chunk chunk;
      for (std::size_t node = c * chunk_size; node < std::min(mesh.size(), (c + 1) * chunk_size); ++node) {
        if (node % 64 == 0) earlier_[node / 64] = chunk.starts.size();
        if (near[node] == 0 || mesh.role(node) != Role::unknown) continue;
        if (finder.add(node, chunk, scratch)) has_cuts_[node / 64] |= std::uint64_t{1} << node % 64;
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
  if (boundary_layer_.empty()) least_value_ = largest_value_ = 0;
}

bool NodeCuts::is_blocked(int neighbour) const {
  if (!has(neighbour)) return false;
  int before = std::popcount(mask_[neighbour / 64] & ((std::uint64_t{1} << neighbour % 64) - 1));
  for (const std::uint64_t word : mask_.first(neighbour / 64)) before += std::popcount(word);
  return parts_[before] == 0;
}

}  // namespace inward
