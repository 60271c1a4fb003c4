#include "scheme/layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <cstring>
#include <numeric>

#include "mesh/mesh.hpp"

namespace inward {

namespace {

bool all_below(std::span<const std::uint16_t> items, std::size_t end) {
  std::uint16_t most = 0;
  for (const std::uint16_t item : items) most = std::max(most, item);
  return items.empty() || most < end;
}

template <class T>
std::span<const T> span_of(const T* items, std::int64_t count) {
  return {items, items == nullptr || count < 0 ? 0 : static_cast<std::size_t>(count)};
}

bool always_rises(const std::uint32_t* starts, int count) {
  return starts[0] == 0 &&
         std::adjacent_find(starts, starts + count + 1, std::greater_equal<>()) == starts + count + 1;
}

bool rings_cover_chords(const inward_layout& layout) {
  const std::uint32_t* starts = layout.ring_starts;
  if (layout.ring_count < 1 || starts == nullptr || starts[0] != 0 || starts[1] != 0) return false;
  for (int ring = 0; ring < layout.ring_count; ++ring, starts += 2) {
    if (starts[2] <= starts[0] || starts[3] < starts[1]) return false;
  }
  return static_cast<int>(starts[0]) == layout.chord_count &&
         static_cast<int>(starts[1]) == layout.link_count;
}

std::uint64_t missing_features(const inward_layout& layout, std::uint64_t needs) {
  std::uint64_t missing = 0;
  if (layout.behind == nullptr) missing |= INWARD_BEHIND;
  if (layout.ahead == nullptr) missing |= INWARD_AHEAD;
  if (layout.cones == nullptr) missing |= INWARD_CONE;
  if (layout.units == nullptr && layout.behind == nullptr) missing |= INWARD_NEIGHBOURS;
  if (layout.frames == nullptr || layout.frame_starts == nullptr ||
      !always_rises(layout.frame_starts, layout.direction_count)) {
    missing |= INWARD_ACROSS | INWARD_FRAMES;
  }
  if (layout.ends == nullptr || layout.axes == nullptr || (layout.link_count > 0 && layout.links == nullptr))
    missing |= INWARD_CHORDS;
  return missing & needs;
}

std::string mixture_fault(const inward_layout& layout) {
  for (int m = 0; m < layout.mixture_count; ++m) {
    const double *first = layout.mixture_weights + layout.mixture_starts[m],
                 *last = layout.mixture_weights + layout.mixture_starts[m + 1];
    if (*std::min_element(first, last) < 0 || !(std::abs(std::accumulate(first, last, 0.0) - 1) < 1e-9)) {
      return fmt::format("mixture {} has the weights {}, which must be >= 0 and sum to 1", m,
                         fmt::join(first, last, ", "));
    }
  }
  return "";
}

double norm(const double* vector, int rank) {
  return std::sqrt(std::inner_product(vector, vector + rank, vector, 0.0));
}

// The first cone that has two edges over 90 degrees apart, or -1.
int find_obtuse(const inward_layout& layout, const inward_patch& patch) {
  return with_fixed_rank(patch.dimension, [&](auto rank) {
    for (int p = 0; p < layout.direction_count; ++p) {
      const std::uint16_t* cone = layout.cones + p * rank;
      for (int i = 1; i < rank; ++i) {
        for (int j = 0; j < i; ++j) {
          const double *a = patch.offsets + cone[i] * rank, *b = patch.offsets + cone[j] * rank;
          const double product = std::inner_product(a, a + rank, b, 0.0);
          if (product < 0 && product < -1e-9 * norm(a, rank) * norm(b, rank)) return p;
        }
      }
    }
    return -1;
  });
}

}  // namespace

std::string layout_fault(const inward_layout& layout, const inward_patch& patch, std::uint64_t needs) {
  if (std::min({layout.direction_count, layout.mixture_count, layout.chord_count, layout.link_count}) < 0)
    return "it gives a negative count";
  const std::size_t samples = static_cast<std::size_t>(patch.count) + layout.mixture_count;
  if (samples > max_samples || layout.direction_count > max_samples) {
    return fmt::format("it has over {} samples or directions", max_samples);
  }
  if (layout.direction_count == 0) return "";
  if (const std::uint64_t missing = missing_features(layout, needs)) {
    return fmt::format("it does not give {} for every direction", describe_features(missing));
  }
  if (layout.mixture_count > 0 &&
      (layout.mixture_starts == nullptr || layout.mixture_neighbours == nullptr ||
       layout.mixture_weights == nullptr || !always_rises(layout.mixture_starts, layout.mixture_count))) {
    return "a mixture has no terms";
  }
  const LayoutArrays arrays(layout, patch.dimension);
  if (!all_below(arrays.behind, samples) || !all_below(arrays.ahead, samples) ||
      !all_below(arrays.frames, samples) || !all_below(arrays.ends, samples) ||
      !all_below(arrays.axes, samples)) {
    return fmt::format("it names a sample past the last of its {}", samples);
  }
  if (!all_below(arrays.cones, patch.count) || !all_below(arrays.mixture_neighbours, patch.count)) {
    return fmt::format("it names a neighbour past the last of its {}", patch.count);
  }
  if (const int p = layout.cones == nullptr ? -1 : find_obtuse(layout, patch); p >= 0)
    return fmt::format("two edges of cone {} are over 90 degrees apart", p);
  if (!all_below(arrays.links, arrays.ends.size())) return "a link names an end past the last";
  if (layout.ends != nullptr && !rings_cover_chords(layout))
    return "its rings must each have a chord, and hold all chords and links";
  if (!(layout.margin >= 0 && layout.margin < 1)) return "its margin must be from 0 to below 1";
  for (int p = 0; layout.units != nullptr && p < layout.direction_count; ++p) {
    const double length = norm(layout.units + p * patch.dimension, patch.dimension);
    if (!(std::abs(length - 1) < 1e-6))
      return fmt::format("the unit vector of direction {} has length {}", p, length);
  }
  return mixture_fault(layout);
}

LayoutArrays::LayoutArrays(const inward_layout& layout, int dimension) {
  const std::int64_t count = layout.direction_count, rank = dimension;
  units = span_of(layout.units, count * rank);
  behind = span_of(layout.behind, count);
  ahead = span_of(layout.ahead, count);
  cones = span_of(layout.cones, count * rank);
  if (layout.frames != nullptr) frame_starts = span_of(layout.frame_starts, count + 1);
  if (!frame_starts.empty()) frames = span_of(layout.frames, 2 * (rank - 1) * frame_starts.back());
  if (layout.mixture_count > 0) mixture_starts = span_of(layout.mixture_starts, layout.mixture_count + 1L);
  const std::int64_t terms = mixture_starts.empty() ? 0 : mixture_starts.back();
  mixture_neighbours = span_of(layout.mixture_neighbours, terms);
  mixture_weights = span_of(layout.mixture_weights, terms);
  ends = span_of(layout.ends, 2L * layout.chord_count);
  if (!ends.empty()) ring_starts = span_of(layout.ring_starts, 2L * layout.ring_count + 2);
  links = span_of(layout.links, 2L * layout.link_count);
  axes = span_of(layout.axes, 2 * rank);
}

int ask_stencil(const Instance& stencil, const inward_patch& patch,
                const std::function<void(const inward_layout&)>& take) {
  struct Sink {
    const std::function<void(const inward_layout&)>& take;
    int answers = 0;
    std::exception_ptr error = nullptr;
  } sink{take};
  // No exception may pass through the plugin.
  const auto emit = [](void* data, const inward_layout* given) {
    Sink& to = *static_cast<Sink*>(data);
    inward_layout layout{};
    std::memcpy(&layout, given, std::min<std::size_t>(given->size, sizeof layout));
    layout.size = sizeof layout;
    ++to.answers;
    try {
      to.take(layout);
    } catch (...) {
      to.error = std::current_exception();
    }
  };
  Failure failure;
  if (stencil.plugin().stencil.build(stencil.self(), &patch, emit, &sink, &failure) != 0)
    throw StencilFailure{failure.text()};
  if (sink.error) std::rethrow_exception(sink.error);
  return sink.answers;
}

const inward_layout* keep_layout(Arena& arena, const inward_layout& layout, int dimension) {
  const auto keep = [&]<class T>(std::span<const T> items) -> const T* {
    return items.empty()
               ? nullptr
               : std::copy(items.begin(), items.end(), allocate<T>(arena, items.size())) - items.size();
  };
  inward_layout copy = layout.direction_count > 0 ? layout : inward_layout{sizeof copy};
  const LayoutArrays arrays(copy, dimension);
  copy.units = keep(arrays.units);
  copy.behind = keep(arrays.behind);
  copy.ahead = keep(arrays.ahead);
  copy.cones = keep(arrays.cones);
  copy.frame_starts = keep(arrays.frame_starts);
  copy.frames = keep(arrays.frames);
  copy.mixture_starts = keep(arrays.mixture_starts);
  copy.mixture_neighbours = keep(arrays.mixture_neighbours);
  copy.mixture_weights = keep(arrays.mixture_weights);
  copy.ring_starts = keep(arrays.ring_starts);
  copy.ends = keep(arrays.ends);
  copy.links = keep(arrays.links);
  copy.axes = keep(arrays.axes);
  return keep(std::span<const inward_layout>(&copy, 1));
}

bool same_plain_layout(const inward_layout& a, const inward_layout& b, int dimension) {
  const auto plain = [](const inward_layout& layout) {
    return layout.ahead == nullptr && layout.units == nullptr && layout.frames == nullptr &&
           layout.ends == nullptr && layout.mixture_count == 0;
  };
  if (!plain(a) || !plain(b) || a.margin != b.margin || a.direction_count != b.direction_count) return false;
  const LayoutArrays first(a, dimension), second(b, dimension);
  return std::ranges::equal(first.behind, second.behind) && std::ranges::equal(first.cones, second.cones);
}

void sample_offset(const inward_layout& layout, const inward_patch& patch, int sample, double* out) {
  const int rank = patch.dimension;
  std::fill_n(out, rank, 0.0);
  for_each_term(layout, patch.count, sample, [&](int j, double weight) {
    for (int axis = 0; axis < rank; ++axis) out[axis] += weight * patch.offsets[j * rank + axis];
  });
}

void direction_unit(const inward_layout& layout, const inward_patch& patch, int p, double* out) {
  const int rank = patch.dimension;
  if (layout.units != nullptr) {
    std::copy_n(layout.units + p * rank, rank, out);
    return;
  }
  if (layout.behind != nullptr) {
    sample_offset(layout, patch, layout.behind[p], out);
  } else {
    std::fill_n(out, rank, 0.0);
    for (int edge = 0; edge < rank; ++edge) {
      const double* offset = patch.offsets + layout.cones[p * rank + edge] * rank;
      const double length = norm(offset, rank);
      for (int axis = 0; axis < rank; ++axis) out[axis] += offset[axis] / length;
    }
  }
  const double scale = -1 / norm(out, rank);
  for (int axis = 0; axis < rank; ++axis) out[axis] *= scale;
}

}  // namespace inward
