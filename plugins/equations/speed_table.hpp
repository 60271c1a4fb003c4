// The g of |grad u| g(kappa_+) = f, from an expression in s.
//
// It is kept as a table that is linear between 256 knots in each octave, so any thread can read it in a few
// cycles. That changes s^power by under 5e-7 of its value. If g rises and g(s)/s falls at the knots, they do
// so between the knots too, and then slope g(bend / slope) rises with both slope and bend.
#pragma once

#include <muParser.h>

#include <algorithm>
#include <bit>
#include <numbers>
#include <sstream>
#include <vector>

#include "equations/parser_lock.hpp"
#include "equations/ramp.hpp"

namespace inward {

class SpeedTable {
 public:
  static constexpr const char* default_text = "1/log(1/s+e)";
  static constexpr const char* help =
      "the speed, as an expression in the curvature s; it must not fall, and needs g'(s) <= g(s)/s";

  // Throws std::invalid_argument if the text is no such g. As in the paper, g(0) may be above 0.
  explicit SpeedTable(const std::string& text) : values_(tabulate(text)) { make_monotone(text); }

  // For s >= 0. It is linear past the last knot.
  double operator()(double s) const {
    const Line line = line_of(piece_at(s));
    return line.intercept + (line.rate > 0 ? line.rate * s : 0);
  }

  // slope g(bend / slope), of the positive parts, and its limit where the slope is 0.
  double speed(double slope, double bend) const {
    slope = slope > 0 ? slope : 0;
    bend = bend > 0 ? bend : 0;
    const Line line = line_of(bend > 0 ? piece_at(bend / slope) : 0);
    return line.intercept * slope + line.rate * bend;
  }

  // The t at which the speed is f > 0. There slope = f / g(s) and bend = s f / g(s), and both ramps give the
  // same t where slope.run - s bend.run = lead g(s). That has one root, and on its piece the speed is linear.
  double root(Ramp slope, Ramp bend, double f) const {
    const double lead = (bend.zero - slope.zero) / f;
    std::size_t piece = 0;
    for (std::size_t span = pieces; span > 1; span -= span / 2) {
      const std::size_t next = piece + span / 2;
      piece = slope.run - knot(next) * bend.run > lead * values_[next] ? next : piece;
    }
    const Line line = line_of(piece);
    const double a = line.intercept / slope.run, b = line.rate / bend.run;
    return std::min({(f + a * slope.zero + b * bend.zero) / (a + b), slope.zero + f / a, bend.zero + f / b});
  }

 private:
  // Knot 0 is s = 0. The others run from 2^-96 to 2^96, well past the curvatures of lengths from 1e-20 to
  // 1e20, and are numbered by the leading bits of s.
  static constexpr int octaves = 96, bits = 8, shift = 52 - bits;
  static constexpr std::uint64_t bias = (std::uint64_t{1023 - octaves} << bits) - 1;
  static constexpr std::size_t one = (octaves << bits) + 1, pieces = (2 * octaves << bits) + 1;

  struct Line {
    double intercept, rate;
  };

  static double knot(std::size_t k) { return k == 0 ? 0 : std::bit_cast<double>((k + bias) << shift); }

  static std::size_t piece_at(double s) {
    if (!(s > 0)) return 0;
    return std::clamp(std::bit_cast<std::uint64_t>(s) >> shift, bias, bias + pieces - 1) - bias;
  }

  Line line_of(std::size_t k) const {
    const double rate = (values_[k + 1] - values_[k]) / (knot(k + 1) - knot(k));
    return {std::max(0.0, values_[k] - rate * knot(k)), rate};
  }

  static std::vector<double> tabulate(const std::string& text) {
    const auto refusal = [&](const std::string& cause) {
      return std::invalid_argument("g=" + text + " is not an expression in s, such as sqrt(s): " + cause);
    };
    const ParserLock lock;
    std::vector<double> values(pieces + 1);
    try {
      double s = 0;
      mu::Parser parser;
      parser.DefineVar("s", &s);
      parser.DefineConst("e", std::numbers::e);
      parser.DefineConst("pi", std::numbers::pi);
      parser.SetExpr(text);
      for (std::size_t k = 0; k <= pieces; ++k) {
        s = knot(k);
        values[k] = parser.Eval();
        if (s != knot(k)) throw refusal("write == to compare");
      }
      if (parser.GetNumResults() != 1) throw refusal("it has a comma outside a function");
    } catch (const mu::ParserError& error) {
      throw refusal(error.GetMsg());
    }
    return values;
  }

  // Works outward from s = 1, and mends only what rounding explains: log(1 + s) is 0 below 1e-16.
  void make_monotone(const std::string& text) {
    const auto refuse = [&](const char* fault, std::size_t k, const char* rule) {
      std::ostringstream message;
      message.imbue(std::locale::classic());
      message.precision(4);
      message << "g=" << text << ' ' << fault << " at s = " << knot(k) << "; " << rule;
      throw std::invalid_argument(message.str());
    };
    const auto require_number = [&](std::size_t k) {
      if (!std::isfinite(values_[k])) refuse("is not finite", k, "it must be a number for all s > 0");
    };
    require_number(one);
    if (values_[one] <= 0) refuse("is not positive", one, "a speed must be positive for all s > 0");
    const auto follow = [&](std::size_t k, std::size_t from) {
      require_number(k);
      const double level = values_[from], linear = level * (knot(k) / knot(from));
      const double noise = 1e-9 * level + 1e-12 * values_[one], outward = k > from ? 1 : -1;
      if (values_[k] < -noise) refuse("is negative", k, "a speed must be positive for all s > 0");
      if ((level - values_[k]) * outward > noise) refuse("falls", k, "it must be increasing");
      if ((values_[k] - linear) * outward > noise) {
        refuse("breaks g'(s) <= g(s)/s", k,
               "the scheme is monotone only if g(s)/s never rises, as for sqrt(s)");
      }
      values_[k] = std::clamp(values_[k], std::min(level, linear), std::max(level, linear));
    };
    for (std::size_t k = one + 1; k <= pieces; ++k) follow(k, k - 1);
    for (std::size_t k = one - 1; k > 0; --k) follow(k, k + 1);
    // For a formula with no value at 0, such as s log(1 + 1/s).
    if (std::isnan(values_[0])) values_[0] = line_of(1).intercept;
    follow(0, 1);
  }

  std::vector<double> values_;
};

}  // namespace inward
