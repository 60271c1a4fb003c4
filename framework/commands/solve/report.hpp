// The JSON report, and the parts of it that other commands share. docs/solve.md lists its keys.
#pragma once

#include <nlohmann/json.hpp>

#include "commands/solve/attempt.hpp"

namespace inward {

using Json = nlohmann::ordered_json;

// Bytes that are not UTF-8, as in a file's name, are replaced. Options that have any are also kept whole, in
// "option_bytes".
std::string to_text(const Json& json);

// "format", "version", "command", "options" as they were given less the keys in `outputs`, and "arrays".
Json begin_report(const char* command, const Settings& settings, const std::vector<std::string>& outputs);

// "timings", "peak_memory_bytes", "instruction_set", "threads" and "warnings".
void finish_report(Json& report, const Journal& journal);

Json describe_domain(const Problem& problem);

// Adds the plugin's file to the option "plugin-path", unless a run with these options finds it already.
void note_plugin_path(Json& options, const Plugin& plugin);

// The plugin's name, file, version, parameters and notes; and the same for each kind.
Json describe_plugin(const Instance& instance);
Json describe_plugins(const Assembly& assembly);

Json describe_stages(const std::vector<StageRecord>& stages);

Json describe_range(const Problem& problem, std::span<const double> u);
Json describe_errors(const Errors& errors);

// All but what finish_report adds.
Json solve_report(const Settings& settings, const Assembly& assembly, const SolverOptions& options,
                  const Outcome& outcome);

}  // namespace inward
