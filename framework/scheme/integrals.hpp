// Asks the integral for what an equation needs at one node: planes through x, and masses behind x and behind
// its neighbours.
#pragma once

#include "scheme/call.hpp"
#include "scheme/geometry.hpp"

namespace inward {

class SiteIntegrals {
 public:
  explicit SiteIntegrals(const Scheme& scheme);

  // `units` has a row for each direction, and `shares` says how much of each arm is inside the domain.
  EquationCall::Integrals find(NodeGeometry& node, const double* position, const double* units,
                               const double* shares, Directions batch);

 private:
  void add_neighbours_behind(NodeGeometry& node, const double* shares, Directions batch, inward_query& query);
  std::uint32_t row_of(Node node) const { return mesh_.is_grid() ? INWARD_NO_NODE : mesh_.index(node); }

  const Mesh& mesh_;
  const Instance* integral_;
  bool needs_planes_, needs_masses_;
  std::vector<double> planes_, masses_, coordinates_;
  std::vector<const double*> places_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::int32_t> mass_rows_, directions_;
};

}  // namespace inward
