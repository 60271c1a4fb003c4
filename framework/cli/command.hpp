// A subcommand of the program. Each has a file of its own, and a row in the table of main.cpp.
#pragma once

#include "options/settings.hpp"

namespace inward {

struct Command {
  const char* name;
  const char* summary;  // one line
  const char* usage;    // what follows "inward NAME"
  const char* details;  // ends --help: terms and examples
  // A row whose `value` is null is a switch, which sets its option to "on".
  std::vector<OptionInfo> options;
  // The keys under which the arguments without a flag go into the options, in order. Any may be absent.
  std::vector<const char*> arguments;
  // Prints its results, and gives the exit status or throws Error.
  Status (*run)(const Options& options, const Observer& observer);
};

// What `solve` prints, from its report or that of a command that is built on it.
std::string solve_summary(const std::string& report);

// The line that says which file gave the spacing. It is empty if none did.
std::string spacing_summary(const std::string& report);

Command solve_command();
Command distance_command();
Command flow_command();
Command depth_command();
Command converge_command();
Command plugins_command();
Command new_command();
Command check_command();

}  // namespace inward
