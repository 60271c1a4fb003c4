// What --mpi adds to a command: its options, its refusals and its part of the report.
#pragma once

#include "commands/solve/report.hpp"

namespace inward {

// The table with "mpi", "checkpoint" and "checkpoint-seconds".
std::vector<OptionInfo> with_mpi_options(std::span<const OptionInfo> table);

// Runs the command as run_command does. With --mpi it first refuses what is not distributed, and begins again
// if the halo proves too narrow.
void run_on_blocks(Settings& settings, const std::function<void()>& work);

// Finishes the report, writes it where the option "report" says, and returns it. With --mpi it gains the
// other processes' warnings, and what they sent.
std::string write_report(Json report, const Settings& settings);

}  // namespace inward
