// The options "domain" and "inside".
#pragma once

#include "problem/field.hpp"

namespace inward {

struct DomainSource {
  FieldSource level;                    // positive inside
  std::shared_ptr<const Array> labels;  // as stored; null for a formula, and for an image with soft edges
  std::string outside_colour = {};      // if it was taken from an image's border
};

DomainSource read_domain(Settings& settings);

}  // namespace inward
