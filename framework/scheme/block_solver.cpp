#include "scheme/block_solver.hpp"

#include <inward/lanes.hpp>

#include "mesh/grid.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

int widest_vectors() {
  static const int bytes = vector_bytes();
  return bytes;
}

}  // namespace

bool has_blocks(const Scheme& scheme) {
  return scheme.assembly.equation().plugin().equation.block_roots != nullptr && scheme.mesh.is_grid() &&
         scheme.assembly.needs(INWARD_CHORDS) && scheme.assembly.has_trait(INWARD_ISOTROPIC) &&
         scheme.assembly.integral() == nullptr && !scheme.tested && !scheme.stencils.has_mixtures();
}

BlockSolver::BlockSolver(const Scheme& scheme)
    : scheme_(scheme),
      call_(scheme.assembly.equation(), scheme.mesh.dimension()),
      shifts_(dynamic_cast<const Grid&>(scheme.mesh).shifts()),
      node_fields_(scheme.fields.size()),
      room_((2 * shifts_.size() + scheme.fields.size() + 1) * width) {
  const NodeStencil& stencil = scheme.stencils.at(0);
  for (std::size_t j = 0; j < shifts_.size(); ++j) inverse_lengths_.push_back(1 / stencil.lengths[j]);
  call_.set_samples(static_cast<int>(shifts_.size()), nullptr, stencil.lengths, nullptr, nullptr);
  call_.set_directions(stencil.layout, nullptr, nullptr);
  call_.set_batch({&direction_, 1}, {});
  // Each row fills one cache line.
  void* start = room_.data();
  std::size_t bytes = room_.size() * sizeof(double);
  values_ = static_cast<double*>(std::align(width * sizeof(double), sizeof(double), start, bytes));
  cut_inverse_lengths_ = values_ + shifts_.size() * width;
  fields_ = cut_inverse_lengths_ + shifts_.size() * width;
}

void BlockSolver::solve(Block nodes, const double* u, double* out) {
  Group whole, cut;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    Group& group = scheme_.cuts.at(nodes[i]).empty() ? whole : cut;
    group.nodes[group.count] = nodes[i];
    group.answers[group.count] = out + i;
    if (++group.count == width) solve(group, &group == &cut, u);
  }
  solve(whole, false, u);
  solve(cut, true, u);
}

void BlockSolver::solve(Group& group, bool cut, const double* u) {
  if (group.count == 0) return;
  std::fill(group.nodes + group.count, group.nodes + width, group.nodes[0]);
  gather(group, u);
  if (cut) apply_cuts(group);
  double roots[width];
  const bool solved =
      call_.block_roots({.vector_bytes = widest_vectors(),
                         .values = values_,
                         .inverse_lengths = cut ? cut_inverse_lengths_ : inverse_lengths_.data(),
                         .cut = cut ? 1 : 0,
                         .position = position_,
                         .rhs = rhs_,
                         .fields = fields_,
                         .guess = guess_},
                        roots);
  for (std::size_t lane = 0; lane < group.count; ++lane)
    *group.answers[lane] = solved && std::isfinite(roots[lane]) ? roots[lane] : NAN;
  group.count = 0;
}

void BlockSolver::gather(const Group& group, const double* u) {
  const double* centres[width];
  for (std::size_t lane = 0; lane < width; ++lane) {
    const Node node = group.nodes[lane];
    centres[lane] = u + node;
    guess_[lane] = is_reached(u[node]) ? u[node] : scheme_.floor;
    double buffer[max_grid_dimension];
    const double* position = scheme_.mesh.position(node, buffer);
    for (int axis = 0; axis < scheme_.mesh.dimension(); ++axis)
      position_[axis * width + lane] = position[axis];
    rhs_[lane] = scheme_.read_fields(node, node_fields_.data());
    for (std::size_t i = 0; i < node_fields_.size(); ++i) fields_[i * width + lane] = node_fields_[i];
  }
  double* __restrict row = values_;
  for (const std::ptrdiff_t shift : shifts_) {
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < width; ++lane) row[lane] = centres[lane][shift];
    row += width;
  }
}

void BlockSolver::apply_cuts(const Group& group) {
  const double* whole = inverse_lengths_.data();
  double *values = values_, *inverses = cut_inverse_lengths_;
  with_lanes(
      widest_vectors(),
      [ =, count = shifts_.size() ]<class Real>(const Real& /*zero*/) __attribute__((always_inline)) {
        for (std::size_t i = 0; i < count * width; i += Real::count)
          Real(whole[i / width]).store(inverses + i);
      });
  const double constant = scheme_.assembly.problem().boundary_values.constant();
  for (std::size_t lane = 0; lane < width; ++lane) {
    scheme_.cuts.at(group.nodes[lane]).for_each([&](Cut cut) {
      values[cut.neighbour * width + lane] = cut.value != nullptr ? *cut.value : constant;
      inverses[cut.neighbour * width + lane] = whole[cut.neighbour] / cut.share();
    });
  }
}

}  // namespace inward
