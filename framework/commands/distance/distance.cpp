#include <inward/distance.hpp>

#include <fmt/format.h>

#include "commands/distance/corrections.hpp"
#include "commands/distance/distance_options.hpp"
#include "commands/distance/nearest.hpp"
#include "commands/distance/paths.hpp"
#include "commands/distance/shape_fronts.hpp"
#include "commands/solve/distributed.hpp"
#include "commands/solve/outputs.hpp"
#include "formats/output.hpp"
#include "problem/read_problem.hpp"

namespace inward::distances {

namespace {

namespace fs = std::filesystem;

struct Request {
  bool has_shape, has_sources, is_signed, per_label, wants_nearest;
  int order;

  // Whether a front moves outside the shape too.
  bool covers_all() const { return has_sources || is_signed || wants_nearest; }
};

Request read_request(const Settings& settings) {
  const auto is_on = [&](const char* key) { return settings.choice(key, {"off", "on"}) == "on"; };
  const bool from_edges = settings.choice("edges", {"open", "boundary"}) == "boundary";
  Request request{.has_shape = settings.has("domain") || from_edges,
                  .has_sources = settings.has("source") || settings.has("sources"),
                  .is_signed = is_on("signed"),
                  .per_label = is_on("per-label"),
                  .wants_nearest = settings.has("nearest") || is_on("with-nearest"),
                  .order = static_cast<int>(settings.integer("order", 1, 1, 2))};
  if (!request.has_shape && !request.has_sources)
    throw Error("give a shape with --domain, or a point with --source X,Y or --sources FILE");
  if (request.is_signed && request.has_sources)
    throw Error("--signed is for the two sides of a --domain, and cannot go with sources");
  if ((request.is_signed || request.per_label) && !settings.has("domain"))
    throw Error(fmt::format("--{} needs a --domain", request.is_signed ? "signed" : "per-label"));
  if (settings.has("paths") && !settings.has("targets")) throw Error("--paths needs --targets");
  if (request.order == 2 && settings.has("points")) {
    settings.journal().warn("--order 2 is for grids, so this cloud is solved to first order");
    request.order = 1;
  }
  return request;
}

FieldSource read_speed(Settings& settings) {
  if (const auto array = settings.array("speed")) return {"--speed", "", array};
  return read_field(settings, "speed", settings.text("speed", "1"), "--speed");
}

struct Result {
  std::vector<double> u, nearest;
  std::vector<Path> paths;
};

// Where there are both a shape and sources, the earlier of their fronts counts.
Result run_fronts(const Request& request, const Medium& medium, const Fronts& fronts, const Shape& shape,
                  const Places& sources, const Places& targets, Journal& journal) {
  Result result;
  std::vector<double>& u = result.u;
  std::vector<double> source_of;
  if (request.has_sources) {
    const bool traced = request.wants_nearest || targets.size() > 0;
    std::vector<Origin> origins;
    u = fronts.from_sources(sources, traced ? &origins : nullptr);
    if (traced) source_of = carry_labels(medium, u, origins);
  }
  if (request.has_shape) {
    std::vector<double> inside = shape.inside(request.per_label);
    for (std::size_t node = 0; node < u.size(); ++node) {
      if (inside[node] < u[node] && !source_of.empty()) source_of[node] = no_label;
      inside[node] = std::min(inside[node], u[node]);
    }
    u = std::move(inside);
  }
  std::vector<double> outside;
  if (request.covers_all() && !request.has_sources) outside = shape.outside();
  if (targets.size() > 0) result.paths = trace_paths(medium, {u, sources, source_of}, targets, journal);
  if (request.is_signed) {
    // A target outside the shape is at 0 for the front within, and has a path of one point so far.
    if (targets.size() > 0) {
      const std::vector<Path> paths = trace_paths(medium, {outside, sources, source_of}, targets, journal);
      for (std::size_t row = 0; row < paths.size(); ++row) {
        if (paths[row].times.size() == 1) continue;
        result.paths[row] = paths[row];
        for (double& time : result.paths[row].times) time = 0 - time;
      }
    }
    for (std::size_t node = 0; node < u.size(); ++node) u[node] -= outside[node];
  }
  if (request.wants_nearest)
    result.nearest = request.has_sources ? source_of : carry_labels(medium, outside, shape.labelled_nodes());
  return result;
}

// The solves' report, as that of the whole command.
Json distance_report(const Settings& settings, const Request& request, Json report, const Problem& problem) {
  report["command"] = "distance";
  const std::vector<OptionInfo> table = distance_options();
  Json options = Json::object();
  for (const auto& [key, value] : report["options"].items()) {
    const bool known = std::ranges::count(table, std::string_view(key), &OptionInfo::name) > 0;
    if (known && key != "nearest" && key != "paths" && (key != "domain" || settings.has(key)))
      options[key] = value;
  }
  options["order"] = std::to_string(request.order);
  report["options"] = std::move(options);
  report["domain"]["unknowns"] = problem.unknown_count;
  report["domain"].erase("convex");
  return report;
}

void describe_solution(Json& report, const Problem& problem, const std::vector<double>& u) {
  report["u"] = describe_range(problem, u);
  if (!problem.exact) return;
  report["errors"] = describe_errors(
      measure_errors(problem, u, [&](std::size_t node) { return problem.exact->at(problem.domain, node); }));
}

Array rows_of(std::vector<double> coordinates, int dimension) {
  const auto columns = static_cast<std::size_t>(dimension);
  return {{coordinates.size() / columns, columns}, std::move(coordinates)};
}

Distances distance_with(Settings& settings) {
  Journal& journal = settings.journal();
  const Request request = read_request(settings);
  const SolverOptions options = read_solver_options(settings);
  settings.replace("quasiconcave", "off");
  if (!settings.has("points") && !settings.has("edges")) settings.replace("edges", "open");
  if (request.order == 2) settings.split.halo = std::max(settings.split.halo, second_order_reach);
  const FieldSource speed = read_speed(settings);
  std::shared_ptr<const Array> labels;
  // This is the problem as the user sees it. Each front solves a variant of the medium's.
  Problem problem =
      read_problem(settings, speed, request.per_label || request.wants_nearest ? &labels : nullptr);
  const Domain& domain = problem.domain;
  Medium medium{problem};
  medium.problem.exact.reset();
  set_speed(medium, speed, request.covers_all());
  const Places sources = read_sources(settings, domain), targets = read_targets(settings, domain);
  if (request.is_signed) {
    problem.roles.assign(domain.count, Role::unknown);
    mark_ghosts(problem);
    problem.unknown_count = domain.whole_count();
  }
  check_given_solutions(problem, journal);

  Catalog catalog(settings.paths("plugin-path"), journal);
  ask_plugins(medium, catalog, settings, request.covers_all(),
              request.has_sources || request.wants_nearest || targets.size() > 0);
  const Outputs outputs(settings, problem);
  std::vector<fs::path> files = outputs.paths();
  for (const char* key : {"nearest", "paths", "report"})
    std::ranges::copy(settings.paths(key), std::back_inserter(files));
  for (const fs::path& path : settings.paths("nearest")) check_format("--nearest", path, domain);
  for (const fs::path& path : settings.paths("paths")) {
    if (extension_of(path, ".csv") != ".csv")
      throw Error(fmt::format("--paths {} must be a .csv file", path.string()));
  }
  if (comm().is_root()) check_outputs(files, settings.inputs());
  journal.lap("input");

  Solves solves(catalog, settings, options);
  const Fronts fronts(medium, solves, request.order);
  Result result;
  try {
    result = run_fronts(request, medium, fronts, Shape(medium, fronts, settings, labels), sources, targets,
                        journal);
  } catch (const Error& error) {
    if (error.status() == Status::not_converged)
      write_report(distance_report(settings, request, solves.report(), problem), settings);
    throw;
  }
  Json report = distance_report(settings, request, solves.report(), problem);
  report["sources"] = sources.size();
  describe_solution(report, problem, result.u);
  journal.lap("tracing");

  Distances found{.u = {domain.array_shape(), std::move(result.u)}};
  if (request.wants_nearest) found.nearest = {domain.array_shape(), std::move(result.nearest)};
  for (const fs::path& path : settings.paths("paths"))
    write_whole(path, path_table(result.paths, domain.dimension));
  for (Path& path : result.paths)
    found.paths.push_back(rows_of(std::move(path.coordinates), domain.dimension));
  FieldStyle style{.title = settings.has("speed") ? "travel time" : "distance",
                   .curves = found.paths,
                   .marks = rows_of(sources.coordinates, domain.dimension),
                   .regions = found.nearest.values};
  outputs.write(found.u, style);
  style.title = request.has_sources ? "nearest source" : "nearest label";
  style.value_label = "nearest";
  style.has_level_lines = false;
  problem.roles.assign(domain.count, Role::unknown);
  for (const fs::path& path : settings.paths("nearest")) write_field(path, problem, found.nearest, style);
  journal.lap("output");
  found.report = write_report(std::move(report), settings);
  return found;
}

}  // namespace

}  // namespace inward::distances

namespace inward {

Distances distance(const Options& options, const Observer& observer) {
  Journal journal(observer);
  std::vector<OptionInfo> table = distance_options();
  table.push_back({"with-nearest", nullptr, "for programs: the nearest source or label, with no file"});
  Settings settings(options, table, journal);
  Distances found;
  run_on_blocks(settings, [&] { found = distances::distance_with(settings); });
  return found;
}

}  // namespace inward
