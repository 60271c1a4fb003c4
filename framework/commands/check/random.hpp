// Seeded draws that are the same with every standard library.
#pragma once

#include <cmath>
#include <numeric>
#include <random>
#include <vector>

namespace inward::checking {

class Random {
 public:
  double uniform(double least, double most) {
    return least + (most - least) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  // Uniform in its logarithm.
  double magnitude(double least, double most) { return least * std::pow(most / least, uniform(0, 1)); }
  int below(std::size_t count) { return static_cast<int>(engine_() % count); }
  bool one_in(int count) { return below(count) == 0; }

  std::vector<double> unit(int dimension) {
    std::vector<double> vector(dimension);
    double squared = 0;
    for (double& entry : vector) {
      entry = std::sqrt(-2 * std::log(1 - uniform(0, 1)));
      entry *= std::cos(uniform(0, 2 * M_PI));
      squared += entry * entry;
    }
    for (double& entry : vector) entry /= std::sqrt(squared);
    return vector;
  }

  // At most `most` of the numbers below `count`, in any order.
  std::vector<int> some(int count, int most) {
    std::vector<int> all(count);
    std::iota(all.begin(), all.end(), 0);
    most = std::min(most, count);
    for (int i = 0; i < most; ++i) std::swap(all[i], all[i + below(count - i)]);
    all.resize(most);
    return all;
  }

 private:
  std::mt19937_64 engine_{1};
};

}  // namespace inward::checking
