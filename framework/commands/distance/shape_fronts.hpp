// The fronts that start from the shape that the option "domain" gives.
#pragma once

#include "commands/distance/fronts.hpp"

namespace inward::distances {

class Shape {
 public:
  // `labels` are the values of the domain's array or image, or null.
  Shape(const Medium& medium, const Fronts& fronts, Settings& settings, std::shared_ptr<const Array> labels);

  // The time within the shape, and 0 outside it.
  std::vector<double> inside(bool per_label) const;
  // The time outside it, and 0 within.
  std::vector<double> outside() const;
  // The shape's nodes with their labels. If all have one label, those are the numbers of its connected parts.
  std::vector<Origin> labelled_nodes() const;

 private:
  Field negated_level() const;

  const Medium& medium_;
  const Fronts& fronts_;
  Settings& settings_;
  std::shared_ptr<const Array> labels_;  // null unless they are whole numbers from 0
  Field level_;
};

}  // namespace inward::distances
