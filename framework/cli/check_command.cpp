#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/check/check.hpp"

namespace inward {

namespace {

Status run(const Options& options, const Observer& observer) {
  const auto print = [](const std::string& line) { print_result(line + '\n'); };
  return check(options, observer, print).passed() ? Status::done : Status::failed;
}

}  // namespace

Command check_command() {
  return {
      "check",
      "test plugins for what the convergence theory needs",
      "[LIBRARY|FOLDER|SPEC] [OPTIONS]",
      R"(Each plugin runs in a process of its own, on small grids and clouds. A failure prints a counterexample and
exits 1. A library's plugins run with their default parameters; a SPEC gives others.
With the flags of a solve, an equation is tested on the states of that problem alone. No file is written.

  equation      F_h is monotone (F1), continuous (F2) and consistent (F3); its root, batch form and traits agree;
                its error falls in a small convergence run
  stencil       weights are >= 0 and exact on linear functions; frames are orthogonal; the angular resolution
  neighborhood  indices are valid, and no node is its own neighbour
  integral      it is >= 0, and right on known densities; it is gapless if it says so
  every kind    the same answers in repeated runs, beside other instances and from several threads

Examples:
  inward check my-equation/build/my-equation.so
  inward check my-equation:decay=5 --plugin-path my-equation/build
  inward check 'expression:formula=slope^2+u-f'
  inward check --equation 'expression:formula=slope+u^2-f' --grid 64x64 --rhs 1+x
)",
      {check_options().begin(), check_options().end()},
      {"target"},
      run};
}

}  // namespace inward
