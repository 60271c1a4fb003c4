// Prints the nanoseconds that each vector kernel takes, at the sizes of the default schemes. INWARD_SIMD
// chooses the instruction set.
#include "scheme/kernels.hpp"

#include <fmt/format.h>

#include <chrono>
#include <random>
#include <vector>

#include "runtime/threads.hpp"

namespace {

using namespace inward;

template <class Kernel>
void measure(const char* name, Kernel kernel) {
  constexpr int calls = 20000;
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < 5; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    for (int call = 0; call < calls; ++call) kernel(call);
    best = std::min(
        best, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  fmt::print("{}\t{}\n", name, best / calls);
}

}  // namespace

int main() {
  instruction_set();
  constexpr int neighbours = 48, directions = 256, variants = 64;
  std::mt19937 random(1);
  std::uniform_real_distribution<float> uniform(-1, 1);
  std::vector<float> units(3 * directions), arms(3 * neighbours * variants);
  std::vector<double> values(neighbours * variants);
  for (float& value : units) value = uniform(random);
  for (float& value : arms) value = uniform(random);
  for (double& value : values) value = uniform(random);
  const UnitVectors vectors{units.data(), 3, directions, directions, 0};
  std::vector<std::uint32_t> masks(2 * directions), set(2);
  std::vector<std::int32_t> listed(directions);
  const auto some_values = [&](int call) { return &values[call % variants * neighbours]; };
  const auto some_arms = [&](int call) { return &arms[call % variants * 3 * neighbours]; };

  measure("masks of directions",
          [&](int call) { fill_masks(vectors, some_arms(call), neighbours, 0, 48, masks.data()); });
  measure("subdifferential test by masks", [&](int call) {
    mark_above(some_values(call), neighbours, 0, set.data());
    list_clear({masks.data(), directions}, 48, set.data(), 2, listed.data());
  });
  measure("subdifferential test by arms",
          [&](int call) { list_clear(vectors, some_arms(call), 15, listed.data()); });
  measure("largest value behind", [&](int call) {
    highest_behind(some_values(call), neighbours, {masks.data(), directions}, call % 48);
  });
}
