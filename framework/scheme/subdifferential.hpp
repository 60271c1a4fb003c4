// The paper's subdifferential test at one node: a direction p passes at t if no sample behind it is above t.
#pragma once

#include "scheme/site_builder.hpp"

namespace inward {

class SubdifferentialTest {
 public:
  // It reads `values` at the neighbours of the site's node. With `mixtures` it also reads the site's
  // interpolated samples, as the paper does. Where the scheme has no test, every direction passes.
  SubdifferentialTest(const Scheme& scheme, SiteBuilder& site, const double* values, bool mixtures = true)
      : scheme_(scheme),
        site_(site),
        values_(values),
        mixtures_(mixtures && scheme.stencils.tests_mixtures()) {}

  // M_p: the largest value behind p, or -infinity.
  double highest_behind(int p) const;
  // A neighbour behind p that has just this value, or -1. It finds none behind a cone of a cloud.
  int neighbour_behind(int p, double value) const;
  // The directions that pass at t, other than `except`. They are kept in `room`.
  Directions passing(double t, std::int32_t* room, int except = -1) const;

 private:
  double highest_mixture(int p) const;
  double highest_behind_cone(int p) const;

  const Scheme& scheme_;
  SiteBuilder& site_;
  const double* values_;
  bool mixtures_;
};

// Those of `from` that `keep(slot)` accepts. `room` may be where `from` is.
template <class Keep>
Directions keep_if(Directions from, std::int32_t* room, Keep keep) {
  std::size_t count = 0;
  for (std::size_t slot = 0; slot < from.size(); ++slot) {
    const bool kept = keep(slot);
    room[count] = from[slot];
    count += kept ? 1 : 0;
  }
  return {room, count};
}

}  // namespace inward
