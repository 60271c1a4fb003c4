// |grad u| V = f in the plane, for a speed that reads both the normal and the curvature.
//
// Each link between two chords is split into a few arcs, and each arc has two fixed normals n. With b the
// largest min(D+, D-) of chords.hpp on the arc, and s the upwind slope along n,
//
//   F_h = max over arcs and their normals of  s V(n, b / s) - f.
//
// Each term is monotone, since its normal does not depend on u. Away from the tangent b falls so steeply that
// the maximum is there. A term is also held below a steep multiple of b and of s, which rules out the arcs
// and the normal that are wrong even if V is not 0 on a straight front.
//
// Only the innermost ring counts. Such a law makes the curvature vary quickly along the front, and there the
// least of two rings is too small on the whole.
#pragma once

#include <inward/schemes/curvature_front.hpp>

#include <array>

namespace inward {

template <class Law>
class AnisotropicFront {
 public:
  AnisotropicFront(const SpeedLaw<Law>& law, const Setup& setup) : law_(law), thickness_(setup.thickness()) {}

  double residual(const Site& x, Direction /*p*/, double t) const { return best(x, Arms(x), t).value; }

  // The best term's own root is no lower than that of F_h, and is that root unless another term is better
  // there.
  double root(const Site& x, Direction /*p*/) const {
    const Arms arms(x);
    double t = x.guess() < infinity ? x.guess() : x.along_axis(0).plus.value;
    const double length = x.chord(0).plus.length, lift = (x.rhs() + 1e-9) * length * length / 2;
    // Where f = 0 many terms tie at 0, and the best says nothing.
    for (int tries = 0; x.rhs() > 0 && tries < most_terms; ++tries) {
      const Term term = best(x, arms, t);
      const auto alone = [&](double s) { return value_of(x, arms, term, s, -infinity); };
      const double next = root_from(alone, {t, term.value}, 1e-3 * lift, 0);
      const double moved = std::abs(next - std::exchange(t, next));
      if (!std::isfinite(t) || moved <= 1e-10 * std::min(lift, std::abs(t)) + 4e-16 * std::abs(t)) return t;
    }
    const auto residual = [&](double s) { return best(x, arms, s).value; };
    return root_from(residual, {t, residual(t)}, 1e-3 * lift, 0);
  }

  void active_samples(const Site& x, double t, std::vector<int>& samples) const {
    const Arms arms(x);
    const Term term = best(x, arms, t);
    for (const int end : term.ends) samples.push_back(arms.layout().ends[end]);
    for (int axis = 0; axis < 2; ++axis)
      samples.push_back(arms.layout().axes[2 * axis + term.upwind_side(axis)]);
  }

 private:
  // The error from the fixed normals goes as 1 / arcs, and with 4 it is below that of the chords.
  static constexpr int arcs = 4, most_terms = 8;

  using Unit = std::array<double, 2>;

  struct Term {
    double value = -infinity;
    std::array<int, 4> ends = {};  // those of the link, and their opposites
    int arc = 0;
    Unit normal = {};

    int upwind_side(int axis) const { return normal[axis] > 0 ? 1 : 0; }
  };

  static Unit unit_to(const Site& x, int sample) {
    const inward_layout& layout = *x.raw().layout;
    Unit sum = {};
    const auto add = [&](int j, double weight) {
      for (int axis = 0; axis < 2; ++axis) sum[axis] += weight * x.offset(j)[axis];
    };
    if (sample < x.neighbour_count()) {
      add(sample, 1);
    } else {
      const std::uint32_t* starts = layout.mixture_starts + (sample - x.neighbour_count());
      for (std::uint32_t i = starts[0]; i < starts[1]; ++i)
        add(layout.mixture_neighbours[i], layout.mixture_weights[i]);
    }
    return normalised(sum);
  }
  static Unit normalised(Unit v) {
    const double per_length = 1 / std::sqrt(dot(v, v));
    return {v[0] * per_length, v[1] * per_length};
  }

  // The largest min(D+, D-) on the part of a link from the share `from` to `to`.
  static double bend_on(const Arms& x, const Term& term, double t, double from, double to) {
    double d[4];
    for (int i = 0; i < 4; ++i) {
      const int sample = x.layout().ends[term.ends[i]];
      d[i] = (t - x.value(sample)) * (x.inverse_length(sample) * x.inverse_length(sample));
    }
    const auto at = [&](double s) { return std::min((1 - s) * d[0] + s * d[1], (1 - s) * d[2] + s * d[3]); };
    const double lean_a = d[0] - d[2], lean_b = d[1] - d[3];
    const double tangent =
        lean_a * lean_b < 0 ? at(std::clamp(lean_a / (lean_a - lean_b), from, to)) : -infinity;
    return 2 * std::max({at(from), at(to), tangent});
  }

  // It is the grid's resolution, so the bounds below vanish as that grows.
  double steepness(const Arms& x) const {
    return std::max(1.0, thickness_ * std::min(x.inverse_length(x.layout().axes[0]),
                                               x.inverse_length(x.layout().axes[1])));
  }
  // A curvature a little below 0 passes, or a straight front would be at the mercy of rounding.
  double bound(const Arms& x, double bend, double slope) const {
    return steepness(x) * steepness(x) * bend + slope / thickness_;
  }

  // Any value up to `beaten` may stand for one that is.
  double value_of(const Site& x, const Arms& arms, const Term& term, double t, double beaten) const {
    double slope = 0;
    for (int axis = 0; axis < 2; ++axis)
      slope += std::abs(term.normal[axis]) * one_sided_slope(arms, axis, term.upwind_side(axis), t);
    const double bend = bend_on(arms, term, t, double(term.arc) / arcs, double(term.arc + 1) / arcs);
    const double scale = steepness(arms) * steepness(arms);
    const double most = std::min(bound(arms, bend, upwind_slope(arms, t)), scale * slope / thickness_);
    if (most <= beaten) return most;
    slope = std::max(slope, least_slope);
    const double kappa = std::max(bend, 0.0) / slope;
    return std::min(slope * law_(Front(x.raw(), term.normal.data(), kappa, kappa)) - x.rhs(), most);
  }

  void try_link(const Site& x, const Arms& arms, Term term, double t, Term& best) const {
    const Unit a = unit_to(x, arms.layout().ends[term.ends[0]]),
               b = unit_to(x, arms.layout().ends[term.ends[1]]);
    for (term.arc = 0; term.arc < arcs; ++term.arc) {
      const double share = (term.arc + 0.5) / arcs;
      term.normal = normalised({(share - 1) * a[1] - share * b[1], (1 - share) * a[0] + share * b[0]});
      for (int side = 0; side < 2; ++side, term.normal = {-term.normal[0], -term.normal[1]}) {
        term.value = value_of(x, arms, term, t, best.value);
        if (std::isnan(term.value) || term.value > best.value) best = term;
      }
    }
  }

  // The term that gives F_h.
  Term best(const Site& x, const Arms& arms, double t) const {
    if (x.dimension() != 2)
      throw std::invalid_argument(
          "it has a scheme for a speed that reads both the normal and a curvature only in 2-D");
    const inward_layout& layout = arms.layout();
    const std::size_t first = layout.ring_starts[2 * layout.ring_count - 1],
                      count = layout.link_count - first;
    if (count == 0)
      throw std::invalid_argument("a speed that reads the normal needs links between the chords");
    const auto term_of = [&](std::size_t link) {
      const int a = layout.links[2 * (first + link)], b = layout.links[2 * (first + link) + 1],
                half = layout.chord_count;
      return Term{.ends = {a, b, a < half ? a + half : a - half, b < half ? b + half : b - half}};
    };
    thread_local std::vector<double> bends;
    bends.resize(count);
    for (std::size_t link = 0; link < count; ++link) bends[link] = bend_on(arms, term_of(link), t, 0, 1);
    const std::size_t tangent = std::ranges::max_element(bends) - bends.begin();
    const double slope = upwind_slope(arms, t);
    Term largest;
    try_link(x, arms, term_of(tangent), t, largest);
    for (std::size_t link = 0; link < count; ++link) {
      if (link != tangent && bound(arms, bends[link], slope) > largest.value)
        try_link(x, arms, term_of(link), t, largest);
    }
    return largest;
  }

  const SpeedLaw<Law>& law_;
  double thickness_;
};

}  // namespace inward
