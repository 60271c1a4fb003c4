// What the paper's second-order schemes say of themselves.
#pragma once

#include <inward/about.hpp>

namespace inward {

constexpr About classic_curvature(const char* name, const char* summary, int min_dimension = 2,
                                  std::uint64_t more_needs = 0) {
  return {.name = name,
          .summary = summary,
          .domains = grids,
          .min_dimension = min_dimension,
          .max_dimension = 3,
          .needs = feature::behind | feature::across | more_needs,
          .traits = trait::strict | trait::isotropic | trait::boundary_at_nodes};
}

struct ClassicPartners {
  static constexpr Partners partners[] = {
      {.domains = grids, .neighborhood = "window:width=7", .stencil = "wide"},
      {.domains = grids, .neighborhood = "window:width=7", .stencil = "ring"}};
};

}  // namespace inward
