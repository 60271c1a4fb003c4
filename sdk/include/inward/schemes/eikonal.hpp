// Three schemes for |grad u| = f. Each takes f along an arm by the trapezoidal rule, and so needs
// feature::neighbour_rhs.
#pragma once

#include <inward/schemes/cone_geometry.hpp>
#include <inward/schemes/lattice_cones.hpp>

namespace inward {

// f(y) - f(x) at a neighbour, or at an interpolated sample. A tile has none of the latter.
inline double rhs_rise(const Site& x, int sample) {
  if (sample < x.neighbour_count()) return x.rhs(sample) - x.rhs();
  const inward_layout& layout = *x.raw().layout;
  const std::uint32_t* starts = layout.mixture_starts + (sample - x.neighbour_count());
  double rise = 0;
  for (std::uint32_t term = starts[0]; term < starts[1]; ++term)
    rise += layout.mixture_weights[term] * (x.rhs(layout.mixture_neighbours[term]) - x.rhs());
  return rise;
}

template <class Real>
INWARD_INLINE Real rhs_rise(const Sites<Real>& x, int neighbour) {
  return x.rhs(neighbour) - x.rhs();
}

// The value at a sample, with the part of the trapezoidal rule that f(x) leaves out.
INWARD_INLINE auto trapezoidal_value(const auto& x, int sample) {
  const auto y = x.sample(sample);
  return y.value + y.length * rhs_rise(x, sample) / 2;
}

// t = u(x - p) + f |p|. It needs feature::behind.
struct BackwardDifference {
  static double residual(const Site& x, Direction p, double t) {
    return (t - trapezoidal_value(x, p.behind_sample())) / p.length() - x.rhs();
  }

  static INWARD_INLINE auto root(const auto& x, Direction p) {
    return trapezoidal_value(x, p.behind_sample()) + p.length() * x.rhs();
  }
};

// t = max over y behind p of u(y) + f p.(x - y) / speed. It needs feature::neighbours, and implies the
// test.
struct SupportingPlane {
  static double residual(const Site& x, Direction p, double t, double speed = 1) {
    double least = infinity;
    x.for_each_behind(p, [&](int j) {
      least = std::min(least, speed * (t - x.sample(j).value) / depth(x, p, j) - mean_rhs(x, j));
    });
    return least < infinity ? least : -infinity;
  }

  // With nothing behind it, a direction says nothing.
  static double root(const Site& x, Direction p, double speed = 1) {
    const double slowness = 1 / speed;
    double root = -infinity;
    x.for_each_behind(p, [&](int j) {
      root = std::max(root, x.sample(j).value + depth(x, p, j) * mean_rhs(x, j) * slowness);
    });
    return root > -infinity ? root : infinity;
  }

 private:
  static double depth(const Site& x, Direction p, int j) { return -dot(p.unit(), x.offset(j)); }
  static double mean_rhs(const Site& x, int j) { return (x.rhs() + x.rhs(j)) / 2; }
};

// t = min over y in the cone's simplex of u(y) + f |x - y|, in N dimensions. It needs feature::cone.
template <int N>
struct HopfLax {
  static double residual(const Site& x, Direction p, double t) {
    std::array<cone::Vertex, N> vertices;
    for (int i = 0; i < N; ++i) vertices[i] = vertex(x, x.cone(p)[i], trapezoidal_value(x, x.cone(p)[i]));
    return cone::slope(vertices, t) - x.rhs();
  }

  // Most cones cannot beat the best vertex, and only the others are solved.
  static void roots(const Site& x, double limit, bool least_only, double* out) {
    thread_local std::vector<Times> times_room;
    thread_local std::vector<int> hopeful_room;
    const inward_site& site = x.raw();
    if (std::ssize(times_room) < site.neighbour_count) times_room.resize(site.neighbour_count);
    if (std::ssize(hopeful_room) < site.count) hopeful_room.resize(site.count);
    Times* times = times_room.data();
    int* hopeful = hopeful_room.data();

    // In a cone with no obtuse angle, |x - y| is at least this share of the mean length of the edges.
    const double f = site.rhs, share = 0.999 * std::sqrt(1.0 / N);
    for (int j = 0; j < site.neighbour_count; ++j) {
      const double length = site.lengths[j],
                   value = site.values[j] + length * (site.neighbour_rhs[j] - f) / 2;
      times[j] = {value, value + f * length, value + share * f * length};
    }
    const auto edges = [&](int slot) { return site.layout->cones + N * site.directions[slot]; };
    double least = limit;
    for (int slot = 0; slot < site.count; ++slot) {
      out[slot] = std::min(
          {times[edges(slot)[0]].alone, times[edges(slot)[N / 2]].alone, times[edges(slot)[N - 1]].alone});
      least = std::min(least, out[slot]);
    }
    if (least_only) limit = least;
    if (N == 3 && site.neighbour_count > 32) mark_sides(site, limit, times);
    int count = 0;
    for (int slot = 0; N > 1 && slot < site.count; ++slot) {
      const Times &a = times[edges(slot)[0]], &b = times[edges(slot)[N / 2]], &c = times[edges(slot)[N - 1]];
      if ((a.sides & b.sides & c.sides) != 0) continue;
      const double median =
          std::max(std::min(a.value, b.value), std::min(std::max(a.value, b.value), c.value));
      hopeful[count] = slot;
      count += std::max(N == 2 ? std::max(a.value, b.value) : median, std::min({a.bound, b.bound, c.bound})) <
                       limit
                   ? 1
                   : 0;
    }
    for (const int slot : std::span(hopeful, count)) {
      const std::uint16_t* edge = edges(slot);
      const auto at = [&](int k) { return vertex(x, edge[k % N], times[edge[k % N]].value); };
      if constexpr (N == 2) {
        out[slot] = std::min(out[slot], cone::edge_time(at(0), at(1), f));
      } else {
        const int best =
            (times[edge[0]].alone != out[slot] ? 1 : 0) * (times[edge[1]].alone != out[slot] ? 2 : 1);
        out[slot] = cone::time(at(best), at(best + 1), at(best + 2), f, limit);
      }
      if (least_only) limit = std::min(limit, out[slot]);
    }
  }

  static void relax(const Tile& tile) requires(N > 1) { lattice::relax<N>(tile); }

 private:
  // A neighbour's value, the time that it gives alone, and a lower bound on what it gives within a cone.
  struct Times {
    double value, alone, bound;
    unsigned sides = 0;
  };

  // For any unit vector e, u(y) + f e.(y - x) is linear and a lower bound on the time from y. This marks
  // where it is above the limit, for four e that lean away from the best neighbour. A cone whose vertices
  // share a mark cannot beat the limit, and that leaves just the few about the best.
  static void mark_sides(const inward_site& site, double limit, Times* times) {
    constexpr double cosine = 0.92, sine = 0.39;  // a little short of a unit, for rounding
    int best = 0;
    double least = infinity;
    for (int j = 0; j < site.neighbour_count; ++j) {
      best = times[j].alone < least ? j : best;
      least = std::min(least, times[j].alone);
    }
    const auto offset = [&](int j) {
      return cone::Point{site.offsets[3 * j], site.offsets[3 * j + 1], site.offsets[3 * j + 2]};
    };
    const cone::Point unit = (1 / site.lengths[best]) * offset(best);
    const cone::Point normal =
        cross(unit, std::abs(unit.x) < 0.7 ? cone::Point{1, 0, 0} : cone::Point{0, 1, 0});
    const cone::Point along = site.rhs * cosine * unit,
                      first = site.rhs * sine / std::sqrt(dot(normal, normal)) * normal,
                      second = cross(unit, first);
    for (int j = 0; j < site.neighbour_count; ++j) {
      const double spare = times[j].value + dot(along, offset(j)) - limit;
      const double a = dot(first, offset(j)), b = dot(second, offset(j));
      const auto bit = [](bool is_set, int place) { return static_cast<unsigned>(is_set) << place; };
      times[j].sides = bit(spare > a, 0) | bit(spare > -a, 1) | bit(spare > b, 2) | bit(spare > -b, 3) |
                       bit(times[j].bound >= limit, 4);
    }
  }

  static cone::Vertex vertex(const Site& x, int j, double value) {
    const double* d = x.raw().offsets + N * j;
    return {{d[0], N > 1 ? d[1] : 0, N > 2 ? d[2] : 0}, x.sample(j).length, value};
  }
};

}  // namespace inward
