#include <inward/flow.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/flow/flow_options.hpp"
#include "commands/solve/report.hpp"

namespace inward {

namespace {

std::string summary(const Json& report) {
  constexpr std::size_t most_rows = 20;
  const auto line = [](const std::string& name, const std::string& text) {
    return fmt::format("{:<14}{}\n", name, text);
  };
  const Json &options = report["options"], &times = report["times"];
  std::string text = line("equation", options["equation"]);
  text +=
      line("domain", fmt::format("grid of {} nodes",
                                 fmt::join(report["domain"]["shape"].get<std::vector<std::size_t>>(), "x")));
  text += spacing_summary(report.dump());
  text += line("solver", fmt::format("order {}, {} sweeps, {:.3g} s", options["order"].get<std::string>(),
                                     report["sweeps"].dump(), report["timings"]["total"].get<double>()));
  for (const char* size : {"area", "volume"}) {
    for (std::size_t i = 0; report.contains(size) && i < times.size(); ++i) {
      if (i % (times.size() / most_rows + 1) != 0 && i + 1 < times.size()) continue;
      text += line(i == 0 ? size : "", fmt::format("{:<12.6g} at time {:g}", report[size][i].get<double>(),
                                                   times[i].get<double>()));
    }
  }
  for (const char* event : {"vanished", "filled"}) {
    if (report.value(event, Json()).is_number())
      text += line(event, fmt::format("at time {:.6g}", report[event].get<double>()));
  }
  if (report.contains("errors")) {
    const Json& errors = report["errors"];
    text += line("error", fmt::format("mean {:.3g}, max {:.3g}", errors["l1"].get<double>(),
                                      errors["max"].get<double>()));
  }
  return text;
}

Status run(const Options& options, const Observer& observer) {
  print_summary(summary(Json::parse(flow(options, observer).report)));
  return Status::done;
}

}  // namespace

Command flow_command() {
  return {
      "flow",
      "move a shape, or an image's level lines, in time by a speed law",
      "--equation SPEC (--domain FIELD | --image FILE) --times T1,T2,... [OPTIONS]",
      R"help(A FIELD is a number, an expression in x, y and z, or a .npy, .csv, .png, .tif or .nii file. The speed is
inward, and the box's edges are mirrors. Without --grid, --box, --spacing or a file's own spacing, lengths are
in pixels.

Examples:
  Curve shortening of an outline, as a picture and as polylines:
    inward flow --equation curvature --domain shape.png --times 0:2000:100 --out flow.png --fronts fronts.csv
  The affine scale space of a photograph:
    inward flow --equation affine --image photo.png --times 5 --out smooth.png
  A shape that grows by 10 pixels:
    inward flow --equation eikonal --grow --domain shape.png --times 10 --out grown.npy
  A dumbbell whose neck pinches, as a series for ParaView:
    inward flow --equation curvature --grid 128x64x64 --box -1:1,-0.5:0.5,-0.5:0.5 --times 0:0.03:0.001 \
        --domain "0.02 + 0.7*x^2 - x^4 - y^2 - z^2" --fronts dumbbell.pvd
)help",
      flow_options(),
      {},
      run};
}

}  // namespace inward
