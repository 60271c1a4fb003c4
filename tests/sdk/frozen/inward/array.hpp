#pragma once

#include <cstddef>
#include <vector>

namespace inward {

// An array of any rank, in C order: the last axis varies fastest.
struct Array {
  std::vector<std::size_t> shape;
  std::vector<double> values;
};

}  // namespace inward
