#include "plugin/neighbour_lists.hpp"

#include <algorithm>

#include "plugin/instance.hpp"
#include "runtime/threads.hpp"

namespace inward {

std::vector<std::vector<std::uint32_t>> neighbour_lists(const Choice& neighborhood, const Domain& cloud,
                                                        Journal& journal, bool quasiconcave) {
  using Rows = std::vector<std::uint32_t>;
  const inward_nodes nodes = cloud.raw();
  const Instance instance(neighborhood, {.quasiconcave = quasiconcave ? 1 : 0, .domain = &nodes}, journal);
  const auto call = instance.plugin().neighborhood.neighbours;
  if (call == nullptr) throw instance.fault("", "it does not work on clouds");
  const auto keep = [](void* sink, const std::uint32_t* rows, std::int32_t count) {
    static_cast<Rows*>(sink)->assign(rows, rows + count);
  };
  std::vector<Rows> lists(cloud.count);
  parallel_ranges(cloud.count, 64, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first; node < last; ++node) {
      Failure failure;
      if (call(instance.self(), node, keep, &lists[node], &failure) != 0) {
        throw instance.fault(cloud.describe(node), failure.text());
      }
      if (std::any_of(lists[node].begin(), lists[node].end(), [&](auto row) { return row >= cloud.count; })) {
        throw instance.fault(cloud.describe(node), "it gave a row that the cloud does not have");
      }
    }
  });
  return lists;
}

}  // namespace inward
