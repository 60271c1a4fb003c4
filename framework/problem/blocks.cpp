#include "problem/blocks.hpp"

#include <cmath>

namespace inward {

namespace {

// `out` holds the box that this process wants. Its own part of that is left as it is.
void fetch_from_others(const Domain& grid, std::span<const double> values, const CellBox& wanted,
                       double* out) {
  const std::vector<CellBox> boxes = comm().join(std::vector{wanted});
  const CellBox window = grid.window();
  std::vector<Message> messages;
  for (int peer = 0; peer < comm().size(); ++peer) {
    const CellBox sent = grid.block().meet(boxes[peer]);
    if (peer == comm().rank() || sent.count() + grid.partition->block(peer).meet(wanted).count() == 0)
      continue;
    std::vector<double>& message = messages.emplace_back(Message{peer, {}}).values;
    message.reserve(sent.count());
    sent.for_each([&](const CellBox::Cell& at) { message.push_back(values[window.index(at)]); });
  }
  comm().exchange(messages);
  for (const Message& message : messages) {
    const double* next = message.values.data();
    grid.partition->block(message.peer).meet(wanted).for_each([&](const CellBox::Cell& at) {
      out[wanted.index(at)] = *next++;
    });
  }
}

}  // namespace

std::vector<double> fetch(const Domain& grid, std::span<const double> values, const CellBox& wanted) {
  std::vector<double> found(wanted.count());
  const CellBox window = grid.window();
  grid.block().meet(wanted).for_each(
      [&](const CellBox::Cell& at) { found[wanted.index(at)] = values[window.index(at)]; });
  fetch_from_others(grid, values, wanted, found.data());
  return found;
}

void fill_halo(const Domain& domain, std::span<double> values) {
  if (domain.partition) fetch_from_others(domain, values, domain.window(), values.data());
}

Field for_coarser_grid(const Field& field, const Domain& coarse, bool interpolated) {
  if (!coarse.partition || !field.is_array()) return field;
  std::vector<double> values = field.sample(coarse);
  for (std::size_t node = 0; interpolated && node < coarse.count; ++node) {
    double position[max_grid_dimension];
    coarse.position(node, position);
    values[node] = field.at(position);
  }
  fill_halo(coarse, values);
  return {std::make_shared<const Array>(Array{coarse.array_shape(), std::move(values)}),
          std::make_shared<const Domain>(coarse)};
}

Census take_census(const Domain& domain, std::size_t count, std::size_t first) {
  const double index = comm().min(count > 0 ? static_cast<double>(domain.whole_index(first)) : HUGE_VAL);
  return {comm().count(count),
          index < HUGE_VAL ? domain.whole().describe(static_cast<std::size_t>(index)) : ""};
}

}  // namespace inward
