#include "commands/check/star.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commands/check/exam.hpp"

namespace inward::checking {

namespace {

constexpr double in_plane = 1e-9;  // a sine this small is rounding

void require_below(std::span<const std::uint16_t> indices, std::size_t count, const char* user,
                   const char* what) {
  for (const std::size_t index : indices) {
    if (index < count) continue;
    throw Counterexample(
        fmt::format("an index is not valid\n{} uses {} {}, and there are only {}", user, what, index, count));
  }
}

}  // namespace

const inward_layout& layout_of(const Instance& stencil, const Neighbours& near, Arena& arena) {
  const bool once_for_cloud =
      near.node != INWARD_NO_NODE && (stencil.plugin().raw.provides & INWARD_SHARED) != 0;
  const inward_layout* kept = nullptr;
  const auto keep = [&](const inward_layout& layout) { kept = keep_layout(arena, layout, near.dimension); };
  try {
    const int answers =
        ask_stencil(stencil, once_for_cloud ? Neighbours{near.dimension}.patch() : near.patch(), keep);
    if (answers != 1)
      throw Counterexample(fmt::format("`emit` must be called once\nit was called {} times", answers));
  } catch (const StencilFailure& failure) {
    throw stencil.fault("", failure.cause);
  }
  return *kept;
}

std::vector<double> flattened_layout(const Instance& stencil, const Neighbours& near) {
  Arena arena;
  const inward_layout& layout = layout_of(stencil, near, arena);
  const LayoutArrays all(layout, near.dimension);
  std::vector<double> numbers{layout.margin};
  const auto append = [&](auto... lists) {
    (numbers.insert(numbers.end(), lists.begin(), lists.end()), ...);
  };
  append(all.units, all.behind, all.ahead, all.cones, all.frame_starts, all.frames, all.mixture_starts,
         all.mixture_neighbours, all.mixture_weights, all.ring_starts, all.ends, all.links, all.axes);
  return numbers;
}

inward_layout Star::raw(std::uint64_t features) const {
  inward_layout layout = raw_;
  const auto hide_unless = [&](std::uint64_t wanted, auto*&... arrays) {
    if ((features & wanted) == 0) ((arrays = nullptr), ...);
  };
  hide_unless(INWARD_BEHIND | INWARD_AHEAD, layout.behind);
  hide_unless(INWARD_AHEAD, layout.ahead);
  hide_unless(INWARD_CONE, layout.cones);
  hide_unless(INWARD_ACROSS | INWARD_FRAMES, layout.frame_starts, layout.frames);
  hide_unless(INWARD_CHORDS, layout.ring_starts, layout.ends, layout.links, layout.axes);
  return layout;
}

Star::Star(const Instance& stencil, Neighbours near, std::uint64_t needs)
    : near_(std::move(near)), raw_(layout_of(stencil, near_, arena_)), layout_(raw_, near_.dimension) {
  if (direction_count() == 0) throw Counterexample("the stencil has no direction\nit must add one at least");
  require_features(needs & stencil.plugin().raw.provides);
  derive_geometry();
}

Star::Star(const inward_layout& layout, Neighbours near)
    : near_(std::move(near)), raw_(layout), layout_(raw_, near_.dimension) {
  derive_geometry();
}

void Star::derive_geometry() {
  place_samples();
  require_below(layout_.ahead, sample_count(), "a direction", "sample");
  require_below(layout_.behind, sample_count(), "a direction", "sample");
  require_below(layout_.cones, near_.count(), "a cone", "neighbour");
  require_below(layout_.frames, sample_count(), "a frame", "sample");
  require_below(layout_.ends, sample_count(), "a chord", "sample");
  require_below(layout_.axes, sample_count(), "an axis", "sample");
  require_below(layout_.links, layout_.ends.size(), "a link", "end");
  find_units();
  find_masks();
}

void Star::require_features(std::uint64_t features) const {
  const auto require = [&](std::uint64_t feature, bool present, const std::string& fault) {
    if ((features & feature) == 0 || present) return;
    throw Counterexample(
        fmt::format("the stencil does not give what it provides\nit provides feature::{}, but {}",
                    feature_names(features & feature).front(), fault));
  };
  require(INWARD_BEHIND, !layout_.behind.empty(), "its directions have no sample behind");
  require(INWARD_AHEAD, !layout_.ahead.empty(), "its directions have no sample ahead");
  require(INWARD_CONE, !layout_.cones.empty(), "it adds no cone");
  require(INWARD_CHORDS, has_chords(), "it sets no chord");
  for (int p = 0; p < direction_count() && dimension() > 1; ++p) {
    require(INWARD_ACROSS | INWARD_FRAMES, frame_count(p) > 0, fmt::format("direction {} has no frame", p));
  }
}

void Star::place_samples() {
  require_below(layout_.mixture_neighbours, near_.count(), "a mixture", "neighbour");
  const std::span<const std::uint32_t> starts = layout_.mixture_starts;
  const std::size_t terms = starts.empty() ? 0 : starts.back();
  if (!std::is_sorted(starts.begin(), starts.end()) || layout_.mixture_weights.size() != terms ||
      layout_.mixture_neighbours.size() != terms) {
    throw Counterexample(
        "the mixtures are not valid\nmixture_starts must rise, and each term needs a neighbour and a weight");
  }
  places_ = near_.offsets;
  for (std::size_t m = 0; m + 1 < starts.size(); ++m) {
    Point mean(dimension());
    for (std::size_t term = starts[m]; term < starts[m + 1]; ++term) {
      add_scaled(mean, place(layout_.mixture_neighbours[term]), layout_.mixture_weights[term]);
    }
    places_.insert(places_.end(), mean.begin(), mean.end());
  }
}

void Star::find_units() {
  units_.assign(layout_.units.begin(), layout_.units.end());
  if (has_chords()) units_.assign(dimension(), 0);
  if (!units_.empty()) return;
  if (layout_.behind.empty() && layout_.cones.empty()) {
    throw Counterexample("a direction is not defined\nit needs a unit vector, a sample behind or a cone");
  }
  for (int p = 0; p < direction_count(); ++p) {
    Point sum(dimension());
    for (const int j : layout_.cones.empty() ? layout_.behind.subspan(p, 1) : cone(p)) {
      add_scaled(sum, place(j), -1 / norm(place(j)));
    }
    for (const double entry : sum) units_.push_back(entry / norm(sum));
  }
}

void Star::find_masks() {
  masks_.assign(static_cast<std::size_t>(near_.count() / 32 + 1) * mask_stride(), 0);
  for (int j = 0; j < near_.count() && !has_chords(); ++j) {
    const double least = (margin() + in_plane) * norm(place(j));
    const auto is_behind_edge = [&](int edge) {
      return dot(place(edge), place(j)) > least * norm(place(edge));
    };
    for (int p = 0; p < direction_count(); ++p) {
      const bool behind = layout_.cones.empty() ? -dot(unit(p), place(j)) > least
                                                : std::all_of(cone(p).begin(), cone(p).end(), is_behind_edge);
      if (behind) masks_[j / 32 * mask_stride() + p] |= 1U << j % 32;
    }
  }
}

int Star::frame_count(int p) const {
  return layout_.frames.empty() ? 0 : static_cast<int>(layout_.frame_starts[p + 1] - layout_.frame_starts[p]);
}

std::span<const std::uint16_t> Star::frame(int p, int index) const {
  const std::size_t size = 2 * (rank() - 1);
  return layout_.frames.subspan((layout_.frame_starts[p] + index) * size, size);
}

std::vector<int> Star::samples_along(int p) const {
  std::vector<int> samples;
  if (!layout_.behind.empty()) samples.push_back(layout_.behind[p]);
  if (!layout_.ahead.empty()) samples.push_back(layout_.ahead[p]);
  if (!layout_.cones.empty()) samples.insert(samples.end(), cone(p).begin(), cone(p).end());
  return samples;
}

bool Star::is_behind(int p, int sample) const {
  if (!layout_.behind.empty() && sample == layout_.behind[p]) return true;
  return sample < near_.count() && (masks_[sample / 32 * mask_stride() + p] >> sample % 32 & 1) != 0;
}

}  // namespace inward::checking
