// How a plugin describes itself: its name, its parameters and its partners.
#pragma once

#if __cplusplus < 202002L
#error "inward's C++ layer needs C++20: compile with -std=c++20"
#endif

#include <inward/abi.h>

#include <cstdint>
#include <limits>

namespace inward {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline constexpr std::uint32_t grids = INWARD_GRIDS, clouds = INWARD_CLOUDS;

// The meaning of each bit is in abi.h.
namespace feature {
inline constexpr std::uint64_t behind = INWARD_BEHIND, across = INWARD_ACROSS, frames = INWARD_FRAMES,
                               neighbours = INWARD_NEIGHBOURS, cone = INWARD_CONE, chords = INWARD_CHORDS,
                               shared = INWARD_SHARED, plane = INWARD_PLANE, mass = INWARD_MASS,
                               neighbour_rhs = INWARD_NEIGHBOUR_RHS, raster = INWARD_RASTER,
                               ahead = INWARD_AHEAD;
}

namespace trait {
inline constexpr std::uint64_t test_optional = INWARD_TEST_OPTIONAL, test_implied = INWARD_TEST_IMPLIED,
                               strict = INWARD_STRICT, isotropic = INWARD_ISOTROPIC,
                               ignores_rhs = INWARD_IGNORES_RHS, boundary_at_nodes = INWARD_BOUNDARY_AT_NODES,
                               needs_no_boundary = INWARD_NEEDS_NO_BOUNDARY, no_test = INWARD_NO_TEST,
                               signed_rhs = INWARD_SIGNED_RHS, moves_dents = INWARD_MOVES_DENTS;
}

struct About {
  const char* name = "";
  const char* summary = "";
  const char* version = "1";
  std::uint32_t domains = grids | clouds;
  int min_dimension = 0;  // 0: no limit
  int max_dimension = 0;
  std::uint64_t needs = 0;  // an equation that names nothing needs feature::behind
  std::uint64_t provides = 0;
  std::uint64_t traits = 0;
};

using Parameter = inward_parameter;

constexpr Parameter integer(const char* name, double value, double least, double most, const char* help) {
  return {sizeof(Parameter), INWARD_INTEGER, name, help, value, least, most, nullptr, nullptr};
}

constexpr Parameter real(const char* name, double value, double least, double most, const char* help) {
  return {sizeof(Parameter), INWARD_REAL, name, help, value, least, most, nullptr, nullptr};
}

constexpr Parameter field(const char* name, double value, double least, double most, const char* help) {
  return {sizeof(Parameter), INWARD_FIELD, name, help, value, least, most, nullptr, nullptr};
}

// The default and the range hold for each component.
constexpr Parameter vector_field(const char* name, double value, double least, double most,
                                 const char* help) {
  return {sizeof(Parameter), INWARD_VECTOR_FIELD, name, help, value, least, most, nullptr, nullptr};
}

// The default is `value` times the identity. The range holds for each entry.
constexpr Parameter matrix_field(const char* name, double value, double least, double most,
                                 const char* help) {
  return {sizeof(Parameter), INWARD_MATRIX_FIELD, name, help, value, least, most, nullptr, nullptr};
}

constexpr Parameter text(const char* name, const char* value, const char* help) {
  return {sizeof(Parameter), INWARD_TEXT, name, help, 0, 0, 0, value, nullptr};
}

// `choices` are separated by '|'.
constexpr Parameter choice(const char* name, const char* value, const char* choices, const char* help) {
  return {sizeof(Parameter), INWARD_CHOICE, name, help, 0, 0, 0, value, choices};
}

constexpr Parameter table(const char* name, const char* help) {
  return {sizeof(Parameter), INWARD_TABLE, name, help, 0, 0, 0, nullptr, nullptr};
}

// One row of an equation's default partners.
struct Partners {
  std::uint32_t domains = grids | clouds;
  int min_dimension = 0;
  int max_dimension = 0;
  const char* neighborhood = nullptr;
  const char* stencil = nullptr;
  const char* integral = nullptr;
};

}  // namespace inward
