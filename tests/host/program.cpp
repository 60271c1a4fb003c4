// The program, as a shell sees it.
#include <fmt/format.h>
#include <sys/wait.h>

#include <csignal>

#include "formats/array_file.hpp"
#include "formats/text.hpp"
#include "host/problems.hpp"

namespace {

struct Ending {
  int status;
  std::string out, err;
};

Ending program(const std::string& arguments) {
  const ScratchFolder folder;
  const int status = std::system(
      fmt::format("cd '{}' && >out 2>err '{}' {}", (folder / "").string(), INWARD_PROGRAM, arguments)
          .c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, inward::read_bytes(folder / "out"),
          inward::read_bytes(folder / "err")};
}

const std::string square = "solve --equation eikonal-classic --grid 6x4 --threads 1 ";

}  // namespace

TEST_CASE("help has examples, and the version is the library's") {
  for (const char* command : {"", "solve", "converge", "plugins"}) {
    const Ending ending = program(std::string(command) + " --help");
    CHECK(ending.status == 0);
    CHECK_SAYS(ending.out, "Examples:");
  }
  CHECK(program("--version").out == "inward " + inward::version() + "\n");
}

TEST_CASE("bad usage exits 2, with its cause on standard error alone") {
  const std::pair<std::string, const char*> cases[] = {
      {"", "give a command"},
      {"slove", "did you mean 'solve'?"},
      {square + "--stencl ring", "did you mean '--stencil'?"},
      {square + "--stencil", "missing"},
      {square + "--domain --rhs 2", "--domain has no value"},
      {square + "--rhs 1 + x", "belongs to no flag"},
      {square + "--grid 8x8", "more than once"},
      {square + "--rhs absent.npy", "absent.npy"},
      {square + "--stencil sectors", "This would work"},
      {"plugins rnig", "did you mean 'ring'?"}};
  for (const auto& bad : cases) {
    const Ending ending = program(bad.first);
    CHECK(ending.status == 2);
    CHECK(ending.out.empty());
    CHECK_SAYS(ending.err, bad.second);
  }
}

TEST_CASE("a failed write exits 1, and a run that does not converge exits 3") {
  CHECK(program(square + "--out - >/dev/full").status == 1);
  CHECK(program("solve --equation affine-classic --grid 48x48 --max-sweeps 1 --threads 1").status == 3);
}

TEST_CASE("the summary goes to standard output, unless a result does") {
  const Ending plain = program(square);
  CHECK(plain.status == 0);
  CHECK(plain.err.empty());
  CHECK_SAYS(plain.out, "grid of 6x4 nodes");

  const Ending piped = program(square + "--boundary-values -1 --out -");
  CHECK_SAYS(piped.err, "grid of 6x4 nodes");
  const Array u = inward::parse_array(piped.out, "the output");
  CHECK(u.shape == Shape{6, 4});
  CHECK(u.values == solve({{"equation", "eikonal-classic"}, {"grid", "6x4"}, {"boundary-values", -1}}).u);
}

TEST_CASE("the summary of an image says which colour was the outside") {
  const Ending ending =
      program("solve --equation eikonal --quasiconcave off --threads 1 --domain '" INWARD_DATA "/horse.png'");
  CHECK_SAYS(ending.out, "grid of 328x400 nodes");
  CHECK_SAYS(ending.out, "white, the colour along the image's border");
}

TEST_CASE("plugins are listed and described") {
  CHECK_SAYS(program("plugins --plugin-path '" + plugin_with("none") + "'").out, "\n  slow ");
  CHECK_SAYS(program("plugins window").out, "width=7  (integer from 3 up to 255)");
  CHECK_SAYS(program("plugins eikonal-classic").out, "on clouds: --neighborhood knn");
  CHECK(program("plugins --json").out == inward::plugins());
  CHECK_SAYS(program("plugins --plugin-path '" + plugin_with("twin") + "'").err,
             "two plugins have the same name");
}

TEST_CASE("Ctrl-C ends a solve, and leaves the earlier result") {
  const ScratchFolder folder;
  const std::string earlier = folder.file("u.npy", "earlier");
  // The warning about --density says that the long solve is about to begin.
  const std::string command = fmt::format(
      "echo $$; exec env --default-signal=INT '{}' solve --equation affine-classic --solver jacobi --grid "
      "256x256 "
      "--density 1 --threads 1 --out '{}' 2>&1",
      INWARD_PROGRAM, earlier);
  FILE* child = popen(command.c_str(), "r");
  REQUIRE(child != nullptr);
  char line[200];
  REQUIRE(std::fgets(line, sizeof line, child) != nullptr);
  const int id = std::stoi(line);
  REQUIRE(std::fgets(line, sizeof line, child) != nullptr);
  kill(id, SIGINT);
  REQUIRE(std::fgets(line, sizeof line, child) != nullptr);
  CHECK_SAYS(line, "interrupted");
  const int status = pclose(child);
  CHECK((WIFSIGNALED(status) && WTERMSIG(status) == SIGINT));
  CHECK(inward::read_bytes(earlier) == "earlier");
  CHECK(folder.entries() == 1);
}
