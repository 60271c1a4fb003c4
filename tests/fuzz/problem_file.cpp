#include "formats/problem_file.hpp"

#include "formats/text.hpp"
#include "target.hpp"

void read_input(std::string_view bytes) {
  const std::string text =
      inward::decode_text(inward::gunzip_if_compressed(std::string(bytes), "input"), "input");
  for (const inward::Setting& setting : inward::parse_problem_file(text, "input"))
    require(!setting.key.empty() && setting.line > 0);
}
