// A number for each node of a cloud and each shared direction. A node's row is contiguous, so that a query
// costs about one cache miss for each place.
#pragma once

#include <unistd.h>

#include <inward/query.hpp>

#include <array>
#include <cmath>
#include <memory>

#include "integrals/lines.hpp"

namespace inward {

// For a line's unit vector, and for its opposite.
template <class Count>
using BothSides = std::array<Count, 2>;

// The mass is Count / counts_in_unit.
template <class Count>
class NodeTable {
 public:
  NodeTable(std::size_t nodes, const Lines& lines, double counts_in_unit)
      : width_(lines.uses().size()), counts_in_unit_(counts_in_unit) {
    const double bytes = static_cast<double>(nodes) * static_cast<double>(width_ * sizeof(Count));
    const auto memory = static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    if (memory > 0 && bytes > memory / 2) {
      throw std::invalid_argument(std::to_string(nodes) + " points with " + std::to_string(width_) +
                                  " directions need " + std::to_string(std::llround(bytes / 1e9)) +
                                  " GB, over half of the memory; give the stencil a lower `count`");
    }
    counts_ = std::make_unique_for_overwrite<Count[]>(nodes * width_);
  }

  // Stores the directions of the lines from `first` on, from a column for each line.
  void store(const Lines& lines, std::size_t first,
             const std::vector<std::vector<BothSides<Count>>>& columns) {
    struct Source {
      std::size_t direction, side;
      const BothSides<Count>* column;
    };
    std::vector<Source> sources;
    for (std::size_t p = 0; p < width_; ++p) {
      const Lines::Use use = lines.uses()[p];
      if (use.line < first || use.line - first >= columns.size()) continue;
      sources.push_back({p, use.reversed ? 1U : 0U, columns[use.line - first].data()});
    }
    for (std::size_t node = 0; node < columns[0].size(); ++node) {
      Count* counts = &counts_[node * width_];
      for (const Source& source : sources) counts[source.direction] = source.column[node][source.side];
    }
  }

  // Answers for the nodes, and asks elsewhere(position, direction) for the other places.
  template <class Elsewhere>
  void answer(const Query& query, Elsewhere elsewhere) const {
    const int count = query.slot_count();
    if (count == 0) return;
    for (int place = 0; place < query.place_count(); ++place) {
      if (query.node(place) != INWARD_NO_NODE)
        __builtin_prefetch(row(query.node(place)) + query.direction(0));
    }
    for (int place = 0; place < query.place_count(); ++place) {
      double* __restrict out = query.answers(place);
      if (query.node(place) == INWARD_NO_NODE) {
        for (int slot = 0; slot < count; ++slot)
          out[slot] = elsewhere(query.position(place), query.direction(slot));
        continue;
      }
      const Count* counts = row(query.node(place));
      for (int slot = 0; slot < count; ++slot) out[slot] = counts[query.direction(slot)] / counts_in_unit_;
    }
  }

 private:
  const Count* row(std::size_t node) const { return &counts_[node * width_]; }

  std::size_t width_;
  double counts_in_unit_;
  std::unique_ptr<Count[]> counts_;
};

}  // namespace inward
