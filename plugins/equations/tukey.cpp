// Tukey depth by the slab-mass scheme. With Z(x,p) the mass of the half-space behind x,
//
//   u(x) = min over p of max over y behind p of [ u(y) + Z(x,p) - Z(y,p) ],
//
// and Z(x,p) takes the place of the maximum if no neighbour is behind p. The slab's mass Z(x,p) - Z(y,p) is
// the hyperplane integral summed exactly from y to x.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "equations/tukey.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <inward/plugin.hpp>

HWY_BEFORE_NAMESPACE();
namespace {
namespace HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// The bracket above at its maximum, with a direction in each lane.
void slab_roots(const inward_site& x, double* HWY_RESTRICT out) {
  const hn::CappedTag<double, 8> tag;
  const hn::RebindToUnsigned<decltype(tag)> bit_tag;
  const int lanes = static_cast<int>(hn::Lanes(tag));
  const auto none = hn::Set(tag, -inward::infinity);
  for (int slot = 0; slot < x.count; slot += lanes) {
    const auto mass = hn::LoadU(tag, x.masses + slot);
    const int used = std::min(lanes, x.count - slot);
    auto root = none;
    const std::uint32_t* words = x.behind_masks;
    for (int first = 0; first < x.neighbour_count; first += 32, words += x.mask_stride) {
      auto behind = hn::Zero(bit_tag);
      std::uint32_t behind_any = 0;
      for (int lane = 0; lane < used; ++lane) {
        const std::uint32_t word = words[x.directions[slot + lane]];
        behind = hn::IfThenElse(hn::FirstN(bit_tag, lane), behind, hn::Set(bit_tag, word));
        behind_any |= word;
      }
      for (; behind_any != 0; behind_any &= behind_any - 1) {
        const int bit = std::countr_zero(behind_any), j = first + bit;
        const auto mass_there = hn::LoadU(tag, x.masses + x.mass_rows[j] * x.mass_stride + slot);
        const auto reached = hn::Set(tag, x.values[j]) + hn::Max(mass - mass_there, hn::Zero(tag));
        const auto is_behind = hn::TestBit(behind, hn::Set(bit_tag, std::uint64_t{1} << bit));
        root = hn::Max(root, hn::IfThenElse(hn::RebindMask(tag, is_behind), reached, none));
      }
    }
    hn::StoreU(hn::IfThenElse(root == none, mass, root), tag, out + slot);
  }
}

}  // namespace HWY_NAMESPACE
}  // namespace
HWY_AFTER_NAMESPACE();

#if HWY_ONCE

namespace {

using namespace inward;

HWY_EXPORT(slab_roots);

struct Tukey {
  static constexpr About about{.name = "tukey",
                               .summary = "Tukey depth, by the mass of the slab between x and a neighbour",
                               .needs = feature::neighbours | feature::mass,
                               .traits = trait::test_implied | trait::strict | trait::ignores_rhs |
                                         trait::isotropic | trait::needs_no_boundary};
  static constexpr Partners partners[] = {{grids, 0, 0, "fan", "directions", "projection"},
                                          {clouds, 1, 4, "surround", "directions", "projection"},
                                          {clouds, 0, 0, "knn:k=40", "directions", "projection"}};

  double residual(const Site& x, Direction p, double t) const {
    double least = infinity;
    bool alone = true;
    x.for_each_behind(p, [&](int j) {
      const Arm y = x.sample(j);
      const double slab = std::max(x.mass(p) - x.mass(p, j), 0.0);
      least = std::min(least, (t - (y.value + slab)) / y.length);
      alone = false;
    });
    return alone ? t - x.mass(p) : least;
  }

  void roots(const Site& x, double /*limit*/, bool /*least_only*/, double* out) const {
    HWY_DYNAMIC_DISPATCH(slab_roots)(x.raw(), out);
  }
};

}  // namespace

INWARD_EXPORT(inward::equation<Tukey>())

#endif
