// The properties hold only for what assembles, so a combination must not drop out unseen. To refresh the
// list:
//
//   build/tests/test_properties -tc='*assembled.txt'; cp build/tests/assembled.txt tests/properties
#include <doctest/doctest.h>

#include <fstream>
#include <map>
#include <set>

#include "properties/combinations.hpp"

using namespace properties;

namespace {

using Lines = std::set<std::string>;

// One line for each domain, equation, stencil and integral, with the neighborhoods that go with them.
Lines assembled() {
  std::map<std::string, std::set<std::string>> neighborhoods;
  for (const Solved& solved : combinations()) {
    const Combination& c = solved.combination;
    neighborhoods[c.equation + " on a " + std::to_string(c.dimension) + (c.on_grid ? "-D grid" : "-D cloud") +
                  ", " + c.stencil + (c.integral.empty() ? "" : ", " + c.integral) + ":"]
        .insert(c.neighborhood);
  }
  Lines lines;
  for (const auto& [head, names] : neighborhoods) {
    std::string line = head;
    for (const std::string& name : names) line.append(" ").append(name);
    lines.insert(line);
  }
  return lines;
}

std::string only_in(const Lines& these, const Lines& others, const std::string& mark) {
  std::string text;
  for (const std::string& line : these) {
    if (!others.contains(line)) text.append(mark).append(line).append("\n");
  }
  return text;
}

}  // namespace

TEST_CASE("the combinations that assemble are those in assembled.txt") {
  const Lines found = assembled();
  Lines pinned;
  std::ifstream file(PINNED_LIST);
  for (std::string line; std::getline(file, line);) pinned.insert(line);
  std::ofstream(FOUND_LIST) << only_in(found, {}, "");
  const std::string changes = only_in(pinned, found, "- ") + only_in(found, pinned, "+ ");
  CHECK_MESSAGE(changes.empty(), "\n", changes, "If that is meant: cp " FOUND_LIST " " PINNED_LIST);
}

TEST_CASE("a misfit is a refusal, and a NaN in mid-solve is not") {
  const auto refused = [](const support::Flags& flags) {
    try {
      support::solve(flags + support::Flags{{"grid", "8x7"}});
    } catch (const inward::Error& error) {
      return is_refusal(error);
    }
    FAIL("it was solved");
    return false;
  };
  CHECK(refused({{"equation", "curvature"}, {"stencil", "sectors"}}));
  CHECK_FALSE(refused({{"equation", "expression:formula=slope-f+0*sqrt(0.7-x)"}}));
}
