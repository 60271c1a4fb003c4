// An equation's view of one node: the samples of u around it, its fields and the integral.
#pragma once

#include <inward/setup.hpp>

#include <algorithm>
#include <bit>
#include <cmath>

namespace inward {

namespace detail {

[[noreturn]] __attribute__((noinline, cold)) inline void undeclared(const char* what, const char* remedy) {
  throw std::logic_error(std::string("it reads ") + what + ", so its `about` must " + remedy);
}

template <class T>
const T* declared(const T* data, const char* what, const char* remedy) {
  if (data == nullptr) undeclared(what, remedy);
  return data;
}

}  // namespace detail

// A sample of u, at a distance from x.
struct Arm {
  double value;
  double length;
};

// Two samples on opposite sides of x. Their lengths differ where one meets the boundary.
struct Chord {
  Arm plus, minus;

  // The second difference of u along the chord, with t in place of u(x). It falls as t rises.
  double second_difference(double t) const {
    return 2 * ((plus.value - t) / plus.length + (minus.value - t) / minus.length) /
           (plus.length + minus.length);
  }
};

// One of the directions p that are tried at x. It points the way that u rises.
class Direction {
 public:
  Direction(const inward_site& site, int slot) : site_(&site), slot_(slot) {}

  int index() const { return site_->directions[slot_]; }
  int slot() const { return slot_; }

  // |p|: the distance from x to the sample behind it.
  double length() const { return site_->lengths[behind_sample()]; }

  // p / |p|.
  Vector unit() const {
    const double* units = detail::declared(site_->units, "p.unit()", "not have trait::isotropic");
    const auto rank = static_cast<std::size_t>(site_->dimension);
    return {units + static_cast<std::size_t>(index()) * rank, rank};
  }

  int behind_sample() const {
    return detail::declared(site_->layout->behind, "the sample behind x", "need feature::behind")[index()];
  }

 private:
  const inward_site* site_;
  int slot_;
};

class Site {
 public:
  explicit Site(const inward_site& site) : raw_(site) {}

  int dimension() const { return raw_.dimension; }
  Vector position() const { return {raw_.position, rank()}; }
  double rhs() const { return raw_.rhs; }
  double field(FieldId id) const { return raw_.fields[id.index]; }
  // Near the root if it is finite: a start for an iteration. F_h must not depend on it.
  double guess() const { return raw_.guess; }

  // u(x - p).
  double behind(Direction p) const { return raw_.values[p.behind_sample()]; }

  // The backward difference (t - u(x - p)) / |p|, which approximates |grad u|.
  double slope(Direction p, double t) const { return (t - behind(p)) / p.length(); }

  // Samples across p: a frame has dimension() - 1 orthogonal chords.
  int frame_count(Direction p) const {
    const std::uint32_t* starts = frame_starts() + p.index();
    return static_cast<int>(starts[1] - starts[0]);
  }
  Chord across(Direction p, int axis = 0, int frame = 0) const {
    const std::size_t first = frame_starts()[p.index()] + static_cast<std::size_t>(frame);
    const std::uint16_t* pair =
        raw_.layout->frames + 2 * (first * (rank() - 1) + static_cast<std::size_t>(axis));
    return {sample(pair[0]), sample(pair[1])};
  }

  // The chord from x - p to x + p. With those across p it makes an orthogonal frame.
  Chord along(Direction p) const {
    const std::uint16_t* ahead =
        detail::declared(raw_.layout->ahead, "the sample ahead", "need feature::ahead");
    return {sample(ahead[p.index()]), sample(p.behind_sample())};
  }

  // Minus the Laplacian across p, which approximates |grad u| times the mean curvature.
  double bend(Direction p, double t) const {
    double sum = 0;
    for (int axis = 0; axis + 1 < dimension(); ++axis) sum -= across(p, axis).second_difference(t);
    return sum;
  }

  // The integral of the density over the hyperplane through x normal to p.
  double integral(Direction p) const {
    return detail::declared(raw_.planes, "the integral", "need feature::plane")[p.slot()];
  }

  // The mass of the half-space behind x, and of that behind a neighbour that is itself behind p.
  double mass(Direction p) const { return masses()[p.slot()]; }
  double mass(Direction p, int neighbour) const {
    return masses()[raw_.mass_rows[neighbour] * raw_.mass_stride + p.slot()];
  }

  // Calls visit(j) for each neighbour j behind p.
  template <class Visit>
  void for_each_behind(Direction p, Visit visit) const {
    const std::uint32_t* word =
        detail::declared(raw_.behind_masks, "the neighbours behind p", "need feature::neighbours") +
        p.index();
    for (int first = 0; first < raw_.neighbour_count; first += 32, word += raw_.mask_stride) {
      for (std::uint32_t bits = *word; bits != 0; bits &= bits - 1) visit(first + std::countr_zero(bits));
    }
  }

  // The least (t - u(y)) / p.(x - y) over the neighbours y behind the unit vector p, or -infinity if there is
  // none. It approximates |grad u| too, and is >= 0 only where the subdifferential test passes.
  double plane_slope(Direction p, double t) const {
    double least = infinity;
    for_each_behind(p,
                    [&](int j) { least = std::min(least, (raw_.values[j] - t) / dot(p.unit(), offset(j))); });
    return least < infinity ? least : -infinity;
  }

  // The first neighbour_count() samples are the neighbours themselves.
  int neighbour_count() const { return raw_.neighbour_count; }
  Arm sample(int j) const { return {raw_.values[j], raw_.lengths[j]}; }
  Vector offset(int neighbour) const {
    const double* offsets = detail::declared(raw_.offsets, "offsets", "not have trait::isotropic");
    return {offsets + static_cast<std::size_t>(neighbour) * rank(), rank()};
  }
  double rhs(int neighbour) const {
    return detail::declared(raw_.neighbour_rhs, "f at a neighbour", "need feature::neighbour_rhs")[neighbour];
  }

  // The neighbours that span the cone p.
  std::span<const std::uint16_t> cone(Direction p) const {
    const std::uint16_t* cones = detail::declared(raw_.layout->cones, "a cone", "need feature::cone");
    return {cones + static_cast<std::size_t>(p.index()) * rank(), rank()};
  }

  // For feature::chords: the chords through x, and the shortest one along an axis. raw() has their links.
  int chord_count() const { return raw_.layout->chord_count; }
  Chord chord(int c) const {
    return {sample(raw_.layout->ends[c]), sample(raw_.layout->ends[chord_count() + c])};
  }
  Chord along_axis(int axis) const {
    const std::uint16_t* axes = detail::declared(raw_.layout->axes, "an axis", "need feature::chords");
    return {sample(axes[2 * axis]), sample(axes[2 * axis + 1])};
  }

  // The directions of this call, for the batch forms.
  int batch_size() const { return raw_.count; }
  Direction direction(int slot) const { return {raw_, slot}; }

  // The arrays themselves, for vector code.
  const inward_site& raw() const { return raw_; }

 private:
  std::size_t rank() const { return static_cast<std::size_t>(raw_.dimension); }
  const std::uint32_t* frame_starts() const {
    return detail::declared(raw_.layout->frame_starts, "samples across p", "need feature::across");
  }
  const double* masses() const { return detail::declared(raw_.masses, "a mass", "need feature::mass"); }

  const inward_site& raw_;
};

// The derivatives of a smooth function at a point, for an equation's continuous operator.
class Jet {
 public:
  explicit Jet(const inward_jet& jet) : raw_(jet) {}

  int dimension() const { return raw_.dimension; }
  Vector position() const { return {raw_.position, rank()}; }
  double rhs() const { return raw_.rhs; }
  double field(FieldId id) const { return raw_.fields[id.index]; }
  double value() const { return raw_.value; }
  Vector gradient() const { return {raw_.gradient, rank()}; }
  double hessian(int i, int j) const { return raw_.hessian[i * dimension() + j]; }
  double integral() const { return raw_.plane; }

  const inward_jet& raw() const { return raw_; }

  // |grad u|.
  double slope() const { return std::sqrt(dot(gradient(), gradient())); }

  // |grad u| times the mean curvature of the level set.
  double bend() const {
    const double squared = dot(gradient(), gradient());
    double sum = 0;
    for (int i = 0; i < dimension(); ++i) {
      sum -= hessian(i, i);
      for (int j = 0; j < dimension(); ++j)
        sum += raw_.gradient[i] * hessian(i, j) * raw_.gradient[j] / squared;
    }
    return sum;
  }

  // In 3-D, |grad u|^2 times the Gauss curvature of the level set: the product of the principal bends.
  double bend_product() const {
    if (dimension() != 3) throw std::logic_error("bend_product() is for three dimensions");
    const Vector g = gradient();
    double product = 0;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        const int a = (i + 1) % 3, b = (i + 2) % 3, c = (j + 1) % 3, d = (j + 2) % 3;
        product += raw_.gradient[i] * raw_.gradient[j] *
                   (hessian(a, c) * hessian(b, d) - hessian(a, d) * hessian(b, c));
      }
    }
    return product / dot(g, g);
  }

 private:
  std::size_t rank() const { return static_cast<std::size_t>(raw_.dimension); }
  const inward_jet& raw_;
};

}  // namespace inward
