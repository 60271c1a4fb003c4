// An equation's field parameters on a domain. A vector or a matrix is one field for each of its components.
#pragma once

#include "plugin/choice.hpp"
#include "problem/problem.hpp"

namespace inward {

// In the order of inward_site.fields. The components come from an array whose last axes count them, from a
// list that ';' separates, or from one scalar field. A symmetric matrix may be its upper triangle, by rows.
std::vector<Field> make_fields(const Choice& equation, const Domain& domain, const Settings& settings);

// The choice, in which each vector or matrix field has become the table that inward_value describes.
Choice with_component_tables(Choice equation, const std::vector<Field>& fields, const Domain& domain);

// Refuses a value at an unknown node that is outside its parameter's range.
void check_ranges(const Plugin& equation, const std::vector<Field>& fields, const Problem& problem);

// Whether one of those tables has a row for each node.
bool has_table_by_node(const Plugin& equation, std::span<const Field> fields, int dimension);

}  // namespace inward
