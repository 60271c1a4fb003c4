#include "scheme/scheme.hpp"

#include <cfloat>

#include "mesh/cloud.hpp"
#include "mesh/grid.hpp"
#include "mesh/reach.hpp"
#include "runtime/memory.hpp"
#include "runtime/scans.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

std::unique_ptr<Mesh> make_mesh(Assembly& assembly, Journal& journal) {
  if (assembly.problem().domain.is_grid()) return std::make_unique<Grid>(assembly);
  return std::make_unique<Cloud>(assembly, journal);
}

Cuts find_cuts(Mesh& mesh, Assembly& assembly, Journal& journal) {
  assembly.release_neighborhood();
  Cuts cuts(mesh, assembly, journal);
  close_unreachable_nodes(mesh, cuts, assembly, journal);
  warn_of_blind_spots(mesh, assembly, journal);
  journal.lap("neighborhood");
  return cuts;
}

// An array that only marks walls is a constant, which is quicker.
NodeField sample_rhs(const Mesh& mesh, const Assembly& assembly) {
  if (assembly.has_trait(INWARD_IGNORES_RHS)) return {1};
  NodeField rhs = mesh.sample(assembly.problem().rhs);
  if (!rhs.varies() || !mesh.is_grid() || !assembly.problem().has_walls) return rhs;
  const Extremes range = extremes_of_unknowns(rhs.array->values, assembly.problem().roles.data());
  const double least = comm().min(range.least);
  return least == comm().max(range.most) ? NodeField{least} : rhs;
}

bool vanishes(const NodeField& field, const Mesh& mesh) {
  if (!field.varies()) return field.constant == 0 && mesh.unknown_count() > 0;
  if (all_within(field.array->values, DBL_MIN, DBL_MAX) || std::ranges::count(field.array->values, 0) == 0)
    return false;
  for (Node node = 0; node < mesh.size(); ++node) {
    if (mesh.is_unknown(node) && field[mesh.entry(node)] == 0) return true;
  }
  return false;
}

}  // namespace

Scheme::Scheme(Assembly& plugins, Journal& journal)
    : own_mesh_(make_mesh(plugins, journal)),
      assembly(plugins),
      mesh(*own_mesh_),
      cuts(find_cuts(*own_mesh_, plugins, journal)),
      stencils(mesh, plugins, journal),
      rhs(sample_rhs(mesh, assembly)),
      tolls(mesh, rhs, assembly),
      floor(std::min(cuts.least_value(), assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY) ? 0 : HUGE_VAL)),
      tested(assembly.quasiconcave() && !(mesh.is_grid() && stencils.shared_units().empty())),
      test_raises(tested && !assembly.has_trait(INWARD_TEST_IMPLIED)),
      second_order(assembly.is_second_order()),
      rhs_vanishes(comm().any(vanishes(rhs, mesh))) {
  for (const Field& field : assembly.fields()) fields.push_back(mesh.sample(field));
  journal.lap("stencil");
}

std::vector<double> Scheme::start(double inside) const {
  const Field& given = assembly.problem().boundary_values;
  std::vector<double> u = large_vector(mesh.size(), inside);
  parallel_ranges(mesh.size(), 8192, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first; node < last; ++node) {
      if (mesh.is_inside(node)) continue;
      double buffer[max_grid_dimension];
      double value = mesh.role(node) == Role::wall ? unreached
                     : given.is_constant()         ? given.constant()
                     : given.is_array()            ? NAN
                                                   : given.at(mesh.position(node, buffer));
      // A formula may have no value beyond the box.
      if (std::isnan(value)) value = given.at(mesh.domain(), mesh.index(node));
      u[node] = value < unreached ? value : unreached;
    }
  });
  return u;
}

std::vector<double> Scheme::start(const std::function<double(Node)>& inside) const {
  std::vector<double> u = start(0);
  parallel_ranges(mesh.size(), 2048, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first; node < last; ++node) {
      if (mesh.is_inside(node)) u[node] = inside(node);
    }
  });
  return u;
}

}  // namespace inward
