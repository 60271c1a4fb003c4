// The exact mass of a sample in closed half-spaces with shared directions, by sorting its projections.
#pragma once

#include <boost/sort/pdqsort/pdqsort.hpp>
#include <mutex>

#include "integrals/node_table.hpp"
#include "integrals/sample.hpp"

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
    setup.parallel_for(Sample::block_count(lines_), [&](std::size_t block) { tabulate(setup, block); });
  }

  void masses(const Query& query) const {
    table_.answer(query, [this](Vector x, std::size_t direction) { return elsewhere(x, direction); });
  }

 private:
  struct Entry {
    double place;
    std::uint32_t row;
  };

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

  static std::vector<Entry> in_order(Vector places) {
    std::vector<Entry> entries(places.size());
    for (std::uint32_t row = 0; row < entries.size(); ++row) entries[row] = {places[row], row};
    boost::sort::pdqsort_branchless(entries.begin(), entries.end(),
                                    [](const Entry& a, const Entry& b) { return a.place < b.place; });
    return entries;
  }

  Sorted counted(const std::vector<Entry>& entries, std::size_t line) const {
    Sorted sorted{std::vector<double>(entries.size()), std::vector<Count>(entries.size() + 1),
                  sample_.tie(lines_.unit(line))};
    for (std::size_t k = 0; k < entries.size(); ++k) {
      sorted.places[k] = entries[k].place;
      sorted.before[k + 1] = sorted.before[k] + counts_[entries[k].row];
    }
    return sorted;
  }

  void tabulate(const Setup& setup, std::size_t block) {
    const std::size_t first = block * Sample::lines_in_block;
    const auto places = sample_.project(sample_.points(), lines_, block);
    std::vector<std::vector<double>> node_places;
    if (!setup.measure_is_on_domain()) node_places = sample_.project(setup.domain(), lines_, block);
    std::vector<std::vector<Count>> columns(2 * places.size(), std::vector<Count>(setup.domain().size()));
    for (std::size_t k = 0; k < places.size(); ++k) {
      std::vector<Entry> entries = in_order(places[k]);
      const Sorted sorted = counted(entries, first + k);
      if (!node_places.empty()) entries = in_order(node_places[k]);
      const std::size_t size = sorted.places.size();
      std::size_t below = 0, not_above = 0;
      for (const Entry& node : entries) {
        while (below < size && sorted.places[below] < sorted.tie.below(node.place)) ++below;
        while (not_above < size && sorted.places[not_above] <= sorted.tie.above(node.place)) ++not_above;
        columns[2 * k][node.row] = sorted.before[not_above];
        columns[2 * k + 1][node.row] = sorted.before.back() - sorted.before[below];
      }
    }
    table_.store(lines_, first, columns);
  }

  double elsewhere(Vector x, std::size_t direction) const {
    const Lines::Use use = lines_.uses()[direction];
    const Vector unit = lines_.unit(use.line);
    Kept& kept = kept_[use.line];
    std::call_once(kept.once, [&] { kept.sorted = counted(in_order(sample_.project(unit)), use.line); });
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
  double counts_in_unit_;
  NodeTable<Count> table_;
  mutable std::vector<Kept> kept_;
};

}  // namespace inward
