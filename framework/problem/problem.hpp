// A boundary-value problem, apart from its equation: the nodes, which of them are unknown, and the fields.
#pragma once

#include <array>

#include "problem/field.hpp"
#include "problem/nodes.hpp"

namespace inward {

struct Problem {
  Domain domain;
  Field level{1.0};  // positive at the unknown nodes; the boundary is its zero set
  Field boundary_values{0.0};
  Field rhs{1.0};
  std::optional<Field> density, weights, initial, exact;
  bool rhs_given = false;
  bool open_edges = false;       // beyond a grid's box is a wall, and no boundary
  bool corners_connect = false;  // a front passes between two walls, or slow cells, that meet at a corner
  bool from_image = false;       // pictures keep the image's orientation
  std::string outside_colour;    // if the domain is an image

  // These follow from the above, through classify().
  std::vector<Role> roles;
  std::size_t unknown_count = 0;  // of all processes
  bool has_walls = false;
  bool convex = true;
  std::optional<std::size_t> negative_rhs;  // the first unknown node at which f < 0

  // Whether `level` says where the boundary is between nodes, and the boundary values are known there.
  bool places_boundary() const {
    return !boundary_values.is_array() && (!level.is_array() || level.is_raster());
  }
};

// The options that are fields. Without --grid, the first that is an array gives the shape.
inline constexpr std::array field_keys{"domain",          "rhs",     "density", "weights",
                                       "boundary-values", "initial", "exact"};

// Reads the option "box". `lower` and `upper` have a place for each axis.
void read_box(const Settings& settings, std::vector<double>& lower, std::vector<double>& upper);

// Reads the options "grid", "box", "spacing", "points", "edges" and those of the fields.
Problem read_problem(Settings& settings);

// Finds the roles, and refuses fields that have no meaning.
void classify(Problem& problem);

// Makes ghosts of the unknown nodes that other processes own.
void mark_ghosts(Problem& problem);

// The same problem on a grid with half as many nodes along each axis. Throws if no unknown is left.
Problem coarsen(const Problem& problem);

}  // namespace inward
