// A cloud with each place only once. Copies of one point would otherwise crowd all other directions out of
// the lists of nearest neighbours.
#pragma once

#include <inward/setup.hpp>

#include <algorithm>
#include <bit>
#include <vector>

namespace inward {

class DistinctPoints {
 public:
  explicit DistinctPoints(const Nodes& cloud) {
    const int bits = std::bit_width(cloud.size()) + 1;
    std::vector<std::uint32_t> table(std::size_t{1} << bits, INWARD_NO_NODE);
    for (std::size_t row = 0; row < cloud.size(); ++row) {
      const Vector point = cloud.point(row);
      std::uint64_t hash = 0;
      for (const double value : point)
        hash = (std::rotl(hash, 29) ^ std::bit_cast<std::uint64_t>(value + 0.0)) * 0x9e3779b97f4a7c15;
      std::size_t slot = hash >> (64 - bits);
      while (table[slot] != INWARD_NO_NODE &&
             !std::equal(point.begin(), point.end(), cloud.point(rows_[table[slot]]).begin())) {
        slot = (slot + 1) & (table.size() - 1);
      }
      if (table[slot] == INWARD_NO_NODE) {
        table[slot] = static_cast<std::uint32_t>(rows_.size());
        rows_.push_back(static_cast<std::uint32_t>(row));
      }
      places_.push_back(table[slot]);
    }
    for (std::size_t place = 0; has_copies() && place < rows_.size(); ++place) {
      const Vector point = cloud.point(rows_[place]);
      coordinates_.insert(coordinates_.end(), point.begin(), point.end());
    }
    raw_ = {sizeof raw_,
            cloud.dimension(),
            rows_.size(),
            cloud.lower().data(),
            cloud.upper().data(),
            nullptr,
            nullptr,
            has_copies() ? coordinates_.data() : cloud.point(0).data()};
  }

  Nodes nodes() const { return Nodes(raw_); }
  bool has_copies() const { return rows_.size() < places_.size(); }
  std::uint32_t place_of(std::uint32_t row) const { return places_[row]; }
  // The first row that is there.
  std::uint32_t row_of(std::uint32_t place) const { return rows_[place]; }

 private:
  std::vector<std::uint32_t> rows_, places_;
  std::vector<double> coordinates_;
  inward_nodes raw_{};
};

}  // namespace inward
