// The nearest point in each cone of directions. Unlike the k nearest, these cannot all lie along a scan line,
// or within a cluster.
//
// With the subdifferential test a cone takes its nearest point however far it is, since the test must see
// across gaps. Without it the cloud is the medium and a gap is a hole, so each point has a reach.
#include <inward/cone_search.hpp>
#include <inward/plugin.hpp>

#include <optional>

#include "geometry/half_sphere.hpp"

namespace {

using namespace inward;

// With these, `eikonal` is at least as accurate on a uniform cloud as with the 80 nearest points in 2-D, and
// 128 in 3-D. Within a reach, over half of the 320 stay empty.
int usual_cones(int dimension, bool crosses) {
  if (dimension != 3 && dimension != 4) return 48;
  return crosses ? 112 : 320;
}

// Where cones cannot be searched: the paper's number of nearest points, and the rows that a cone tries.
constexpr int nearest_in_many_dimensions = 30;
constexpr std::size_t most_landmarks = 512;

class Surround {
 public:
  static constexpr About about{
      .name = "surround", .summary = "the nearest point in every direction", .domains = clouds};
  static constexpr Parameter parameters[] = {
      integer("cones", 0, 0, ConeSearch::most_cones, "of directions; 0 suits the dimension"),
      integer("k", 0, 0, 60000, "so many of the nearest points too; at least 30 in over four dimensions"),
      integer("outline", 0, 0, 60000, "also the points that lie farthest along so many directions"),
      real("inner", 0.02, 0, 0.5, "leave out the points nearer than this share of the median neighbour"),
      choice("gaps", "auto", "auto|cross|avoid",
             "auto crosses gaps with the subdifferential test, and avoids holes without it")};

  explicit Surround(const Setup& setup)
      : cloud_(setup.domain()),
        search_(setup),
        rank_(setup.dimension()),
        k_(setup.integer("k")),
        inner_(setup.real("inner")) {
    const std::string gaps = setup.choice("gaps");
    const bool crosses = gaps == "cross" || (gaps == "auto" && setup.quasiconcave());
    const int count = setup.integer("cones") > 0 ? setup.integer("cones") : usual_cones(rank_, crosses);
    setup.note("cones", rank_ == 1 ? 2 : count);
    const bool many = rank_ > ConeSearch::most_dimensions;
    if (const int sides = setup.integer("outline"); sides > 0) {
      outline_ = outline_rows(search_, cloud_.point(0),
                              many ? random_units(sides, rank_, 0) : spread_units(sides, rank_));
    }
    if (many) {
      k_ = std::max(k_, nearest_in_many_dimensions);
      if (crosses) choose_landmarks(count);
      return;
    }
    cones_.emplace(search_, rank_, count);
    if (crosses) return;
    reaches_.resize(cloud_.size());
    const std::vector<inward_cell> leaves = search_.leaves(cloud_.point(0));
    setup.parallel_for(leaves.size(), [&](std::size_t leaf) {
      for (const std::uint32_t row : std::span(leaves[leaf].rows, leaves[leaf].count))
        reaches_[row] = reach(cloud_.point(row));
    });
  }

  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    if (cones_) {
      add_by_cones(node, rows);
    } else {
      add_by_landmarks(cloud_.point(node), rows);
    }
    if (k_ == 0 && outline_.empty()) return;
    search_.nearest(cloud_.point(node), k_, rows);
    std::ranges::remove_copy(outline_, std::back_inserter(rows), search_.first_rows()[node]);
    std::ranges::sort(rows);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  }

 private:
  using Offset = std::array<double, ConeSearch::most_dimensions>;

  // In the order of the cones, which `sectors` makes use of.
  void add_by_cones(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    thread_local std::vector<ConeSearch::Found> found;
    const Vector x = cloud_.point(node);
    double own = reaches_.empty() ? infinity : reaches_[search_.first_rows()[node]];
    // On a rim, points beyond the reach may have a longer one. In the plane it is cheap to look for them
    // always.
    const double most = rank_ > 2 ? own : infinity;
    cones_->surround(x, inner_, found, most);
    if (most < infinity && is_lopsided(x, found)) cones_->surround(x, inner_, found);
    // The reach of a point in a speck holds only its near copies, so it takes the nearer half of the others.
    if (own < infinity &&
        std::ranges::none_of(found, [&](const auto& near) { return near.distance <= own; })) {
      std::erase_if(found, [](const auto& near) { return near.row == INWARD_NO_NODE; });
      std::ranges::sort(found, {}, &ConeSearch::Found::distance);
      if (!found.empty()) own = found[found.size() / 2].distance;
    }
    for (const auto [row, distance] : found) {
      if (row != INWARD_NO_NODE && (distance <= own || distance <= reaches_[row])) rows.push_back(row);
    }
  }

  Offset unit_to(Vector x, std::uint32_t row) const {
    Offset unit{};
    for (int axis = 0; axis < rank_; ++axis) unit[axis] = cloud_.point(row)[axis] - x[axis];
    normalise(unit);
    return unit;
  }

  // On a flat rim the mean of the unit vectors is about a half.
  bool is_lopsided(Vector x, const std::vector<ConeSearch::Found>& found) const {
    constexpr double most_mean = 0.25;
    Offset sum{};
    double count = 0;
    for (const auto& near : found) {
      if (near.row == INWARD_NO_NODE) continue;
      std::ranges::transform(sum, unit_to(x, near.row), sum.begin(), std::plus());
      ++count;
    }
    return count < 4 * rank_ || std::sqrt(dot(sum, sum)) > most_mean * count;
  }

  // How far x sees without crossing a hole. Mostly that is the ball of its 72 or 150 nearest points.
  // But on a scan line, or beside a far denser part, that ball shows few directions. Then x sees as far as it
  // takes to find more. A lone curve, which has no others on both sides of it, keeps the ball.
  double reach(Vector x) const {
    constexpr double tie = 1 + 1e-5, widening = 1.8;
    constexpr std::size_t directions = 8;
    thread_local std::vector<std::uint32_t> rows;
    thread_local std::vector<ConeSearch::Found> found;
    rows.clear();
    search_.nearest(x, rank_ <= 2 ? 72 : 150, rows);
    if (rows.empty()) return 0;
    const double ball = tie * std::sqrt(squared_distance(x.data(), cloud_.point(rows.back()).data(), rank_));
    for (const double most : {ball, infinity}) {
      cones_->find(x, {.least = ball / 2, .most = most}, found);
      std::erase_if(found, [](const auto& near) { return near.row == INWARD_NO_NODE; });
      if (found.size() >= directions) break;
    }
    if (found.size() < directions) return ball;
    std::ranges::sort(found, {}, &ConeSearch::Found::distance);
    const double spread = found[directions - 1].distance, wide = widening * spread;
    std::erase_if(found, [&](const auto& near) { return near.distance > wide; });
    return spread <= ball || is_flanked(x, found) ? std::max(ball, wide) : ball;
  }

  // Whether two of the points are nearly opposite, and both well off the line to the first.
  bool is_flanked(Vector x, const std::vector<ConeSearch::Found>& found) const {
    constexpr double cosine = 0.7;
    const Offset line = unit_to(x, found.front().row);
    std::vector<Offset> sides;
    for (const auto& near : found) {
      const Offset unit = unit_to(x, near.row);
      if (std::abs(dot(unit, line)) > cosine) continue;
      if (std::ranges::any_of(sides, [&](const Offset& other) { return dot(unit, other) < -cosine; }))
        return true;
      sides.push_back(unit);
    }
    return false;
  }

  // In many dimensions a tree cannot search a cone, so the cones try evenly spaced rows.
  void choose_landmarks(int count) {
    const std::size_t size = std::min(most_landmarks, cloud_.size());
    axes_ = random_units(count, rank_, 0);
    for (std::size_t i = 0; i < size; ++i) {
      landmarks_.push_back(search_.first_rows()[i * cloud_.size() / size]);
      add_heights(cloud_.point(landmarks_.back()), heights_);
    }
  }

  void add_heights(Vector point, std::vector<double>& heights) const {
    for (std::size_t first = 0; first < axes_.size(); first += rank_)
      heights.push_back(dot(point, {&axes_[first], point.size()}));
  }

  void add_by_landmarks(Vector x, std::vector<std::uint32_t>& rows) const {
    std::vector<double> own;
    add_heights(x, own);
    std::vector<std::pair<double, std::uint32_t>> best(own.size(), {infinity, INWARD_NO_NODE});
    for (std::size_t i = 0; i < landmarks_.size(); ++i) {
      const double* heights = &heights_[i * own.size()];
      std::size_t cone = 0;
      for (std::size_t c = 1; c < own.size(); ++c)
        cone = heights[c] - own[c] > heights[cone] - own[cone] ? c : cone;
      const double squared = squared_distance(x.data(), cloud_.point(landmarks_[i]).data(), rank_);
      if (squared > 0) best[cone] = std::min(best[cone], {squared, landmarks_[i]});
    }
    for (const auto& [squared, row] : best) {
      if (row != INWARD_NO_NODE) rows.push_back(row);
    }
  }

  Nodes cloud_;
  CloudSearch search_;
  int rank_, k_;
  double inner_;
  std::optional<ConeSearch> cones_;
  std::vector<double> reaches_;  // for each first row, unless arms cross gaps
  std::vector<std::uint32_t> outline_, landmarks_;
  std::vector<double> axes_, heights_;  // of each landmark along each axis
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Surround>())
