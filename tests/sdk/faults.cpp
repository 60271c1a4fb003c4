// What a solve says of a plugin that goes wrong.
#include "sdk/program.hpp"

namespace {

std::string solve_with(const std::string& equation, const std::string& path, const std::string& more = "") {
  const Finished run =
      run_program("solve --grid 12x12 --equation " + equation + " --plugin-path '" + path + "' " + more);
  CHECK_MESSAGE((run.status == 2 || run.status == 1), run.text);
  return run.text;
}

}  // namespace

TEST_CASE(
    "a plugin that throws, gives NaN or has no root stops a solve with its name, the node and the "
    "direction") {
  const std::pair<std::string, std::string> faults[] = {
      {"throwing", "the table ends here"}, {"not-a-number", "NaN"}, {"rootless", "no root"}};
  for (const auto& [name, cause] : faults) {
    for (const std::string solver : {"ordered", "jacobi"}) {
      const std::string message = solve_with(name, library("equations"), "--threads 2 --solver " + solver);
      CHECK_SAYS(message, "equation '" + name + "'");
      CHECK_SAYS(message, "node (");
      CHECK_SAYS(message, "direction");
      CHECK_SAYS(message, cause);
    }
  }
}

TEST_CASE("a solve refuses a broken neighborhood, stencil or integral by name") {
  const std::string path = library("partners");
  CHECK_SAYS(solve_with("eikonal-classic", path, "--stencil extrapolating"), "stencil 'extrapolating'");
  CHECK_SAYS(solve_with("eikonal-classic", path, "--stencil overreaching"), "stencil 'overreaching'");
  CHECK_SAYS(solve_with("eikonal-classic", path, "--neighborhood zero-step"), "neighborhood 'zero-step'");
  CHECK_SAYS(solve_with("tukey-classic", path, "--integral negative"), "integral 'negative'");
}
