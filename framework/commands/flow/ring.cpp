#include "commands/flow/ring.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "plugin/partners.hpp"

namespace inward::flows {

namespace {

// Passes a lambda as a C callback and its sink.
template <class Body, class... Arguments>
void relay(void* body, Arguments... arguments) {
  (*static_cast<Body*>(body))(arguments...);
}

std::vector<std::int32_t> steps_of(const Instance& neighborhood, int dimension) {
  std::vector<std::int32_t> steps;
  auto keep = [&](const std::int32_t* given, std::int32_t count) {
    steps.assign(given, given + count * dimension);
  };
  Failure failure;
  if (neighborhood.plugin().neighborhood.steps(neighborhood.self(), dimension, relay<decltype(keep)>, &keep,
                                               &failure) != 0)
    throw neighborhood.fault("", failure.text());
  return steps;
}

// False unless its ends are neighbours, and its links join its own ends.
bool take_outer_ring(const inward_layout& layout, const inward_patch& patch, Ring& ring) {
  if (layout.ring_count < 1 || layout.ring_starts[0] != 0) return false;
  const auto chords = static_cast<int>(layout.ring_starts[2]);
  for (int c = 0; c < chords; ++c) {
    if (layout.ends[c] >= patch.count) return false;
    Ring::Arm arm{};
    for (int axis = 0; axis < patch.dimension; ++axis) {
      arm.step[axis] = patch.steps[layout.ends[c] * patch.dimension + axis];
      arm.length = std::hypot(arm.length, patch.offsets[layout.ends[c] * patch.dimension + axis]);
      ring.reach[axis] = std::max(ring.reach[axis], std::abs(arm.step[axis]));
    }
    ring.shortest = std::min(ring.shortest, arm.length);
    ring.longest = std::max(ring.longest, arm.length);
    ring.arms.push_back(arm);
  }
  const auto end_of = [&](int end) { return 2 * (end % layout.chord_count) + end / layout.chord_count; };
  for (std::uint32_t link = layout.ring_starts[1]; link < layout.ring_starts[3]; ++link) {
    ring.links.push_back({end_of(layout.links[2 * link]), end_of(layout.links[2 * link + 1])});
    if (std::ranges::max(ring.links.back()) >= 2 * chords) return false;
  }
  return ring.shortest > 0 && !ring.links.empty();
}

// On a large sphere, D at an end is the bend times the squared sine of the arm's angle with the normal, plus
// a lean that goes as the cosine over the arm's length.
double response_of(const Ring& ring, const Domain& grid) {
  constexpr int count = 211;
  double sum = 0;
  for (const std::array<double, 3>& normal : spread_normals(count, grid.dimension)) {
    const auto at_end = [&](int end) {
      const Ring::Arm& arm = ring.arms[end / 2];
      double cosine = 0;
      for (int axis = 0; axis < grid.dimension; ++axis)
        cosine += normal[axis] * static_cast<double>(arm.step[axis]) * grid.spacing[axis] / arm.length;
      return std::pair{1 - cosine * cosine, (end % 2 == 0 ? cosine : -cosine) / arm.length};
    };
    double least = 1, most = 0;
    for (const auto& [first, second] : ring.links) {
      const auto [a, lean_a] = at_end(first);
      const auto [b, lean_b] = at_end(second);
      if (lean_a * lean_b >= 0) continue;
      const double tangent = (lean_a * b - lean_b * a) / (lean_a - lean_b);
      least = std::min(least, tangent);
      most = std::max(most, tangent);
    }
    sum += (least + most) / 2;
  }
  return sum / count;
}

}  // namespace

std::vector<std::array<double, 3>> spread_normals(int count, int dimension) {
  std::vector<std::array<double, 3>> all;
  all.reserve(count);
  for (int i = 0; i < count; ++i) {
    const double share = (i + 0.37) / count, z = dimension == 2 ? 0 : 2 * share - 1,
                 radius = std::sqrt(1 - z * z);
    const double angle = 2 * std::numbers::pi * (dimension == 2 ? share : (i + 0.37) / std::numbers::phi);
    all.push_back({radius * std::cos(angle), radius * std::sin(angle), z});
  }
  return all;
}

Ring make_ring(const Domain& grid, double cells, Catalog& catalog, Settings& settings) {
  const inward_nodes nodes = grid.raw();
  const inward_setup setup{.quasiconcave = 1,
                           .domain = &nodes,
                           .thickness = (grid.upper[0] - grid.lower[0]) / 4,
                           .needs = INWARD_CHORDS,
                           .provides = INWARD_CHORDS};
  const auto chosen = [&](std::uint32_t kind, const std::string& otherwise) {
    Choice choice = choose(catalog, kind, settings.text(kind_name(kind), otherwise), settings);
    if (const std::string cause = unsuitability(catalog, *choice.plugin, grid); !cause.empty())
      throw Error(cause);
    if (kind == INWARD_STENCIL && (choice.plugin->raw.provides & INWARD_CHORDS) == 0) {
      throw Error(fmt::format("flow needs chords, which {} does not provide; {}", choice.plugin->title(),
                              alternatives(catalog, kind, grid, INWARD_CHORDS)));
    }
    return choice;
  };
  const Instance neighborhood(chosen(INWARD_NEIGHBORHOOD, fmt::format("shell:cells={:.3g},rings=1", cells)),
                              setup, settings.journal());
  const Instance stencil(chosen(INWARD_STENCIL, "chords"), setup, settings.journal());

  const std::vector<std::int32_t> steps = steps_of(neighborhood, grid.dimension);
  std::vector<double> offsets(steps.size());
  for (std::size_t i = 0; i < steps.size(); ++i) offsets[i] = steps[i] * grid.spacing[i % grid.dimension];
  const inward_patch patch{sizeof patch,   grid.dimension,
                           INWARD_NO_NODE, static_cast<std::int32_t>(steps.size()) / grid.dimension,
                           offsets.data(), steps.data()};
  Ring ring{.neighborhood = neighborhood.choice().spec(), .stencil = stencil.choice().spec()};
  bool usable = false;
  auto keep = [&](const inward_layout* layout) { usable = take_outer_ring(*layout, patch, ring); };
  Failure failure;
  if (stencil.plugin().stencil.build(stencil.self(), &patch, relay<decltype(keep)>, &keep, &failure) != 0)
    throw stencil.fault("", failure.text());
  if (!usable) throw stencil.fault("", "flow needs a ring of linked chords whose ends are nodes");
  ring.response = response_of(ring, grid);
  return ring;
}

}  // namespace inward::flows
