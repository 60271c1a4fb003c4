#include "scheme/tiling.hpp"

#include <map>

namespace inward {

namespace {

// Smaller tiles spend more on their halos, and larger ones on passes over nodes that do not move. These were
// the quickest over the problems of docs/performance.md.
constexpr Triple extents_in_plane{1, 32, 32}, extents_in_space{16, 16, 16};
// A tile's neighbour is read to twice this depth, which must not reach the tile beyond.
constexpr int most_reach = 4;

// The pass in which all the direction's samples come before x, or -1. It is along the axis on which they are
// furthest.
int pass_of(const Grid& grid, const inward_layout& layout, int p) {
  const int rank = grid.dimension();
  const std::span<const std::uint16_t> samples =
      layout.cones != nullptr ? std::span(layout.cones + p * rank, rank) : std::span(layout.behind + p, 1);
  int best = -1, furthest = 0;
  for (int pass = 0; pass < 2 * rank; ++pass) {
    int depth = INT32_MAX;
    for (const int j : samples) depth = std::min(depth, grid.step(j)[pass / 2] * (pass % 2 == 0 ? -1 : 1));
    if (depth > furthest) std::tie(best, furthest) = std::pair(pass + 2 * (3 - rank), depth);
  }
  return best;
}

}  // namespace

bool Tiling::suits(const Scheme& scheme) {
  const auto* grid = dynamic_cast<const Grid*>(&scheme.mesh);
  const Assembly& assembly = scheme.assembly;
  if (grid == nullptr || grid->dimension() < 2 || assembly.equation().plugin().equation.relax == nullptr ||
      scheme.second_order || assembly.needs(INWARD_NEIGHBOURS | INWARD_PLANE | INWARD_MASS) ||
      scheme.stencils.has_mixtures())
    return false;
  const inward_layout& layout = *scheme.stencils.at(0).layout;
  bool suits = layout.cones != nullptr || layout.behind != nullptr;
  for (int axis = 0; axis < grid->dimension(); ++axis) suits = suits && grid->reach(axis) <= most_reach;
  for (int p = 0; p < layout.direction_count; ++p) suits = suits && pass_of(*grid, layout, p) >= 0;
  return suits;
}

Tiling::Tiling(const Scheme& solved)
    : scheme(solved),
      grid(dynamic_cast<const Grid&>(solved.mesh)),
      first_axis(3 - grid.dimension()),
      extents(first_axis == 0 ? extents_in_space : extents_in_plane),
      first_node_(grid.node_at({})) {
  for (int axis = first_axis; axis < 3; ++axis) {
    shape[axis] = static_cast<int>(grid.domain().shape[axis - first_axis]);
    reach[axis] = grid.reach(axis - first_axis);
    node_strides_[axis] = grid.stride(axis - first_axis);
  }
  for (int axis = 0; axis < 3; ++axis) counts[axis] = (shape[axis] + extents[axis] - 1) / extents[axis];
  frames = {make_frame(2), make_frame(1)};
  group_directions();
}

// Each row starts on a whole vector of four.
Tiling::Frame Tiling::make_frame(int column_axis) {
  const int row_axis = 3 - column_axis, gap = (2 * reach[column_axis] + 3) / 4 * 4;
  Frame frame{column_axis};
  frame.strides[column_axis] = 1;
  frame.strides[row_axis] = extents[column_axis] + gap;
  frame.strides[0] = frame.strides[row_axis] * (extents[row_axis] + 2 * reach[row_axis]);
  frame.origin = gap + reach[row_axis] * frame.strides[row_axis] + reach[0] * frame.strides[0];
  buffer_size = std::max(buffer_size, frame.strides[0] * (extents[0] + 2 * reach[0]) + gap + 8);
  const std::ptrdiff_t strides[] = {frame.strides[0], frame.strides[1], frame.strides[2]};
  for (int j = 0; j < grid.most_neighbours(); ++j) {
    frame.walks.push_back(
        walk(grid.step(j), strides + first_axis, scheme.assembly.problem().corners_connect));
    frame.shifts.push_back(frame.walks.back().back().to);
  }
  return frame;
}

void Tiling::group_directions() {
  const NodeStencil& stencil = scheme.stencils.at(0);
  const Masks masks{stencil.masks, whole_blocks(stencil.layout->direction_count)};
  std::map<std::vector<int>, std::vector<std::int32_t>> by_behind;
  for (int p = 0; p < stencil.layout->direction_count; ++p) {
    all.directions.push_back(p);
    passes[pass_of(grid, *stencil.layout, p)].directions.push_back(p);
    std::vector<int> behind;
    for (int j = 0; j < grid.most_neighbours(); ++j) {
      if (masks.is_behind(p, j)) behind.push_back(j);
    }
    by_behind[behind].push_back(p);
  }
  for (const auto& [behind, directions] : by_behind) tests.push_back({directions, behind});
}

Box Tiling::box_of(int tile) const {
  Box box{};
  for (int axis = 3; axis-- > 0; tile /= counts[axis]) {
    box.first[axis] = tile % counts[axis] * extents[axis];
    box.size[axis] = std::min(extents[axis], shape[axis] - box.first[axis]);
  }
  return box;
}

Triple Tiling::cell_of(Node node) const {
  const Grid::Cell at = grid.cell(node);
  Triple cell{};
  for (int axis = first_axis; axis < 3; ++axis) cell[axis] = static_cast<int>(at[axis - first_axis]);
  return cell;
}

}  // namespace inward
