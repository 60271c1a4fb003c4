#include "commands/solve/option_tables.hpp"

namespace inward {

namespace {

constexpr OptionInfo plugin_path{"plugin-path", "DIR", "another folder of plugins, or one library", true};

constexpr OptionInfo solve_table[] = {
    {"equation", "SPEC", "the PDE and its scheme; 'inward plugins' lists them"},
    {"grid", "NxN", "nodes along each axis, as in 128x128 (default: the shape of a field's file)"},
    {"box", "LOW:HIGH,...", "the extent along each axis (default: 0:1)"},
    {"spacing", "H,...",
     "a grid's spacing, in place of --box (default: that of a TIFF or NIfTI file, or without --grid 1)"},
    {"points", "FILE", "a point cloud, with one row for each point"},
    {"domain", "FIELD", "positive at the unknown nodes; or an image of a shape (default: 1)"},
    {"inside", "VALUE", "the colour, or the values as in 3,7 or nonzero, that are inside a domain's file"},
    {"boundary-values", "FIELD", "u at the other nodes; inf is an obstacle (default: 0)"},
    {"detect-boundary", "SHARE", "put this share of a cloud's points on the boundary, found from its shape"},
    {"detect-neighbours", "K", "of each point in that test (default: from 60 to 200, by the cloud's size)"},
    {"edges", "boundary|open", "what lies beyond a grid's box: the boundary, or an obstacle"},
    {"connect", "faces|corners", "corners lets a front pass between two walls that meet at a corner"},
    {"rhs", "FIELD", "the right-hand side f; inf is an obstacle (default: 1)"},
    {"density", "FIELD", "the density to integrate (default: 1 on a grid's domain, or the cloud itself)"},
    {"weights", "FIELD", "a mass for each point of a cloud, in place of --density"},
    {"initial", "FIELD", "where the iteration starts"},
    {"exact", "FIELD", "the exact solution, to measure the error"},
    {"neighborhood", "SPEC", "which nodes are near x (default: the equation's)"},
    {"stencil", "SPEC", "which directions are tried (default: the equation's)"},
    {"integral", "SPEC", "how the density is integrated (default: the equation's)"},
    {"quasiconcave", "on|off", "off drops the subdifferential test, so that the whole front moves"},
    {"solver", "NAME",
     "ordered (the default: the quickest that fits), tiles, march, sweep, policy or jacobi"},
    {"start", "auto|zero|coarse",
     "without --initial: the least boundary value, or a coarser grid's solution"},
    {"tolerance", "T", "on the iteration's estimated error, as a share of the range of u (default: 1e-6)"},
    {"max-sweeps", "N", "give up after so many sweeps (default: 0, which follows the problem's size)"},
    {"threads", "N", "default: 0, which uses every core"},
    plugin_path,
    {"delimiter", "NAME", "of tables: comma, semicolon, tab, space or a character"},
    {"decimal", "point|comma", "the decimal mark of tables"},
    {"header", "yes|no", "whether tables have a row of names"},
    {"config", "FILE", "a problem file of 'key = value' lines, or a report; flags win"},
    {"out", "FILE",
     ".npy, .csv, .tif, .nii(.gz), .vtk, .vti, .vtp, .png or .svg; - is CSV on standard output", true},
    {"levels", "A,B,...", "of the level lines; or FIRST:LAST:STEP (default: about ten round values)"},
    {"level-lines", "FILE.csv", "the level lines of a 2-D solution, as coordinates"},
    {"diagnostics", "FILE",
     "u, S_h, the direction and what set u at each node, also if the run fails: .csv, VTK or a picture",
     true},
    {"report", "FILE.json", "the settings, sweeps, timings, warnings and errors of the run"}};

}  // namespace

std::span<const OptionInfo> solve_options() { return solve_table; }

std::span<const OptionInfo> plugins_options() { return {&plugin_path, 1}; }

}  // namespace inward
