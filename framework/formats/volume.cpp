#include "formats/volume.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/text.hpp"

namespace inward {
namespace {

struct Unit {
  std::string_view name;
  double metres;
  std::string_view spellings;
};

constexpr Unit units[] = {
    {"km", 1e3, " km "},
    {"m", 1, " m meter meters metre metres "},
    {"inch", 0.0254, " in inch inches "},
    {"cm", 1e-2, " cm centimeter centimeters "},
    {"mm", 1e-3, " mm millimeter millimeters "},
    {"um", 1e-6, " um \u00B5m \u03BCm \xB5m \\u00b5m &#181;m &#xb5;m micron microns micrometer micrometers "},
    {"nm", 1e-9, " nm nanometer nanometers "},
    {"angstrom", 1e-10, " angstrom \u00C5 \u212B \\u00c5 "},
    {"pm", 1e-12, " pm "},
    {"", 0, " pixel pixels px "}};

double metres(std::string_view name) {
  const Unit* unit = std::ranges::find(units, name, &Unit::name);
  return unit == std::end(units) ? 0 : unit->metres;
}

}  // namespace

std::string unit_name(std::string_view spelling) {
  std::string word = lower_case(trim(spelling));
  for (const Unit& unit : units) {
    if (unit.spellings.find(' ' + word + ' ') != std::string_view::npos) return std::string(unit.name);
  }
  // It goes into messages and other files' headers.
  std::erase_if(word, [](unsigned char c) { return c < ' ' || c > '~'; });
  return word.substr(0, 20);
}

double unit_ratio(std::string_view from, std::string_view to) {
  return metres(from) > 0 && metres(to) > 0 ? metres(from) / metres(to) : 1;
}

double intended_decimal(double stored) {
  constexpr double rounding = 2e-7;  // of a reciprocal in single precision too
  for (int digits = 1; digits < 7; ++digits) {
    const double decimal = parse_number(fmt::format("{:.{}g}", stored, digits)).value_or(stored);
    if (std::abs(decimal - stored) <= rounding * std::abs(stored)) return decimal;
  }
  return stored;
}

}  // namespace inward
