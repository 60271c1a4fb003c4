// What the program shows while it runs and when it ends.
#pragma once

#include <inward/inward.hpp>

#include <string_view>

namespace inward {

// Warnings go to standard error, and so does progress if that is a terminal. Ctrl-C then ends the program at
// once, which is safe since write_whole holds signals back while a file is half written.
Observer console_observer();

// Both first clear the line of progress. A write to standard output that fails throws.
void print_result(std::string_view text);
void print_error(std::string_view message);

// Goes to standard output, or to standard error if a result went there.
void print_summary(std::string_view text);

}  // namespace inward
