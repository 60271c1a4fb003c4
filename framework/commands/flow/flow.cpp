#include <inward/flow.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/flow/contours.hpp"
#include "commands/flow/flow_files.hpp"
#include "commands/flow/flow_options.hpp"
#include "formats/output.hpp"
#include "problem/read_problem.hpp"
#include "runtime/threads.hpp"

namespace inward::flows {

namespace {

FieldSource read_image(Settings& settings) {
  if (settings.has("image") == settings.has("domain"))
    throw Error("give either a shape with --domain, or a grey image with --image");
  if (!settings.has("image")) return {};
  if (const auto array = settings.array("image")) return {"--image", "", array};
  return read_field(settings, "image", settings.text("image"), "--image");
}

Problem read_nodes_and_fields(Settings& settings, const FieldSource& image) {
  // The edges are no boundary, so an axis may have one node. The report must not get this option.
  Settings own = settings;
  own.replace("edges", "open");
  Problem problem = read_problem(own, image, nullptr);
  settings.adopt_inputs(own);
  return problem;
}

std::vector<double> grey_values(const FieldSource& image, const Domain& grid, Journal& journal) {
  std::vector<double> values = make_field(image, grid).sample(grid);
  const auto bad =
      std::ranges::find_if(values, [](double value) { return !(std::abs(value) <= max_magnitude); });
  if (bad != values.end()) {
    throw Error(fmt::format("{} is {} at {}; it must be a number of size at most {:g}", image.name, *bad,
                            grid.describe(bad - values.begin()), max_magnitude));
  }
  if (grid.dimension == 3 && (grid.shape[2] == 3 || grid.shape[2] == 4)) {
    journal.warn(
        fmt::format("{} is taken for a volume of {} nodes; if it is a colour image, give one channel",
                    image.name, fmt::join(grid.shape, "x")));
  }
  return values;
}

void describe_run(Json& report, const Settings& settings, const Problem& problem, const Request& request,
                  const Motion& motion) {
  Json& options = report["options"];
  options["equation"] = motion.equation().choice().spec();
  options["order"] = std::to_string(request.method.order);
  options["neighborhood"] = motion.ring().neighborhood;
  options["stencil"] = motion.ring().stencil;
  note_plugin_path(options, motion.equation().plugin());
  report["domain"] = describe_domain(problem);
  for (const char* key : {"unknowns", "convex"}) report["domain"].erase(key);
  if (!settings.has("grid") && !settings.has("box") && !settings.has("spacing") &&
      !report["domain"].contains("spacing_from"))
    options["spacing"] = "1";
  report["plugins"] = motion.plugins();
  report["times"] = request.times;
  report.update(motion.record());
}

void find_fronts(Flow& flow, const Domain& grid, Json& report, Journal& journal) {
  flow.fronts.resize(flow.u.shape[0]);
  std::vector<double> sizes(flow.fronts.size());
  parallel_ranges(sizes.size(), 1, [&](std::size_t first, std::size_t last) {
    for (std::size_t i = first; i < last; ++i) {
      journal.progress("fronts", static_cast<double>(i) / static_cast<double>(sizes.size()));
      Region region = region_of(grid, {&flow.u.values[i * grid.count], grid.count});
      flow.fronts[i] = std::move(region.contours);
      sizes[i] = region.size;
    }
  });
  report[grid.dimension == 2 ? "area" : "volume"] = sizes;
}

void measure_error(const Flow& flow, const Problem& problem, bool is_image, Json& report, Journal& journal) {
  if (!problem.exact) return;
  const Domain& grid = problem.domain;
  const auto last = std::span(flow.u.values).last(grid.count);
  const std::optional<Errors> errors =
      is_image
          ? measure_errors(problem, last, [&](std::size_t node) { return problem.exact->at(grid, node); })
          : front_errors(grid, last, *problem.exact);
  if (errors) report["errors"] = describe_errors(*errors);
  if (!errors) journal.warn("--exact is ignored: there is no front at the last time");
}

Flow flow_with(Settings& settings) {
  Journal& journal = settings.journal();
  const FieldSource image = read_image(settings);
  const Request request = read_request(settings);
  const bool is_image = request.method.is_image;
  const Problem problem = read_nodes_and_fields(settings, image);
  const Domain& grid = problem.domain;
  const std::vector<double> start = is_image ? grey_values(image, grid, journal) : problem.level.sample(grid);
  journal.lap("input");

  Catalog catalog(settings.paths("plugin-path"), journal);
  Motion motion(problem, request, catalog, settings);
  const FlowFiles files(settings, problem, request);
  std::vector<std::filesystem::path> paths = files.paths();
  std::ranges::copy(settings.paths("report"), std::back_inserter(paths));
  check_outputs(paths, settings.inputs());
  journal.lap("assembly");

  Flow flow{motion.run(start)};
  journal.lap("flow");
  Json report = begin_report("flow", settings, {"out", "fronts", "report"});
  describe_run(report, settings, problem, request, motion);
  if (!is_image) find_fronts(flow, grid, report, journal);
  measure_error(flow, problem, is_image, report, journal);
  journal.lap("fronts");

  files.write(flow, start, motion.equation().plugin().name());
  journal.lap("output");
  finish_report(report, journal);
  flow.report = to_text(report);
  for (const std::filesystem::path& path : settings.paths("report")) write_whole(path, flow.report);
  return flow;
}

}  // namespace

}  // namespace inward::flows

namespace inward {

Flow flow(const Options& options, const Observer& observer) {
  Journal journal(observer);
  Settings settings(options, flow_options(), journal);
  Flow found;
  run_command(settings, [&] { found = flows::flow_with(settings); });
  return found;
}

}  // namespace inward
