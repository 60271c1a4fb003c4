// Both depths of one class, and what follows from them.
#pragma once

#include <inward/depth.hpp>

#include "commands/depth/classes.hpp"
#include "commands/depth/halfspace_depth.hpp"
#include "commands/depth/pde_depth.hpp"

namespace inward {

struct DepthMethod {
  std::optional<Scaling> scaling;  // none: the usual one for each class
  bool rank_by_pde = true;
  double effort = 1;
  PdeMethod pde;
};

struct ClassSummary {
  Scaling scaling = Scaling::whiten;
  std::size_t distinct_rows = 0;
  Eigen::Index dimension = 0;
  Eigen::VectorXd median;  // the mean of the deepest rows, in the input's units
  HalfspaceEffort effort;
  bool smoothed = false;
  std::string solve_report;  // JSON; empty if there was nothing to solve
};

// Fills in the class's rows of `depths`. `query` may be null.
ClassSummary find_class_depth(const Class& group, const Observations& data, const Observations* query,
                              const DepthMethod& method, Depths& depths, Journal& journal);

}  // namespace inward
