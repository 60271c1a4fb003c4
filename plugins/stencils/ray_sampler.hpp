// Samples of u on the rays from a node of a 2-D or 3-D grid.
#pragma once

#include <inward/layout.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>

namespace inward {

// A vector in physical space. In 2-D its last component is 0.
using Ray = std::array<double, 3>;

inline Ray opposite(const Ray& v) { return {-v[0], -v[1], -v[2]}; }

inline Ray cross(const Ray& a, const Ray& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline Ray unit_ray(const Ray& v) {
  const double length = std::sqrt(dot(v, v));
  return {v[0] / length, v[1] / length, v[2] / length};
}

inline Ray ray_to(const Patch& patch, int neighbour) {
  Ray ray = {};
  std::copy_n(patch.offset(neighbour).begin(), patch.dimension(), ray.begin());
  return ray;
}

class RaySampler {
 public:
  // Rounding in the spacings must not hide that a ray meets a node.
  static constexpr double rounding = 1e-9;

  // `surface` goes no nearer than `least_layer` cells.
  RaySampler(const Patch& patch, Vector spacing, Layout& layout, int least_layer = 1)
      : layout_(layout), least_layer_(least_layer) {
    std::copy(spacing.begin(), spacing.end(), spacing_.begin());
    for (int j = 0; j < patch.size(); ++j) {
      Step step = {};
      std::copy_n(patch.step(j).begin(), patch.dimension(), step.begin());
      neighbours_.emplace(step, j);
      for (const int cells : step) reach_ = std::max(reach_, std::abs(cells));
    }
  }

  // The most cells from x to a neighbour along an axis.
  int reach() const { return reach_; }

  // The nearest neighbour on the ray.
  std::optional<int> node(const Ray& ray) const {
    for (int layer = 1; layer <= reach_; ++layer) {
      const Ray at = crossing(ray, layer);
      if (!std::all_of(at.begin(), at.end(), [](double cells) { return cells == std::floor(cells); }))
        continue;
      if (const Weights terms = interpolate(at); !terms.empty()) return terms[0].first;
    }
    return std::nullopt;
  }

  // The farthest place where the ray crosses a face of the lattice whose corners are all neighbours. For a
  // window, that is on its surface.
  std::optional<int> surface(const Ray& ray) {
    for (int layer = reach_; layer >= least_layer_; --layer) {
      if (const Weights terms = interpolate(crossing(ray, layer)); !terms.empty()) return sample_of(terms);
    }
    return std::nullopt;
  }

  // The nearest such place. Without the corners of the 3x3 block, it is between the nearest nodes on the
  // axes.
  std::optional<int> nearest(const Ray& ray) {
    Weights terms = interpolate(crossing(ray, 1));
    if (terms.empty()) terms = between_axes(crossing(ray, 1));
    for (int layer = 2; terms.empty() && layer <= reach_; ++layer) terms = interpolate(crossing(ray, layer));
    return terms.empty() ? std::nullopt : std::optional(sample_of(terms));
  }

 private:
  using Step = std::array<int, 3>;
  using Weights = std::vector<std::pair<int, double>>;

  // In cells, where the ray meets the surface of the block of half-width `layer`.
  Ray crossing(const Ray& ray, int layer) const {
    Ray at = {ray[0] / spacing_[0], ray[1] / spacing_[1], ray[2] / spacing_[2]};
    const double longest = std::max({std::abs(at[0]), std::abs(at[1]), std::abs(at[2])});
    for (double& cells : at) {
      cells = cells / longest * layer;
      if (std::abs(cells - std::round(cells)) < rounding * layer) cells = std::round(cells);
    }
    return at;
  }

  // Multilinear weights, or none if a corner is no neighbour.
  Weights interpolate(const Ray& at) const {
    Weights terms;
    for (unsigned corner = 0; corner < 8; ++corner) {
      Step step;
      double weight = 1;
      for (unsigned axis = 0; axis < 3; ++axis) {
        const double inner = std::trunc(at[axis]), share = std::abs(at[axis] - inner);
        const bool outer = (corner >> axis & 1U) != 0;
        step[axis] = static_cast<int>(inner + (outer ? std::copysign(1, at[axis]) : 0));
        weight *= outer ? share : 1 - share;
      }
      if (weight == 0) continue;
      const auto found = neighbours_.find(step);
      if (found == neighbours_.end()) return {};
      terms.emplace_back(found->second, weight);
    }
    return terms;
  }

  Weights between_axes(const Ray& at) const {
    const double sum = std::abs(at[0]) + std::abs(at[1]) + std::abs(at[2]);
    Weights terms;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (at[axis] == 0) continue;
      Step step = {};
      step[axis] = at[axis] > 0 ? 1 : -1;
      const auto found = neighbours_.find(step);
      if (found == neighbours_.end()) return {};
      terms.emplace_back(found->second, std::abs(at[axis]) / sum);
    }
    return terms;
  }

  // The host evaluates every mixture at every node, so those that differ only by rounding are shared.
  int sample_of(const Weights& weights) {
    if (weights.size() == 1) return weights[0].first;
    Weights key = weights;
    for (auto& term : key) term.second = std::round(term.second * 0x1p40);
    const auto [entry, is_new] = mixtures_.emplace(key, 0);
    if (is_new) {
      std::vector<Term> terms;
      for (const auto& [neighbour, weight] : weights) terms.push_back({neighbour, weight});
      entry->second = layout_.add_mixture(terms);
    }
    return entry->second;
  }

  Layout& layout_;
  Ray spacing_ = {1, 1, 1};
  int least_layer_, reach_ = 0;
  std::map<Step, int> neighbours_;
  std::map<Weights, int> mixtures_;
};

}  // namespace inward
