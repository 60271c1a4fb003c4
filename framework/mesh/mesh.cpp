#include "mesh/mesh.hpp"

#include <fmt/format.h>
#include <tbb/parallel_sort.h>

#include <numeric>

#include "runtime/memory.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// Above this, Morton order no longer keeps neighbours together.
constexpr int most_ordered_dimensions = 4;
constexpr std::size_t chunk_size = 256;

template <class T>
void append(void* sink, const T* items, std::int32_t count) {
  auto& list = *static_cast<std::vector<T>*>(sink);
  if (items != nullptr && count > 0) list.insert(list.end(), items, items + count);
}

std::string too_many(std::size_t count) {
  return fmt::format("it gives {} neighbours, and the limit is {}", count, max_samples);
}

}  // namespace

Mesh::Mesh(const Assembly& assembly, Journal& journal)
    : domain_(assembly.problem().domain), is_grid_(domain_.is_grid()) {
  if (is_grid_) {
    ask_steps(assembly.neighborhood());
    pad(assembly.problem());
  } else {
    order_points(assembly.problem());
    ask_neighbours(assembly.neighborhood(), journal);
    invert_neighbours(journal);
  }
}

void Mesh::ask_steps(const Instance& neighborhood) {
  const auto emit = [](void* sink, const std::int32_t* steps, std::int32_t count) {
    auto& mesh = *static_cast<Mesh*>(sink);
    append(&mesh.steps_, steps, count * mesh.dimension());
  };
  Failure failure;
  if (neighborhood.plugin().neighborhood.steps(neighborhood.self(), dimension(), emit, this, &failure) != 0) {
    throw neighborhood.fault("", failure.text());
  }
  const std::size_t count = steps_.size() / dimension();
  if (count == 0) throw neighborhood.fault("", "it gives no neighbours on this grid; make it wider");
  if (count > max_samples) throw neighborhood.fault("", too_many(count));
  most_neighbours_ = static_cast<int>(count);
  for (int j = 0; j < most_neighbours_; ++j) {
    if (std::count(step(j), step(j) + dimension(), 0) == dimension()) {
      throw neighborhood.fault("", "it gives the step 0, but no node is its own neighbour");
    }
    for (int axis = 0; axis < dimension(); ++axis) {
      reach_[axis] = std::max(reach_[axis], std::abs(std::max(step(j)[axis], -INT32_MAX)));
    }
  }
}

template <class Visit>
void Mesh::for_each_run(Visit visit) const {
  const int last = dimension() - 1;
  for (std::size_t index = 0; index < domain_.count; index += domain_.shape[last]) {
    std::size_t node = reach_[last], rest = index / domain_.shape[last];
    for (int axis = last; axis-- > 0; rest /= domain_.shape[axis]) {
      node += (rest % domain_.shape[axis] + reach_[axis]) * strides_[axis];
    }
    visit(node, index);
  }
}

void Mesh::pad(const Problem& problem) {
  double count = 1;
  for (int axis = 0; axis < dimension(); ++axis)
    count *= static_cast<double>(domain_.shape[axis]) + 2.0 * reach_[axis];
  const std::string what = fmt::format("with the neighborhood's reach, a grid of {:.4g} nodes", count);
  require_memory(count * 32, what);
  if (count >= UINT32_MAX) throw Error(fmt::format("{} is beyond the limit of {}", what, UINT32_MAX - 1));
  std::size_t stride = 1;
  for (int axis = dimension(); axis-- > 0;
       stride *= domain_.shape[axis] + 2 * static_cast<std::size_t>(reach_[axis])) {
    strides_[axis] = stride;
  }
  for (int j = 0; j < most_neighbours_; ++j) {
    std::ptrdiff_t shift = 0;
    for (int axis = 0; axis < dimension(); ++axis) shift += step(j)[axis] * this->stride(axis);
    shifts_.push_back(shift);
    row_shifts_.push_back(shift - step(j)[dimension() - 1]);
  }
  std::sort(row_shifts_.begin(), row_shifts_.end());
  row_shifts_.erase(std::unique(row_shifts_.begin(), row_shifts_.end()), row_shifts_.end());
  roles_.assign(stride, problem.open_edges ? Role::wall : Role::boundary);
  for_each_run([&](std::size_t node, std::size_t index) {
    std::copy_n(&problem.roles[index], domain_.shape.back(), &roles_[node]);
  });
}

void Mesh::order_points(const Problem& problem) {
  rows_.resize(domain_.count);
  std::iota(rows_.begin(), rows_.end(), 0);
  points_ = domain_.point(0);
  if (dimension() <= most_ordered_dimensions) {
    const int bits = std::min(10, 32 / dimension());
    std::vector<std::uint64_t> keys(domain_.count);
    parallel_ranges(domain_.count, 2048, [&](std::size_t first, std::size_t last) {
      for (std::size_t row = first; row < last; ++row) {
        std::uint64_t code = 0;
        for (int axis = 0; axis < dimension(); ++axis) {
          const double share =
              (domain_.point(row)[axis] - domain_.lower[axis]) / (domain_.upper[axis] - domain_.lower[axis]);
          const auto cell =
              static_cast<std::uint64_t>((share > 0 ? std::min(share, 1.0) : 0) * ((1 << bits) - 1));
          for (int bit = 0; bit < bits; ++bit) code |= (cell >> bit & 1) << (bit * dimension() + axis);
        }
        keys[row] = code << 32 | row;
      }
    });
    tbb::parallel_sort(keys.begin(), keys.end());
    ordered_points_.resize(domain_.count * dimension());
    for (std::size_t node = 0; node < domain_.count; ++node) {
      rows_[node] = static_cast<std::uint32_t>(keys[node]);
      std::copy_n(domain_.point(rows_[node]), dimension(), &ordered_points_[node * dimension()]);
    }
    points_ = ordered_points_.data();
  }
  for (const std::uint32_t row : rows_) roles_.push_back(problem.roles[row]);
}

void Mesh::ask_neighbours(const Instance& neighborhood, Journal& journal) {
  std::vector<Node> node_of(size());
  for (std::size_t node = 0; node < size(); ++node) node_of[rows_[node]] = node;
  std::vector<std::vector<Node>> chunks((size() + chunk_size - 1) / chunk_size);
  forward_.starts.assign(size() + 1, 0);
  const auto ask = [&](Node node, std::vector<std::uint32_t>& rows, std::vector<Node>& out) {
    Failure failure;
    rows.clear();
    if (neighborhood.plugin().neighborhood.neighbours(neighborhood.self(), rows_[node], append<std::uint32_t>,
                                                      &rows, &failure) != 0) {
      throw neighborhood.fault(describe(node), failure.text());
    }
    if (rows.size() > max_samples) throw neighborhood.fault(describe(node), too_many(rows.size()));
    if (out.empty()) out.reserve(rows.size() * chunk_size);
    for (const std::uint32_t row : rows) {
      if (row >= size() || row == rows_[node]) {
        throw neighborhood.fault(describe(node),
                                 fmt::format("it gives row {}, which is {}", row,
                                             row >= size() ? "past the last" : "the point itself"));
      }
      // A copy of x has no direction.
      if (!std::equal(point(node), point(node) + dimension(), point(node_of[row])))
        out.push_back(node_of[row]);
    }
  };
  parallel_ranges(chunks.size(), 1, [&](std::size_t first, std::size_t last) {
    std::vector<std::uint32_t> rows;
    for (std::size_t node = first * chunk_size; node < std::min(size(), last * chunk_size); ++node) {
      if (node % chunk_size == 0) journal.progress("neighborhood", 0);
      std::vector<Node>& out = chunks[node / chunk_size];
      const std::size_t before = out.size();
      if (roles_[node] == Role::unknown) ask(node, rows, out);
      forward_.starts[node + 1] = out.size() - before;
    }
  });
  most_neighbours_ = static_cast<int>(*std::max_element(forward_.starts.begin(), forward_.starts.end()));
  std::partial_sum(forward_.starts.begin(), forward_.starts.end(), forward_.starts.begin());
  forward_.nodes.reserve(forward_.starts.back());
  for (std::vector<Node>& chunk : chunks) {
    forward_.nodes.insert(forward_.nodes.end(), chunk.begin(), chunk.end());
    chunk = std::vector<Node>();
  }
}

void Mesh::invert_neighbours(Journal& journal) {
  backward_.starts.assign(size() + 2, 0);
  for (const Node other : forward_.nodes) ++backward_.starts[other + std::size_t{2}];
  std::partial_sum(backward_.starts.begin(), backward_.starts.end(), backward_.starts.begin());
  backward_.nodes.resize(forward_.nodes.size());
  for (Node node = 0; node < size(); ++node) {
    if (node % chunk_size == 0)
      journal.progress("neighborhood", static_cast<double>(node) / static_cast<double>(size()));
    for (const Node other : neighbours(node))
      backward_.nodes[backward_.starts[other + std::size_t{1}]++] = node;
  }
}

std::size_t Mesh::index(Node node) const {
  if (!is_grid_) return rows_[node];
  const auto at = cell(node);
  std::size_t index = 0;
  for (int axis = 0; axis < dimension(); ++axis) {
    const auto extent = static_cast<std::int64_t>(domain_.shape[axis]);
    index = index * extent + std::clamp<std::int64_t>(at[axis], 0, extent - 1);
  }
  return index;
}

std::vector<double> Mesh::spread(const Field& field) const {
  std::vector<double> values = large_vector(size(), field.constant());
  if (field.is_constant()) return values;
  parallel_ranges(size(), 2048, [&](std::size_t first, std::size_t last) {
    double buffer[max_grid_dimension];
    for (std::size_t node = first; node < last; ++node) {
      values[node] = field.is_array() ? NAN : field.at(position(node, buffer));
      // A formula may have no value beyond the box.
      if (std::isnan(values[node])) values[node] = field.at(domain_, index(node));
    }
  });
  return values;
}

std::vector<double> Mesh::collect(std::vector<double> values) const {
  if (is_grid_) {
    for_each_run([&](std::size_t node, std::size_t index) {
      if (node != index) std::copy_n(&values[node], domain_.shape.back(), &values[index]);
    });
    values.resize(domain_.count);
    return values;
  }
  std::vector<double> by_row(size());
  for (std::size_t node = 0; node < size(); ++node) by_row[rows_[node]] = values[node];
  return by_row;
}

void Mesh::offsets(Node node, double* out) const {
  const int rank = dimension();
  if (is_grid_) {
    for (std::size_t i = 0; i < steps_.size(); ++i) out[i] = steps_[i] * domain_.spacing[i % rank];
    return;
  }
  const double* x = point(node);
  const auto subtract = [&](auto axes) {
    for (const Node other : neighbours(node)) {
      const double* y = points_ + std::size_t{other} * axes;
      for (int axis = 0; axis < axes; ++axis) *out++ = y[axis] - x[axis];
    }
  };
  if (rank == 2) return subtract(std::integral_constant<int, 2>());
  if (rank == 3) return subtract(std::integral_constant<int, 3>());
  subtract(rank);
}

}  // namespace inward
