#include "commands/solve/distributed.hpp"

#include <fmt/format.h>

#include <set>

#include "commands/solve/outputs.hpp"
#include "formats/output.hpp"
#include "runtime/comm.hpp"

namespace inward {

namespace {

constexpr OptionInfo mpi_options[] = {
    {"mpi", nullptr, "split the grid among the processes that mpirun or srun has started"},
    {"checkpoint", "DIR", "with --mpi: save the run's state there, and go on from what is there"},
    {"checkpoint-seconds", "S", "between two checkpoints (default: 600)"}};

void refuse_what_is_whole(const Settings& settings) {
  if (settings.has("points")) throw Error("--mpi splits grids, and cannot go with a cloud of --points");
  for (const char* key : {"nearest", "targets", "paths", "level-lines", "levels", "diagnostics"}) {
    if (settings.has(key))
      throw Error(fmt::format("--{} needs the whole grid, and cannot go with --mpi", key));
  }
  for (const std::filesystem::path& path : settings.paths("out")) {
    std::error_code ignored;
    if (extension_of(path, "") == ".npy" && !std::filesystem::is_other(path, ignored)) continue;
    throw Error(
        fmt::format("--out {}: with --mpi the result is a .npy file; pictures and other formats need the "
                    "whole grid in one process",
                    path.string()));
  }
}

// Two processes may give one warning with their own numbers in it.
std::string wording(std::string warning) {
  std::erase_if(warning,
                [](char c) { return std::string_view("0123456789.e+-").find(c) != std::string_view::npos; });
  return warning;
}

void share_warnings(Journal& journal) {
  std::set<std::string> known;
  for (const std::string& list :
       comm().gather(Json(journal.warnings()).dump(-1, ' ', false, Json::error_handler_t::replace))) {
    const auto warnings = Json::parse(list).get<std::vector<std::string>>();
    for (const std::string& warning : warnings) {
      if (!known.contains(wording(warning))) journal.warn(warning);
    }
    for (const std::string& warning : warnings) known.insert(wording(warning));
  }
}

// An equation that sees only its window notes what it finds there.
void merge_notes(Json& notes) {
  for (const std::string& text : comm().gather(notes.dump())) {
    const Json theirs = Json::parse(text);
    for (const auto& note : theirs.items())
      notes[note.key()] = std::max(notes.value(note.key(), note.value()), note.value());
  }
}

void merge_processes(Json& report) {
  for (const OptionInfo& option : mpi_options) report["options"].erase(option.name);
  merge_notes(report["plugins"]["equation"]["notes"]);
  if (Json& peak = report["peak_memory_bytes"]; comm().all(peak.is_number()))
    peak = static_cast<std::size_t>(comm().max(peak.get<double>()));
  const Comm::Traffic traffic = comm().traffic();
  report["mpi"] = {{"processes", comm().size()},
                   {"collectives", traffic.collectives},
                   {"messages", comm().count(traffic.messages)},
                   {"bytes_sent", comm().count(traffic.bytes)}};
}

}  // namespace

std::vector<OptionInfo> with_mpi_options(std::span<const OptionInfo> table) {
  std::vector<OptionInfo> all(table.begin(), table.end());
  all.insert(all.end(), std::begin(mpi_options), std::end(mpi_options));
  return all;
}

void run_on_blocks(Settings& settings, const std::function<void()>& work) {
  if (!comm().is_mpi()) {
    if (settings.has("mpi"))
      throw Error("'mpi' must be a flag on the command line, as in: mpirun -n 4 inward solve --mpi");
    for (const char* key : {"checkpoint", "checkpoint-seconds"}) {
      if (settings.has(key))
        throw Error(fmt::format("--{} needs --mpi, which also works for one process", key));
    }
    return run_command(settings, work);
  }
  refuse_what_is_whole(settings);
  for (const Settings given = settings;;) {
    try {
      return run_command(settings, work);
    } catch (const NarrowHalo& halo) {
      settings = given;
      settings.split.halo = halo.wanted;
    }
  }
}

std::string write_report(Json report, const Settings& settings) {
  if (comm().is_mpi()) share_warnings(settings.journal());
  finish_report(report, settings.journal());
  if (comm().is_mpi()) merge_processes(report);
  std::string text = to_text(report);
  for (const std::filesystem::path& path : settings.paths("report")) {
    if (comm().is_root()) write_whole(path, text);
  }
  return text;
}

}  // namespace inward
