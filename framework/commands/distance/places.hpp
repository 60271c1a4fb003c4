// Sources and targets: points that are given by their coordinates.
#pragma once

#include "options/settings.hpp"
#include "problem/domain.hpp"

namespace inward::distances {

struct Places {
  int dimension = 1;
  std::vector<double> coordinates = {};

  std::size_t size() const { return coordinates.size() / dimension; }
  const double* operator[](std::size_t row) const { return &coordinates[row * dimension]; }
  // As in "source 2 at (0.5, 1)".
  std::string describe(const char* noun, std::size_t row) const;
};

// Both refuse a point outside a grid's box. Along an axis of length 1, a point moves to the nodes.
// The options "source" and then "sources".
Places read_sources(Settings& settings, const Domain& domain);
// The option "targets".
Places read_targets(Settings& settings, const Domain& domain);

// Finds the nearest of some points, by Euclid's distance.
class PointSearch {
 public:
  // The coordinates must outlive it.
  PointSearch(const std::vector<double>& coordinates, int dimension);
  ~PointSearch();

  struct Found {
    std::uint32_t row;
    double distance;
  };
  // With `second` it is the second nearest, at an infinite distance if there is none.
  Found nearest(const double* position, bool second = false) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace inward::distances
