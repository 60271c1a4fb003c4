// From a command line to options, and from a command's table to its --help.
#pragma once

#include "cli/command.hpp"

namespace inward {

// `words` follow the command's name. It gives nothing if they ask for help.
std::optional<Options> parse_arguments(const Command& command, const std::vector<std::string>& words);

std::string help_text(const Command& command);

}  // namespace inward
