// The region of weight k is the meet of one half-plane for each direction: the one whose edge passes through
// the k-th highest point. Directions are taken a wedge at a time. If the same points are highest at both ends
// of a wedge, nothing within it cuts deeper. If not, two points change places within it, and it is split at
// the direction in which they are level. A narrow wedge keeps only the points that are near the k-th.
#include "commands/depth/depth_regions.hpp"

#include <cmath>
#include <numeric>
#include <random>

#include "runtime/threads.hpp"

namespace inward {
namespace {

// Far above the error of a direction in a RoundedFrame, which is rounding times the frame's condition.
constexpr double direction_error = 1e-8;

// The k-th greatest of the items, where each counts as often as its weight. `order(a, b)` has the sign of a -
// b.
template <class Item, class Weight, class Order>
Item weighted_select(std::vector<Item> items, std::uint32_t k, const Weight& weight, const Order& order) {
  auto first = items.begin(), last = items.end();
  // The first guess is right if no row is repeated.
  for (auto middle = first + std::min<std::ptrdiff_t>(k, last - first) - 1;;
       middle = first + (last - first) / 2) {
    std::nth_element(first, middle, last, [&](const Item& a, const Item& b) { return order(a, b) > 0; });
    std::uint32_t above = 0;
    for (auto item = first; item != middle; ++item) above += weight(*item);
    if (above >= k) {
      last = middle;
    } else if (above + weight(*middle) >= k) {
      return *middle;
    } else {
      k -= above + weight(*middle);
      first = middle + 1;
    }
  }
}

class Region {
 public:
  // The box around the points.
  explicit Region(const ExactSample& sample) : sample_(&sample), points_(&sample.points) {
    const std::array<Line, 4> box = axis_levels(all_points(), 1);
    for (std::size_t i = 0; i < box.size(); ++i) edges_.push_back(edge(box[i], box[(i + 1) % box.size()]));
  }

  // To the places of this weight, from those of a lesser one.
  void shrink(std::uint32_t k) {
    const std::vector<std::uint32_t> all = all_points();
    const std::array<Line, 4> box = axis_levels(all, k);
    for (const Line line : box) cut(line);
    std::vector<Region> parts(box.size(), *this);
    parallel_each(std::size_t{0}, box.size(),
                  [&](std::size_t i) { parts[i].cut_wedge(box[i], box[(i + 1) % box.size()], all, k); });
    for (const Region& part : parts) {
      if (part.empty()) edges_.clear();
      for (const Edge& edge : part.edges_) cut(edge.line);
    }
  }

  bool empty() const { return edges_.empty(); }

  Polygon polygon() const {
    Polygon corners;
    for (const Edge& edge : edges_)
      corners.push_back(
          {sample_->lattices[0].value_at(edge.end[0]), sample_->lattices[1].value_at(edge.end[1])});
    corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
    if (corners.size() > 1 && corners.front() == corners.back()) corners.pop_back();
    return corners;
  }

 private:
  // The region is to the right of each line, and the lines turn anticlockwise.
  struct Edge {
    Line line;
    Eigen::Vector2d end;   // where it meets the next
    Eigen::Array3d image;  // of that, with its error
  };

  // Bounds on a place's height throughout a wedge.
  struct Span {
    double low, high;
    std::uint32_t point;
  };

  std::vector<std::uint32_t> all_points() const {
    std::vector<std::uint32_t> all(points_->size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  Line level(std::uint32_t from, std::uint32_t to, const std::vector<std::uint32_t>& among,
             std::uint32_t k) const {
    const auto weight = [&](std::uint32_t point) { return sample_->weights[point]; };
    const auto order = [&](std::uint32_t a, std::uint32_t b) { return points_->side({from, to, b}, a); };
    return {from, to, weighted_select(among, k, weight, order)};
  }

  std::array<Line, 4> axis_levels(const std::vector<std::uint32_t>& all, std::uint32_t k) const {
    const std::uint32_t o = points_->corner(0), x = points_->corner(1), y = points_->corner(2);
    return {level(o, x, all, k), level(o, y, all, k), level(x, o, all, k), level(y, o, all, k)};
  }

  Edge edge(Line line, Line next) const {
    const Eigen::Vector2d end = points_->crossing(line, next);
    Eigen::Array3d image = sample_->frame.images(end).row(0);
    image[2] += std::numeric_limits<double>::epsilon() *
                (sample_->frame.linear_part().cwiseAbs() * end.cwiseAbs()).sum();
    return {line, end, image};
  }

  void cut(Line line) {
    const std::size_t count = edges_.size();
    std::vector<bool> lost(count);  // each edge's end
    for (std::size_t i = 0; i < count; ++i)
      lost[i] = points_->side(line, edges_[i].line, edges_[(i + 1) % count].line, edges_[i].end) > 0;
    if (std::find(lost.begin(), lost.end(), true) == lost.end()) return;
    std::vector<Edge> kept;
    for (std::size_t i = 0; i < count; ++i) {
      const bool start_lost = lost[(i + count - 1) % count];
      if (start_lost && !lost[i]) kept.push_back(edge(line, edges_[i].line));
      if (!lost[i]) kept.push_back(edges_[i]);
      if (!start_lost && lost[i]) kept.push_back(edge(edges_[i].line, line));
    }
    edges_ = std::move(kept);
  }

  // Drops the points that are above or below the k-th throughout the wedge, and counts the former off k.
  // Returns false if the region is below it too.
  bool narrow(Line first, Line last, std::vector<std::uint32_t>& among, std::uint32_t& k) const {
    const auto normal = [&](Line line) -> Eigen::Array2d {
      const Eigen::Vector2d arrow =
          sample_->frame.linear_part() * ((*points_)[line.to] - (*points_)[line.from]);
      return Eigen::Array2d(-arrow[1], arrow[0]) / std::hypot(arrow[0], arrow[1]);
    };
    const Eigen::Array2d p = normal(first), q = normal(last);
    const auto span_of = [&](const Eigen::Array3d& image, std::uint32_t point) -> Span {
      const double a = (p * image.head<2>()).sum(), b = (q * image.head<2>()).sum();
      const double error = 2 * image[2] + direction_error * image.head<2>().abs().sum();
      if (!std::isfinite(a + b + error)) return {-HUGE_VAL, HUGE_VAL, point};
      return {std::min(a, b) - error, std::max(a, b) + error, point};
    };
    std::vector<Span> spans;
    spans.reserve(among.size());
    for (const std::uint32_t point : among) spans.push_back(span_of(sample_->images.row(point), point));
    const auto weight = [&](const Span& span) { return sample_->weights[span.point]; };
    const auto kth = [&](double Span::*end) {
      return weighted_select(spans, k, weight,
                             [=](const Span& a, const Span& b) { return a.*end - b.*end; }).*
             end;
    };
    const double low = kth(&Span::low);
    if (std::all_of(edges_.begin(), edges_.end(),
                    [&](const Edge& edge) { return span_of(edge.image, 0).high < low; }))
      return false;
    const double high = kth(&Span::high);
    among.clear();
    for (const Span& span : spans) {
      if (span.low > high) {
        k -= weight(span);
      } else if (span.high >= low) {
        among.push_back(span.point);
      }
    }
    return true;
  }

  // The region has been cut by both lines, which are less than half a turn apart.
  void cut_wedge(Line first, Line last, std::vector<std::uint32_t> among, std::uint32_t k) {
    if (empty() || !narrow(first, last, among, k)) return;
    std::vector<std::uint32_t> falling, rising;
    std::uint32_t staying = 0;
    for (const std::uint32_t point : among) {
      const bool before = points_->side(first, point) >= 0, after = points_->side(last, point) >= 0;
      if (before && after) staying += sample_->weights[point];
      if (before != after) (before ? falling : rising).push_back(point);
    }
    if (staying >= k) return;
    // As in quicksort, a random pair keeps the recursion shallow.
    const std::uint32_t from = rising.at(random_() % rising.size()),
                        to = falling.at(random_() % falling.size());
    const Line middle = level(from, to, among, k);
    cut(middle);
    cut_wedge(first, middle, among, k);
    cut_wedge(middle, last, std::move(among), k);
  }

  const ExactSample* sample_;
  const ExactPoints* points_;
  std::vector<Edge> edges_;
  std::minstd_rand random_;
};

Point2 centroid_of(const Polygon& polygon) {
  Points corners(2, polygon.size());
  for (std::size_t i = 0; i < polygon.size(); ++i) corners.col(i) << polygon[i][0], polygon[i][1];
  const Eigen::Array2d low = corners.rowwise().minCoeff(), size = corners.rowwise().maxCoeff().array() - low;
  corners = (corners.array().colwise() - low).colwise() / size;
  Eigen::Array2d moment = Eigen::Array2d::Zero();
  double area = 0;
  for (Eigen::Index i = 2; i < corners.cols(); ++i) {
    const Eigen::Vector2d a = corners.col(i - 1) - corners.col(0), b = corners.col(i) - corners.col(0);
    const double part = std::abs(a[0] * b[1] - a[1] * b[0]);
    moment += part * (corners.col(0) + (a + b) / 3).array();
    area += part;
  }
  // A segment has its middle.
  const Eigen::Array2d centre =
      low + size * (area > 0 ? Eigen::Array2d(moment / area) : Eigen::Array2d(0.5, 0.5));
  return {centre[0], centre[1]};
}

std::uint32_t total_of(const ExactSample& sample) {
  return std::accumulate(sample.weights.begin(), sample.weights.end(), 0U);
}

}  // namespace

Polygon depth_region(const ExactSample& sample, std::uint32_t weight) {
  if (weight > total_of(sample)) return {};
  Region region(sample);
  region.shrink(std::max(weight, 1U));
  return region.polygon();
}

TukeyMedian tukey_median(const ExactSample& sample, std::uint32_t known) {
  Region deepest(sample);
  std::uint32_t reached = known;
  // The deepest place is usually within half the root of the number of rows of the deepest row.
  auto step = static_cast<std::uint32_t>(std::sqrt(total_of(sample)) / 2 + 1);
  for (std::uint32_t too_deep = total_of(sample) + 1; reached + 1 < too_deep;
       step = std::min(4 * step, 1U << 29)) {
    const std::uint32_t weight = reached + std::min(step, (too_deep - reached) / 2);
    Region region = deepest;
    region.shrink(weight);
    (region.empty() ? too_deep : reached) = weight;
    if (!region.empty()) deepest = std::move(region);
  }
  if (reached == known) deepest.shrink(known);
  const Polygon polygon = deepest.polygon();
  return {reached, polygon, centroid_of(polygon)};
}

}  // namespace inward
