// A set of directions in which opposite ones share a line, and so the work and memory of a projection.
#pragma once

#include <inward/setup.hpp>

#include <algorithm>
#include <map>
#include <vector>

namespace inward {

class Lines {
 public:
  // A direction is a line's unit vector, or its opposite.
  struct Use {
    std::size_t line;
    bool reversed;
  };

  explicit Lines(int dimension) : rank_(dimension) {}

  // The directions that all nodes share.
  explicit Lines(const Setup& setup) : rank_(setup.dimension()) {
    std::map<std::vector<double>, std::size_t> opposites;
    for (int p = 0; p < setup.direction_count(); ++p) {
      std::vector<double> unit(setup.direction(p).begin(), setup.direction(p).end());
      if (const auto found = opposites.find(unit); found != opposites.end()) {
        uses_.push_back({found->second, true});
        continue;
      }
      add(unit);
      for (double& component : unit) component = -component;
      opposites.emplace(std::move(unit), size() - 1);
    }
  }

  void add(Vector unit) {
    uses_.push_back({size(), false});
    units_.insert(units_.end(), unit.begin(), unit.end());
  }

  std::size_t rank() const { return rank_; }
  std::size_t size() const { return units_.size() / rank_; }
  Vector unit(std::size_t line) const { return {&units_[line * rank_], rank_}; }
  // One for each direction.
  std::span<const Use> uses() const { return uses_; }

 private:
  std::size_t rank_;
  std::vector<double> units_;
  std::vector<Use> uses_;
};

}  // namespace inward
