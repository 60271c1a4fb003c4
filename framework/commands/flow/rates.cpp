#include "commands/flow/rates.hpp"

#include <inward/lanes.hpp>

#include "runtime/threads.hpp"

namespace inward::flows {

namespace {

// Keeps a flat phi from dividing by 0. Its square does not underflow.
constexpr double tiny = 1e-100;

// Just below the ideal 1/4, at which a chequerboard would not decay at all.
constexpr double across_weight = 0.24;

// The one of 0, a and b that lies between the others.
template <class Real>
INWARD_INLINE Real minmod(const Real& a, const Real& b) {
  return max(min(a, b), Real(0)) + min(max(a, b), Real(0));
}

}  // namespace

// A bend is |grad phi| times a curvature.
template <class Real, int Dimension>
class Kernels {
 public:
  INWARD_INLINE Kernels(const Rates& rates, const double* phi, Runs runs, double* out)
      : rates_(rates),
        survey_(rates.survey_),
        strides_(rates.strides_),
        per_spacing_(rates.per_spacing_),
        phi_(phi),
        runs_(runs),
        out_(out),
        count_(static_cast<int>(runs.size()) * Run::length) {
    const bool calls_law = (survey_.bends && !survey_.linear) || (survey_.advects() && !is_flat_constant());
    if (calls_law) batch_ = &rates.law_.batch();
    for (int i = 0; calls_law && !survey_.uniform && i < std::ssize(runs); ++i)
      rates.law_.locate(*batch_, i * Run::length, runs[i].cell, Run::length);
  }

  INWARD_INLINE void set_central_bending(double stiffness) {
    if (survey_.linear) {
      return for_each([&](const double* at, int slot) __attribute__((always_inline)) {
        (stiffness * central(at).bend).store(out_ + slot);
      });
    }
    for_each([&](const double* at, int slot) __attribute__((always_inline)) {
      const Derivatives d = central(at);
      Real driving = d.bend;
      if constexpr (Dimension == 3) {
        if (survey_.needs_convex) {
          const Real gap = sqrt(max(d.bend * d.bend - 4 * bend_product(d), Real(0)));
          driving = minmod(d.bend - gap, d.bend + gap);
        }
      }
      put_piece(slot, d, sqrt(d.squared_slope), driving);
    });
    finish_bending(stiffness);
  }

  // For an arm of length a to the value phi_e, D_e = 2 (phi - phi_e) / a^2. The two ends of a chord have
  // equal D where it is tangent to the level set, and there D is the bend. So, with D linear along links, the
  // largest bend is the max over chords of min(D+, D-), and the least is the min of max(D+, D-). In 2-D they
  // differ only across a strip that is thinner than the ring, and the one nearer 0 leaves the strip whole.
  INWARD_INLINE void set_chord_bending(double stiffness) {
    thread_local Room own;
    Room& room = own;
    room.ends.resize(2 * rates_.chords_.size() * Real::count);
    room.lower.resize(2 * rates_.chords_.size());
    room.crossed.resize(rates_.ring_.links.size() + 1);
    for_each([&](const double* at, int slot) __attribute__((always_inline)) {
      const auto [least, most] = chord_bends(at, room);
      const Real bend = Dimension == 2 ? minmod(least, most) : least + most;
      if (survey_.linear) return (stiffness * bend).store(out_ + slot);

      // A concave law rises with the slope, so that is taken on the side to which the front is convex.
      const Real here = Real::load(at), side = if_less(survey_.concave ? bend : -bend, 0, -1, 1);
      Real slope = 0;
      for (const Rates::Chord& chord : rates_.chords_) {
        const Real fall =
            max(side * (here - Real::load(at + chord.shift)), side * (here - Real::load(at - chord.shift)));
        slope = max(slope, fall * chord.per_length);
      }
      const Real driving = survey_.needs_convex ? 2 * minmod(least, most) : bend;
      if (!survey_.bend_isotropic)
        return put_piece(slot, with_bend(central(at), slope, bend), slope, driving);
      Derivatives d{.squared_slope = 1, .bend = bend};
      d.gradient[0] = 1;
      d.hessian[1] = Dimension == 2 ? -bend : -least;
      d.hessian[2] = Dimension == 2 ? Real(0) : -most;
      put_piece(slot, d, slope, driving);
    });
    if (!survey_.linear) finish_bending(stiffness);
  }

  // Godunov's flux if V0 is isotropic, and otherwise that of Lax and Friedrichs. The one-sided differences of
  // second order are ENO's, with minmod.
  template <int Order>
  INWARD_INLINE void add_advection() {
    Batch::Numbers speeds, inward, outward;
    for_each([&](const double* at, int slot) __attribute__((always_inline)) {
      Real falling = 0, rising = 0, squared = tiny * tiny, viscous = 0;
      std::array<Real, Dimension> mean;
      for (int axis = 0; axis < Dimension; ++axis) {
        const auto step = [&](int k) __attribute__((always_inline)) {
          return Real::load(at + (k + 1) * stride(axis)) - Real::load(at + k * stride(axis));
        };
        Real behind = step(-1), ahead = step(0);
        if constexpr (Order == 2) {
          const Real second = ahead - behind;
          behind = behind + 0.5 * minmod(second, behind - step(-2));
          ahead = ahead - 0.5 * minmod(second, step(1) - ahead);
        }
        behind = behind * per_spacing_[axis];
        ahead = ahead * per_spacing_[axis];
        const Real down = max(max(behind, -ahead), Real(0)), up = max(max(ahead, -behind), Real(0));
        falling = falling + down * down;
        rising = rising + up * up;
        mean[axis] = 0.5 * (behind + ahead);
        squared = squared + mean[axis] * mean[axis];
        viscous = viscous + survey_.fastest[axis] / 2 * (behind - ahead);
      }
      if (survey_.flat_isotropic) {
        falling.store(&inward[slot]);
        rising.store(&outward[slot]);
      } else {
        squared.store(&inward[slot]);
        squared.store(&outward[slot]);
        (Real::load(out_ + slot) + viscous).store(out_ + slot);
      }
      if (!is_flat_constant()) put_normal(slot, mean.data(), squared);
    });
    flat_speeds(speeds);
    for (int slot = 0; slot < count_; slot += Real::count) {
      const Real speed = Real::load(&speeds[slot]);
      const Real squared = if_less(speed, 0, Real::load(&outward[slot]), Real::load(&inward[slot]));
      (Real::load(out_ + slot) + speed * sqrt(squared)).store(out_ + slot);
    }
  }

 private:
  struct Room {
    std::vector<double> ends;  // D at each
    std::vector<unsigned>
        lower;  // for each end, a bit for each lane in which it has the smaller D of its chord
    std::vector<std::size_t> crossed;  // links
  };
  struct Derivatives {
    std::array<Real, 3> gradient{0, 0, 0};
    std::array<Real, 6> hessian{0, 0, 0, 0, 0, 0};
    Real squared_slope, bend;
  };

  INWARD_INLINE std::ptrdiff_t stride(int axis) const { return axis == Dimension - 1 ? 1 : strides_[axis]; }
  INWARD_INLINE bool is_flat_constant() const { return survey_.uniform && survey_.flat_isotropic; }

  template <class Visit>
  INWARD_INLINE void for_each(const Visit& visit) const {
    for (int slot = 0; slot < count_; slot += Real::count)
      visit(phi_ + runs_[slot / Run::length].at + slot % Run::length, slot);
  }

  INWARD_INLINE Derivatives central(const double* at) const {
    Derivatives d;
    const Real here = Real::load(at);
#pragma GCC unroll 3
    for (int i = 0; i < Dimension; ++i) {
      const Real ahead = Real::load(at + stride(i)), behind = Real::load(at - stride(i));
      d.gradient[i] = ahead - behind;
      d.hessian[i] = (ahead - here) + (behind - here);
#pragma GCC unroll 2
      for (int j = 0; j < i; ++j) {
        const std::ptrdiff_t sum = stride(i) + stride(j), difference = stride(i) - stride(j);
        const Real a = Real::load(at + sum), b = Real::load(at - sum);
        const Real c = Real::load(at + difference), e = Real::load(at - difference);
        d.hessian[Batch::entry(i, j)] = ((a + b) - (c + e)) * (per_spacing_[i] * per_spacing_[j] / 4);
        if constexpr (Dimension == 2) {
          // Each difference is averaged across its axis. With these weights the leading error vanishes for
          // any function of one direction, so a thin strip at any angle keeps its width.
          const Real fourth = ((a + b) + (c + e) - 4 * here) - 2 * (d.hessian[0] + d.hessian[1]);
          for (const int k : {0, 1}) d.hessian[k] = d.hessian[k] + across_weight * fourth;
          d.gradient[i] = (2.0 / 3) * d.gradient[i] + (1.0 / 6) * ((a - b) + (c - e));
          d.gradient[j] = (2.0 / 3) * d.gradient[j] + (1.0 / 6) * ((a - b) - (c - e));
        }
      }
    }
#pragma GCC unroll 3
    for (int i = 0; i < Dimension; ++i) {
      d.gradient[i] = d.gradient[i] * (per_spacing_[i] / 2);
      d.hessian[i] = d.hessian[i] * (per_spacing_[i] * per_spacing_[i]);
    }
    find_bend(d);
    return d;
  }

  static INWARD_INLINE void find_bend(Derivatives& d) {
    Real along = 0, trace = 0;
    d.squared_slope = tiny * tiny;
#pragma GCC unroll 3
    for (int i = 0; i < Dimension; ++i) {
      const Real square = d.gradient[i] * d.gradient[i];
      d.squared_slope = d.squared_slope + square;
      trace = trace + d.hessian[i];
      along = along + square * d.hessian[i];
#pragma GCC unroll 2
      for (int j = 0; j < i; ++j)
        along = along + (d.gradient[i] * d.gradient[j]) * (2 * d.hessian[Batch::entry(i, j)]);
    }
    d.bend = along / d.squared_slope - trace;
  }

  static INWARD_INLINE Real bend_product(const Derivatives& d) {
    const auto h = [&](int i, int j) __attribute__((always_inline)) {
      return d.hessian[Batch::entry(i % 3, j % 3)];
    };
    Real product = 0;
#pragma GCC unroll 3
    for (int i = 0; i < 3; ++i) {
      const Real own = h(i + 1, i + 1) * h(i + 2, i + 2) - h(i + 1, i + 2) * h(i + 1, i + 2);
      const Real mixed = h(i + 1, i + 2) * h(i, i + 2) - h(i, i + 1) * h(i + 2, i + 2);
      product = product + d.gradient[i] * (d.gradient[i] * own + 2 * d.gradient[(i + 1) % 3] * mixed);
    }
    return product / d.squared_slope;
  }

  // The same normal, and the same difference between the principal bends.
  static INWARD_INLINE Derivatives with_bend(Derivatives d, const Real& slope, const Real& bend) {
    // Where the central gradient vanishes, it has no direction.
    d.gradient[0] = if_less(d.squared_slope, 1e-12 * slope * slope, slope, d.gradient[0]);
    find_bend(d);
    const Real excess = (d.bend - bend) / (Dimension - 1);
    for (int i = 0; i < Dimension; ++i) d.hessian[i] = d.hessian[i] + excess;
    d.bend = bend;
    return d;
  }

  INWARD_INLINE std::array<Real, 2> chord_bends(const double* at, Room& room) const {
    double* const ends = room.ends.data();
    unsigned* const lower = room.lower.data();
    std::size_t* const crossed = room.crossed.data();
    const Real here = Real::load(at);
    Real least = HUGE_VAL, most = -HUGE_VAL;
    std::size_t end = 0;
    for (const Rates::Chord& chord : rates_.chords_) {
      const Real plus = (here - Real::load(at + chord.shift)) * chord.weight,
                 minus = (here - Real::load(at - chord.shift)) * chord.weight;
      least = min(least, max(plus, minus));
      most = max(most, min(plus, minus));
      const unsigned lanes = lanes_less(plus, minus);
      plus.store(ends + end * Real::count);
      lower[end++] = lanes;
      minus.store(ends + end * Real::count);
      lower[end++] = lanes ^ all_lanes<Real>;
    }
    // Few links hold a tangent, and which is never predicted.
    const std::span links(rates_.ring_.links);
    std::size_t count = 0;
    for (std::size_t link = 0; link < links.size(); ++link) {
      crossed[count] = link;
      count += lower[links[link][0]] != lower[links[link][1]] ? 1 : 0;
    }
    for (const std::size_t link : std::span(crossed, count)) {
      const auto [first, second] = links[link];
      const Real a = Real::load(ends + first * Real::count), b = Real::load(ends + second * Real::count);
      const Real lean_a = a - Real::load(ends + (first ^ 1) * Real::count),
                 lean_b = b - Real::load(ends + (second ^ 1) * Real::count);
      const Real product = lean_a * lean_b;
      const Real tangent = (lean_a * b - lean_b * a) / (lean_a - lean_b);
      least = if_less(product, 0, min(least, tangent), least);
      most = if_less(product, 0, max(most, tangent), most);
    }
    return {least, most};
  }

  INWARD_INLINE void put_normal(int slot, const Real* gradient, const Real& squared) {
    const Real scale = 1 / sqrt(squared);
    for (int i = 0; i < Dimension; ++i)
      if_less(squared, 1e12 * tiny * tiny, i == 0 ? 1 : 0, gradient[i] * scale)
          .store(&batch_->normal[i][slot]);
  }

  // A dent is given to the law as the bump that mirrors it, unless the law moves dents itself.
  INWARD_INLINE void put_piece(int slot, const Derivatives& d, Real slope, const Real& driving) {
    Real size = 0;
    for (int i = 0; i < Dimension; ++i) {
      for (int j = 0; j <= i; ++j) size = size + abs(d.hessian[Batch::entry(i, j)]);
    }
    // The second bound keeps the law's own rounding small at a ridge.
    slope = max(max(slope, Real(tiny)), max(abs(d.bend), 1e-3 * size) * (1 / survey_.most_curvature));
    if (!rates_.law_.moves_dents()) slope = if_less(d.bend, 0, -slope, slope);
    put_normal(slot, d.gradient.data(), d.squared_slope);
    const Real scale = 1 / slope;
    for (int i = 0; i < Dimension; ++i) {
      for (int j = 0; j <= i; ++j)
        (d.hessian[Batch::entry(i, j)] * scale).store(&batch_->hessian[Batch::entry(i, j)][slot]);
    }
    slope.store(&slopes_[slot]);
    // Such a law may move a saddle whose mean curvature is 0.
    (survey_.of_mean || survey_.needs_convex ? abs(driving) : max(abs(driving), size)).store(&driving_[slot]);
  }

  INWARD_INLINE void flat_speeds(Batch::Numbers& speeds) const {
    if (is_flat_constant() || !survey_.advects()) {
      std::fill_n(speeds.begin(), count_, survey_.flat_speed);
    } else {
      rates_.law_.flat_speeds(*batch_, count_, speeds.data());
    }
  }

  INWARD_INLINE void finish_bending(double stiffness) const {
    Batch::Numbers curved, flat;
    rates_.law_.speeds(*batch_, count_, curved.data());
    flat_speeds(flat);
    const double least = rates_.law_.moves_dents() ? -HUGE_VAL : 0;
    for (int slot = 0; slot < count_; slot += Real::count) {
      const Real rate =
          Real::load(&slopes_[slot]) * max(Real::load(&curved[slot]) - Real::load(&flat[slot]), Real(least));
      const Real limit = stiffness * Real::load(&driving_[slot]);
      max(min(rate, limit), -limit).store(out_ + slot);
    }
  }

  const Rates& rates_;
  const Survey& survey_;
  const Cell strides_;
  const std::array<double, 3> per_spacing_;
  const double* phi_;
  Runs runs_;
  double* out_;
  int count_;
  Batch* batch_ = nullptr;
  Batch::Numbers slopes_, driving_;
};

namespace {

template <class Body>
void with_kernels(int vector_bytes, int dimension, const Body& body) {
  if (dimension == 2) {
    with_lanes(
        vector_bytes, [&]<class Real>(const Real&)
                          __attribute__((always_inline)) { body.template operator()<Kernels<Real, 2>>(); });
  } else {
    with_lanes(
        vector_bytes, [&]<class Real>(const Real&)
                          __attribute__((always_inline)) { body.template operator()<Kernels<Real, 3>>(); });
  }
}

}  // namespace

Rates::Rates(const Law& law, const Survey& survey, const Ring& ring, const Band& band)
    : law_(law), survey_(survey), ring_(ring), strides_(band.strides()), vector_bytes_(vector_bytes()) {
  for (int axis = 0; axis < law.grid().dimension; ++axis) per_spacing_[axis] = 1 / law.grid().spacing[axis];
  for (const auto& [step, length] : ring.arms) {
    chords_.push_back({step[0] * strides_[0] + step[1] * strides_[1] + step[2], 1 / length,
                       2 / (length * length * ring.response)});
  }
}

void Rates::monotone(const double* phi, Runs runs, double stiffness, double* out) const {
  if (!survey_.bends) std::fill_n(out, runs.size() * Run::length, 0);
  with_kernels(
      vector_bytes_, law_.grid().dimension, [&]<class Own>() __attribute__((always_inline)) {
        Own kernels(*this, phi, runs, out);
        if (survey_.bends) kernels.set_chord_bending(stiffness);
        if (survey_.advects()) kernels.template add_advection<1>();
      });
}

void Rates::accurate(const double* phi, Runs runs, double stiffness, double* out) const {
  if (!survey_.bends) std::fill_n(out, runs.size() * Run::length, 0);
  with_kernels(
      vector_bytes_, law_.grid().dimension, [&]<class Own>() __attribute__((always_inline)) {
        Own kernels(*this, phi, runs, out);
        if (survey_.bends) kernels.set_central_bending(stiffness);
        if (survey_.advects()) kernels.template add_advection<2>();
      });
}

double Rates::crossing_rate() const {
  double sum = 0, squares = 0;
  for (int axis = 0; axis < 3; ++axis) {
    sum += survey_.fastest[axis] * per_spacing_[axis];
    squares += std::pow(survey_.fastest[axis] * per_spacing_[axis], 2);
  }
  return survey_.flat_isotropic ? std::sqrt(squares) : sum;
}

// One over the largest derivative of the rate in the node's own value.
double Rates::monotone_step(double stiffness) const {
  if (!survey_.bends) return 1 / crossing_rate();
  // Such a law reads the difference of the principal bends from central differences.
  if (!survey_.bend_isotropic && !survey_.of_mean) return accurate_step(stiffness);
  const double through_slope = survey_.concave ? 0 : survey_.most_curvature / ring_.shortest;
  const double through_bends =
      (law_.grid().dimension - 1) * 2 / (ring_.shortest * ring_.shortest * ring_.response);
  return 1 / (crossing_rate() + stiffness * (through_bends + through_slope));
}

// Two over the largest eigenvalue. Diffusion within the level set leaves out one axis.
double Rates::accurate_step(double stiffness) const {
  double sum = 0, least = HUGE_VAL;
  for (int axis = 0; axis < law_.grid().dimension; ++axis) {
    sum += per_spacing_[axis] * per_spacing_[axis];
    least = std::min(least, per_spacing_[axis] * per_spacing_[axis]);
  }
  return 2 / (4 * stiffness * (sum - least) + 3 * crossing_rate());
}

}  // namespace inward::flows
