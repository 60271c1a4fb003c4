// tests/sdk/installed builds and runs what `inward new` writes.
#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "sdk/program.hpp"

namespace {

namespace fs = std::filesystem;

std::string text_of(const fs::path& file) {
  std::ifstream stream(file);
  return {std::istreambuf_iterator<char>(stream), {}};
}

}  // namespace

TEST_CASE("new writes a short equation, and never writes over anything") {
  const fs::path folder = INWARD_BUILD "/tests/sdk/new";
  fs::remove_all(folder);
  fs::create_directories(folder);
  CHECK_SAYS(output(0, "new equation my-flow/", folder), "cmake -S my-flow -B my-flow/build");
  const std::string source = text_of(folder / "my-flow/my-flow.cpp");
  CHECK_SAYS(source, ".name = \"my-flow\"");
  CHECK(std::count(source.begin(), source.end(), '\n') <= 35);

  CHECK_SAYS(output(2, "solve --grid 8x8 --equation my-flow", folder), "needs --plugin-path");
  CHECK_SAYS(output(2, "solve --grid 8x8 --equation my-flow --plugin-path my-flow", folder),
             "the folder that it was built in");

  CHECK_SAYS(output(2, "new stencil my-flow", folder), "already exists");
  CHECK(text_of(folder / "my-flow/my-flow.cpp") == source);
  CHECK_SAYS(output(2, "new equation", folder), "give a kind and a name");
  CHECK_SAYS(output(2, "new neighbourhood near", folder), "did you mean 'neighborhood'");
  CHECK_SAYS(output(2, "new equation 'two words'", folder), "cannot name a plugin");
  CHECK_SAYS(output(2, "new equation tukey", folder), "a plugin that ships");
  CHECK_SAYS(output(1, "new equation absent/flow", folder), "cannot be made");
  CHECK(std::distance(fs::directory_iterator(folder), {}) == 1);
}
