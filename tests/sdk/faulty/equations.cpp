// Equations with one fault each, and two without any that a careless check would refuse.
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
                    Unguarded, Drifting, Unseeded, Racing, Exiting>();
}
