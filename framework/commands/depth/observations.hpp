// The rows to be scored, from a table, an array file or an array.
#pragma once

#include "commands/depth/points.hpp"
#include "options/settings.hpp"

namespace inward {

// From this many columns on, data are taken to be samples of one signal, such as the pixels of an 8 x 8
// image.
inline constexpr std::size_t wide_columns = 64;

struct ImageShape {
  std::size_t height = 0, width = 0, channels = 1;
};

struct Observations {
  std::string name;                // for messages
  Table table;                     // what is written back beside the depths; a wide array has no columns here
  std::size_t width = 0;           // the input's number of columns, without an index
  std::vector<std::size_t> used;   // which of those are coordinates, from 0
  std::vector<std::string> names;  // of the used columns
  Points values;                   // NaN is a missing value
  std::optional<ImageShape> image;      // if each row is one
  std::vector<std::size_t> by_columns;  // those that hold the classes
  std::vector<std::string> by_names;    // their names
  std::vector<std::string> row_names;   // from a column that tells the rows apart; empty if there is none
  std::vector<std::string> labels;      // each row's class, or "" if that is missing; empty without classes
};

// Reads the options "data", "names", "columns", "exclude", "missing", "by" and "image".
Observations read_data(Settings& settings);

// Reads "query" and "query-by", and finds the columns that correspond to the data's.
Observations read_query(Settings& settings, const Observations& data);

}  // namespace inward
