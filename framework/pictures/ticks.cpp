#include "pictures/ticks.hpp"

#include <fmt/format.h>

#include <array>

namespace inward {
namespace {

constexpr double resolution = 1e-12;  // a relative difference below this is rounding
constexpr double largest = 1e300;     // leaves room for lengths and margins

int decade(double value) { return static_cast<int>(std::floor(std::log10(value) + 1e-9)); }

std::string with_minus(const std::string& number) {
  return number[0] == '-' ? "\u2212" + number.substr(1) : number;
}

std::string power_of_ten(int exponent) {
  constexpr std::array raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char c : std::to_string(exponent)) text += c == '-' ? "⁻" : raised[c - '0'];
  return text;
}

// The roundest number in or just below the range, if the marks would share more than three leading digits.
double common_offset(Range range) {
  if (std::min(std::abs(range.low), std::abs(range.high)) < 1000 * range.length()) return 0;
  const double unit = std::pow(10.0, decade(range.length()) + 1);
  const std::vector<double> round = multiples({range.low - unit, range.high}, unit);
  return round.empty() ? range.low : round.back();
}

}  // namespace

Range Range::padded(double margin) const {
  if (low > high) return {0, 1};
  const Range bounded{std::clamp(low, -largest, largest), std::clamp(high, -largest, largest)};
  const double size = std::max(std::abs(bounded.low), std::abs(bounded.high));
  if (size < 1 / largest) return {-1, 1};
  const double extra = bounded.length() > resolution * size ? margin * bounded.length() : 0.1 * size;
  return {bounded.low - extra, bounded.high + extra};
}

double round_step(double rough) {
  const double power = std::pow(10.0, std::floor(std::log10(rough))), lead = rough / power;
  return power * (lead < std::sqrt(2) ? 1 : lead < std::sqrt(10) ? 2 : lead < std::sqrt(50) ? 5 : 10);
}

std::vector<double> multiples(Range range, double step) {
  const double first = std::ceil(range.low / step - 1e-9), last = std::floor(range.high / step + 1e-9);
  if (!(last - first < 1000)) return {};
  // Dividing by a whole number rounds once, where 3 * 0.1 is not 0.3.
  const double inverse = std::round(1 / step);
  std::vector<double> values;
  for (int i = 0; i <= last - first; ++i)
    values.push_back(step < 1 && std::isfinite(inverse) ? (first + i) / inverse : (first + i) * step);
  return values;
}

Ticks linear_ticks(Range range, double count, const std::string& label) {
  const double offset = common_offset(range), step = round_step(range.length() / std::max(count, 2.0));
  const Range shifted{range.low - offset, range.high - offset};
  const int size = decade(std::max(std::abs(shifted.low), std::abs(shifted.high)));
  const int exponent = size >= 5 || size <= -4 ? size : 0;
  const int decimals = std::max(0, exponent - decade(step));
  Ticks ticks{{}, label};
  for (const double value : multiples(shifted, step))
    ticks.marks.push_back(
        {value + offset, with_minus(fmt::format("{:.{}f}", value / std::pow(10.0, exponent), decimals))});
  if (offset != 0) ticks.title += fmt::format(" {} {:.14g}", offset > 0 ? "\u2212" : "+", std::abs(offset));
  if (exponent != 0) ticks.title += fmt::format(" (\u00D7{})", power_of_ten(exponent));
  return ticks;
}

Ticks log_ticks(Range range, const std::string& label) {
  Ticks ticks{{}, label};
  const int stride = 1 + static_cast<int>(range.length() / 8);
  const bool plain = range.length() < 2 && range.low > -4 && range.high < 5;
  for (int exponent = std::floor(range.low); exponent <= range.high; ++exponent) {
    for (int lead = 1; lead <= (stride == 1 ? 9 : 1); ++lead) {
      const double at = exponent + std::log10(lead);
      if (!range.contains(at)) continue;
      const bool named = lead == 1 ? exponent % stride == 0 : range.length() < 2 && (lead == 2 || lead == 5);
      const std::string name = plain       ? fmt::format("{:g}", lead * std::pow(10.0, exponent))
                               : lead == 1 ? power_of_ten(exponent)
                                           : fmt::format("{}\u00D7{}", lead, power_of_ten(exponent));
      ticks.marks.push_back({at, named ? name : ""});
    }
  }
  return ticks;
}

}  // namespace inward
