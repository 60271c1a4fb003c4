// An integral that gives half-space masses, with each cell's mass at its centre. For each of the shared
// directions it sorts the centres once, on the host's threads, so that an answer is a binary search.
//
//   inward solve --equation tukey --integral sorted-masses --grid 48x48 --exact '2*min(x,1-x)*min(y,1-y)'
#include <inward/plugin.hpp>

namespace {

using namespace inward;

class SortedMasses {
 public:
  static constexpr About about{.name = "sorted-masses",
                               .summary = "half-space masses from sorted projections",
                               .needs = feature::shared};

  explicit SortedMasses(const Setup& setup) : tables_(setup.direction_count()) {
    const Nodes cells = setup.measure();
    // A centre on the hyperplane, up to rounding, counts half.
    for (int axis = 0; axis < cells.dimension(); ++axis)
      tie_ += 1e-12 * (cells.upper()[axis] - cells.lower()[axis]);
    setup.parallel_for(tables_.size(), [&](std::size_t p) {
      const Vector unit = setup.direction(static_cast<int>(p));
      Table& table = tables_[p];
      table.emplace_back(-infinity, 0);
      for (std::size_t i = 0; i < cells.size(); ++i) {
        double level = 0;
        for (int axis = 0; axis < cells.dimension(); ++axis) level += unit[axis] * cells.coordinate(i, axis);
        table.emplace_back(level, setup.masses()[i]);
      }
      std::sort(table.begin(), table.end());
      for (std::size_t i = 1; i < table.size(); ++i) table[i].second += table[i - 1].second;
    });
  }

  void masses(const Query& query) const {
    for (int place = 0; place < query.place_count(); ++place) {
      for (int slot = 0; slot < query.slot_count(); ++slot) {
        const Table& table = tables_[query.direction(slot)];
        const double level = dot(query.position(place), query.unit(slot));
        query.answers(place)[slot] = (up_to(table, level - tie_) + up_to(table, level + tie_)) / 2;
      }
    }
  }

 private:
  using Table = std::vector<std::pair<double, double>>;  // p.y, and the mass up to there

  static double up_to(const Table& table, double level) {
    return std::prev(std::upper_bound(table.begin(), table.end(), std::pair(level, infinity)))->second;
  }

  std::vector<Table> tables_;
  double tie_ = 0;
};

}  // namespace

INWARD_EXPORT(inward::integral<SortedMasses>())
