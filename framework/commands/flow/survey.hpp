// What a time step must know of a law, found by trying it. The speed is V0 + W, where V0 is that of a flat
// front. Nothing here depends on the shape, so two shapes on one grid take the same monotone steps.
#pragma once

#include "commands/flow/law.hpp"

namespace inward::flows {

struct Survey {
  bool uniform = true;  // the same at every node

  // Of V0.
  std::array<double, 3> fastest{};  // for each axis, a bound on the derivative of |p| V0(p) in p
  bool flat_isotropic = true;
  double flat_speed = 0;  // if it is uniform and isotropic

  // Of W.
  bool bends = false;  // it is not 0
  bool bend_isotropic = true;
  bool of_mean = true;        // it depends on the mean curvature alone
  bool needs_convex = false;  // it is 0 on a cylinder
  bool linear = true;         // it is a constant times the mean curvature
  bool concave = true;        // W / curvature never rises
  bool convex = true;         // W / curvature never falls
  // Beyond this curvature, the steps continue W in proportion to the curvature.
  double most_curvature = 0;

  struct Sample {
    double curvature;
    double speed;      // the largest |W|
    double stiffness;  // the largest of W / curvature and its derivative
  };
  std::vector<Sample> samples;  // in falling order of curvature

  bool advects() const { return fastest[0] + fastest[1] + fastest[2] > 0; }
  bool monotone() const { return !bends || (bend_isotropic && (concave || convex)); }
  // The largest from this curvature up, and the speed near it.
  double stiffness(double least_curvature) const;
  double speed(double curvature) const;
};

// Refuses a law whose speed falls as the curvature rises.
Survey survey_of(const Law& law);

}  // namespace inward::flows
