#include "commands/solve/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "formats/text.hpp"
#include "platform/platform.hpp"
#include "problem/voxel_spacing.hpp"
#include "runtime/scans.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

std::string box_text(const Domain& domain) {
  std::vector<std::string> sides;
  sides.reserve(domain.dimension);
  for (int axis = 0; axis < domain.dimension; ++axis)
    sides.push_back(fmt::format("{}:{}", domain.lower[axis], domain.upper[axis]));
  return fmt::to_string(fmt::join(sides, ","));
}

// A later version, with other defaults, then still runs the same problem.
void spell_out_defaults(Json& given, const Settings& settings, const Assembly& assembly,
                        const SolverOptions& options) {
  const auto otherwise = [&](const char* key, const std::string& value) {
    if (!settings.has(key)) given[key] = value;
  };
  const Domain domain = assembly.problem().domain.whole();
  if (domain.is_grid()) {
    otherwise("grid", fmt::to_string(fmt::join(domain.shape, "x")));
    if (!settings.has("spacing")) otherwise("box", box_text(domain));
    otherwise("edges", "boundary");
  }
  otherwise("domain", "1");
  otherwise("boundary-values", "0");
  if (!assembly.has_trait(INWARD_IGNORES_RHS)) otherwise("rhs", "1");
  otherwise("quasiconcave", "on");
  otherwise("solver", "ordered");
  otherwise("start", "auto");
  otherwise("tolerance", fmt::to_string(options.tolerance));
  otherwise("max-sweeps", "0");
  otherwise("threads", "0");
  for (const Instance* instance : assembly.instances()) {
    const Plugin& plugin = instance->plugin();
    given[kind_name(plugin.raw.kind)] = instance->choice().spec();
    note_plugin_path(given, plugin);
  }
}

std::string dump(const Json& json, Json::error_handler_t handler) {
  return json.dump(2, ' ', false, handler) + "\n";
}

}  // namespace

std::string to_text(const Json& json) {
  constexpr auto replace = Json::error_handler_t::replace, ignore = Json::error_handler_t::ignore;
  if (!json.contains("options")) return dump(json, replace);
  Json report = json;
  for (const auto& option : json["options"].items()) {
    if (dump(option.value(), replace) == dump(option.value(), ignore)) continue;
    for (const Json& text : option.value())
      report["option_bytes"][option.key()].push_back(percent_encoded(text.get<std::string>()));
  }
  return dump(report, replace);
}

Json begin_report(const char* command, const Settings& settings, const std::vector<std::string>& outputs) {
  Json options = Json::object();
  for (const auto& [key, values] : settings.given()) {
    if (std::find(outputs.begin(), outputs.end(), key) != outputs.end()) continue;
    options[key] = values.size() == 1 ? Json(values.front()) : Json(values);
  }
  options.erase("plugin-path");
  for (const std::filesystem::path& entry : settings.paths("plugin-path"))
    options["plugin-path"].push_back(std::filesystem::weakly_canonical(entry).string());
  return {{"format", 1},
          {"version", version()},
          {"command", command},
          {"options", options},
          {"arrays", settings.array_keys()}};
}

void finish_report(Json& report, const Journal& journal) {
  double total = 0;
  for (const auto& [stage, seconds] : journal.seconds()) {
    report["timings"][stage] = seconds;
    total += seconds;
  }
  report["timings"]["total"] = total;
  const std::optional<std::uint64_t> peak = platform::peak_memory();
  report["peak_memory_bytes"] = peak ? Json(*peak) : Json();
  report["instruction_set"] = instruction_set();
  report["threads"] = thread_count();
  report["warnings"] = journal.warnings();
}

Json describe_domain(const Problem& problem) {
  const Domain domain = problem.domain.whole();
  Json json{{"kind", domain.is_grid() ? "grid" : "cloud"},
            {"dimension", domain.dimension},
            {"nodes", domain.count},
            {"unknowns", problem.unknown_count},
            {"convex", problem.convex},
            {"lower", domain.lower},
            {"upper", domain.upper}};
  if (domain.is_grid()) {
    json["shape"] = domain.shape;
    json["spacing"] = domain.spacing;
    if (const std::string unit = unit_of(domain); !unit.empty()) json["unit"] = unit;
    if (domain.voxels && domain.voxels->gave_spacing) json["spacing_from"] = domain.voxels->file;
  }
  if (!problem.outside_colour.empty()) json["outside_colour"] = problem.outside_colour;
  return json;
}

void note_plugin_path(Json& options, const Plugin& plugin) {
  // It may have been found through INWARD_PLUGIN_PATH, which the next run need not have.
  if (plugin.file.empty() || plugin.file.parent_path() == shipped_plugin_folder()) return;
  Json& path = options["plugin-path"];
  const auto covers = [&](const Json& entry) {
    return entry == plugin.file.string() || entry == plugin.file.parent_path().string();
  };
  if (std::none_of(path.begin(), path.end(), covers)) path.push_back(plugin.file.string());
}

Json describe_plugin(const Instance& instance) {
  const Plugin& plugin = instance.plugin();
  Json parameters = Json::object();
  for (std::size_t i = 0; i < plugin.parameters.size(); ++i) {
    const Argument& argument = instance.choice().arguments[i];
    const std::uint32_t type = plugin.parameters[i].type;
    parameters[plugin.parameters[i].name] = type == INWARD_INTEGER ? Json(std::llround(argument.number))
                                            : type == INWARD_REAL  ? Json(argument.number)
                                                                   : Json(argument.text);
  }
  return {{"name", plugin.name()},
          {"file", plugin.file.string()},
          {"version", plugin.raw.version},
          {"parameters", parameters},
          {"notes", instance.notes()}};
}

Json describe_plugins(const Assembly& assembly) {
  Json json;
  for (const Instance* instance : assembly.instances())
    json[kind_name(instance->plugin().raw.kind)] = describe_plugin(*instance);
  return json;
}

Json describe_stages(const std::vector<StageRecord>& stages) {
  Json list = Json::array();
  for (const StageRecord& stage : stages) {
    Json history = Json::array();
    for (const auto& [sweeps, change] : stage.history)
      history.push_back({{"sweeps", sweeps}, {"change", change}});
    list.push_back({{"solver", stage.solver},
                    {"start", start_name(stage.start)},
                    {"sweeps", stage.sweeps},
                    {"converged", stage.converged},
                    {"history", history}});
    if (comm().is_mpi()) list.back()["sweeps_with_waiting"] = stage.sweeps_with_waiting;
  }
  return list;
}

Json describe_range(const Problem& problem, std::span<const double> u) {
  const Extremes range = extremes_of_unknowns(u, problem.roles.data());
  return {{"min", comm().min(range.least)}, {"max", comm().max(range.most)}};
}

Json describe_errors(const Errors& errors) {
  return {{"l1", errors.l1},
          {"relative_l1", errors.relative_l1},
          {"mse", errors.mse},
          {"max", errors.max},
          {"nodes", errors.nodes}};
}

Json solve_report(const Settings& settings, const Assembly& assembly, const SolverOptions& options,
                  const Outcome& outcome) {
  const Problem& problem = assembly.problem();
  Json report = begin_report("solve", settings, {"out", "report", "level-lines", "levels", "diagnostics"});
  spell_out_defaults(report["options"], settings, assembly, options);
  report["domain"] = describe_domain(problem);
  report["plugins"] = describe_plugins(assembly);
  report["converged"] = outcome.converged;
  report["sweeps"] = outcome.sweeps;
  report["stages"] = describe_stages(outcome.stages);
  report["threshold"] = outcome.threshold;
  report["residual"] = outcome.residual;
  report["h"] = outcome.h;
  report["dtheta"] = outcome.angle;
  report["empty_subdifferentials"] = outcome.empty_subdifferentials;
  report["neighbours"] = outcome.neighbours;
  report["directions"] = outcome.directions;
  report["u"] = describe_range(problem, outcome.u);
  if (const auto errors = exact_errors(problem, outcome)) report["errors"] = describe_errors(*errors);
  return report;
}

}  // namespace inward
