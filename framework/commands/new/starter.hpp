// `inward new`: a folder with a working plugin, made from the templates in sdk/templates.
#pragma once

#include <filesystem>
#include <string>

namespace inward {

// The plugin takes the folder's name. Returns the commands that build, check and run it, a line each.
// Throws an Error, and then nothing has been written.
std::string write_starter(const std::string& kind, const std::filesystem::path& folder);

}  // namespace inward
