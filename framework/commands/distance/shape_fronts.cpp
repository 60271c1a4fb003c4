#include "commands/distance/shape_fronts.hpp"

#include <fmt/format.h>

#include "commands/distance/nearest.hpp"
#include "problem/lost_parts.hpp"
#include "problem/shape.hpp"

namespace inward::distances {

Shape::Shape(const Medium& medium, const Fronts& fronts, Settings& settings,
             std::shared_ptr<const Array> labels)
    : medium_(medium), fronts_(fronts), settings_(settings), level_(medium.problem.level) {
  const auto is_label = [](double value) { return value >= 0 && value == std::floor(value); };
  if (labels && labels->values.size() == medium.domain().count &&
      comm().all(std::ranges::all_of(labels->values, is_label)))
    labels_ = std::move(labels);
  if (!level_.is_array() ||
      comm().any(std::ranges::any_of(level_.values(), [](double value) { return value < 0; })))
    return;
  // With no negative value, an array says only which nodes are inside.
  auto mask = std::make_shared<Array>(Array{medium.domain().array_shape(), level_.values()});
  for (double& value : mask->values) value = value > 0 ? 0.5 : -0.5;
  level_ = make_field({"", "", medium.domain().is_grid() ? level_from_array(mask) : mask}, medium.domain());
}

std::vector<double> Shape::inside(bool per_label) const {
  const Problem& problem = medium_.problem;
  if (!per_label) return fronts_.from_boundary(level_, problem.open_edges);
  if (!labels_ || !problem.domain.is_grid()) {
    throw Error(
        "--per-label needs a grid, and a --domain that is an image or an array of whole numbers from 0");
  }
  std::vector<double> labels = labels_->values;
  for (std::size_t node = 0; node < labels.size(); ++node) {
    if (!is_inside(problem.roles[node])) labels[node] = 0;
  }
  return fronts_.within_labels(labels);
}

Field Shape::negated_level() const {
  if (level_.is_constant()) return Field(-level_.constant());
  if (!level_.is_array())
    return make_field({"--domain", fmt::format("-({})", settings_.text("domain"))}, medium_.domain());
  std::vector<double> values = level_.values();
  for (double& value : values) value = -value;
  return field_of(std::move(values), medium_.domain());
}

std::vector<double> Shape::outside() const {
  const Domain& domain = medium_.domain();
  const Field level = negated_level();
  warn_of_lost_parts(domain, level, "inside", settings_.journal());
  const NodeValues f = medium_.slowness();
  bool has_room = false;
  for (std::size_t node = 0; node < domain.count && !has_room; ++node)
    has_room = f[node] < HUGE_VAL && level.at(domain, node) > 0;
  if (comm().any(has_room)) return fronts_.from_boundary(level, domain.is_grid());
  std::vector<double> u(domain.count);
  for (std::size_t node = 0; node < domain.count; ++node) u[node] = level.at(domain, node) > 0 ? HUGE_VAL : 0;
  return u;
}

std::vector<Origin> Shape::labelled_nodes() const {
  std::vector<Origin> nodes;
  for (std::size_t node = 0; labels_ && node < labels_->values.size(); ++node) {
    if (medium_.problem.roles[node] == Role::unknown) nodes.push_back({node, labels_->values[node]});
  }
  const bool differ =
      std::ranges::any_of(nodes, [&](const Origin& origin) { return origin.label != nodes.front().label; });
  return differ ? nodes : connected_parts(medium_);
}

}  // namespace inward::distances
