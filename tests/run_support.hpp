// Whole runs for the suites, which link test_run_support:
//
//   const auto run = support::solve({{"equation", "eikonal"}, {"grid", "32x32"}, {"exact", "..."}});
//   CHECK(run.number("errors/l1") < 1e-3);
#pragma once

#include <inward/inward.hpp>

#include <cstdint>
#include <span>
#include <variant>

namespace support {

struct Flag {
  std::string key;
  std::variant<std::string, double, int, inward::Array> value;
};

// A later flag replaces an earlier one, except for "out" and "plugin-path". "threads" is 1 unless it is
// given.
using Flags = std::vector<Flag>;

Flags operator+(Flags first, const Flags& second);
inward::Options options_of(const Flags& flags);

struct Run {
  std::vector<std::size_t> shape;
  std::vector<double> u;
  std::string report;
  std::vector<std::string> warnings;

  // From the report, by a path such as "plugins/stencil/name". A null is NaN, and true is 1.
  double number(const std::string& path) const;
  std::string text(const std::string& path) const;
  bool has(const std::string& path) const;
  bool warned(const std::string& words) const;
};

Run solve(const Flags& flags);

// The message of a run that must fail with this status. Otherwise it says what happened in its place.
std::string refusal(const Flags& flags, inward::Status status = inward::Status::bad_input);

// Uniform in the unit box, and the same with every standard library.
inward::Array uniform_cloud(std::size_t count, std::size_t dimension, std::uint64_t seed);

using Function = std::function<double(std::span<const double> position)>;

// A function at each point of a cloud, and at each node of a grid on the unit box.
inward::Array on_cloud(const inward::Array& points, const Function& function);
inward::Array on_grid(const std::vector<std::size_t>& shape, const Function& function);

// Equal infinities differ by 0. A NaN, or another size, gives infinity.
double max_difference(std::span<const double> a, std::span<const double> b);

}  // namespace support

#define CHECK_SAYS(message, words)                              \
  do {                                                          \
    const std::string& said = (message);                        \
    CHECK_MESSAGE(said.find(words) != std::string::npos, said); \
  } while (false)
