#include "commands/depth/depth_options.hpp"

#include <algorithm>

#include "commands/solve/option_tables.hpp"

namespace inward {

std::vector<OptionInfo> depth_options() {
  std::vector<OptionInfo> table{
      {"data", "FILE", "a table, or an array as .npy or IDX; gzipped or not"},
      {"columns", "A,B,...", "names, numbers from 1, or ranges as in 2-5 (default: all that hold numbers)"},
      {"exclude", "A,B,...", "columns to leave out; they are still written to --out"},
      {"missing", "A,B,...", "more words or numbers that stand for a missing value, as in -9999"},
      {"by", "COLUMNS|FILE", "treat each class by itself; a file has one label for each row"},
      {"query", "FILE", "new rows to score against the data; --out then holds these"},
      {"query-by", "COLUMNS|FILE", "the classes of the new rows (default: the columns of --by)"},
      {"out", "FILE", ".csv: each row with its scores; .npy: the scores alone; - is standard output", true},
      {"add-columns", "outlyingness", "more columns for --out, after the usual four"},
      {"plot", "FILE", ".png or .svg: a bagplot, a projection or a contact sheet", true},
      {"polygons", "FILE.csv", "for two columns: the corners of the bag, fence, loop and depth regions"},
      {"levels", "A,B,...",
       "the depths of the regions, as shares of the rows (default: about ten round ones)"},
      {"report", "FILE.json", "the summary, settings, timings and warnings of the run"},
      {"rank-by", "pde|halfspace", "the depth that ranks, outliers, the median and pictures follow"},
      {"halfspace", "auto|exact|bound", "exact needs 3 dimensions at most; auto takes it where it is quick"},
      {"fence", "FACTOR", "outliers lie outside the bag enlarged by this (default: 4 in 1-D, 3 in 2-D)"},
      {"false-alarms", "SHARE",
       "outliers are as outlying as this share of normal rows (default above 2-D: 0.001)"},
      {"scale", "auto|whiten|columns|none", "auto whitens a table, and leaves images and wide data alone"},
      {"effort", "FACTOR", "multiplies the number of directions that are tried (default: 1)"},
      {"image", "HxW", "each row is an image of this height and width (default: from the data's shape)"},
      {"names", "A,B,...", "for the columns of an array"},
      {"equation", "SPEC", "the PDE of pde_depth (default: tukey)"}};
  for (const std::string_view name :
       {"neighborhood", "stencil", "integral", "detect-boundary", "detect-neighbours", "solver", "tolerance",
        "max-sweeps", "threads", "plugin-path", "delimiter", "decimal", "header", "config"}) {
    std::copy_if(solve_options().begin(), solve_options().end(), std::back_inserter(table),
                 [&](const OptionInfo& option) { return name == option.name; });
  }
  return table;
}

}  // namespace inward
