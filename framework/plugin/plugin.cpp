#include "plugin/plugin.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace inward {

namespace {

struct Bit {
  std::uint64_t bit;
  const char* name;
  const char* words = "";
};

constexpr Bit feature_bits[] = {
    {INWARD_BEHIND, "behind", "a sample behind x"},
    {INWARD_ACROSS, "across", "samples across p"},
    {INWARD_FRAMES, "frames", "several frames across p"},
    {INWARD_NEIGHBOURS, "neighbours", "single directions with the neighbours behind them"},
    {INWARD_CONE, "cone", "cones of directions"},
    {INWARD_CHORDS, "chords", "chords through x"},
    {INWARD_SHARED, "shared", "the same directions at every node"},
    {INWARD_AHEAD, "ahead", "a sample ahead of x"},
    {INWARD_PLANE, "plane", "integrals over hyperplanes"},
    {INWARD_MASS, "mass", "masses of half-spaces"},
    {INWARD_NEIGHBOUR_RHS, "neighbour_rhs", "f at the neighbours"},
    {INWARD_RASTER, "raster", "a density on a grid (on a cloud, give --density)"}};

constexpr Bit trait_bits[] = {{INWARD_TEST_OPTIONAL, "test_optional"},
                              {INWARD_TEST_IMPLIED, "test_implied"},
                              {INWARD_STRICT, "strict"},
                              {INWARD_ISOTROPIC, "isotropic"},
                              {INWARD_IGNORES_RHS, "ignores_rhs"},
                              {INWARD_BOUNDARY_AT_NODES, "boundary_at_nodes"},
                              {INWARD_NEEDS_NO_BOUNDARY, "needs_no_boundary"},
                              {INWARD_NO_TEST, "no_test"},
                              {INWARD_SIGNED_RHS, "signed_rhs"},
                              {INWARD_MOVES_DENTS, "moves_dents"}};

template <class Bits>
std::vector<std::string> spell(const Bits& bits, std::uint64_t set, const char* Bit::*member) {
  std::vector<std::string> names;
  for (const Bit& entry : bits) {
    if ((set & entry.bit) != 0) names.emplace_back(entry.*member);
    set &= ~entry.bit;
  }
  if (set != 0) names.emplace_back("something from a later version of inward");
  return names;
}

}  // namespace

const char* kind_name(std::uint32_t kind) {
  constexpr const char* names[] = {"neighborhood", "stencil", "integral", "equation"};
  return names[kind - INWARD_NEIGHBORHOOD];
}

int field_count(const inward_parameter& parameter, int dimension) {
  if (parameter.type == INWARD_MATRIX_FIELD) return dimension * dimension;
  if (parameter.type == INWARD_VECTOR_FIELD) return dimension;
  return parameter.type == INWARD_FIELD ? 1 : 0;
}

std::vector<std::string> feature_names(std::uint64_t features) {
  return spell(feature_bits, features, &Bit::name);
}

std::vector<std::string> trait_names(std::uint64_t traits) { return spell(trait_bits, traits, &Bit::name); }

std::string describe_features(std::uint64_t features) {
  return fmt::format("{}", fmt::join(spell(feature_bits, features, &Bit::words), " and "));
}

bool suits(std::uint32_t domains, int min_dimension, int max_dimension, bool grid, int dimension) {
  return (domains & (grid ? INWARD_GRIDS : INWARD_CLOUDS)) != 0 && dimension >= min_dimension &&
         (max_dimension == 0 || dimension <= max_dimension);
}

std::string Plugin::title() const { return fmt::format("{} '{}'", kind_name(raw.kind), raw.name); }

bool Plugin::suits(bool grid, int dimension) const {
  return inward::suits(raw.domains, raw.min_dimension, raw.max_dimension, grid, dimension);
}

std::string Plugin::range() const {
  return describe_range(raw.domains, raw.min_dimension, raw.max_dimension);
}

std::string name_clash(const Plugin& first, const Plugin& second) {
  return fmt::format(
      "two plugins have the same name: {} is in both {} and {}; rename one, or take it off the path",
      first.title(), first.file.string(), second.file.string());
}

std::string describe_range(std::uint32_t domains, int min_dimension, int max_dimension) {
  const std::string where = domains == INWARD_GRIDS    ? "grids"
                            : domains == INWARD_CLOUDS ? "clouds"
                                                       : "grids and clouds";
  const int least = std::max(1, min_dimension), most = max_dimension;
  if (most == 0) return least == 1 ? where : fmt::format("{} in {} or more dimensions", where, least);
  return least == most ? fmt::format("{} in {}-D", where, most)
                       : fmt::format("{} in {}-D to {}-D", where, least, most);
}

}  // namespace inward
