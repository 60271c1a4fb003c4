#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "commands/new/starter.hpp"

namespace inward {

namespace {

Status run(const Options& options, const Observer& /*observer*/) {
  const auto& given = options.texts();
  if (!given.contains("name")) {
    throw Error(
        "give a kind and a name, as in: inward new equation my-equation; the other kinds are neighborhood, "
        "stencil and integral");
  }
  const std::string &kind = given.at("kind").front(), &folder = given.at("name").front();
  const std::string commands = write_starter(kind, folder);
  print_result(fmt::format("The folder {} now holds a working {}. Build, check and run it with:\n\n{}",
                           folder, kind, commands));
  return Status::done;
}

}  // namespace

Command new_command() {
  return {
      "new",
      "write a folder with a working plugin, to start from",
      "KIND NAME",
      R"(KIND is equation, neighborhood, stencil or integral. The folder NAME gets the plugin's source, its
CMakeLists.txt, and a README.md with the commands that build, check and run it.

Examples:
  inward new equation my-equation
  inward new stencil plugins/my-stencil
)",
      {},
      {"kind", "name"},
      run};
}

}  // namespace inward
