#include "commands/flow/contours.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <unordered_map>

#include "commands/flow/band.hpp"
#include "pictures/level_lines.hpp"

namespace inward::flows {

namespace {

// With one more node at each end of each axis, which repeats its neighbour.
Array with_border(const Domain& grid, std::span<const double> values) {
  Array whole{grid.array_shape(), {}};
  for (std::size_t& extent : whole.shape) extent += 2;
  const Cell shape = extents(grid);
  const bool in_space = grid.dimension == 3;
  const std::ptrdiff_t rows = in_space ? shape[1] : 1, length = shape[grid.dimension - 1],
                       border = in_space ? 1 : 0;
  whole.values.reserve((shape[0] + 2) * (rows + 2 * border) * (length + 2));
  for (std::ptrdiff_t i = -1; i <= shape[0]; ++i) {
    for (std::ptrdiff_t j = -border; j < rows + border; ++j) {
      const auto row = values.subspan((mirrored(i, shape[0]) * rows + mirrored(j, rows)) * length, length);
      whole.values.push_back(row.front());
      whole.values.insert(whole.values.end(), row.begin(), row.end());
      whole.values.push_back(row.back());
    }
  }
  return whole;
}

// The share of a simplex in which a linear function is positive. Its values are in falling order.
template <std::size_t Corners>
double positive_share(const std::array<double, Corners>& f, std::size_t positive) {
  const auto at_corner = [&](std::size_t corner) {
    double share = 1;
    for (std::size_t i = 0; i < Corners; ++i) share *= i == corner ? 1 : f[corner] / (f[corner] - f[i]);
    return share;
  };
  if (positive == 0 || positive == Corners) return positive == 0 ? 0 : 1;
  if (positive == 1) return at_corner(0);
  if (positive + 1 == Corners) return 1 - at_corner(positive);
  // A prism, which is three tetrahedra.
  const auto cut = [&](std::size_t from, std::size_t to) { return f[from] / (f[from] - f[to]); };
  const double a = cut(0, 2), b = cut(0, Corners - 1), c = cut(1, 2), d = cut(1, Corners - 1);
  return a * b + (1 - b) * a * d + (1 - a) * c * d;
}

// Marching simplices. Each cell is cut into one for each order of the axes.
template <int Dimension>
class Simplices {
 public:
  Simplices(const Domain& grid, const Array& whole) : grid_(grid), values_(whole.values) {
    std::ranges::copy(whole.shape, shape_.begin());
    strides_ = {shape_[1] * shape_[2], shape_[2], 1};
    for (int corner = 0; corner < corners; ++corner) {
      for (int axis = 0; axis < Dimension; ++axis) shifts_[corner] += (corner >> axis & 1) * strides_[axis];
    }
    for (Cell cell{}; cell[0] + 1 < shape_[0]; ++cell[0]) {
      for (cell[1] = 0; cell[1] + 1 < shape_[1]; ++cell[1]) {
        for (cell[2] = 0; cell[2] + Dimension - 2 < shape_[2]; ++cell[2]) visit(cell);
      }
    }
  }

  double size() const { return size_; }
  Contour take_mesh() {
    mesh_.points.shape = {mesh_.points.values.size() / 3, 3};
    return std::move(mesh_);
  }

 private:
  static constexpr int corners = 1 << Dimension;

  std::ptrdiff_t node(const Cell& cell) const {
    return cell[0] * strides_[0] + cell[1] * strides_[1] + cell[2];
  }
  // The border lies on the box's edge.
  double coordinate(int axis, std::ptrdiff_t index) const {
    return std::clamp(grid_.lower[axis] + (static_cast<double>(index) - 0.5) * grid_.spacing[axis],
                      grid_.lower[axis], grid_.upper[axis]);
  }

  void visit(const Cell& cell) {
    const double* first = &values_[node(cell)];
    int inside = 0;
    for (const std::ptrdiff_t shift : shifts_) inside += first[shift] > 0 ? 1 : 0;
    if (inside == 0) return;
    double size = 1;
    for (int axis = 0; axis < Dimension; ++axis)
      size *= grid_.spacing[axis] * (cell[axis] == 0 || cell[axis] + 2 == shape_[axis] ? 0.5 : 1);
    if (inside == corners) {
      size_ += size;
      return;
    }
    std::array<int, 3> axes{0, 1, 2};
    for (bool more = true; more; more = std::next_permutation(axes.begin(), axes.begin() + Dimension)) {
      std::array<int, Dimension + 1> simplex{};
      for (int i = 0; i < Dimension; ++i) simplex[i + 1] = simplex[i] | 1 << axes[i];
      std::ranges::sort(simplex, std::greater(), [&](int corner) { return first[shifts_[corner]]; });
      std::array<double, Dimension + 1> f;
      std::ranges::transform(simplex, f.begin(), [&](int corner) { return first[shifts_[corner]]; });
      const auto positive = std::ranges::count_if(f, [](double value) { return value > 0; });
      size_ += size * positive_share(f, positive) / (Dimension == 2 ? 2 : 6);
      if constexpr (Dimension == 3) add_triangles(cell, simplex, positive);
    }
  }

  // From a corner inside to one outside.
  using Edge = std::array<int, 2>;

  void add_triangles(const Cell& cell, const std::array<int, 4>& simplex, std::ptrdiff_t positive) {
    const auto [a, b, c, d] = simplex;
    if (positive == 1) add_triangle(cell, {{{a, b}, {a, c}, {a, d}}});
    if (positive == 3) add_triangle(cell, {{{a, d}, {b, d}, {c, d}}});
    if (positive != 2) return;
    add_triangle(cell, {{{a, c}, {a, d}, {b, d}}});
    add_triangle(cell, {{{a, c}, {b, d}, {b, c}}});
  }

  void add_triangle(const Cell& cell, std::array<Edge, 3> edges) {
    // The edges' midpoints give the orientation, since the triangle itself may have no area.
    const auto place = [](int corner) { return Eigen::Vector3i(corner & 1, corner >> 1 & 1, corner >> 2); };
    const auto middle = [&](int i) -> Eigen::Vector3i { return place(edges[i][0]) + place(edges[i][1]); };
    if ((middle(1) - middle(0)).cross(middle(2) - middle(0)).dot(place(edges[0][1]) - place(edges[0][0])) < 0)
      std::swap(edges[1], edges[2]);
    for (const Edge& edge : edges) mesh_.triangles.push_back(vertex(cell, edge));
  }

  std::size_t vertex(const Cell& cell, const Edge& edge) {
    const auto [low, high] = std::ranges::minmax(edge);
    const std::ptrdiff_t from = node(cell) + shifts_[low], to = node(cell) + shifts_[high];
    const auto [entry, is_new] = vertices_.try_emplace(from * corners + (high - low), vertices_.size());
    const double share = values_[from] / (values_[from] - values_[to]);
    for (int axis = 0; is_new && axis < 3; ++axis) {
      const double start = coordinate(axis, cell[axis] + (low >> axis & 1));
      mesh_.points.values.push_back(start +
                                    share * (coordinate(axis, cell[axis] + (high >> axis & 1)) - start));
    }
    return entry->second;
  }

  const Domain& grid_;
  std::span<const double> values_;
  Cell shape_{1, 1, 1}, strides_;
  std::array<std::ptrdiff_t, corners> shifts_{};
  double size_ = 0;
  Contour mesh_;
  std::unordered_map<std::ptrdiff_t, std::size_t> vertices_;
};

}  // namespace

Region region_of(const Domain& grid, std::span<const double> values) {
  const Array whole = with_border(grid, values);
  if (grid.dimension == 3) {
    Simplices<3> simplices(grid, whole);
    Region region{{simplices.take_mesh()}, simplices.size()};
    if (region.contours[0].triangles.empty()) region.contours.clear();
    return region;
  }
  Region region{{}, Simplices<2>(grid, whole).size()};
  const Point2 spacing{grid.spacing[0], grid.spacing[1]};
  const Point2 first{grid.lower[0] - spacing[0] / 2, grid.lower[1] - spacing[1] / 2};
  for (const LevelLine& line : level_lines(whole, first, spacing, std::array{0.0})) {
    Array& points = region.contours.emplace_back(Contour{{{line.points.size(), 2}, {}}}).points;
    for (const Point2& point : line.points) {
      for (int axis = 0; axis < 2; ++axis)
        points.values.push_back(std::clamp(point[axis], grid.lower[axis], grid.upper[axis]));
    }
  }
  return region;
}

}  // namespace inward::flows
