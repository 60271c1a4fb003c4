// Equations with one fault each, and some without any that a careless check would refuse.
#include <unistd.h>
#include <inward/plugin.hpp>

#include <csignal>
#include <random>
#include <thread>

namespace {

using namespace inward;

struct Sound {
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - x.rhs(); }
};

struct Forward {
  static constexpr About about{.name = "forward"};
  double residual(const Site& x, Direction p, double t) const { return t + x.behind(p) - x.rhs(); }
};

struct Falling {
  static constexpr About about{.name = "falling"};
  double residual(const Site& x, Direction p, double t) const { return -x.behind(p) - t; }
};

// A centred difference across p, in a first-order term.
struct Centred {
  static constexpr About about{.name = "centred", .needs = feature::behind | feature::across};
  double residual(const Site& x, Direction p, double t) const {
    const Chord chord = x.across(p);
    return x.slope(p, t) + 0.01 * (chord.plus.value - chord.minus.value) / chord.plus.length - x.rhs();
  }
};

// Monotone only while u is small.
struct Wavy {
  static constexpr About about{.name = "wavy"};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) * (2 + std::sin(t / 3)) - x.rhs();
  }
};

struct Jumping {
  static constexpr About about{.name = "jumping"};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) + (x.slope(p, t) > 1 ? 0.01 : 0) - x.rhs();
  }
};

struct Steep {
  static constexpr About about{.name = "steep", .needs = feature::behind | feature::across};
  double residual(const Site& x, Direction p, double t) const {
    return std::pow(std::max(x.slope(p, t), 0.0), 0.05) + std::pow(std::max(x.bend(p, t), 0.0), 0.05) -
           x.rhs();
  }
};

// A square is monotone where the subdifferential test passes, and nowhere else.
struct Square {
  static constexpr About about{.name = "square"};
  double residual(const Site& x, Direction p, double t) const { return std::pow(x.slope(p, t), 2) - x.rhs(); }
  double continuous(const Jet& u) const { return u.slope() * u.slope() - u.rhs(); }
};

struct UntestedSquare : Square {
  static constexpr About about{.name = "untested-square", .traits = trait::test_optional};
};

// Right for p along the gradient, but the maximum over all p is too large.
struct UntestedWind {
  static constexpr About about{.name = "untested-wind", .traits = trait::test_optional};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) * (1 + p.unit()[0] / 2) - x.rhs();
  }
  double continuous(const Jet& u) const { return u.slope() + u.gradient()[0] / 2 - u.rhs(); }
};

struct Inconsistent : Sound {
  static constexpr About about{.name = "inconsistent"};
  double continuous(const Jet& u) const { return 1.02 * u.slope() - u.rhs(); }
};

struct WrongRoot : Sound {
  static constexpr About about{.name = "wrong-root"};
  double root(const Site& x, Direction p) const { return x.behind(p) + p.length() / x.rhs(); }
};

// Wrong only beside the boundary, where the two arms differ in length.
struct EvenArms {
  static constexpr About about{.name = "even-arms", .max_dimension = 2, .needs = feature::across};
  double residual(const Site& x, Direction p, double t) const { return x.bend(p, t) - x.rhs(); }
  double root(const Site& x, Direction p) const {
    const auto [plus, minus] = x.across(p);
    return (plus.value + minus.value + x.rhs() * plus.length * minus.length) / 2;
  }
};

struct WrongLimit : Sound {
  static constexpr About about{.name = "wrong-limit"};
  double root(const Site& x, Direction p, double limit) const {
    return x.behind(p) + 2 * p.length() * x.rhs() > limit ? limit : x.behind(p) + p.length() * x.rhs();
  }
};

struct WrongBatch : Sound {
  static constexpr About about{.name = "wrong-batch"};
  void residuals(const Site& x, double t, double* out) const {
    for (int slot = 0; slot < x.batch_size(); ++slot) out[slot] = x.slope(x.direction(slot), t) - 1;
  }
};

struct Guessing {
  static constexpr About about{.name = "guessing"};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) - (std::isfinite(x.guess()) ? 1 : 2);
  }
};

struct NotImplied : Sound {
  static constexpr About about{.name = "not-implied", .traits = trait::test_implied};
};

struct NotStrict {
  static constexpr About about{.name = "not-strict", .traits = trait::strict};
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) + t - x.rhs(); }
};

struct NotIsotropic : UntestedWind {
  static constexpr About about{.name = "not-isotropic", .traits = trait::isotropic};
};

struct ReadsRhs : Sound {
  static constexpr About about{.name = "reads-rhs", .traits = trait::ignores_rhs};
};

struct Undeclared {
  static constexpr About about{.name = "undeclared"};
  double residual(const Site& x, Direction p, double t) const { return x.bend(p, t) - x.rhs(); }
};

struct Rootless {
  static constexpr About about{.name = "rootless"};
  double residual(const Site& x, Direction p, double t) const { return std::atan(x.slope(p, t)) - 2; }
};

struct Throwing {
  static constexpr About about{.name = "throwing"};
  double residual(const Site& x, Direction p, double t) const {
    if (x.position()[0] > 0.5) throw std::runtime_error("the table ends here");
    return x.slope(p, t) - x.rhs();
  }
};

struct NotANumber {
  static constexpr About about{.name = "not-a-number"};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) - std::sqrt(0.5 - x.position()[0]);
  }
};

struct Unguarded {
  static constexpr About about{.name = "unguarded"};
  double residual(const Site& x, Direction p, double t) const { return std::sqrt(x.slope(p, t)) - x.rhs(); }
};

struct Drifting {
  static constexpr About about{.name = "drifting"};
  mutable std::atomic<int> calls = 0;
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - 1e-9 * ++calls; }
};

struct Unseeded {
  static constexpr About about{.name = "unseeded"};
  double noise = 1e-12 * std::random_device()();
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - noise; }
};

struct Racing {
  static constexpr About about{.name = "racing"};
  mutable std::atomic<double> scratch = 0;
  double residual(const Site& x, Direction p, double t) const {
    scratch = x.slope(p, t);
    if (p.slot() == 0) std::this_thread::sleep_for(std::chrono::microseconds(100));
    return scratch - x.rhs();
  }
};

struct Crashing {
  static constexpr About about{.name = "crashing"};
  double residual(const Site& /*x*/, Direction /*p*/, double /*t*/) const { return std::raise(SIGSEGV); }
};

struct Exiting {
  static constexpr About about{.name = "exiting"};
  double residual(const Site& /*x*/, Direction /*p*/, double /*t*/) const { _exit(0); }
};

// ---- Faults that show only in some states ----

struct Pde {
  double continuous(const Jet& u) const { return u.slope() - u.rhs(); }
};

bool in_band(double slope) { return slope > 20 && slope < 22; }

struct LargeF {
  static constexpr About about{.name = "large-f"};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) * (6 - x.rhs()) - x.rhs();
  }
};

struct LargeFRoot : Sound {
  static constexpr About about{.name = "large-f-root"};
  double root(const Site& x, Direction p) const { return x.behind(p) + p.length() * std::min(x.rhs(), 6.0); }
};

struct SmallFRoot : Sound {
  static constexpr About about{.name = "small-f-root"};
  double root(const Site& x, Direction p) const {
    return x.behind(p) + p.length() * (x.rhs() > 0 ? std::max(x.rhs(), 0.01) : 0);
  }
};

struct LargeFTerm : Pde {
  static constexpr About about{.name = "large-f-term"};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) - std::min(x.rhs(), 6.0);
  }
};

// It is continuous, and falls for slopes from 20 to 21.
struct BandDip {
  static constexpr About about{.name = "band-dip"};
  double residual(const Site& x, Direction p, double t) const {
    const double slope = x.slope(p, t);
    return slope - 1.5 * std::max(0.0, 1 - std::abs(slope - 21)) - x.rhs();
  }
};

struct BandJump {
  static constexpr About about{.name = "band-jump"};
  double residual(const Site& x, Direction p, double t) const {
    const double slope = x.slope(p, t);
    return (in_band(slope) ? 20 : slope) - x.rhs();
  }
};

struct BandRoot : Sound {
  static constexpr About about{.name = "band-root"};
  double root(const Site& x, Direction p) const {
    return x.behind(p) + p.length() * (in_band(x.rhs()) ? 20 : x.rhs());
  }
};

struct BandBatch : Sound {
  static constexpr About about{.name = "band-batch"};
  void residuals(const Site& x, double t, double* out) const {
    for (int slot = 0; slot < x.batch_size(); ++slot) {
      const double slope = x.slope(x.direction(slot), t);
      out[slot] = slope + 0.01 * std::max(0.0, 1 - std::abs(slope - 21)) - x.rhs();
    }
  }
};

struct NegativeU {
  static constexpr About about{.name = "negative-u"};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) + 100 * std::abs(t) - x.rhs();
  }
};

struct NegativeRoot : Sound {
  static constexpr About about{.name = "negative-root"};
  double root(const Site& x, Direction p) const { return std::max(x.behind(p), 0.0) + p.length() * x.rhs(); }
};

struct NegativeNan {
  static constexpr About about{.name = "negative-nan"};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) + std::sqrt(t) - x.rhs();
  }
};

struct LargeUStrict {
  static constexpr About about{.name = "large-u-strict", .traits = trait::strict};
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) + std::max(t - 200, 0.0) - x.rhs();
  }
};

struct FarLeft {
  static constexpr About about{.name = "far-left"};
  double residual(const Site& x, Direction p, double t) const {
    return (x.position()[0] + 0.5) * x.slope(p, t) - x.rhs();
  }
};

struct FarLeftTerm : Pde {
  static constexpr About about{.name = "far-left-term"};
  double residual(const Site& x, Direction p, double t) const {
    return (x.position()[0] < -0.5 ? 1.1 : 1) * x.slope(p, t) - x.rhs();
  }
};

struct TopCorner : Sound {
  static constexpr About about{.name = "top-corner"};
  double root(const Site& x, Direction p) const {
    return x.behind(p) + p.length() * x.rhs() * (x.position()[0] > 0.85 && x.position()[1] > 0.85 ? 2 : 1);
  }
};

// ---- Globals, false traits, and a scheme that does not converge ----

struct GlobalParameter {
  static constexpr About about{.name = "global-parameter"};
  static constexpr Parameter parameters[] = {real("speed", 1, 0.1, 10, "")};
  static inline double speed = 0;
  explicit GlobalParameter(const Setup& setup) { speed = setup.real("speed"); }
  double residual(const Site& x, Direction p, double t) const { return speed * x.slope(p, t) - x.rhs(); }
};

struct GlobalSpacing {
  static constexpr About about{.name = "global-spacing", .domains = grids};
  static inline double spacing = 0;
  explicit GlobalSpacing(const Setup& setup) { spacing = setup.domain().spacing()[0]; }
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - x.rhs() - spacing; }
};

struct Unbounded : Sound {
  static constexpr About about{.name = "unbounded", .traits = trait::needs_no_boundary};
};

struct NotSigned {
  static constexpr About about{.name = "not-signed", .traits = trait::signed_rhs};
  double residual(const Site& x, double t) const {
    return -x.along_axis(0).second_difference(t) - std::sqrt(x.rhs());
  }
};

struct NeedsTest : Square {
  static constexpr About about{.name = "needs-test", .traits = trait::no_test};
};

struct Backward {
  static constexpr About about{.name = "backward", .needs = feature::across, .traits = trait::moves_dents};
  double residual(const Site& x, Direction p, double t) const { return x.bend(p, t) - x.rhs(); }
  double continuous(const Jet& u) const { return std::abs(u.bend()) - u.rhs(); }
};

// Monotone and consistent, but a window of fixed width finds p too roughly for so strong an anisotropy.
struct Stalling {
  static constexpr About about{.name = "stalling", .domains = grids, .max_dimension = 2};
  static double norm(Vector g) {
    return std::hypot(0.92 * g[0] + 0.39 * g[1], (0.92 * g[1] - 0.39 * g[0]) / 20);
  }
  double residual(const Site& x, Direction p, double t) const {
    return x.slope(p, t) * norm(p.unit()) - x.rhs();
  }
  double continuous(const Jet& u) const { return norm(u.gradient()) - u.rhs(); }
};

// ---- Schemes that converge ----

// F_h is not the continuous operator, but has its sign.
struct Rescaled : Pde {
  static constexpr About about{.name = "rescaled", .max_dimension = 2};
  double residual(const Site& x, Direction p, double t) const {
    return t - x.behind(p) - p.length() * x.rhs();
  }
};

// It is not monotone where the bend is negative, and there it is below 0.
struct Bent {
  static constexpr About about{
      .name = "bent", .domains = grids, .max_dimension = 2, .needs = feature::behind | feature::across};
  double residual(const Site& x, Direction p, double t) const {
    return std::pow(std::max(x.slope(p, t), 0.0), 2) * x.bend(p, t) - x.rhs() * x.rhs();
  }
  double continuous(const Jet& u) const { return u.slope() * u.slope() * u.bend() - u.rhs() * u.rhs(); }
};

// Monge-Ampere, whose `continuous` is right for convex functions alone, and whose frames are a window's.
struct Determinant {
  static constexpr About about{.name = "determinant",
                               .domains = grids,
                               .max_dimension = 2,
                               .needs = feature::behind | feature::ahead | feature::across,
                               .traits = trait::no_test | trait::signed_rhs};
  double residual(const Site& x, Direction p, double t) const {
    const double a = x.along(p).second_difference(t), b = x.across(p).second_difference(t);
    return x.rhs() - (std::min(a, b) < 0 ? std::min(a, b) : a * b);
  }
  double continuous(const Jet& u) const {
    return u.rhs() - u.hessian(0, 0) * u.hessian(1, 1) + u.hessian(0, 1) * u.hessian(1, 0);
  }
};

// The largest eigenvalue over the chords of a window that does not widen.
struct Eigenvalue {
  static constexpr About about{.name = "eigenvalue", .domains = grids, .max_dimension = 2};
  static constexpr Partners partners[] = {{.neighborhood = "window:width=5", .stencil = "chords"}};
  double residual(const Site& x, double t) const {
    double largest = -infinity;
    for (int c = 0; c < x.chord_count(); ++c) largest = std::max(largest, x.chord(c).second_difference(t));
    return -largest - x.rhs();
  }
  double continuous(const Jet& u) const {
    const double a = u.hessian(0, 0), b = u.hessian(0, 1), c = u.hessian(1, 1);
    return -(a + c) / 2 - std::hypot((a - c) / 2, b) - u.rhs();
  }
};

// With no boundary its solution is u = f / 0.01, which sweeps approach slowly.
struct Damped {
  static constexpr About about{.name = "damped", .max_dimension = 2, .traits = trait::needs_no_boundary};
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) + 0.01 * t - x.rhs(); }
};

template <class... T>
const inward_library* library_of() {
  static const inward_plugin* const plugins[] = {equation<T>()...};
  static const inward_library library{INWARD_ABI_VERSION, sizeof library, sizeof...(T), plugins};
  return &library;
}

}  // namespace

const inward_library* inward_entry() {
  return library_of<Crashing, Forward, Falling, Centred, Wavy, Jumping, Steep, Square, UntestedSquare,
                    UntestedWind, Inconsistent, WrongRoot, EvenArms, WrongLimit, WrongBatch, Guessing,
                    NotImplied, NotStrict, NotIsotropic, ReadsRhs, Undeclared, Rootless, Throwing, NotANumber,
                    Unguarded, Drifting, Unseeded, Racing, Exiting, LargeF, LargeFRoot, SmallFRoot,
                    LargeFTerm, BandDip, BandJump, BandRoot, BandBatch, NegativeU, NegativeRoot, NegativeNan,
                    LargeUStrict, FarLeft, FarLeftTerm, TopCorner, GlobalParameter, GlobalSpacing, Unbounded,
                    NotSigned, NeedsTest, Backward, Stalling, Rescaled, Bent, Determinant, Eigenvalue,
                    Damped>();
}
