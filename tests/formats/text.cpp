#include "formats/text.hpp"

#include <cmath>

#include "fixtures.hpp"
#include "formats/problem_file.hpp"
#include "runtime/memory.hpp"

using namespace inward;
using namespace std::string_view_literals;

TEST_CASE("UTF-16 and UTF-32 give the same text in either byte order, with or without a mark") {
  for (const int size : {2, 4}) {
    for (const bool big : {false, true}) {
      for (const std::u32string_view text : {U"é,€\r\n1,2\r\n"sv, U"\uFEFFé,€\r\n1,2\r\n"sv}) {
        std::string bytes;
        for (const char32_t c : text)
          for (int i = 0; i < size; ++i) bytes += static_cast<char>(c >> 8 * (big ? size - 1 - i : i));
        CHECK(decode_text(bytes, "f") == "é,€\n1,2\n");
      }
    }
  }
}

TEST_CASE("bytes that are not UTF-8 are Windows-1252") {
  std::vector<std::string> warnings;
  CHECK(decode_text("x\r\xE9,\x80", "f", &warnings) == "x\né,€");
  CHECK(warnings.at(0).starts_with("f, line 2"));
  CHECK(decode_text("\xEF\xBB\xBFé,€", "f") == "é,€");
}

TEST_CASE("every line end becomes one line feed") {
  CHECK(decode_text("a\rb\r\nc\r\r\nd\n", "f") == "a\nb\nc\nd\n");
}

TEST_CASE("what is not text is named") {
  CHECK_REFUSED(decode_text("PK\3\4...", "f"), ".xlsx");
  CHECK_REFUSED(decode_text("1,2\n3,4\n5,\0\n"sv, "f"), "f, line 3");
  CHECK_REFUSED(decode_text("\xFF\xFEx\0y"sv, "f"), "not valid UTF-16LE");
}

TEST_CASE("a number fills its text") {
  CHECK(parse_number(" +1.5e3 ") == 1500);
  CHECK(parse_number("-.5") == -0.5);
  CHECK(parse_number("-inf") == -INFINITY);
  for (const char* text : {"", "+", "+-1", "1.5x", "1,5", "1 2", "1e", "0x10", "1e999"})
    CHECK(!parse_number(text));
}

TEST_CASE("gzip is undone, and damage to it is found") {
  const ScratchFolder folder;
  const std::string text(200000, 'x'), packed = gzipped(text);
  CHECK(read_bytes(folder.file("a", packed + packed)) == text + text);
  CHECK_REFUSED(read_bytes(folder.file("b", packed.substr(0, packed.size() - 5))), "cut short");
  CHECK_REFUSED(read_bytes(folder.file("c", packed + "junk")), "damaged");
  CHECK_REFUSED(read_bytes(folder / "absent"), "absent");
  CHECK_REFUSED(read_bytes(folder / "."), "folder");
}

TEST_CASE("what exceeds memory is refused with its size") {
  CHECK_NOTHROW(require_memory(1e6, "this"));
  CHECK_REFUSED(require_memory(8e15, "the grid"), "the grid needs 8 PB");
}

TEST_CASE("a problem file gives its settings in order, with their lines") {
  const auto settings = parse_problem_file(
      "# a disc\n\nGrid=8x8 # coarse\n out = \"a #1.npy\" # first\n--out = b#2.npy\nstencil = ring:count=48",
      "p");
  REQUIRE(settings.size() == 4);
  CHECK(settings[0].key == "grid");
  CHECK(settings[0].value == "8x8");
  CHECK(settings[0].line == 3);
  CHECK(settings[1].value == "a #1.npy");
  CHECK(settings[2].key == "out");
  CHECK(settings[2].value == "b#2.npy");
  CHECK(settings[3].value == "ring:count=48");
}

TEST_CASE("a line that is no setting is named") {
  CHECK_REFUSED(parse_problem_file("a = 1\ngrid 8x8\n", "p"), "p, line 2");
  CHECK_REFUSED(parse_problem_file("stencil: ring:count=48", "p"), "key = value");
  CHECK_REFUSED(parse_problem_file("a = \"1\n", "p"), "never closed");
  CHECK_REFUSED(parse_problem_file("a = '1' 2\n", "p"), "closing quote");
}
