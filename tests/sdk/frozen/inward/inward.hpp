// The host as a C++ library. The command line and the Python module are layers over these calls.
#pragma once

#include <inward/array.hpp>
#include <inward/error.hpp>

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#define INWARD_API __attribute__((visibility("default")))

namespace inward {

// A column of a table. It holds numbers, with NaN for a missing value, or else text, with "" for one.
struct Series {
  std::string name;
  std::vector<double> numbers = {};
  std::vector<std::string> text = {};
};

// The command line's options, by their names without the dashes.
class INWARD_API Options {
 public:
  // Replaces any earlier value.
  Options& set(const std::string& key, const std::string& value);
  // An array in place of a file. The key is an option, or the name of a plugin's field or table parameter.
  Options& set(const std::string& key, Array value);
  // A table in place of a file, for the data and the labels of `depth`.
  Options& set(const std::string& key, std::vector<Series> table);
  // For an option that may be repeated: "out" and "plugin-path".
  Options& add(const std::string& key, const std::string& value);

  const std::map<std::string, std::vector<std::string>>& texts() const { return texts_; }
  const std::map<std::string, std::shared_ptr<const Array>>& arrays() const { return arrays_; }
  const std::map<std::string, std::vector<Series>>& tables() const { return tables_; }

 private:
  std::map<std::string, std::vector<std::string>> texts_;
  std::map<std::string, std::shared_ptr<const Array>> arrays_;
  std::map<std::string, std::vector<Series>> tables_;
};

// Both are optional, and are called on the thread that called the library.
struct Observer {
  // `done` runs from 0 to 1. Return false to stop the run with Status::interrupted.
  std::function<bool(const std::string& stage, double done)> progress = nullptr;
  std::function<void(const std::string& message)> warning = nullptr;
};

struct Solution {
  Array u;             // the grid's shape, or one value for each point
  std::string report;  // JSON
};

// Solves the problem, and writes the files that the options name. Throws Error.
INWARD_API Solution solve(const Options& options, const Observer& observer = {});

// A JSON list that describes each plugin that can be found. It reads the option "plugin-path".
INWARD_API std::string plugins(const Options& options = {}, const Observer& observer = {});

INWARD_API std::string version();

}  // namespace inward
