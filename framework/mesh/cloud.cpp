#include "mesh/cloud.hpp"

#include <fmt/format.h>

#include <numeric>

#include "mesh/walls.hpp"
#include "runtime/memory.hpp"
#include "runtime/parallel_sort.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// Above this, Morton order no longer keeps neighbours together.
constexpr int most_ordered_dimensions = 4;
constexpr std::size_t chunk_size = 256;
// With fewer, what the lists leave free is not worth a pass over the caller's whole heap.
constexpr std::size_t least_nodes_to_trim = 50'000;

void append(void* sink, const std::uint32_t* rows, std::int32_t count) {
  auto& list = *static_cast<std::vector<std::uint32_t>*>(sink);
  if (rows != nullptr && count > 0) list.insert(list.end(), rows, rows + count);
}

}  // namespace

Cloud::Cloud(const Assembly& assembly, Journal& journal) : Mesh(assembly.problem()) {
  order_points();
  for (const std::uint32_t row : rows_) roles_.push_back(assembly.problem().roles[row]);
  ask_neighbours(assembly, journal);
  list_dependents(journal);
}

void Cloud::order_points() {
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
    parallel_sort(keys.begin(), keys.end());
    ordered_points_.resize(domain_.count * dimension());
    for (std::size_t node = 0; node < domain_.count; ++node) {
      rows_[node] = static_cast<std::uint32_t>(keys[node]);
      std::copy_n(domain_.point(rows_[node]), dimension(), &ordered_points_[node * dimension()]);
    }
    points_ = ordered_points_.data();
  }
}

void Cloud::ask_neighbours(const Assembly& assembly, Journal& journal) {
  const Instance& neighborhood = assembly.neighborhood();
  std::optional<CloudWalls> walls;
  if (!assembly.quasiconcave()) walls.emplace(assembly.problem());
  std::vector<Node> node_of(size());
  for (std::size_t node = 0; node < size(); ++node) node_of[rows_[node]] = node;
  std::vector<std::vector<Node>> chunks((size() + chunk_size - 1) / chunk_size);
  neighbours_.starts.assign(size() + 1, 0);
  const auto ask = [&](Node node, std::vector<std::uint32_t>& rows, std::vector<Node>& out) {
    Failure failure;
    rows.clear();
    if (neighborhood.plugin().neighborhood.neighbours(neighborhood.self(), rows_[node], append, &rows,
                                                      &failure) != 0) {
      throw neighborhood.fault(describe(node), failure.text());
    }
    if (rows.size() > max_samples) require_few(neighborhood, rows.size(), describe(node));
    if (out.empty()) out.reserve(rows.size() * chunk_size);
    for (const std::uint32_t row : rows) {
      if (row >= size() || row == rows_[node]) {
        throw neighborhood.fault(describe(node),
                                 fmt::format("it gives row {}, which is {}", row,
                                             row >= size() ? "past the last" : "the point itself"));
      }
    }
    if (walls) walls->drop_hidden(rows_[node], rows);
    for (const std::uint32_t row : rows) {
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
      neighbours_.starts[node + 1] = out.size() - before;
    }
  });
  if (walls) walls->warn_of_leaks(journal);
  most_neighbours_ =
      static_cast<int>(*std::max_element(neighbours_.starts.begin(), neighbours_.starts.end()));
  std::partial_sum(neighbours_.starts.begin(), neighbours_.starts.end(), neighbours_.starts.begin());
  neighbours_.nodes.reserve(neighbours_.starts.back());
  for (std::vector<Node>& chunk : chunks) {
    neighbours_.nodes.insert(neighbours_.nodes.end(), chunk.begin(), chunk.end());
    chunk = std::vector<Node>();
  }
  if (size() > least_nodes_to_trim) return_free_memory();
}

void Cloud::list_dependents(Journal& journal) {
  dependents_.starts.assign(size() + 2, 0);
  for (const Node other : neighbours_.nodes) ++dependents_.starts[other + std::size_t{2}];
  std::partial_sum(dependents_.starts.begin(), dependents_.starts.end(), dependents_.starts.begin());
  dependents_.nodes.resize(neighbours_.nodes.size());
  for (Node node = 0; node < size(); ++node) {
    if (node % chunk_size == 0)
      journal.progress("neighborhood", static_cast<double>(node) / static_cast<double>(size()));
    for (const Node other : neighbours_.of(node))
      dependents_.nodes[dependents_.starts[other + std::size_t{1}]++] = node;
  }
}

void Cloud::offsets(Node node, double* out) const {
  const double* x = point(node);
  with_fixed_rank(dimension(), [&](auto rank) {
    for (const Node other : neighbours_.of(node)) {
      const double* y = points_ + std::size_t{other} * rank;
      for (int axis = 0; axis < rank; ++axis) *out++ = y[axis] - x[axis];
    }
  });
}

void Cloud::prefetch(Node node, const double* /*u*/) const {
  const Block list = neighbours_.of(node);
  __builtin_prefetch(list.data());
  __builtin_prefetch(list.data() + list.size());
}

NodeField Cloud::sample(const Field& field) const {
  if (field.is_constant()) return {field.constant()};
  const std::shared_ptr<const Array> by_row = field.array_on(domain_);
  auto by_node = std::make_shared<Array>(Array{{size()}, {}});
  by_node->values.reserve(size());
  for (const std::uint32_t row : rows_) by_node->values.push_back(by_row->values[row]);
  return {0, by_node};
}

void Cloud::gather_field(Node node, const NodeField& field, double otherwise, double* out) const {
  for (const Node other : neighbours_.of(node))
    *out++ = is_unknown(other) ? field.array->values[other] : otherwise;
}

std::vector<double> Cloud::collect(std::vector<double> values) const {
  std::vector<double> by_row(size());
  for (std::size_t node = 0; node < size(); ++node) by_row[rows_[node]] = values[node];
  return by_row;
}

}  // namespace inward
