// How far out each node is: its Mahalanobis distance, by a mean and covariance that outliers have no part in.
#pragma once

#include "commands/depth/sample.hpp"

namespace inward {

// The chance at which a row starts to lose its part in the fit. It is also the usual level for outliers.
inline constexpr double usual_false_alarms = 1e-3;

struct Outlyingness {
  std::vector<double> distance;  // for each node of the sample
  std::vector<double> chance;    // that a row of a normal sample is as far from the fit of the other rows
  // If not, the rows are too few or too wide for a covariance, and the distance is Euclid's in the sample's
  // frame.
  bool affine_invariant = false;
  bool flat_bulk = false;  // the rows of the fit obey a linear relation, so any that breaks it is an outlier

  bool rejects(std::size_t node) const { return chance[node] < usual_false_alarms; }
};

// `rows` and `nodes` are in the input's units. `wide` asks for Euclid's distance.
Outlyingness find_outlyingness(const Sample& sample, const Points& rows, const Points& nodes, bool wide);

}  // namespace inward
