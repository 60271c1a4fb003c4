#include "scheme/integrals.hpp"

#include <bit>

namespace inward {

SiteIntegrals::SiteIntegrals(const Scheme& scheme)
    : mesh_(scheme.mesh),
      integral_(scheme.assembly.integral()),
      needs_planes_(scheme.assembly.needs(INWARD_PLANE)),
      needs_masses_(scheme.assembly.needs(INWARD_MASS)) {
  if (integral_ == nullptr) return;
  const std::size_t places = mesh_.most_neighbours() + spare_room;
  planes_.resize(scheme.stencils.most_directions() + spare_room);
  directions_.resize(planes_.size());
  places_.resize(places);
  rows_.resize(places);
  coordinates_.resize(places * mesh_.dimension());
  mass_rows_.resize(places);
}

EquationCall::Integrals SiteIntegrals::find(NodeGeometry& node, const double* position, const double* units,
                                            const double* shares, Directions batch) {
  const int count = static_cast<int>(batch.size()), stride = whole_blocks(count);
  const double* kept = node.stencil().planes;
  for (int slot = 0; kept != nullptr && slot < count; ++slot) planes_[slot] = kept[batch[slot]];
  if (kept != nullptr && !needs_masses_) return {planes_.data()};

  std::fill(std::copy(batch.begin(), batch.end(), directions_.begin()), directions_.begin() + stride,
            batch.back());
  places_[0] = position;
  rows_[0] = row_of(node.node());
  inward_query query{sizeof query, mesh_.dimension(),  1,    places_.data(), rows_.data(), count,
                     stride,       directions_.data(), units};
  if (needs_planes_ && kept == nullptr)
    ask_integral(*integral_, INWARD_PLANE, query, planes_.data(), mesh_, node.node());
  if (!needs_masses_) return {planes_.data()};

  if (node.masks() != nullptr) add_neighbours_behind(node, shares, batch, query);
  masses_.resize(std::max(masses_.size(), static_cast<std::size_t>(query.place_count) * stride));
  ask_integral(*integral_, INWARD_MASS, query, masses_.data(), mesh_, node.node());
  return {needs_planes_ ? planes_.data() : nullptr, masses_.data(), mass_rows_.data()};
}

void SiteIntegrals::add_neighbours_behind(NodeGeometry& node, const double* shares, Directions batch,
                                          inward_query& query) {
  const int stride = whole_blocks(node.layout().direction_count), neighbours = node.neighbour_count();
  const bool on_grid = mesh_.is_grid();
  const double *x = places_[0], *offsets = on_grid ? node.offsets() : nullptr;
  int place = query.place_count;
  with_fixed_rank(mesh_.dimension(), [&](auto rank) {
    for (int first = 0; first < neighbours; first += 32) {
      const std::uint32_t* masks = node.masks() + first / 32 * stride;
      std::uint32_t behind = 0;
      for (const int p : batch) behind |= masks[p];
      for (; behind != 0; behind &= behind - 1, ++place) {
        const int j = first + std::countr_zero(behind);
        mass_rows_[j] = place;
        double* at = &coordinates_[place * rank];
        if (!on_grid && shares[j] == 1) {
          const Node other = mesh_.neighbour(node.node(), j);
          places_[place] = mesh_.position(other, at);
          rows_[place] = row_of(other);
          continue;
        }
        const double* offset = (on_grid ? offsets : node.offsets()) + j * rank;
        for (int axis = 0; axis < rank; ++axis) at[axis] = x[axis] + shares[j] * offset[axis];
        places_[place] = at;
        rows_[place] = INWARD_NO_NODE;
      }
    }
  });
  query.place_count = place;
}

}  // namespace inward
