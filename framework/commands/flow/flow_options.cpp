#include "commands/flow/flow_options.hpp"

#include <algorithm>

#include "commands/solve/option_tables.hpp"

namespace inward {

namespace {

constexpr OptionInfo own[] = {
    {"equation", "SPEC", "the law: curvature, affine, eikonal, front:speed=FORMULA, or another"},
    {"domain", "FIELD", "a shape, positive inside; or an image of one"},
    {"image", "FILE", "a grey image or an array, in which every level line moves"},
    {"times", "T1,T2,...", "at which to give the result; or FIRST:LAST:STEP"},
    {"order", "2|1", "1 is monotone, and 2 is far more accurate"},
    {"grow", nullptr, "move the other way: the law acts on what is outside"},
    {"rhs", "FIELD", "f, which divides the speed (default: 1)"},
    {"exact", "FIELD",
     "at the last time, to measure the error: the image, or a function that is 0 on the front"},
    {"neighborhood", "SPEC", "of the monotone step (default: a shell that grows slowly with the grid)"},
    {"stencil", "SPEC", "of that step; it must provide chords (default: chords)"},
    {"out", "FILE",
     ".npy, .csv, .tif, .nii(.gz), .vtk, .vti, a .pvd series, or .png or .svg; - is CSV on standard output",
     true},
    {"fronts", "FILE", "polylines or meshes: .csv in 2-D, .obj, .vtp, or a .pvd series", true},
    {"report", "FILE.json",
     "the area or volume at each time, when the shape vanished, and the run's settings"}};

constexpr std::string_view shared[] = {"grid",        "box",       "spacing", "inside", "threads",
                                       "plugin-path", "delimiter", "decimal", "header", "config"};

}  // namespace

std::vector<OptionInfo> flow_options() {
  std::vector<OptionInfo> table(std::begin(own), std::end(own));
  std::ranges::copy_if(solve_options(), std::back_inserter(table),
                       [](const OptionInfo& option) { return std::ranges::count(shared, option.name) > 0; });
  return table;
}

}  // namespace inward
