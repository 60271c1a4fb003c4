// The exact mass of a sample in closed half-spaces with shared directions, by sorting its projections.
#pragma once

#include <mutex>

#include "integrals/node_table.hpp"
#include "integrals/place_order.hpp"

namespace inward {

// Masses as multiples of the least one. Rows and repeated rows then have whole counts, which take less
// memory and add without rounding.
struct Counts {
  double in_unit = 1, total = 0;
  bool whole = true;
  std::vector<double> values;

  explicit Counts(Vector masses) {
    constexpr double rounding = 1e-12;
    double least = infinity;
    for (const double mass : masses) least = mass > 0 ? std::min(least, mass) : least;
    for (const double mass : masses) {
      values.push_back(std::round(mass / least));
      total += values.back();
      whole = whole && std::abs(values.back() - mass / least) <= rounding * values.back();
    }
    whole = whole && total <= UINT32_MAX;
    if (!whole) {
      values.assign(masses.begin(), masses.end());
      return;
    }
    // 1 / (1 / n) is not always n.
    in_unit = std::abs(total * least - 1) <= rounding ? total : 1 / least;
  }
};

template <class Count>
class SampleRanks {
 public:
  SampleRanks(const Setup& setup, Sample sample, const Counts& counts)
      : sample_(std::move(sample)),
        lines_(setup),
        counts_(counts.values.begin(), counts.values.end()),
        counts_in_unit_(counts.in_unit),
        table_(setup.domain().is_grid() ? 0 : setup.domain().size(), lines_, counts.in_unit),
        kept_(lines_.size()) {
    if (setup.domain().is_grid()) return;
    total_ = std::accumulate(counts_.begin(), counts_.end(), Count{0});
    setup.parallel_for(Sample::block_count(lines_), [&](std::size_t block) { tabulate(setup, block); });
  }

  void masses(const Query& query) const {
    table_.answer(query, [this](Vector x, std::size_t direction) { return elsewhere(x, direction); });
  }

 private:
  // before[k] is the count of the first k places.
  struct Sorted {
    std::vector<double> places;
    std::vector<Count> before;
    Tie tie;
  };

  // A line's sorted projections, from the first time that a place which is no node needs them.
  struct Kept {
    std::once_flag once;
    Sorted sorted;
  };

  Sorted sorted(Vector unit) const {
    const std::vector<double> places = sample_.project(unit);
    Sorted line{{}, {0}, sample_.tie(unit)};
    line.places.reserve(places.size());
    line.before.reserve(places.size() + 1);
    PlaceOrder().for_each_run(places, line.tie, [&](auto rows) {
      for (const std::uint32_t row : rows) {
        line.places.push_back(places[row]);
        line.before.push_back(line.before.back() + counts_[row]);
      }
    });
    return line;
  }

  void tabulate(const Setup& setup, std::size_t block) {
    const std::size_t first = block * Sample::lines_in_block, nodes = setup.domain().size();
    auto places = sample_.project(setup.domain(), lines_, block);
    // Nodes that are not the sample's own points are sorted with them, as rows that count for nothing.
    std::vector<Count> padded;
    if (!setup.measure_is_on_domain()) {
      const auto points = sample_.project(sample_.points(), lines_, block);
      for (std::size_t k = 0; k < places.size(); ++k)
        places[k].insert(places[k].end(), points[k].begin(), points[k].end());
      padded.resize(nodes);
      padded.insert(padded.end(), counts_.begin(), counts_.end());
    }
    PlaceOrder order;
    std::vector<std::vector<BothSides<Count>>> columns;
    for (std::size_t k = 0; k < places.size(); ++k) {
      columns.push_back(
          ranks(order, places[k], padded.empty() ? counts_ : padded, sample_.tie(lines_.unit(first + k))));
      columns.back().resize(nodes);
    }
    table_.store(lines_, first, columns);
  }

  std::vector<BothSides<Count>> ranks(PlaceOrder& order, Vector places, const std::vector<Count>& counts,
                                      Tie tie) const {
    std::vector<BothSides<Count>> sides(places.size());
    Count below = 0;
    order.for_each_run(places, tie, [&](auto rows) {
      Count not_above = below;
      std::size_t low = 0, high = 0;
      for (const std::uint32_t row : rows) {
        if constexpr (decltype(rows)::extent == 1) {
          not_above += counts[row];
        } else {
          while (places[rows[low]] < tie.below(places[row])) below += counts[rows[low++]];
          while (high < rows.size() && places[rows[high]] <= tie.above(places[row]))
            not_above += counts[rows[high++]];
        }
        // Real counts are summed in another order for the total, which may round below `below`.
        sides[row] = {not_above, std::max<Count>(total_ - below, counts[row])};
      }
      below = not_above;
    });
    return sides;
  }

  double elsewhere(Vector x, std::size_t direction) const {
    const Lines::Use use = lines_.uses()[direction];
    const Vector unit = lines_.unit(use.line);
    Kept& kept = kept_[use.line];
    std::call_once(kept.once, [&] { kept.sorted = sorted(unit); });
    const auto& [places, before, tie] = kept.sorted;
    const double s = sample_.along(unit, x);
    if (use.reversed) {
      const auto below = std::lower_bound(places.begin(), places.end(), tie.below(s)) - places.begin();
      return (before.back() - before[below]) / counts_in_unit_;
    }
    return before[std::upper_bound(places.begin(), places.end(), tie.above(s)) - places.begin()] /
           counts_in_unit_;
  }

  Sample sample_;
  Lines lines_;
  std::vector<Count> counts_;
  Count total_ = 0;
  double counts_in_unit_;
  NodeTable<Count> table_;
  mutable std::vector<Kept> kept_;
};

}  // namespace inward
