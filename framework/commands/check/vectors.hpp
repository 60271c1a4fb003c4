// Short vectors of any dimension.
#pragma once

#include <inward/setup.hpp>

#include <vector>

namespace inward::checking {

using Point = std::vector<double>;

double norm(Vector vector);
double cosine(Vector a, Vector b);
double degrees_between(Vector a, Vector b);
Point scaled(Vector vector, double factor);
void add_scaled(Point& sum, Vector vector, double factor);

// Adds to an orthonormal list the part of `vector` that is orthogonal to it, unless there is none.
void extend_basis(std::vector<Point>& basis, Vector vector);

// Point `index` of an evenly spread sequence in the unit cube.
Point spread_point(std::size_t index, int dimension);

// As in "(0.5, -1)".
std::string spell(Vector vector);

}  // namespace inward::checking
