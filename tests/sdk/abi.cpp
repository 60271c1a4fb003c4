// frozen/inward/abi.h is the header of version 1, and is never edited.
#include <fstream>
#include <iterator>

#include "sdk/program.hpp"

namespace {

// Without its comments and blanks.
std::string code_of(const std::string& file) {
  std::ifstream stream(file);
  const std::string text(std::istreambuf_iterator<char>(stream), {});
  std::string code;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.compare(i, 2, "/*") == 0) {
      i = text.find("*/", i) + 1;
    } else if (text[i] != ' ' && text[i] != '\n') {
      code += text[i];
    }
  }
  return code;
}

// The text from `start` up to `end`, wherever `start` occurs.
std::vector<std::string> stretches(const std::string& code, const std::string& start, char end) {
  std::vector<std::string> found;
  for (std::size_t at = code.find(start); at != std::string::npos; at = code.find(start, at + 1)) {
    found.push_back(code.substr(at, code.find(end, at) - at));
  }
  return found;
}

}  // namespace

TEST_CASE("the header has only grown at the ends of the structs and enums of version 1") {
  const std::string frozen = code_of(INWARD_SOURCE "/tests/sdk/frozen/inward/abi.h");
  const std::string current = code_of(INWARD_SOURCE "/sdk/include/inward/abi.h");
  const std::vector<std::string> structs = stretches(frozen, "typedefstruct", '}'),
                                 enums = stretches(frozen, "enuminward_", '}');
  CHECK(structs.size() == 18);
  CHECK(enums.size() == 5);
  for (const std::string& body : structs) {
    // One that has no size cannot grow at all.
    const bool sized = body.find("uint32_tsize;") != std::string::npos;
    CHECK_MESSAGE(current.find(sized ? body : body + '}') != std::string::npos, body);
  }
  for (const std::string& body : enums) {
    CHECK_MESSAGE(
        (current.find(body + '}') != std::string::npos || current.find(body + ',') != std::string::npos),
        body);
  }
  for (const std::string& line : stretches(frozen, "#defineINWARD_", '#')) {
    CHECK_SAYS(current, line.substr(0, line.find("enum")));
  }
}

TEST_CASE("plugins of each kind that were built against version 1 still run") {
  // Along the axes I = 1, so u is scale x weight x f times the distance to the nearest side.
  const support::Run run = support::solve({{"equation", "frozen:scale=2,weight=3"},
                                           {"plugin-path", library("frozen")},
                                           {"grid", "16x12"},
                                           {"rhs", 0.5},
                                           {"exact", "3*min(x,1-x,y,1-y)"}});
  CHECK(run.number("errors/max") < 1e-5);
  CHECK(run.text("plugins/integral/name") == "frozen-lines");
  CHECK_SAYS(output(0, "check frozen --plugin-path '" + library("frozen") + "'"), "monotone (F1)");
}
