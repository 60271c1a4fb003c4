#include <fmt/format.h>

#include <algorithm>

#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/mpi.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"
#include "runtime/comm.hpp"

namespace inward {

namespace {

std::vector<Command> commands() {
  return {
      solve_command(),    distance_command(), flow_command(), depth_command(),
      converge_command(), plugins_command(),  new_command(),  check_command(),
  };
}

std::string overview() {
  std::string text =
      "inward solves PDEs whose solutions have convex level sets, on grids and point clouds, and moves\n"
      "fronts of any shape in time.\n\n"
      "Usage: inward COMMAND [OPTIONS]\n\nCommands:\n";
  for (const Command& command : commands())
    text += fmt::format("  {:<10}{}\n", command.name, command.summary);
  return text + R"(
'inward COMMAND --help' gives a command's options, and 'inward --version' the version.

Examples:
  inward solve --equation affine --domain shape.png --out flow.png
  inward distance --domain shape.png --signed --out distance.npy
  inward flow --equation curvature --domain shape.png --times 100,200 --out flow.png
  inward depth table.csv --out depth.csv --plot bagplot.png

Exit status: 0 done; 1 a check or a write failed; 2 bad usage or input; 3 not converged.
)";
}

Status dispatch(std::vector<std::string> words) {
  if (words.empty()) throw Error("give a command\n\n" + std::string(trim(overview())));
  if (words.size() > 1 && words[0] == "help") words = {words[1], "--help"};
  const std::string& name = words.front();
  if (name == "--version") {
    print_result(fmt::format("inward {}\n", version()));
    return Status::done;
  }
  if (name == "--help" || name == "-h" || name == "help") {
    print_result(overview());
    return Status::done;
  }
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    names.emplace_back(command.name);
    if (name != command.name) continue;
    if (comm().is_mpi() &&
        std::ranges::count(command.options, std::string_view("mpi"), &OptionInfo::name) == 0)
      throw Error(
          fmt::format("'inward {}' runs in one process; --mpi is for 'solve' and 'distance' on grids", name));
    if (const auto options = parse_arguments(command, {words.begin() + 1, words.end()}))
      return command.run(*options, console_observer());
    print_result(help_text(command));
    return Status::done;
  }
  throw Error(fmt::format("there is no command {}; {}", excerpt(name), suggest(name, names)));
}

// All processes end with the same status, and the root says why.
Status run(const std::vector<std::string>& words) {
  std::unique_ptr<Transport> mpi;
  const auto give_up = [](const Error& mine) {
    const Error first = comm().fail(mine);
    print_error(first.what());
    return first.status();
  };
  try {
    if (std::ranges::count(words, "--mpi") > 0) mpi = start_mpi();
    const Status status = dispatch(words);
    comm().all(true);  // another process may yet have failed
    return status;
  } catch (const Error& error) {
    return give_up(error);
  } catch (const std::bad_alloc&) {
    return give_up(Error("out of memory", Status::failed));
  } catch (const std::exception& error) {
    return give_up(Error(error.what(), Status::failed));
  }
}

}  // namespace

}  // namespace inward

int main(int count, char** words) {
  return static_cast<int>(inward::run({words + std::min(count, 1), words + count}));
}
