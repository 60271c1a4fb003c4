// Data depth of a table or a set of images. docs/depth.md describes the options.
#pragma once

#include <inward/inward.hpp>

namespace inward {

// One value for each input row, in the input's order. A row with a missing value has NaN in all four.
struct Scores {
  std::vector<double> pde_depth;        // the PDE's solution, as a share of the rows
  std::vector<double> halfspace_depth;  // the least share in a closed half-space, or a bound from above
  std::vector<double>
      rank;  // 1 + the number of rows of its class that are deeper, or as deep and less outlying
  std::vector<double> outlier;  // 1 or 0
};

struct Depths {
  Scores data;
  Scores query;        // empty without the option "query"
  std::string report;  // JSON
};

// The options are those of `inward depth`, and "data" is its argument. "data" and "query" may be arrays whose
// first axis counts the rows, with NaN for a missing value; "names" then names their columns, as "a,b".
// They may also be tables. "by" and "query-by" may be arrays, or tables of one column, with a label for each
// row. Writes the files that the options name. Throws Error.
INWARD_API Depths depth(const Options& options, const Observer& observer = {});

struct DetailedDepths : Depths {
  // For each row, its robust Mahalanobis distance from the centre.
  std::vector<double> outlyingness = {}, query_outlyingness = {};
};

// The same run as `depth`, with more of its results.
INWARD_API DetailedDepths detailed_depth(const Options& options, const Observer& observer = {});

}  // namespace inward
