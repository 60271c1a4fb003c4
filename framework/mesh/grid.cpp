#include "mesh/grid.hpp"

#include <fmt/format.h>

#include "problem/blocks.hpp"
#include "runtime/memory.hpp"

namespace inward {

Grid::Grid(const Assembly& assembly) : Mesh(assembly.problem()) {
  ask_steps(assembly.neighborhood());
  pad(assembly.problem());
  if (domain_.partition) link(assembly.neighborhood());
}

void Grid::link(const Instance& neighborhood) {
  // A cut at the end of an arm reads a cell beyond it, and a mask's level there reads one more.
  constexpr int spare_cells = 2;
  const std::vector<std::string> all =
      comm().gather({reinterpret_cast<const char*>(steps_.data()), steps_.size() * sizeof steps_[0]});
  if (std::ranges::count(all, all.front()) != comm().size())
    throw neighborhood.fault("", "it gives different steps on different processes");
  if (const int wanted = std::ranges::max(reach_) + spare_cells; wanted > domain_.partition->halo())
    throw NarrowHalo{wanted};

  unknown_count_ = std::ranges::count(roles_, Role::unknown);
  const auto nodes_in = [&](const CellBox& block, const CellBox& reader) {
    std::vector<Node> nodes;
    block.meet(reader.widened({reach_[0], reach_[1], reach_[2]})).for_each([&](const Cell& at) {
      const Node node =
          node_at({at[0] - domain_.first[0], at[1] - domain_.first[1], at[2] - domain_.first[2]});
      if (is_inside(node)) nodes.push_back(node);
    });
    return nodes;
  };
  for (int peer = 0; peer < comm().size(); ++peer) {
    if (peer == comm().rank()) continue;
    const CellBox theirs = domain_.partition->block(peer);
    Link next{peer, nodes_in(domain_.block(), theirs), nodes_in(theirs, domain_.block())};
    if (!next.sent.empty() || !next.received.empty()) links_.push_back(std::move(next));
  }
}

void Grid::ask_steps(const Instance& neighborhood) {
  const auto emit = [](void* sink, const std::int32_t* steps, std::int32_t count) {
    auto& grid = *static_cast<Grid*>(sink);
    if (steps != nullptr && count > 0) grid.steps_.assign(steps, steps + count * grid.dimension());
  };
  Failure failure;
  if (neighborhood.plugin().neighborhood.steps(neighborhood.self(), dimension(), emit, this, &failure) != 0)
    throw neighborhood.fault("", failure.text());
  const std::size_t count = steps_.size() / dimension();
  if (count == 0) throw neighborhood.fault("", "it gives no neighbours on this grid; make it wider");
  require_few(neighborhood, count, "");
  most_neighbours_ = static_cast<int>(count);
  for (int j = 0; j < most_neighbours_; ++j) {
    if (std::ranges::count(step(j), 0) == dimension())
      throw neighborhood.fault("", "it gives the step 0, but no node is its own neighbour");
    for (int axis = 0; axis < dimension(); ++axis)
      reach_[axis] = std::max(reach_[axis], std::abs(std::max(step(j)[axis], -INT32_MAX)));
  }
}

void Grid::pad(const Problem& problem) {
  double count = 1;
  for (int axis = 0; axis < dimension(); ++axis)
    count *= static_cast<double>(domain_.shape[axis]) + 2.0 * reach_[axis];
  const std::string what = fmt::format("with the neighborhood's reach, a grid of {:.4g} nodes", count);
  require_memory(count * least_bytes_per_node, what);
  if (count >= UINT32_MAX) throw Error(fmt::format("{} is beyond the limit of {}", what, UINT32_MAX - 1));
  std::size_t size = 1;
  for (int axis = dimension(); axis-- > 0;) {
    strides_[axis] = size;
    size *= domain_.shape[axis] + 2 * static_cast<std::size_t>(reach_[axis]);
  }
  for (int j = 0; j < most_neighbours_; ++j) {
    std::ptrdiff_t shift = 0, index_shift = 0;
    for (int axis = 0; axis < dimension(); ++axis) {
      shift += step(j)[axis] * stride(axis);
      index_shift = index_shift * static_cast<std::ptrdiff_t>(domain_.shape[axis]) + step(j)[axis];
    }
    shifts_.push_back(shift);
    index_shifts_.push_back(index_shift);
    row_shifts_.push_back(shift - step(j)[dimension() - 1]);
  }
  std::sort(row_shifts_.begin(), row_shifts_.end());
  row_shifts_.erase(std::unique(row_shifts_.begin(), row_shifts_.end()), row_shifts_.end());
  roles_.assign(size, problem.open_edges ? Role::wall : Role::boundary);
  for_each_row([&](std::size_t node, std::size_t index) {
    std::copy_n(&problem.roles[index], domain_.shape.back(), &roles_[node]);
  });
}

void Grid::widen(std::vector<std::uint8_t>& marks) const {
  std::vector<std::uint8_t> wider = large_vector<std::uint8_t>(size());
  for (int axis = 0; axis < dimension(); ++axis) {
    for (int done = 0; done < reach(axis); marks.swap(wider)) {
      const int cells = std::min(done + 1, reach(axis) - done);
      const std::size_t shift = cells * stride(axis), count = size();
      const std::uint8_t* from = marks.data();
      std::uint8_t* to = wider.data();
      for (std::size_t i = 0; i < shift; ++i) to[i] = from[i] | from[i + shift];
      for (std::size_t i = shift; i < count - shift; ++i) to[i] = from[i - shift] | from[i] | from[i + shift];
      for (std::size_t i = count - shift; i < count; ++i) to[i] = from[i - shift] | from[i];
      done += cells;
    }
  }
}

std::size_t Grid::index(Node node) const {
  const Cell at = cell(node);
  std::size_t index = 0;
  for (int axis = 0; axis < dimension(); ++axis) {
    const auto extent = static_cast<std::int64_t>(domain_.shape[axis]);
    index = index * extent + std::clamp<std::int64_t>(at[axis], 0, extent - 1);
  }
  return index;
}

const double* Grid::position(Node node, double* buffer) const {
  const Cell at = cell(node);
  for (int axis = 0; axis < dimension(); ++axis)
    buffer[axis] = domain_.lower[axis] +
                   (static_cast<double>(domain_.first[axis] + at[axis]) + 0.5) * domain_.spacing[axis];
  return buffer;
}

void Grid::offsets(Node /*node*/, double* out) const {
  for (std::size_t i = 0; i < steps_.size(); ++i) out[i] = steps_[i] * domain_.spacing[i % dimension()];
}

void Grid::prefetch(Node node, const double* u) const {
  for (const std::ptrdiff_t shift : row_shifts_) __builtin_prefetch(u + node + shift);
}

void Grid::gather_field(Node node, const NodeField& field, double otherwise, double* out) const {
  const double* here = field.array->values.data() + index(node);
  for (int j = 0; j < most_neighbours_; ++j)
    out[j] = is_inside(node + shifts_[j]) ? here[index_shifts_[j]] : otherwise;
}

std::vector<double> Grid::collect(std::vector<double> values) const {
  for_each_row([&](std::size_t node, std::size_t index) {
    if (node != index) std::copy_n(&values[node], domain_.shape.back(), &values[index]);
  });
  values.resize(domain_.count);
  fill_halo(domain_, values);
  return values;
}

}  // namespace inward
