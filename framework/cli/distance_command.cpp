#include <inward/distance.hpp>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/distance/distance_options.hpp"

namespace inward {

namespace {

Status run(const Options& options, const Observer& observer) {
  print_summary(solve_summary(distance(options, observer).report));
  return Status::done;
}

}  // namespace

Command distance_command() {
  return {
      "distance",
      "distances, travel times and shortest paths",
      "(--domain FIELD [--signed] | --source X,Y[,Z]... | --sources FILE) [--speed FIELD] [OPTIONS]",
      R"(A FIELD is a number, an expression in x, y and z, or a .npy, .csv, .png, .tif or .nii file. Node i of a
grid is at (i + 1/2) times the spacing, and x runs along axis 0 of an array, which is down the rows of an image.

Examples:
  The signed distance from a shape, positive inside:
    inward distance --domain shape.png --signed --out distance.npy --out distance.png
  Travel times from a point, to second order:
    inward distance --speed speed.npy --spacing 0.0125 --source 0,8.5 --order 2 --out time.npy
  The nearest of two sources, round a wall, with shortest paths:
    inward distance --grid 256x256 --source 0.2,0.3 --source 0.9,0.9 --out time.png --nearest nearest.npy \
        --speed "abs(x-0.5) < 0.02 && y < 0.7 ? 0 : 1" --targets targets.csv --paths paths.csv
  The distance within each object of a label image:
    inward distance --domain labels.png --per-label --out distance.npy
)",
      distance_options(),
      {},
      run};
}

}  // namespace inward
