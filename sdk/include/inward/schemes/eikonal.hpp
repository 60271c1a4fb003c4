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
    int count = 0;
    for (int slot = 0; N > 1 && slot < site.count; ++slot) {
      const Times &a = times[edges(slot)[0]], &b = times[edges(slot)[N / 2]], &c = times[edges(slot)[N - 1]];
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
  };

  static cone::Vertex vertex(const Site& x, int j, double value) {
    const double* d = x.raw().offsets + N * j;
    return {{d[0], N > 1 ? d[1] : 0, N > 2 ? d[2] : 0}, x.sample(j).length, value};
  }
};

}  // namespace inward
