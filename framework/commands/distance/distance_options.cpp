#include "commands/distance/distance_options.hpp"

#include <algorithm>

#include "commands/solve/distributed.hpp"
#include "commands/solve/option_tables.hpp"

namespace inward {

namespace {

constexpr OptionInfo own[] = {
    {"domain", "FIELD", "a shape, positive inside; or an image of one, or of labels"},
    {"signed", nullptr, "also the distance outside the shape, with a minus sign"},
    {"per-label", nullptr, "each label of --domain has its own distance, so touching ones do not merge"},
    {"source", "X,Y[,Z]", "a point at which a front starts, on or between nodes", true},
    {"sources", "FILE", "such points, with one row for each"},
    {"speed", "FIELD", "of the front; 0 is a wall (default: 1)"},
    {"order", "1|2", "2 corrects the first solution and solves again"},
    {"nearest", "FILE", "for each node, the number of its nearest source or label; the formats of --out"},
    {"targets", "FILE", "points from which to trace shortest paths, with one row for each"},
    {"paths", "FILE.csv", "those paths, as coordinates"},
    {"equation", "SPEC", "eikonal, or another with a metric, such as riemannian:metric=FILE"},
    {"edges", "open|boundary", "whether a front starts from the edges of a grid's box too"}};

// The command sets these itself, or they have no meaning for a distance.
constexpr std::string_view left_out[] = {
    "boundary-values", "detect-boundary", "detect-neighbours", "rhs",   "density",    "weights",
    "initial",         "integral",        "quasiconcave",      "start", "diagnostics"};

}  // namespace

std::vector<OptionInfo> distance_options() {
  std::vector<OptionInfo> table(std::begin(own), std::end(own));
  std::ranges::copy_if(solve_options(), std::back_inserter(table), [](const OptionInfo& option) {
    const std::string_view name = option.name;
    return std::ranges::count(left_out, name) + std::ranges::count(own, name, &OptionInfo::name) == 0;
  });
  return with_mpi_options(table);
}

}  // namespace inward
