#include "plugin/field_parameters.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <atomic>

#include "options/words.hpp"
#include "problem/voxel_spacing.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// The components as the user gave them. An array with no axes for the nodes is a constant.
std::vector<Field> given_components(const FieldSource& source, const Domain& domain) {
  std::vector<Field> components;
  if (!source.array) {
    for (const std::string& piece : split(source.text, ';'))
      components.push_back(make_field({source.name, piece}, domain));
    return components;
  }
  const Array& array = *source.array;
  const std::vector<std::size_t> nodes = domain.array_shape();
  const auto rank = static_cast<std::size_t>(domain.dimension);
  const bool on_nodes = std::ranges::mismatch(nodes, array.shape).in1 == nodes.end();
  const bool in_rows = array.shape.size() == 2 && array.shape[0] == domain.count;
  if (!on_nodes && !in_rows) {
    if (array.values.size() <= rank * rank)
      return std::vector<Field>(array.values.begin(), array.values.end());
    throw Error(fmt::format("{} has shape {}, but needs the nodes' {} and then the components", source.name,
                            fmt::join(array.shape, "x"), fmt::join(nodes, "x")));
  }
  const std::size_t count = array.values.size() / domain.count;
  for (std::size_t component = 0; component < count; ++component) {
    auto values = std::make_shared<Array>(Array{nodes, std::vector<double>(domain.count)});
    for (std::size_t node = 0; node < domain.count; ++node)
      values->values[node] = array.values[node * count + component];
    components.push_back(make_field({source.name, "", values}, domain));
  }
  return components;
}

std::vector<Field> vector_components(const FieldSource& source, const Domain& domain) {
  std::vector<Field> given = given_components(source, domain);
  if (given.size() == 1) given.resize(domain.dimension, Field(given.front()));
  if (std::ssize(given) == domain.dimension) return given;
  throw Error(fmt::format("{} has {} components, and a vector in {}-D has {}", source.name, given.size(),
                          domain.dimension, domain.dimension));
}

std::vector<Field> matrix_components(const FieldSource& source, const Domain& domain) {
  std::vector<Field> given = given_components(source, domain);
  const auto rank = static_cast<std::size_t>(domain.dimension);
  const std::size_t triangle = rank * (rank + 1) / 2;
  if (given.size() == rank * rank) return given;
  if (given.size() != 1 && given.size() != triangle) {
    throw Error(fmt::format("{} has {} components, and a matrix in {}-D has {}, or {} in its upper triangle",
                            source.name, given.size(), rank, rank * rank, triangle));
  }
  std::vector<Field> entries(rank * rank, Field(0.0));
  auto next = given.begin();
  for (std::size_t i = 0; i < rank; ++i) {
    if (given.size() == 1) entries[i * rank + i] = given.front();
    for (std::size_t j = i; j < rank && given.size() > 1; ++j)
      entries[i * rank + j] = entries[j * rank + i] = *next++;
  }
  return entries;
}

Array component_table(std::span<const Field> components, const Domain& domain) {
  const std::size_t rows = std::ranges::all_of(components, &Field::is_constant) ? 1 : domain.count;
  Array table{{rows, components.size()}, std::vector<double>(rows * components.size())};
  parallel_ranges(rows, 2048, [&](std::size_t first, std::size_t last) {
    double* value = &table.values[first * components.size()];
    for (std::size_t node = first; node < last; ++node) {
      for (const Field& component : components) *value++ = component.at(domain, node);
    }
  });
  return table;
}

void check_range(const Plugin& equation, const inward_parameter& parameter, const Field& field,
                 const Problem& problem) {
  const Domain& domain = problem.domain;
  const auto in_range = [&](double value) { return value >= parameter.least && value <= parameter.most; };
  if (field.is_constant() && in_range(field.constant())) return;
  const auto is_wrong = [&](std::size_t node) {
    return problem.roles[node] == Role::unknown && !in_range(field.at(domain, node));
  };
  std::atomic<bool> any = false;
  parallel_ranges(domain.count, 2048, [&](std::size_t first, std::size_t last) {
    for (std::size_t node = first; node < last; ++node) {
      if (is_wrong(node)) any = true;
    }
  });
  for (std::size_t node = 0; any; ++node) {
    if (!is_wrong(node)) continue;
    throw Error(fmt::format("{}: {} is {} at {}; it must be from {} to {} ({})", equation.title(),
                            parameter.name, field.at(domain, node), domain.describe(node), parameter.least,
                            parameter.most, parameter.help));
  }
}

}  // namespace

std::vector<Field> make_fields(const Choice& equation, const Domain& domain, const Settings& settings) {
  std::vector<Field> fields;
  for (std::size_t i = 0; i < equation.arguments.size(); ++i) {
    const FieldSource& source = equation.arguments[i].source;
    const std::uint32_t type = equation.plugin->parameters[i].type;
    check_voxels(source, domain, settings);
    if (type == INWARD_FIELD) fields.push_back(make_field(source, domain));
    if (type == INWARD_VECTOR_FIELD)
      std::ranges::move(vector_components(source, domain), std::back_inserter(fields));
    if (type == INWARD_MATRIX_FIELD)
      std::ranges::move(matrix_components(source, domain), std::back_inserter(fields));
  }
  return fields;
}

Choice with_component_tables(Choice equation, const std::vector<Field>& fields, const Domain& domain) {
  std::span<const Field> rest = fields;
  for (std::size_t i = 0; i < equation.arguments.size(); ++i) {
    const inward_parameter& parameter = equation.plugin->parameters[i];
    const int count = field_count(parameter, domain.dimension);
    if (count > 0 && parameter.type != INWARD_FIELD) {
      equation.arguments[i].source.array =
          std::make_shared<const Array>(component_table(rest.first(count), domain));
    }
    rest = rest.subspan(count);
  }
  return equation;
}

bool has_table_by_node(const Plugin& equation, std::span<const Field> fields, int dimension) {
  for (const inward_parameter& parameter : equation.parameters) {
    const int count = field_count(parameter, dimension);
    if (parameter.type != INWARD_FIELD && !std::ranges::all_of(fields.first(count), &Field::is_constant))
      return true;
    fields = fields.subspan(count);
  }
  return false;
}

void check_ranges(const Plugin& equation, const std::vector<Field>& fields, const Problem& problem) {
  auto field = fields.begin();
  for (const inward_parameter& parameter : equation.parameters) {
    for (int i = 0; i < field_count(parameter, problem.domain.dimension); ++i)
      check_range(equation, parameter, *field++, problem);
  }
}

}  // namespace inward
