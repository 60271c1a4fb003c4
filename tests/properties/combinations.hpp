// Every combination of the plugins that are found, each on a tiny seeded problem.
#pragma once

#include "run_support.hpp"

namespace properties {

struct Combination {
  bool on_grid;
  std::size_t dimension;
  std::string equation, neighborhood, stencil;
  std::string integral;  // empty if the equation needs none
  std::uint64_t seed;

  std::string title() const;
};

// How a problem differs from its combination's own.
struct Change {
  double length = 1;           // a factor on all coordinates
  double height = 1;           // a factor on the boundary values, and on f or the density
  double shift = 0;            // added to the boundary values
  double boundary_factor = 1;  // on the boundary values alone
  bool raise_boundary = false, raise_source = false;  // at some of the nodes
};

support::Flags problem(const Combination& combination, const Change& change = {});

struct Solved {
  Combination combination;
  support::Run run;
};

// Plugins that do not fit are refused before the solve, in a message that names partners that would. A NaN or
// an exception in mid-solve has the same status, and is a fault.
bool is_refusal(const inward::Error& error);

// Those that assemble, with their solutions.
const std::vector<Solved>& combinations();

// The names of the plugins of a kind that run on this domain. Trying the others would only cost time.
std::vector<std::string> names(const std::string& kind, bool on_grid, std::size_t dimension);
bool needs_integral(const std::string& equation);

// The names of all the plugins that are found.
std::vector<std::string> plugin_names();

}  // namespace properties
