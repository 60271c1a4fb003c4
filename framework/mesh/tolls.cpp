#include "mesh/tolls.hpp"

#include "runtime/threads.hpp"

namespace inward {

namespace {

// If no two cells that share a face differ by more than this factor, no arm of a 3x3x3 block has a toll: the
// largest r with r <= 1 + 1 / r^3 is 1.38.
constexpr double jump = 1.35;

// Sets flags[i] to whether f jumps between here[i] and next[i], and returns whether it does anywhere.
bool find_jumps(const double* here, const double* next, std::size_t count, double* flags) {
  static const int bytes = vector_bytes();
  const auto flag = [](const auto& a, const auto& b) __attribute__((always_inline)) {
    return if_less(jump * min(a, b), max(a, b), 1, 0);
  };
  std::size_t i = 0;
  double total = 0;
  with_lanes(
      bytes, [&]<class Real>(const Real& zero) __attribute__((always_inline)) {
        Real sum = zero;
        for (; i + Real::count <= count; i += Real::count) {
          const Real jumps = flag(Real::load(here + i), Real::load(next + i));
          jumps.store(flags + i);
          sum = sum + jumps;
        }
        total = sum.sum();
      });
  for (; i < count; ++i) total += flags[i] = flag(here[i], next[i]);
  return total > 0;
}

// The first of each two unknown nodes that share a face and between which f jumps. It is empty if there is
// none.
std::vector<std::uint8_t> mark_jumps(const Grid& grid, const std::vector<double>& f) {
  const std::vector<std::uint64_t>& shape = grid.domain().shape;
  std::vector<std::uint8_t> marks, row(shape.back());
  std::vector<double> flags(shape.back());
  grid.for_each_row([&](std::size_t node, std::size_t index) {
    std::size_t stride = 1;
    for (int axis = grid.dimension(); axis-- > 0; stride *= shape[axis]) {
      if (index + stride >= f.size()) continue;
      const std::size_t count =
          std::min(flags.size() - (axis + 1 == grid.dimension() ? 1 : 0), f.size() - index - stride);
      if (grid.reach(axis) == 0 || !find_jumps(&f[index], &f[index + stride], count, flags.data())) continue;
      const Role *here = grid.roles() + node, *next = here + grid.stride(axis);
      const double* flag = flags.data();
      std::uint8_t *mark = row.data(), any = 0;
      for (std::size_t i = 0; i < count; ++i)
        any |= mark[i] = static_cast<int>(flag[i]) & static_cast<int>(is_inside(here[i])) &
                         static_cast<int>(is_inside(next[i]));
      if (any == 0) continue;
      marks.resize(grid.size());
      std::transform(mark, mark + count, &marks[node], &marks[node], std::bit_or());
    }
  });
  return marks;
}

}  // namespace

Tolls::Tolls(const Mesh& mesh, const NodeField& rhs, const Assembly& assembly)
    : grid_(dynamic_cast<const Grid*>(&mesh)), rhs_(rhs) {
  if (grid_ == nullptr || !rhs.varies() || assembly.quasiconcave() || assembly.is_second_order()) return;
  near_jump_ = mark_jumps(*grid_, rhs.array->values);
  if (near_jump_.empty()) return;
  grid_->widen(near_jump_);

  window_ = {{0, 0}};
  std::ptrdiff_t strides[max_grid_dimension], index_stride = 1;
  for (int axis = grid_->dimension(); axis-- > 0;
       index_stride *= static_cast<std::ptrdiff_t>(mesh.domain().shape[axis])) {
    strides[axis] = std::ssize(window_);
    const auto slice = std::exchange(window_, {});
    for (int cells = -grid_->reach(axis); cells <= grid_->reach(axis); ++cells) {
      for (const auto& [shift, index] : slice)
        window_.emplace_back(shift + cells * grid_->stride(axis), index + cells * index_stride);
    }
  }
  for (int j = 0; j < grid_->most_neighbours(); ++j)
    walks_.push_back(walk(grid_->step(j), strides, assembly.problem().corners_connect));
}

// No detour goes through a wall, and f(x) stands in on the boundary.
void Tolls::add_near_jump(Node node, const double* lengths, double* values) const {
  thread_local std::vector<double> near;
  near.clear();
  const double* f = &rhs_.array->values[grid_->index(node)];
  for (const auto& [shift, index] : window_) {
    const Role role = grid_->role(node + shift);
    near.push_back(is_inside(role) ? f[index] : role == Role::wall ? unreached : *f);
  }
  const double* centre = &near[near.size() / 2];
  for (std::size_t j = 0; j < walks_.size(); ++j) {
    // An arm that meets the boundary before a wall keeps its value.
    const double cost = toll(walks_[j], lengths[j], [&](std::ptrdiff_t shift) { return centre[shift]; });
    if (is_reached(cost)) values[j] += cost;
  }
}

}  // namespace inward
