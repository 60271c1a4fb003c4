#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/solve/distributed.hpp"
#include "commands/solve/option_tables.hpp"

namespace inward {

namespace {

// JSON has null for what is not finite.
std::string figure(const Json& value, int digits = 3) {
  return value.is_number() ? fmt::format("{:.{}g}", value.get<double>(), digits) : "undefined";
}

// As in "ordered (sweep from a coarser grid, then policy)".
std::string solvers_that_ran(const Json& report) {
  std::vector<std::string> stages;
  for (const Json& stage : report["stages"])
    stages.push_back(stage["solver"].get<std::string>() +
                     (stage["start"] == "coarse" ? " from a coarser grid" : ""));
  const std::string asked = report["options"]["solver"], ran = fmt::to_string(fmt::join(stages, ", then "));
  return ran.starts_with(asked) ? ran : fmt::format("{} ({})", asked, ran);
}

std::string line(const std::string& name, const std::string& text) {
  return fmt::format("{:<14}{}\n", name, text);
}

std::string spacing_line(const Json& domain) {
  if (!domain.contains("spacing_from")) return "";
  return line("spacing",
              fmt::format("{:g}{}{}, from {}", fmt::join(domain["spacing"].get<std::vector<double>>(), ","),
                          domain.contains("unit") ? " " : "", domain.value("unit", ""),
                          domain["spacing_from"].get<std::string>()));
}

std::string summary(const Json& report) {
  const Json &domain = report["domain"], &options = report["options"];
  std::string text;
  for (const auto& plugin : report["plugins"].items()) text += line(plugin.key(), options[plugin.key()]);
  text += line(
      "domain",
      fmt::format("{}, {} unknown",
                  domain.contains("shape")
                      ? fmt::format("grid of {} nodes",
                                    fmt::join(domain["shape"].get<std::vector<std::size_t>>(), "x"))
                      : fmt::format("{} points in {}-D", domain["nodes"].dump(), domain["dimension"].dump()),
                  domain["unknowns"].dump()));
  text += spacing_line(domain);
  if (domain.contains("outside_colour"))
    text += line("outside",
                 domain["outside_colour"].get<std::string>() + ", the colour along the image's border");
  text += line("solver", fmt::format("{}, {:.1f} sweeps, residual {}, {} s", solvers_that_ran(report),
                                     report["sweeps"].get<double>(), figure(report["residual"], 2),
                                     figure(report["timings"]["total"])));
  if (report.contains("mpi")) {
    text += line("processes", fmt::format("{}; threads in each: {}", report["mpi"]["processes"].dump(),
                                          report["threads"].dump()));
  }
  text +=
      line("u", fmt::format("from {} to {}", figure(report["u"]["min"], 6), figure(report["u"]["max"], 6)));
  if (report.contains("errors")) {
    const Json& errors = report["errors"];
    text += line("error",
                 fmt::format("L1 {}, relative L1 {}, mean squared {}, max {}", figure(errors["l1"]),
                             figure(errors["relative_l1"]), figure(errors["mse"]), figure(errors["max"])));
  }
  return text;
}

Status run(const Options& options, const Observer& observer) {
  print_summary(summary(Json::parse(solve(options, observer).report)));
  return Status::done;
}

}  // namespace

std::string solve_summary(const std::string& report) { return summary(Json::parse(report)); }

std::string spacing_summary(const std::string& report) { return spacing_line(Json::parse(report)["domain"]); }

Command solve_command() {
  return {
      "solve",
      "solve a PDE on a grid or a point cloud",
      "--equation SPEC (--grid NxN | --points FILE | --domain FILE) [OPTIONS]",
      R"(A SPEC is NAME or NAME:KEY=VALUE,KEY=VALUE. A FIELD is a number, an expression in x, y and z, or a .npy,
.csv, .png, .tif or .nii file. Where there is a list of choices, the first is the default.

Examples:
  The arrival time of the affine flow of a shape, as an array and as a picture:
    inward solve --equation affine --domain shape.png --out u.npy --out flow.png
  Curve shortening of a disc, with its error:
    inward solve --equation curvature --grid 128x128 --box -1:1 --domain "1 - x^2 - y^2" \
        --exact "(1 - x^2 - y^2) / 2"
  The distance from a small disc, round a wall:
    inward solve --equation eikonal --quasiconcave off --edges open --grid 256x256 --out time.png \
        --domain "(x-0.2)^2 + (y-0.5)^2 - 0.02^2" --rhs "abs(x-0.5) < 0.02 && y < 0.7 ? inf : 1"
  Tukey depth on a cloud, and the same run again from its report:
    inward solve --equation tukey --points cloud.csv --stencil directions:count=128 --report run.json
    inward solve --config run.json --out depth.vtk
)",
      with_mpi_options(solve_options()),
      {},
      run};
}

}  // namespace inward
