#include "commands/solve/checkpoints.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <fstream>
#include <set>
#include <sstream>

#include "formats/npy.hpp"
#include "formats/output.hpp"
#include "problem/block_files.hpp"

namespace inward {

namespace {

namespace fs = std::filesystem;

// The header's comment is this, the fingerprint, and the numbers of a Progress.
constexpr std::string_view mark = "inward-checkpoint-1";

std::uint32_t checksum(std::uint32_t before, std::string_view bytes) {
  return crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

// The processes take the pieces in turn, and the sum does not depend on who took which.
std::size_t checksum_of_file(const fs::path& path) {
  constexpr std::size_t piece = 1 << 22;
  std::ifstream file(path, std::ios::binary);
  std::string bytes(piece, '\0');
  std::uint32_t sum = 0;
  for (std::size_t i = comm().rank(); file.seekg(static_cast<std::streamoff>(i * piece));
       i += comm().size()) {
    if (file.read(bytes.data(), piece).gcount() == 0) break;
    sum += checksum(i, {bytes.data(), static_cast<std::size_t>(file.gcount())});
  }
  return comm().count(sum) & UINT32_MAX;
}

// Of all that the solution depends on. The input files and the plugins count by their contents.
std::string fingerprint(const Settings& settings, const Assembly& plugins) {
  const std::set<std::string> harmless{"checkpoint", "checkpoint-seconds", "exact",  "max-sweeps",
                                       "out",        "plugin-path",        "report", "threads"};
  std::string text;
  for (const auto& [key, values] : settings.given()) {
    for (const std::string& value : values)
      text += harmless.contains(key) ? "" : fmt::format("{}={}\n", key, value);
  }
  for (const fs::path& path : std::set(settings.inputs().begin(), settings.inputs().end()))
    text += fmt::format("{}\n", checksum_of_file(path));
  for (const Instance* part : plugins.instances())
    text += fmt::format("{}\n", checksum_of_file(part->plugin().file));
  return fmt::format("{:08x}", checksum(0, text));
}

Progress read_progress(const fs::path& path, const std::string& expected) {
  std::istringstream words(NpyFile(path, "choose another folder for --checkpoint").comment());
  std::string first, second;
  int start = 0;
  Progress progress;
  words >> first >> second >> start >> progress.stage >> progress.sorted >> progress.converged;
  if (!words || first != mark || second != expected) {
    throw Error(fmt::format(
        "{} is {}; choose another folder for --checkpoint", path.string(),
        words && first == mark ? "from a run with other options, input files or plugins" : "no checkpoint"));
  }
  progress.start = static_cast<Start>(start);
  return progress;
}

}  // namespace

Checkpoints::Checkpoints(const Settings& settings)
    : settings_(settings), interval_(settings.number("checkpoint-seconds", 600, 0, 1e9)) {
  if (!settings.has("checkpoint")) {
    if (settings.has("checkpoint-seconds")) throw Error("--checkpoint-seconds needs --checkpoint");
    return;
  }
  folder_ = settings.paths("checkpoint").front();
  if (std::error_code error; comm().is_root() && (fs::create_directory(folder_, error), error))
    throw Error(
        fmt::format("--checkpoint {}: the folder cannot be made: {}", folder_.string(), error.message()));
}

Checkpointing Checkpoints::next(const Scheme& scheme, std::vector<double>& u) {
  if (folder_.empty()) return {};
  if (fingerprint_.empty()) fingerprint_ = fingerprint(settings_, scheme.assembly);
  const fs::path path = folder_ / fmt::format("solve-{}.npy", ++solves_);
  if (comm().is_root()) check_outputs({&path, 1}, settings_.inputs());
  const Mesh& mesh = scheme.mesh;
  Checkpointing checkpoints;
  if (comm().any(comm().is_root() && fs::exists(path))) {
    checkpoints.resumed = read_progress(path, fingerprint_);
    const Field saved = make_field(read_window(path, path.string(), settings_.split), mesh.domain());
    u = scheme.start(
        [&](Node node) { return std::min(saved.at(mesh.domain(), mesh.index(node)), unreached); });
  }
  checkpoints.is_due = [this] { return comm().any(Clock::now() - last_ >= interval_); };
  checkpoints.save = [this, path, &mesh](const Progress& progress, std::vector<double> values,
                                         double known_to) {
    for (double& value : values) value = is_reached(value) && value <= known_to ? value : HUGE_VAL;
    write_blocks(path, mesh.domain(), mesh.collect(std::move(values)),
                 fmt::format("{} {} {} {} {:d} {:d}", mark, fingerprint_, static_cast<int>(progress.start),
                             progress.stage, progress.sorted, progress.converged));
    last_ = Clock::now();
  };
  return checkpoints;
}

}  // namespace inward
