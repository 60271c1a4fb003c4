// What a front travels through: the nodes, the slowness f = 1 / speed, and the metric.
#pragma once

#include "commands/distance/metric.hpp"

namespace inward::distances {

// A field that is a constant or an array, for use in a loop over the nodes.
class NodeValues {
 public:
  explicit NodeValues(const Field& field)
      : constant_(field.constant()), values_(field.is_array() ? field.values().data() : nullptr) {}
  explicit NodeValues(const double* values) : constant_(0), values_(values) {}

  double operator[](std::size_t node) const { return values_ != nullptr ? values_[node] : constant_; }

 private:
  double constant_;
  const double* values_;
};

Field field_of(std::vector<double> values, const Domain& domain);

struct Medium {
  Problem problem;  // its `rhs` is f, as a constant or an array, and is infinite in a wall
  Metric metric;
  std::vector<std::vector<std::uint32_t>> neighbours;  // of each point of a cloud, if they are needed
  double least_slowness = 1;
  bool has_walls = false;
  bool is_uniform = true;  // f and the metric are the same at all nodes but walls

  const Domain& domain() const { return problem.domain; }
  NodeValues slowness() const { return NodeValues(problem.rhs); }
  // The step from `origin` to a node, in the metric whose matrix is `form`.
  double length(const Form& form, const double* origin, std::size_t node) const;
};

// Sets f from the speed, and refuses a speed that has no meaning at one of the problem's unknown nodes, or
// with `everywhere` at any node.
void set_speed(Medium& medium, const FieldSource& speed, bool everywhere);

// Reads the options that choose plugins, for the metric and, if `with_neighbours`, a cloud's neighbours.
void ask_plugins(Medium& medium, Catalog& catalog, Settings& settings, bool everywhere, bool with_neighbours);

}  // namespace inward::distances
