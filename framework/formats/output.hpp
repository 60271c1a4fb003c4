// Files are written whole or not at all. The path "-" is standard output.
#pragma once

#include <array>
#include <csignal>
#include <filesystem>
#include <functional>
#include <span>
#include <string_view>

namespace inward {

// Finds before a solve what would stop write_whole after it, an output that is an input, and an output that
// is named twice. Throws with Status::bad_input.
void check_outputs(std::span<const std::filesystem::path> outputs,
                   std::span<const std::filesystem::path> inputs);

// Throws with Status::failed, and then an earlier file of that name is as it was.
void write_whole(const std::filesystem::path& path, std::string_view bytes);

// The same for a file that other processes help to write. `add` is given a temporary file that holds `start`.
using AddToFile = std::function<void(const std::filesystem::path& temporary)>;
void write_whole(const std::filesystem::path& path, std::string_view start, const AddToFile& add);

// While one exists, a signal that ends the process first removes the file. A process that waits for another
// cannot hold back the signal, since the other may be dead.
class RemovedIfKilled {
 public:
  explicit RemovedIfKilled(std::string file);
  RemovedIfKilled(const RemovedIfKilled&) = delete;
  RemovedIfKilled& operator=(const RemovedIfKilled&) = delete;
  ~RemovedIfKilled();

 private:
  std::string file_;
  std::array<struct sigaction, 5> before_{};
};

// Whether write_whole has put anything on standard output, under any name.
bool standard_output_was_written();

}  // namespace inward
