#include "commands/check/star.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "commands/check/exam.hpp"

namespace inward::checking {

namespace {

constexpr double in_plane = 1e-9;  // a sine this small is rounding

struct Sink {
  int dimension;
  int calls = 0;
  LayoutArrays copy = {};

  static void emit(void* sink, const inward_layout* given) {
    Sink& self = *static_cast<Sink*>(sink);
    ++self.calls;
    inward_layout raw = {};
    std::memcpy(&raw, given, std::min<std::size_t>(given->size, sizeof raw));
    const auto take = [](auto& list, const auto* entries, std::int64_t count) {
      if (entries != nullptr && count > 0) list.assign(entries, entries + count);
    };
    LayoutArrays& copy = self.copy;
    const int count = copy.direction_count = raw.chord_count > 0 ? 1 : std::max(raw.direction_count, 0);
    if (raw.chord_count == 0) {
      take(copy.units, raw.units, count * self.dimension);
      take(copy.behind, raw.behind, count);
      take(copy.cones, raw.cones, count * self.dimension);
      take(copy.frame_starts, raw.frame_starts, count + 1);
    }
    if (!copy.frame_starts.empty())
      take(copy.frames, raw.frames, copy.frame_starts.back() * 2L * (self.dimension - 1));
    if (raw.mixture_count > 0) take(copy.mixture_starts, raw.mixture_starts, raw.mixture_count + 1);
    if (copy.mixture_starts.empty()) copy.mixture_starts = {0};
    take(copy.mixture_neighbours, raw.mixture_neighbours, copy.mixture_starts.back());
    take(copy.mixture_weights, raw.mixture_weights, copy.mixture_starts.back());
    if (raw.chord_count > 0) take(copy.ring_starts, raw.ring_starts, 2 * raw.ring_count + 2);
    take(copy.ends, raw.ends, 2 * raw.chord_count);
    take(copy.links, raw.links, 2 * raw.link_count);
    take(copy.axes, raw.axes, 2 * self.dimension);
    copy.margin = raw.margin;
  }
};

void require_below(const std::vector<std::uint16_t>& indices, std::size_t count, const char* user,
                   const char* what) {
  for (const std::size_t index : indices) {
    if (index < count) continue;
    throw Counterexample(
        fmt::format("an index is not valid\n{} uses {} {}, and there are only {}", user, what, index, count));
  }
}

}  // namespace

inward_layout LayoutArrays::raw(std::uint64_t features) const {
  const auto data = [&](const auto& list, std::uint64_t wanted_by) {
    return list.empty() || (features & wanted_by) == 0 ? nullptr : list.data();
  };
  constexpr std::uint64_t any = ~std::uint64_t{0}, across = INWARD_ACROSS | INWARD_FRAMES;
  return {sizeof(inward_layout),
          direction_count,
          data(units, any),
          data(behind, INWARD_BEHIND),
          data(cones, INWARD_CONE),
          data(frame_starts, across),
          data(frames, across),
          static_cast<std::int32_t>(mixture_starts.size() - 1),
          mixture_starts.data(),
          data(mixture_neighbours, any),
          data(mixture_weights, any),
          static_cast<std::int32_t>(ring_starts.empty() ? 0 : ring_starts.size() / 2 - 1),
          static_cast<std::int32_t>(ends.size() / 2),
          static_cast<std::int32_t>(links.size() / 2),
          data(ring_starts, INWARD_CHORDS),
          data(ends, INWARD_CHORDS),
          data(links, INWARD_CHORDS),
          data(axes, INWARD_CHORDS),
          margin};
}

std::vector<double> LayoutArrays::flattened() const {
  std::vector<double> numbers{margin};
  const auto append = [&](const auto&... lists) {
    (numbers.insert(numbers.end(), lists.begin(), lists.end()), ...);
  };
  append(units, behind, cones, frame_starts, frames, mixture_starts, mixture_neighbours, mixture_weights,
         ring_starts, ends, links, axes);
  return numbers;
}

LayoutArrays ask_stencil(const Instance& stencil, const Neighbours& near) {
  const bool once_for_cloud =
      near.node != INWARD_NO_NODE && (stencil.plugin().raw.provides & INWARD_SHARED) != 0;
  const inward_patch patch = once_for_cloud ? Neighbours{near.dimension}.patch() : near.patch();
  Sink sink{near.dimension};
  Failure failure;
  if (stencil.plugin().stencil.build(stencil.self(), &patch, sink.emit, &sink, &failure) != 0) {
    throw stencil.fault("", failure.text());
  }
  if (sink.calls != 1)
    throw Counterexample(fmt::format("`emit` must be called once\nit was called {} times", sink.calls));
  return std::move(sink.copy);
}

Star::Star(const Instance& stencil, Neighbours near, std::uint64_t needs)
    : near_(std::move(near)), layout_(ask_stencil(stencil, near_)) {
  if (direction_count() == 0) throw Counterexample("the stencil has no direction\nit must add one at least");
  require_features(needs & stencil.plugin().raw.provides);
  place_samples();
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
  require(INWARD_CONE, !layout_.cones.empty(), "it adds no cone");
  require(INWARD_CHORDS, has_chords(), "it sets no chord");
  for (int p = 0; p < direction_count() && dimension() > 1; ++p) {
    require(INWARD_ACROSS | INWARD_FRAMES, frame_count(p) > 0, fmt::format("direction {} has no frame", p));
  }
}

void Star::place_samples() {
  require_below(layout_.mixture_neighbours, near_.count(), "a mixture", "neighbour");
  const std::vector<std::uint32_t>& starts = layout_.mixture_starts;
  if (!std::is_sorted(starts.begin(), starts.end()) || layout_.mixture_weights.size() != starts.back() ||
      layout_.mixture_neighbours.size() != starts.back()) {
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
  units_ = layout_.units;
  if (has_chords()) units_.assign(dimension(), 0);
  if (!units_.empty()) return;
  if (layout_.behind.empty() && layout_.cones.empty()) {
    throw Counterexample("a direction is not defined\nit needs a unit vector, a sample behind or a cone");
  }
  for (int p = 0; p < direction_count(); ++p) {
    Point sum(dimension());
    for (const int j :
         layout_.cones.empty() ? std::span(std::as_const(layout_.behind)).subspan(p, 1) : cone(p)) {
      add_scaled(sum, place(j), -1 / norm(place(j)));
    }
    for (const double entry : sum) units_.push_back(entry / norm(sum));
  }
}

void Star::find_masks() {
  masks_.assign(static_cast<std::size_t>(near_.count() / 32 + 1) * mask_stride(), 0);
  for (int j = 0; j < near_.count() && !has_chords(); ++j) {
    const double least = (layout_.margin + in_plane) * norm(place(j));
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
  return std::span(layout_.frames).subspan((layout_.frame_starts[p] + index) * size, size);
}

bool Star::is_behind(int p, int sample) const {
  if (!layout_.behind.empty() && sample == layout_.behind[p]) return true;
  return sample < near_.count() && (masks_[sample / 32 * mask_stride() + p] >> sample % 32 & 1) != 0;
}

}  // namespace inward::checking
