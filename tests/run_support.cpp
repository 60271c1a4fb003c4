#include "run_support.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <random>

namespace support {

namespace {

using Json = nlohmann::json;

Json look_up(const std::string& report, const std::string& path) {
  return Json::parse(report).at(Json::json_pointer("/" + path));
}

}  // namespace

Flags operator+(Flags first, const Flags& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

inward::Options options_of(const Flags& flags) {
  inward::Options options;
  options.set("threads", "1");
  for (const Flag& flag : flags) {
    std::visit(
        [&]<class Value>(const Value& value) {
          if constexpr (std::is_same_v<Value, inward::Array>) {
            options.set(flag.key, value);
          } else if (flag.key == "out" || flag.key == "plugin-path") {
            options.add(flag.key, fmt::to_string(value));
          } else {
            options.set(flag.key, fmt::to_string(value));
          }
        },
        flag.value);
  }
  return options;
}

double Run::number(const std::string& path) const {
  const Json value = look_up(report, path);
  if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
  return value.is_null() ? NAN : value.get<double>();
}

std::string Run::text(const std::string& path) const {
  const Json value = look_up(report, path);
  return value.is_string() ? value.get<std::string>() : value.dump();
}

bool Run::has(const std::string& path) const {
  return Json::parse(report).contains(Json::json_pointer("/" + path));
}

bool Run::warned(const std::string& words) const {
  return std::any_of(warnings.begin(), warnings.end(),
                     [&](const std::string& warning) { return warning.find(words) != std::string::npos; });
}

Run solve(const Flags& flags) {
  std::vector<std::string> warnings;
  inward::Solution solution = inward::solve(
      options_of(flags), {.warning = [&](const std::string& message) { warnings.push_back(message); }});
  return {solution.u.shape, std::move(solution.u.values), solution.report, warnings};
}

std::string refusal(const Flags& flags, inward::Status status) {
  try {
    solve(flags);
  } catch (const inward::Error& error) {
    if (error.status() == status) return error.what();
    return fmt::format("(the run failed with status {})", static_cast<int>(error.status()));
  }
  return "(the run was not refused)";
}

inward::Array uniform_cloud(std::size_t count, std::size_t dimension, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  inward::Array points{{count, dimension}, std::vector<double>(count * dimension)};
  for (double& value : points.values) value = std::ldexp(static_cast<double>(random() >> 11), -53);
  return points;
}

inward::Array on_cloud(const inward::Array& points, const Function& function) {
  const std::size_t count = points.shape[0], dimension = points.shape[1];
  inward::Array values{{count}, std::vector<double>(count)};
  for (std::size_t row = 0; row < count; ++row)
    values.values[row] = function({points.values.data() + row * dimension, dimension});
  return values;
}

inward::Array on_grid(const std::vector<std::size_t>& shape, const Function& function) {
  std::size_t count = 1;
  for (const std::size_t extent : shape) count *= extent;
  inward::Array values{shape, std::vector<double>(count)};
  std::vector<double> position(shape.size());
  for (std::size_t node = 0; node < count; ++node) {
    std::size_t rest = node;
    for (std::size_t axis = shape.size(); axis-- > 0; rest /= shape[axis])
      position[axis] = (static_cast<double>(rest % shape[axis]) + 0.5) / static_cast<double>(shape[axis]);
    values.values[node] = function(position);
  }
  return values;
}

double max_difference(std::span<const double> a, std::span<const double> b) {
  if (a.size() != b.size()) return HUGE_VAL;
  double most = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (std::isnan(a[i]) || std::isnan(b[i])) return HUGE_VAL;
    if (a[i] != b[i]) most = std::max(most, std::abs(a[i] - b[i]));
  }
  return most;
}

}  // namespace support
