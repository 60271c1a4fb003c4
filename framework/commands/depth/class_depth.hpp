// Both depths of one class, and what follows from them.
#pragma once

#include <inward/depth.hpp>

#include "commands/depth/bagplot.hpp"
#include "commands/depth/classes.hpp"
#include "commands/depth/halfspace_depth.hpp"
#include "commands/depth/outliers.hpp"
#include "commands/depth/pde_depth.hpp"

namespace inward {

enum class Exactness { where_quick, exact, bound };

struct DepthMethod {
  std::optional<Scaling> scaling;  // none: the usual one for each class
  bool rank_by_pde = true;
  double effort = 1;
  PdeMethod pde;
  Exactness halfspace = Exactness::where_quick;
  OutlierRule outliers = {};
  // For two columns:
  bool bagplot = false, regions = false;
  std::vector<double> levels = {};  // the depths of the regions; none: round ones
};

struct ClassSummary {
  Scaling scaling = Scaling::whiten;
  std::size_t distinct_rows = 0;
  Eigen::Index dimension = 0;
  Eigen::VectorXd median;                 // in the input's units
  bool exact = true, exact_query = true;  // half-space depth
  HalfspaceEffort effort;                 // where it is not
  bool affine_invariant = false;          // the outlyingness
  OutlierRule outliers;
  std::optional<TukeyMedian> tukey_median;
  Bagplot bagplot;
  bool smoothed = false;
  std::string solve_report;  // JSON; empty if there was nothing to solve
};

// Fills in the class's rows of `depths`. `query` may be null.
ClassSummary find_class_depth(const Class& group, const Observations& data, const Observations* query,
                              const DepthMethod& method, DetailedDepths& depths, Journal& journal);

}  // namespace inward
