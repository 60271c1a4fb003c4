// The equation |grad u| V = f of a speed law, with the scheme that converges for what the law reads:
//
//   struct Affine {
//     static constexpr About about{.name = "my-affine"};
//     auto speed(const auto& x) const { return cbrt(x.kappa()); }
//   };
//   INWARD_EXPORT(inward::front<Affine>())
//
// Like any plugin, a law may have `parameters`, `partners` and a constructor from `const Setup&`. Its needs
// and traits follow from the scheme.
#pragma once

#include <inward/block.hpp>
#include <inward/jets.hpp>
#include <inward/schemes/anisotropic_front.hpp>
#include <inward/schemes/eikonal.hpp>

#include <variant>

namespace inward {

namespace detail {

// A speed that reads neither the normal nor a curvature only divides f.
template <class Law, int N>
struct IsotropicFront {
  const SpeedLaw<Law>& law;

  double residual(const Site& x, Direction p, double t) const {
    const double speed = speed_at(x);
    return speed * HopfLax<N>::residual(Site(slowed(x, speed)), p, t);
  }
  void roots(const Site& x, double limit, bool least_only, double* out) const {
    HopfLax<N>::roots(Site(slowed(x, speed_at(x))), limit, least_only, out);
  }

  double speed_at(const Site& x) const {
    constexpr double no_normal[N] = {};
    const double speed = law(Front(x.raw(), no_normal));
    if (speed > 0 && speed < infinity) return speed;
    throw std::invalid_argument("the speed is " + std::to_string(speed) +
                                ", and must be above 0; --rhs inf makes a wall");
  }
  static inward_site slowed(const Site& x, double speed) {
    thread_local std::vector<double> rhs;
    rhs.resize(x.neighbour_count());
    for (int j = 0; j < x.neighbour_count(); ++j) rhs[j] = x.rhs(j) / speed;
    inward_site site = x.raw();
    site.rhs /= speed;
    site.neighbour_rhs = rhs.data();
    return site;
  }
};

// The supporting plane normal to p moves at the speed that the law gives for p.
template <class Law>
struct PlaneFront {
  const SpeedLaw<Law>& law;

  double residual(const Site& x, Direction p, double t) const {
    return SupportingPlane::residual(x, p, t, speed(x, p));
  }
  void roots(const Site& x, double /*limit*/, bool /*least_only*/, double* out) const {
    for (int slot = 0; slot < x.batch_size(); ++slot)
      out[slot] = SupportingPlane::root(x, x.direction(slot), speed(x, x.direction(slot)));
  }

  double speed(const Site& x, Direction p) const {
    const double speed = law(Front(x.raw(), p.unit().data()));
    if (speed >= 0 && speed < infinity) return std::max(speed, least_slope);
    throw std::invalid_argument("the speed is " + std::to_string(speed) + ", and must not be negative");
  }
};

inline constexpr Partners front_partners[] = {{grids, 2, 3, "shell", "chords"},
                                              {clouds, 2, 3, "disc", "chords"},
                                              {grids, 1, 3, "window:width=3", "sectors"},
                                              {clouds, 1, 3, "surround", "sectors"},
                                              {clouds, 1, 2, "knn:k=80", "sectors"},
                                              {clouds, 3, 3, "knn:k=128", "sectors"},
                                              {grids, 1, 2, "window:width=9", "directions"},
                                              {grids, 0, 0, "window:width=5", "directions"},
                                              {clouds, 0, 0, "knn:k=60", "directions"}};

template <class Law>
constexpr const auto& partners_of_law() {
  if constexpr (requires { Law::partners; }) {
    return Law::partners;
  } else {
    return front_partners;
  }
}

}  // namespace detail

template <class Law>
class FrontEquation {
 public:
  static constexpr About about = Law::about;
  static constexpr std::span<const Parameter> parameters = detail::parameters_of<Law>();
  static constexpr const auto& partners = detail::partners_of_law<Law>();

  explicit FrontEquation(const Setup& setup)
      : law_(setup),
        thickness_(setup.thickness()),
        moves_dents_((setup.traits() & trait::moves_dents) != 0),
        scheme_(choose(setup)) {}
  FrontEquation(const FrontEquation&) = delete;
  FrontEquation& operator=(const FrontEquation&) = delete;

  double residual(const Site& x, Direction p, double t) const {
    return std::visit([&](const auto& scheme) { return scheme.residual(x, p, t); }, scheme_);
  }

  void residuals(const Site& x, double t, double* out) const {
    const auto* chords = std::get_if<CurvatureFront<Law>>(&scheme_);
    for (int slot = 0; slot < x.batch_size(); ++slot)
      out[slot] =
          chords != nullptr ? chords->quick_residual(x, Arms(x), t) : residual(x, x.direction(slot), t);
  }

  void roots(const Site& x, double limit, bool least_only, double* out) const {
    // A law that is not monotone here may still serve `inward flow`, so it is refused only now. The host has
    // no guess at the few nodes that it tries before it iterates, and they have real fields.
    if (law_.reads(reads::curvature) && !(x.guess() < infinity) && !monotone_everywhere_) {
      law_.require_monotone(x.raw(), thickness_);
      monotone_everywhere_ = !law_.reads(reads::place);
    }
    const auto find = [&](const auto& scheme) {
      if constexpr (requires { scheme.roots(x, limit, least_only, out); }) {
        scheme.roots(x, limit, least_only, out);
      } else {
        std::fill_n(out, x.batch_size(), scheme.root(x, x.direction(0)));
      }
    };
    std::visit(find, scheme_);
  }

  template <class Real, bool Cut>
  INWARD_INLINE Real block_root(const Block<Real, Cut>& x) const {
    const auto* chords = std::get_if<CurvatureFront<Law>>(&scheme_);
    return chords != nullptr ? chords->block_root(x) : Real(NAN);
  }

  void active_samples(const Site& x, Direction /*p*/, double t, std::vector<int>& samples) const {
    const auto list = [&](const auto& scheme) {
      if constexpr (requires { scheme.active_samples(x, t, samples); }) scheme.active_samples(x, t, samples);
    };
    std::visit(list, scheme_);
  }

  // In a dent V is that of a straight front, unless the law has trait::moves_dents.
  template <class Where>
  INWARD_INLINE auto continuous(const Where& u) const {
    using Real = decltype(u.slope());
    const Real zero = 0, slope = max(u.slope(), Real(least_slope)), per_slope = 1 / slope;
    Real kappa = law_.reads(reads::curvature) ? u.bend() * per_slope : zero;
    Real gauss =
        u.dimension() == 3 && law_.reads(reads::gauss) ? u.bend_product() * per_slope * per_slope : kappa;
    if (!moves_dents_) {
      gauss = if_less(zero, kappa, max(gauss, zero), zero);
      kappa = max(kappa, zero);
    }
    if constexpr (std::is_same_v<Real, double>) {
      thread_local std::vector<double> normal;
      normal.assign(u.gradient().begin(), u.gradient().end());
      for (double& component : normal) component *= per_slope;
      return slope * law_(Front(u.raw(), normal.data(), kappa, gauss)) - u.rhs();
    } else {
      const auto normal = [&](int axis) __attribute__((always_inline)) {
        return u.gradient()[axis] * per_slope;
      };
      return slope * law_(Fronts<Real, Where, decltype(normal)>{u, normal, kappa, gauss}) - u.rhs();
    }
  }

 private:
  template <int N>
  using Cones = detail::IsotropicFront<Law, N>;
  using Scheme = std::variant<CurvatureFront<Law>, AnisotropicFront<Law>, detail::PlaneFront<Law>, Cones<1>,
                              Cones<2>, Cones<3>>;

  Scheme choose(const Setup& setup) const {
    const auto declare = [&](std::uint64_t needs, std::uint64_t traits) {
      setup.set_needs(needs);
      setup.set_traits(traits | trait::strict | (moves_dents_ ? trait::moves_dents : 0));
    };
    const int rank = setup.dimension();
    if (law_.reads(reads::curvature)) {
      if (rank < 2 || rank > 3)
        throw std::invalid_argument("a speed that reads a curvature needs 2 or 3 dimensions");
      declare(feature::chords, law_.reads(reads::normal) ? 0 : trait::isotropic);
      if (!law_.reads(reads::normal)) return CurvatureFront<Law>(law_, setup);
      // Without the test the instance is for `inward flow`, which needs only `continuous`.
      if (rank == 3 && setup.quasiconcave())
        throw std::invalid_argument(
            "it has a scheme for a speed that reads both the normal and a curvature only in 2-D");
      return AnisotropicFront<Law>(law_, setup);
    }
    const bool only_planes =
        setup.stencil_provides(feature::neighbours) && !setup.stencil_provides(feature::cone);
    if (law_.reads(reads::normal) || rank > 3 || only_planes) {
      declare(feature::neighbours | feature::neighbour_rhs, trait::test_implied);
      return detail::PlaneFront<Law>{law_};
    }
    declare(feature::cone | feature::neighbour_rhs, trait::test_optional);
    if (rank == 1) return Cones<1>{law_};
    return rank == 2 ? Scheme(Cones<2>{law_}) : Scheme(Cones<3>{law_});
  }

  SpeedLaw<Law> law_;
  double thickness_;
  bool moves_dents_;
  mutable std::atomic<bool> monotone_everywhere_ = false;
  Scheme scheme_;
};

template <class Law>
const inward_plugin* front() {
  static_assert(
      requires(const Law& law, const Front& x) { law.speed(x); },
      "a speed law needs: auto speed(const auto& x) const");
  return equation<FrontEquation<Law>>();
}

}  // namespace inward
