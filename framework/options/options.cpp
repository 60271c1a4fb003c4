#include <inward/inward.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace inward {

Options& Options::set(const std::string& key, const std::string& value) {
  arrays_.erase(key);
  tables_.erase(key);
  texts_[key] = {value};
  return *this;
}

Options& Options::set(const std::string& key, Array value) {
  double size = 1;
  for (const std::size_t extent : value.shape) size *= static_cast<double>(extent);
  if (size != static_cast<double>(value.values.size())) {
    throw Error(fmt::format("the array for '{}' has shape ({}) but {} values", key,
                            fmt::join(value.shape, ", "), value.values.size()));
  }
  texts_.erase(key);
  tables_.erase(key);
  arrays_[key] = std::make_shared<const Array>(std::move(value));
  return *this;
}

Options& Options::set(const std::string& key, std::vector<Series> table) {
  const auto rows = [](const Series& column) { return column.numbers.size() + column.text.size(); };
  for (const Series& column : table) {
    if (rows(column) != rows(table.front()) || (!column.numbers.empty() && !column.text.empty())) {
      throw Error(
          fmt::format("the table for '{}' has {} rows, so column '{}' needs that many numbers or texts", key,
                      rows(table.front()), column.name));
    }
  }
  texts_.erase(key);
  arrays_.erase(key);
  tables_[key] = std::move(table);
  return *this;
}

Options& Options::add(const std::string& key, const std::string& value) {
  arrays_.erase(key);
  tables_.erase(key);
  texts_[key].push_back(value);
  return *this;
}

}  // namespace inward
