#include "commands/check/neighbours.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "commands/check/exam.hpp"

namespace inward::checking {

namespace {

template <class T>
struct Sink {
  std::vector<T>& list;
  int width;
  int calls = 0;

  static void emit(void* sink, const T* entries, std::int32_t count) {
    Sink& self = *static_cast<Sink*>(sink);
    ++self.calls;
    if (count > 0) self.list.assign(entries, entries + count * self.width);
  }
};

void require_one_answer(int status, const Failure& failure, int calls, const std::string& where) {
  if (status != 0) throw Counterexample(fmt::format("the neighborhood threw\n{}: {}", where, failure.text()));
  if (calls != 1)
    throw Counterexample(fmt::format("`emit` must be called once\n{} it was called {} times", where, calls));
}

void read_steps(const Instance& neighborhood, const Domain& grid, Neighbours& near) {
  Sink<std::int32_t> sink{near.steps, grid.dimension};
  Failure failure;
  const int status = neighborhood.plugin().neighborhood.steps(neighborhood.self(), grid.dimension, sink.emit,
                                                              &sink, &failure);
  require_one_answer(status, failure, sink.calls, "on a grid");
  if (near.steps.empty()) throw Counterexample("a node has no neighbour\nthe list of steps is empty");
  std::set<Point> seen;
  for (auto first = near.steps.begin(); first != near.steps.end(); first += grid.dimension) {
    const Point step(first, first + grid.dimension);
    if (norm(step) == 0) {
      throw Counterexample(
          fmt::format("a node is its own neighbour\nstep {} is {}", seen.size(), spell(step)));
    }
    if (!seen.insert(step).second) {
      throw Counterexample(fmt::format("a neighbour is listed twice\nthe step {} repeats", spell(step)));
    }
    for (int axis = 0; axis < grid.dimension; ++axis) near.offsets.push_back(step[axis] * grid.spacing[axis]);
  }
}

void read_rows(const Instance& neighborhood, const Domain& cloud, Neighbours& near) {
  Sink<std::uint32_t> sink{near.rows, 1};
  Failure failure;
  const int status = neighborhood.plugin().neighborhood.neighbours(neighborhood.self(), near.node, sink.emit,
                                                                   &sink, &failure);
  require_one_answer(status, failure, sink.calls, fmt::format("at point {}", near.node));
  std::set<std::uint32_t> seen;
  for (const std::uint32_t row : near.rows) {
    const auto fault = [&](const char* what, const std::string& more) {
      return Counterexample(
          fmt::format("{}\nthe neighbours of point {} include row {}{}", what, near.node, row, more));
    };
    if (row >= cloud.count)
      throw fault("an index is not valid", fmt::format(", and the rows are 0 to {}", cloud.count - 1));
    if (row == near.node) throw fault("a node is its own neighbour", "");
    if (!seen.insert(row).second) throw fault("a neighbour is listed twice", " twice");
    for (int axis = 0; axis < cloud.dimension; ++axis) {
      near.offsets.push_back(cloud.point(row)[axis] - cloud.point(near.node)[axis]);
    }
  }
}

}  // namespace

Neighbours neighbours_of(const Instance& neighborhood, const Domain& domain, std::uint32_t node) {
  Neighbours near{domain.dimension, domain.is_grid() ? INWARD_NO_NODE : node};
  domain.is_grid() ? read_steps(neighborhood, domain, near) : read_rows(neighborhood, domain, near);
  return near;
}

}  // namespace inward::checking
