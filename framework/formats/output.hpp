// Files are written whole or not at all. The path "-" is standard output.
#pragma once

#include <filesystem>
#include <span>
#include <string_view>

namespace inward {

// Finds before a solve what would stop write_whole after it, an output that is an input, and an output that
// is named twice. Throws with Status::bad_input.
void check_outputs(std::span<const std::filesystem::path> outputs,
                   std::span<const std::filesystem::path> inputs);

// Throws with Status::failed, and then an earlier file of that name is as it was.
void write_whole(const std::filesystem::path& path, std::string_view bytes);

// Whether write_whole has put anything on standard output, under any name.
bool standard_output_was_written();

}  // namespace inward
