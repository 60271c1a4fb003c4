// What the shipped laws that read a curvature say of themselves.
#pragma once

#include <inward/front.hpp>

namespace inward {

// Their needs and traits are spelt out so that `inward plugins` can list them.
constexpr About curvature_flow(const char* name, const char* summary, int min_dimension = 2) {
  return {.name = name,
          .summary = summary,
          .min_dimension = min_dimension,
          .max_dimension = 3,
          .needs = feature::chords,
          .traits = trait::strict | trait::isotropic};
}

inline double positive_power(const Setup& setup) {
  if (setup.real("power") > 0) return setup.real("power");
  throw std::invalid_argument("power must be above 0; the power 0 is --equation eikonal");
}

}  // namespace inward
