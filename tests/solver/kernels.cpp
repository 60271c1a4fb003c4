#include "scheme/kernels.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <random>
#include <vector>

#include "runtime/threads.hpp"

using namespace inward;

TEST_CASE("the vector loops of the subdifferential test match plain ones") {
  CAPTURE(instruction_set());
  std::mt19937 random(1);
  const auto draw = [&] { return static_cast<float>(static_cast<int>(random() % 17) - 8) / 8; };
  for (int trial = 0; trial < 200; ++trial) {
    const int rank = 1 + trial % 5, neighbours = static_cast<int>(random() % 80),
              count = 1 + static_cast<int>(random() % 70);
    const int stride = whole_blocks(count), words = words_for(neighbours);
    std::vector<float> units(stride * rank), arms(neighbours * rank + 1);
    std::vector<double> values(whole_blocks(neighbours) + block_size);
    std::generate(units.begin(), units.end(), draw);
    std::generate(arms.begin(), arms.end(), draw);
    std::generate(values.begin(), values.end(), draw);
    const UnitVectors vectors{units.data(), rank, count, stride, 0.25F};
    const double bound = 0.75;

    std::vector<std::uint32_t> masks(stride * words + 1), above(words + 1);
    fill_masks(vectors, arms.data(), neighbours, 0, stride, masks.data());
    mark_above(values.data(), neighbours, bound, above.data());
    std::vector<std::int32_t> expected;
    for (int p = 0; p < count; ++p) {
      double highest = -HUGE_VAL;
      for (int j = 0; j < neighbours; ++j) {
        float product = 0;
        for (int axis = 0; axis < rank; ++axis) product += units[axis * stride + p] * arms[j * rank + axis];
        if (product > vectors.threshold) highest = std::max(highest, values[j]);
      }
      REQUIRE(highest_behind(values.data(), neighbours, {masks.data(), stride}, p) == highest);
      if (highest <= bound) expected.push_back(p);
    }

    std::vector<std::int32_t> listed(stride);
    listed.resize(list_clear({masks.data(), stride}, count, above.data(), words, listed.data()));
    CHECK(listed == expected);

    std::vector<float> arms_above;
    for (int j = 0; j < neighbours; ++j) {
      if (values[j] > bound) arms_above.insert(arms_above.end(), &arms[j * rank], &arms[(j + 1) * rank]);
    }
    listed.resize(stride);
    listed.resize(
        list_clear(vectors, arms_above.data(), static_cast<int>(arms_above.size()) / rank, listed.data()));
    CHECK(listed == expected);
  }
}
