// What an integral is asked: each of some places, with each of some directions.
#pragma once

#include <inward/setup.hpp>

namespace inward {

class Query {
 public:
  Query(const inward_query& query, double* out) : raw_(query), out_(out) {}

  int place_count() const { return raw_.place_count; }
  Vector position(int place) const { return {raw_.positions[place], rank()}; }
  // The place's row in a cloud, or INWARD_NO_NODE.
  std::uint32_t node(int place) const { return raw_.nodes[place]; }

  int slot_count() const { return raw_.count; }
  // The index for Setup::direction, if all nodes share their directions.
  int direction(int slot) const { return raw_.directions[slot]; }
  Vector unit(int slot) const {
    return {raw_.units + static_cast<std::size_t>(direction(slot)) * rank(), rank()};
  }

  // Where a place's answers go, one for each slot.
  double* answers(int place) const { return out_ + static_cast<std::ptrdiff_t>(place) * raw_.stride; }

  const inward_query& raw() const { return raw_; }

 private:
  std::size_t rank() const { return static_cast<std::size_t>(raw_.dimension); }
  const inward_query& raw_;
  double* out_;
};

}  // namespace inward
