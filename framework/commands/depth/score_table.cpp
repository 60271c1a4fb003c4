#include "commands/depth/score_table.hpp"

#include <fmt/format.h>

#include <array>
#include <numeric>

#include "formats/csv.hpp"
#include "formats/npy.hpp"
#include "formats/text.hpp"

namespace inward {
namespace {

constexpr std::array<std::pair<const char*, std::vector<double> Scores::*>, 4> score_columns{
    {{"pde_depth", &Scores::pde_depth},
     {"halfspace_depth", &Scores::halfspace_depth},
     {"rank", &Scores::rank},
     {"outlier", &Scores::outlier}}};

constexpr const char* outlyingness_name = "outlyingness";

std::string extension_of(const std::filesystem::path& path) { return lower_case(path.extension().string()); }

std::string encode_matrix(const std::vector<Column>& columns, std::size_t rows) {
  std::vector<double> values;
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Column& column : columns) values.push_back(column.values[row]);
  }
  return encode_npy(std::array{rows, columns.size()}, values);
}

}  // namespace

bool is_score_name(const std::string& name) {
  return name == outlyingness_name || std::any_of(score_columns.begin(), score_columns.end(),
                                                  [&](const auto& column) { return name == column.first; });
}

bool holds_scores(const std::vector<std::string>& names) {
  const auto has = [&](const char* name) {
    return std::find(names.begin(), names.end(), name) != names.end();
  };
  return has(score_columns[0].first) && has(score_columns[1].first);
}

void check_score_file(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  if (extension.empty() || extension == ".csv" || extension == ".npy") return;
  throw Error(fmt::format("cannot write depths to {}: name a .csv or .npy file, and a picture with --plot",
                          path.string()));
}

std::string encode_scores(const std::filesystem::path& path, const Observations& input, const Scores& scores,
                          const std::vector<double>* outlyingness) {
  std::vector<Column> results;
  results.reserve(score_columns.size() + 1);
  for (const auto& [name, member] : score_columns)
    results.push_back({.name = name, .values = scores.*member});
  if (outlyingness != nullptr) results.push_back({.name = outlyingness_name, .values = *outlyingness});
  if (extension_of(path) == ".npy") return encode_matrix(results, scores.rank.size());

  Table table{.rows = input.table.rows, .has_header = true, .columns = input.table.columns};
  std::vector<std::string> names;
  names.reserve(table.columns.size());
  for (const Column& column : table.columns) names.push_back(column.name);
  if (holds_scores(names))
    std::erase_if(table.columns, [](const Column& column) { return is_score_name(column.name); });

  const bool labels_shown = input.labels.empty() || (!input.by_columns.empty() && !table.columns.empty());
  if (table.columns.empty()) {
    table.columns.push_back({.name = "row", .values = std::vector<double>(table.rows)});
    std::iota(table.columns[0].values.begin(), table.columns[0].values.end(), 1);
  }
  // Where the input has a column of the same name, that one gives way.
  const auto append = [&](Column added) {
    for (Column& column : table.columns) {
      if (column.name == added.name) column.name += "_input";
    }
    table.columns.push_back(std::move(added));
  };
  if (!labels_shown) append({.name = "class", .numeric = false, .text = input.labels});
  for (Column& result : results) append(std::move(result));
  return encode_csv(table);
}

}  // namespace inward
