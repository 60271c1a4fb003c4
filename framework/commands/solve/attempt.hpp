// One solve of one problem, which `solve` makes once and `converge` many times.
#pragma once

#include "commands/solve/errors.hpp"
#include "commands/solve/run_solver.hpp"

namespace inward {

SolverOptions read_solver_options(const Settings& settings);

// Refuses an --initial or --exact that cannot be used, before any work.
void check_given_solutions(const Problem& problem, Journal& journal);

// Against the problem's exact solution, if it has one.
std::optional<Errors> exact_errors(const Problem& problem, const Outcome& outcome);

Error not_converged(const Outcome& outcome, const SolverOptions& options);

// Runs a command on the threads that the settings allow, and turns the standard library's failures into
// Error.
void run_command(const Settings& settings, const std::function<void()>& work);

}  // namespace inward
