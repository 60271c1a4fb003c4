#include "problem/domain.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <inward/error.hpp>

#include <algorithm>
#include <cmath>

#include "runtime/comm.hpp"
#include "runtime/memory.hpp"

namespace inward {

namespace {

// The solver numbers its nodes, a grid's padding included, with 32 bits.
constexpr double max_nodes = 4e9;

void require_room(double count) {
  require_memory(count * least_bytes_per_node, fmt::format("a problem with {:.4g} nodes{}", count,
                                                           comm().is_mpi() ? " in each process" : ""));
  if (count > max_nodes) {
    throw Error(fmt::format("{:.4g} nodes are beyond the limit of {:.0g} in one process; --mpi splits a grid",
                            count, max_nodes));
  }
}

}  // namespace

void Domain::position(std::size_t node, double* out) const {
  if (!is_grid()) {
    std::copy_n(point(node), dimension, out);
    return;
  }
  for (int axis = dimension; axis-- > 0; node /= shape[axis]) {
    out[axis] = lower[axis] +
                (static_cast<double>(first[axis] + static_cast<std::int64_t>(node % shape[axis])) + 0.5) *
                    spacing[axis];
  }
}

void Domain::positions(std::size_t from, std::size_t nodes, double* out) const {
  if (!is_grid()) {
    std::copy_n(point(from), nodes * dimension, out);
    return;
  }
  const int last = dimension - 1;
  const double low = lower[last], step = spacing[last];
  while (nodes > 0) {
    double start[max_grid_dimension] = {};
    position(from, start);
    const auto column = first[last] + static_cast<std::int64_t>(from % shape[last]);
    const auto run =
        static_cast<std::int64_t>(std::min<std::size_t>(nodes, shape[last] - from % shape[last]));
    for (std::int64_t i = 0; i < run; ++i, out += dimension) {
      if (last > 0) out[0] = start[0];
      if (last > 1) out[1] = start[1];
      out[last] = low + (static_cast<double>(column + i) + 0.5) * step;
    }
    from += run;
    nodes -= run;
  }
}

std::vector<std::size_t> Domain::array_shape() const {
  return is_grid() ? std::vector<std::size_t>(shape.begin(), shape.end()) : std::vector<std::size_t>{count};
}

std::string Domain::describe(std::size_t node) const {
  std::vector<double> at(dimension);
  position(node, at.data());
  const std::string place = dimension > 4 ? "" : fmt::format(" at ({:.9g})", fmt::join(at, ", "));
  if (!is_grid()) return fmt::format("point {}{}", node, place);
  std::vector<std::size_t> index(dimension);
  for (int axis = dimension; axis-- > 0; node /= shape[axis]) index[axis] = first[axis] + node % shape[axis];
  return fmt::format("node ({}){}", fmt::join(index, ", "), place);
}

inward_nodes Domain::raw() const {
  return {sizeof(inward_nodes),
          dimension,
          count,
          lower.data(),
          upper.data(),
          is_grid() ? shape.data() : nullptr,
          is_grid() ? spacing.data() : nullptr,
          is_grid() ? nullptr : points->values.data()};
}

CellBox Domain::window() const {
  CellBox box{first, whole_box(shape).high};
  for (int axis = 0; axis < dimension; ++axis) box.high[axis] += first[axis];
  return box;
}

CellBox Domain::block() const { return partition ? partition->block(comm().rank()) : window(); }

Domain Domain::whole() const {
  Domain all = *this;
  if (!partition) return all;
  all.count = whole_count();
  std::copy_n(partition->whole().high.begin(), dimension, all.shape.begin());
  all.partition = nullptr;
  all.first = {};
  return all;
}

std::size_t Domain::whole_index(std::size_t node) const {
  return partition ? partition->whole().index(window().cell(node)) : node;
}

Domain make_grid(const std::vector<std::uint64_t>& shape, std::vector<double> lower,
                 std::vector<double> upper, std::shared_ptr<const Partition> partition) {
  const CellBox window = partition ? partition->window(comm().rank()) : whole_box(shape);
  Domain grid{static_cast<int>(shape.size()), 0, std::move(lower), std::move(upper), shape, {}, nullptr};
  grid.partition = std::move(partition);
  grid.first = window.low;
  double count = 1;
  for (int axis = 0; axis < grid.dimension; ++axis) {
    grid.spacing.push_back((grid.upper[axis] - grid.lower[axis]) / static_cast<double>(shape[axis]));
    grid.shape[axis] = window.extent(axis);
    count *= static_cast<double>(grid.shape[axis]);
  }
  require_room(count);
  grid.count = static_cast<std::size_t>(count);
  return grid;
}

Domain with_shape(const Domain& grid, const std::vector<std::uint64_t>& shape) {
  return make_grid(
      shape, grid.lower, grid.upper,
      grid.partition ? std::make_shared<const Partition>(grid.partition->rescaled(shape)) : nullptr);
}

Domain make_cloud(std::shared_ptr<const Array> points) {
  const std::vector<std::size_t>& shape = points->shape;
  if (shape.empty() || shape.size() > 2 || points->values.empty()) {
    throw Error(fmt::format("--points must have one row for each point, but its shape is ({})",
                            fmt::join(shape, ", ")));
  }
  Domain cloud;
  cloud.count = shape[0];
  cloud.dimension = shape.size() == 1 ? 1 : static_cast<int>(shape[1]);
  require_room(static_cast<double>(cloud.count));
  cloud.points = std::move(points);
  cloud.lower.assign(cloud.point(0), cloud.point(1));
  cloud.upper = cloud.lower;
  for (std::size_t row = 0; row < cloud.count; ++row) {
    for (int axis = 0; axis < cloud.dimension; ++axis) {
      const double value = cloud.point(row)[axis];
      if (!(std::abs(value) <= 1e40)) {
        throw Error(fmt::format("--points has {} in row {}, column {} (counting from 0); remove that row",
                                std::isnan(value) ? "a missing value" : fmt::to_string(value), row, axis));
      }
      cloud.lower[axis] = std::min(cloud.lower[axis], value);
      cloud.upper[axis] = std::max(cloud.upper[axis], value);
    }
  }
  return cloud;
}

namespace {

template <int Rank>
double interpolate_in(const Domain& grid, const double* values, const double* position) {
  std::int64_t stride = 1, strides[Rank];
  double shares[Rank];
  for (int axis = Rank; axis-- > 0; stride *= static_cast<std::int64_t>(grid.shape[axis])) {
    const auto last = static_cast<double>(static_cast<std::int64_t>(grid.shape[axis]) - 1);
    const double at = std::clamp((position[axis] - grid.lower[axis]) / grid.spacing[axis] - 0.5 -
                                     static_cast<double>(grid.first[axis]),
                                 0.0, last);
    const auto cell = static_cast<std::int64_t>(at);
    values += cell * stride;
    shares[axis] = at - static_cast<double>(cell);
    strides[axis] = stride;
  }
  double sum = 0;
#pragma GCC unroll 8
  for (int corner = 0; corner < 1 << Rank; ++corner) {
    double weight = 1;
    std::int64_t index = 0;
    for (int axis = 0; axis < Rank; ++axis) {
      const bool far = (corner >> axis & 1) != 0;
      weight *= far ? shares[axis] : 1 - shares[axis];
      index += far ? strides[axis] : 0;
    }
    if (weight > 0) sum += weight * values[index];
  }
  return sum;
}

}  // namespace

double interpolate(const Domain& grid, const double* values, const double* position) {
  return (grid.dimension == 2   ? interpolate_in<2>
          : grid.dimension == 3 ? interpolate_in<3>
                                : interpolate_in<1>)(grid, values, position);
}

}  // namespace inward
