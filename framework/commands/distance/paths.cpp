#include "commands/distance/paths.hpp"

#include <fmt/format.h>

#include "commands/distance/upstream.hpp"
#include "commands/solve/outputs.hpp"
#include "formats/csv.hpp"

namespace inward::distances {

namespace {

// In cells. A longer step could cut the corner of a wall.
constexpr double step_length = 0.4;
// A descent that meets no lower node in this many steps is stuck, and moves on from node to node. A ray in a
// strong metric runs so nearly along the level lines that it needs several cells.
constexpr int most_idle_steps = 24;
// Gradients with a lower cosine between them belong to two fronts, and a mean of them would follow the ridge.
constexpr double least_cosine = 0.7;

void append(Path& path, const double* position, int dimension, double time) {
  path.coordinates.insert(path.coordinates.end(), position, position + dimension);
  path.times.push_back(std::max(0.0, path.times.empty() ? time : std::min(time, path.times.back())));
}

const double* source_at(const Arrivals& arrivals, std::size_t node) {
  if (arrivals.source_of.empty() || arrivals.source_of[node] < 0) return nullptr;
  return arrivals.sources[static_cast<std::size_t>(arrivals.source_of[node])];
}

std::optional<std::size_t> lower_node(const Medium& medium, const std::vector<double>& u, std::size_t node) {
  return steepest_neighbour(medium, u, node, [&](std::size_t other) { return u[other] < u[node]; });
}

// Whether the source is within the point's neighborhood, with no wall in that.
bool sees_source(const Medium& medium, const double* source, std::size_t node) {
  if (source == nullptr) return false;
  double reach = 0;
  for (const std::uint32_t other : medium.neighbours[node]) {
    if (medium.slowness()[other] == HUGE_VAL) return false;
    reach = std::max(reach, medium.length({}, medium.domain().point(node), other));
  }
  return medium.length({}, source, node) <= reach;
}

// From point to point.
Path trace_on_cloud(const Medium& medium, const Arrivals& arrivals, const double* target, std::size_t node) {
  const Domain& cloud = medium.domain();
  const std::vector<double>& u = arrivals.u;
  Path path;
  if (u[node] == HUGE_VAL) return path;
  append(path, target, cloud.dimension, u[node]);
  const double* last = target;
  const auto go_to = [&](const double* position, double time) {
    if (!std::equal(position, position + cloud.dimension, last))
      append(path, position, cloud.dimension, time);
    last = position;
  };
  while (!sees_source(medium, source_at(arrivals, node), node)) {
    const std::optional<std::size_t> lower = lower_node(medium, u, node);
    if (!lower) break;
    node = *lower;
    go_to(cloud.point(node), u[node]);
  }
  if (const double* source = source_at(arrivals, node)) go_to(source, 0);
  return path;
}

// The midpoint rule on x' = -D grad u, with grad u interpolated between the nodes.
class GridDescent {
 public:
  GridDescent(const Medium& medium, const Arrivals& arrivals)
      : medium_(medium), grid_(medium.domain()), arrivals_(arrivals), u_(arrivals.u) {}

  Path trace(Point x) const {
    const int dimension = medium_.domain().dimension;
    Path path;
    std::size_t lowest = node_at(x), kept = 1;
    if (u_[lowest] == HUGE_VAL) return path;
    append(path, x.data(), dimension,
           u_[lowest] == 0 && source_at(arrivals_, lowest) == nullptr ? 0 : sample(x).time);
    for (int idle = 0; !has_arrived(node_at(x));) {
      const std::optional<Point> next = ++idle <= most_idle_steps ? step(x) : std::nullopt;
      if (next) {
        x = *next;
      } else {
        path.times.resize(kept);
        path.coordinates.resize(kept * dimension);
        x = grid_.position(grid_.cell(lowest));
        const std::optional<std::size_t> lower = lower_node(medium_, u_, lowest);
        if (!lower) break;
        // The way to the lower node is clear from the centre of this cell.
        if (medium_.has_walls) append(path, x.data(), dimension, u_[lowest]);
        x = grid_.position(grid_.cell(*lower));
      }
      append(path, x.data(), dimension, sample(x).time);
      if (u_[node_at(x)] >= u_[lowest]) continue;
      lowest = node_at(x);
      kept = path.times.size();
      idle = 0;
    }
    if (const Point end = origin(x); end != x) append(path, end.data(), dimension, 0);
    return path;
  }

 private:
  struct Sample {
    double time = 0;
    Point gradient = {};
  };

  std::size_t node_at(const Point& x) const { return grid_.node(grid_.nearest(x)); }

  // Upwind differences, of u / r if the front comes from a source at the distance r. A node outside the
  // domain is not used, since the boundary is nearer than it is.
  Point gradient(std::size_t node, const Cell& at) const {
    const double* source = source_at(arrivals_, node);
    const Point apex = source != nullptr ? padded(source, medium_.domain().dimension) : Point{};
    const Form metric = source != nullptr ? medium_.metric.primal(node_at(apex)) : Form();
    const auto radius = [&](const Cell& cell) {
      return source != nullptr ? metric.length(grid_.position(cell) - apex) : 1;
    };
    const double r = radius(at);
    Point slope{};
    if (u_[node] == 0 || r == 0) return slope;
    const Point radial = source != nullptr ? (1 / r) * (metric * (grid_.position(at) - apex)) : Point{};
    for (int axis = 0; axis < 3; ++axis) {
      const auto u = [&](int steps) {
        return grid_.has(at, axis, steps) ? u_[node + steps * grid_.strides[axis]] : HUGE_VAL;
      };
      const auto tau = [&](int steps) {
        Cell there = at;
        there[axis] += steps;
        return u(steps) / radius(there);
      };
      const auto is_usable = [&](int steps) { return u(steps) > 0 && u(steps) < HUGE_VAL; };
      const int side = u(-1) <= u(1) ? -1 : 1;
      double rise = 0;  // of tau, over one cell towards `side`
      if (u(side) == 0) {
        rise = is_usable(-side) ? tau(0) - tau(-side) : source != nullptr ? 0 : -tau(0);
      } else if (u(side) < u(0)) {
        const bool goes_on = is_usable(2 * side) && u(2 * side) < u(side);
        rise = goes_on ? (4 * tau(side) - 3 * tau(0) - tau(2 * side)) / 2 : tau(side) - tau(0);
      } else if (is_usable(-side)) {
        rise = (tau(side) - tau(-side)) / 2;
      } else {
        continue;  // the front runs along a wall
      }
      slope[axis] = r * side * rise / grid_.spacing[axis] + tau(0) * radial[axis];
    }
    return slope;
  }

  Sample sample(const Point& x) const {
    const Cell centre = grid_.nearest(x);
    const Point own = gradient(grid_.node(centre), centre);
    Sample sum;
    double total = 0;
    grid_.for_each_corner(x, [&](std::size_t node, const Cell& at, double weight) {
      if (at != centre && (u_[node] == 0 || u_[node] == HUGE_VAL)) return;
      const Point slope = gradient(node, at);
      if (dot(slope, own) < least_cosine * norm(slope) * norm(own)) return;
      // Beside a jump in the speed, the tangent plane can fall far below every node.
      sum.time += weight * std::max(u_[node] + dot(slope, x - grid_.position(at)), u_[node] / 2);
      sum.gradient = sum.gradient + weight * slope;
      total += weight;
    });
    return {sum.time / total, (1 / total) * sum.gradient};
  }

  // Nothing if u is flat here, or if the step would enter a wall or pass between two.
  std::optional<Point> advance(const Point& from, const Point& probe, double cells) const {
    const Point velocity = medium_.metric.dual(node_at(probe)) * sample(probe).gradient;
    double rate = 0;
    for (int axis = 0; axis < 3; ++axis) rate += std::pow(velocity[axis] / grid_.spacing[axis], 2);
    if (!(rate > 0)) return std::nullopt;
    Point to = from - cells / std::sqrt(rate) * velocity;
    const Domain& box = medium_.domain();
    for (int axis = 0; axis < box.dimension; ++axis)
      to[axis] = std::clamp(to[axis], box.lower[axis], box.upper[axis]);
    const Cell end = grid_.nearest(to);
    Cell at = grid_.nearest(from);
    for (int axis = 0; axis < 3; ++axis) {
      at[axis] = end[axis];
      if (u_[grid_.node(at)] == HUGE_VAL) return std::nullopt;
    }
    return to;
  }

  std::optional<Point> step(const Point& x) const {
    const std::optional<Point> middle = advance(x, x, step_length / 2);
    return middle ? advance(x, *middle, step_length) : std::nullopt;
  }

  // Whether the node is in the cell of its source, or beside the boundary.
  bool has_arrived(std::size_t node) const {
    const Cell at = grid_.cell(node);
    const double* source = source_at(arrivals_, node);
    const Point offset =
        source != nullptr ? grid_.position(at) - padded(source, medium_.domain().dimension) : Point{};
    bool in_cell = true, beside = false;
    for (int axis = 0; axis < 3; ++axis) {
      in_cell = in_cell && std::abs(offset[axis]) <= 0.999 * grid_.spacing[axis];
      for (const int side : {-1, 1})
        beside = beside || (grid_.has(at, axis, side) && u_[node + side * grid_.strides[axis]] == 0);
    }
    return u_[node] == 0 || (source != nullptr ? in_cell : beside);
  }

  // Where the front began, from a point that is within a cell or so of there.
  Point origin(const Point& x) const {
    const std::size_t node = node_at(x);
    if (const double* source = source_at(arrivals_, node)) return padded(source, medium_.domain().dimension);
    const auto [time, slope] = sample(x);
    const Point velocity = medium_.metric.dual(node) * slope;
    const double rate = medium_.metric.slope(node, slope) * medium_.slowness()[node];
    return rate > 0 && u_[node] > 0 ? x - time / rate * velocity : x;
  }

  const Medium& medium_;
  Lattice grid_;
  const Arrivals& arrivals_;
  const std::vector<double>& u_;
};

}  // namespace

std::vector<Path> trace_paths(const Medium& medium, const Arrivals& arrivals, const Places& targets,
                              Journal& journal) {
  const Domain& domain = medium.domain();
  std::optional<PointSearch> points;
  if (!domain.is_grid()) points.emplace(domain.points->values, domain.dimension);
  std::vector<Path> paths(targets.size());
  parallel_ranges(paths.size(), 1, [&](std::size_t first, std::size_t last) {
    for (std::size_t row = first; row < last; ++row) {
      journal.progress("paths", static_cast<double>(row) / static_cast<double>(paths.size()));
      paths[row] = points ? trace_on_cloud(medium, arrivals, targets[row], points->nearest(targets[row]).row)
                          : GridDescent(medium, arrivals).trace(padded(targets[row], domain.dimension));
    }
  });
  const auto is_empty = [](const Path& path) { return path.times.empty(); };
  if (const auto lost = std::ranges::find_if(paths, is_empty); lost != paths.end()) {
    journal.warn(fmt::format("no front reaches {} of the targets, which have no path; one is {}",
                             std::ranges::count_if(paths, is_empty),
                             targets.describe("target", lost - paths.begin())));
  }
  return paths;
}

std::string path_table(const std::vector<Path>& paths, int dimension) {
  Table table{.has_header = true, .columns = {{"path"}}};
  for (int axis = 0; axis < dimension; ++axis) table.columns.push_back({axis_name(axis, dimension)});
  table.columns.push_back({"u"});
  for (std::size_t number = 0; number < paths.size(); ++number) {
    const Path& path = paths[number];
    for (std::size_t row = 0; row < path.times.size(); ++row, ++table.rows) {
      table.columns.front().values.push_back(static_cast<double>(number));
      for (int axis = 0; axis < dimension; ++axis)
        table.columns[axis + 1].values.push_back(path.coordinates[row * dimension + axis]);
      table.columns.back().values.push_back(path.times[row]);
    }
  }
  return encode_csv(table);
}

}  // namespace inward::distances
