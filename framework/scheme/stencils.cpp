#include "scheme/stencils.hpp"

#include <fmt/format.h>

#include <inward/root.hpp>

#include <cmath>
#include <map>
#include <numeric>

#include "mesh/grid.hpp"
#include "mesh/level.hpp"
#include "runtime/threads.hpp"
#include "scheme/projected_masks.hpp"

namespace inward {

namespace {

constexpr std::size_t chunk_size = 256, chunks_between_reports = 64;
// Up to here, testing shared directions on a cloud at each visit is quicker than keeping the answers.
constexpr int most_dimensions_without_masks = 6;

UnitVectors by_axis(const std::vector<double>& units, int rank, double margin, std::vector<float>& store) {
  const int count = static_cast<int>(units.size()) / rank, stride = whole_blocks(count);
  store.assign(static_cast<std::size_t>(stride) * rank, 0);
  for (int p = 0; p < count; ++p) {
    for (int axis = 0; axis < rank; ++axis)
      store[axis * stride + p] = static_cast<float>(units[p * rank + axis]);
  }
  return {store.data(), rank, count, stride, static_cast<float>(margin + least_sine)};
}

}  // namespace

void find_lengths(const double* offsets, int count, int dimension, double* lengths) {
  with_fixed_rank(dimension, [&](auto rank) {
    for (int j = 0; j < count; ++j) {
      const double* offset = offsets + static_cast<std::ptrdiff_t>(j) * rank;
      lengths[j] = std::sqrt(std::inner_product(offset, offset + rank, offset, 0.0));
    }
  });
}

void make_arms(const double* offsets, const double* lengths, int count, int dimension, float* arms) {
  for (int j = 0; j < count; ++j) {
    const double scale = -1 / lengths[j];
    for (int axis = 0; axis < dimension; ++axis) *arms++ = static_cast<float>(*offsets++ * scale);
  }
}

void ask_integral(const Instance& integral, inward_feature what, const inward_query& query, double* out,
                  const Mesh& mesh, Node node) {
  const auto fault = [&](int p, const std::string& cause) {
    return integral.fault(mesh.describe(node) + (p < 0 ? "" : fmt::format(", in direction {}", p)), cause);
  };
  const inward_integral_calls& calls = integral.plugin().integral;
  Failure failure;
  if ((what == INWARD_PLANE ? calls.planes : calls.masses)(integral.self(), &query, out, &failure) != 0)
    throw fault(failure.direction, failure.text());
  for (int slot = 0; slot < query.count; ++slot) {
    if (!(out[slot] >= 0)) throw fault(query.directions[slot], fmt::format("it gave {}", out[slot]));
  }
}

// Works on one patch at a time, for one thread.
class Stencils::Builder {
 public:
  Builder(const Stencils& owner, Arena& arena)
      : mesh_(owner.mesh_),
        assembly_(owner.assembly_),
        arena_(arena),
        rank_(mesh_.dimension()),
        offsets_(static_cast<std::size_t>(mesh_.most_neighbours()) * rank_),
        vector_(rank_) {}

  const inward_patch& patch() const { return patch_; }
  double spacing() const { return spacing_; }

  // With no node, a cloud's patch is empty.
  void look_at(Node node) {
    node_ = node;
    const bool empty = !mesh_.is_grid() && node == INWARD_NO_NODE;
    if (!empty) mesh_.offsets(node, offsets_.data());
    patch_ = {sizeof patch_,
              rank_,
              node == INWARD_NO_NODE ? node : static_cast<std::uint32_t>(mesh_.index(node)),
              empty ? 0 : mesh_.neighbour_count(node),
              offsets_.data(),
              mesh_.is_grid() ? dynamic_cast<const Grid&>(mesh_).step(0).data() : nullptr};
  }

  const inward_layout* ask_layout() {
    layout_ = nullptr;
    try {
      if (ask_stencil(assembly_.stencil(), patch_, [&](const inward_layout& given) { take(given); }) == 0)
        throw StencilFailure{"it did not call `emit`"};
      if (layout_->direction_count == 0 && node_ == INWARD_NO_NODE)
        throw StencilFailure{"it has no direction with this neighborhood; try a wider one"};
    } catch (const StencilFailure& failure) {
      throw assembly_.stencil().fault(where(), failure.cause);
    }
    return layout_;
  }

  // Null if they are not kept.
  const double* measure(const inward_layout& layout) {
    lengths_.resize(patch_.count + layout.mixture_count);
    find_lengths(offsets_.data(), patch_.count, rank_, lengths_.data());
    for (int j = patch_.count; j < std::ssize(lengths_); ++j) {
      sample_offset(layout, patch_, j, vector_.data());
      find_lengths(vector_.data(), 1, rank_, &lengths_[j]);
    }
    if (const auto zero = std::ranges::find(lengths_, 0); zero != lengths_.end())
      throw assembly_.stencil().fault(where(),
                                      fmt::format("sample {} is at x itself", zero - lengths_.begin()));
    if (patch_.count > 0)
      spacing_ = std::max(spacing_, std::ranges::min(std::span(lengths_).first(patch_.count)));
    if (!mesh_.is_grid() && layout.cones != nullptr && layout.mixture_count == 0) return nullptr;
    auto* kept = allocate<double>(arena_, lengths_.size());
    std::ranges::copy(lengths_, kept);
    return kept;
  }

  // A chord that grazes the boundary has terms whose arms are cut at very different lengths, and a mixture of
  // those would shift the boundary by about a spacing. So an end outside the domain is cut along its own arm.
  const MixtureCut* cut_mixtures(const inward_layout& layout, const Level& level) {
    const double* x = mesh_.position(node_, nullptr);
    MixtureCut* cuts = nullptr;
    double place[max_grid_dimension];
    const auto outside = [&](double share) {
      for (int axis = 0; axis < rank_; ++axis) place[axis] = x[axis] + share * vector_[axis];
      const double inside = level.at(place);
      return std::isnan(inside) ? 0 : -inside;
    };
    for (int m = 0; m < layout.mixture_count; ++m) {
      bool near = false;
      for_each_term(layout, patch_.count, patch_.count + m, [&](int j, double /*weight*/) {
        near = near || !mesh_.is_unknown(mesh_.neighbour(node_, j));
      });
      if (!near) continue;
      sample_offset(layout, patch_, patch_.count + m, vector_.data());
      const Trial start{0, outside(0)}, end{1, outside(1)};
      if (start.value >= 0 || end.value < 0) continue;
      constexpr double precision = 0x1p-15;  // as for the arms to neighbours
      const double share = std::max(root_between(outside, start, end, precision / 4), precision);
      outside(share * (1 + 1e-9));
      const double value = assembly_.problem().boundary_values.at(place);
      if (!(std::abs(value) <= max_magnitude)) continue;
      if (cuts == nullptr) {
        cuts = allocate<MixtureCut>(arena_, layout.mixture_count);
        std::uninitialized_fill_n(cuts, layout.mixture_count, MixtureCut());
      }
      cuts[m] = {share * lengths_[patch_.count + m], value};
    }
    return cuts;
  }

  const std::vector<double>& find_units(const NodeStencil& stencil) {
    const inward_layout& layout = *stencil.layout;
    units_.resize(static_cast<std::size_t>(layout.direction_count) * rank_);
    const bool plain = layout.units == nullptr && layout.behind != nullptr && layout.mixture_count == 0;
    for (int p = 0; p < layout.direction_count; ++p) {
      if (!plain) {
        direction_unit(layout, patch_, p, &units_[p * rank_]);
        continue;
      }
      const int j = layout.behind[p];
      const double scale = -1 / lengths_[j];
      for (int axis = 0; axis < rank_; ++axis) units_[p * rank_ + axis] = offsets_[j * rank_ + axis] * scale;
    }
    return units_;
  }

  // Which side of a plane a node is on does not depend on the units of the axes, but what rounding hides
  // does. This sets the arms, and returns the latest units, as they are where each spacing is 1.
  std::vector<double> measure_in_cells() {
    const auto normalise = [&](std::vector<double> vectors) {
      for (auto first = vectors.begin(); first != vectors.end(); first += rank_) {
        const double length = std::sqrt(std::inner_product(first, first + rank_, first, 0.0));
        std::transform(first, first + rank_, first, [&](double value) { return value / length; });
      }
      return vectors;
    };
    const std::vector<double> steps = normalise({patch_.steps, patch_.steps + patch_.count * rank_}),
                              ones(patch_.count, 1);
    make_arms(steps.data(), ones.data(), patch_.count, rank_, arms_.data());
    std::vector<double> normals = units_;
    for (std::size_t i = 0; i < normals.size(); ++i) normals[i] *= mesh_.domain().spacing[i % rank_];
    return normalise(std::move(normals));
  }

  // For the latest units.
  const std::uint32_t* mask(const NodeStencil& stencil) {
    arms_.resize(offsets_.size());
    make_arms(offsets_.data(), stencil.lengths, patch_.count, rank_, arms_.data());
    const bool in_cells = patch_.steps != nullptr && stencil.layout->margin == 0;
    const UnitVectors vectors =
        by_axis(in_cells ? measure_in_cells() : units_, rank_, stencil.layout->margin, axis_units_);
    auto* masks =
        allocate<std::uint32_t>(arena_, static_cast<std::size_t>(vectors.stride) * words_for(patch_.count));
    fill_masks(vectors, arms_.data(), patch_.count, 0, vectors.stride, masks);
    return masks;
  }

  // What is behind a cone is behind each of its edges.
  const std::uint32_t* mask_cones(const NodeStencil& stencil) {
    const inward_layout& layout = *stencil.layout;
    const int stride = whole_blocks(layout.direction_count), size = stride * words_for(patch_.count);
    auto* masks = allocate<std::uint32_t>(arena_, size);
    std::fill_n(masks, size, UINT32_MAX);
    units_.resize(static_cast<std::size_t>(layout.direction_count) * rank_);
    for (int edge = 0; edge < rank_; ++edge) {
      for (int p = 0; p < layout.direction_count; ++p) {
        const int j = layout.cones[p * rank_ + edge];
        for (int axis = 0; axis < rank_; ++axis)
          units_[p * rank_ + axis] = -offsets_[j * rank_ + axis] / stencil.lengths[j];
      }
      std::transform(masks, masks + size, mask(stencil), masks, std::bit_and<>());
    }
    return masks;
  }

  // For the latest units.
  const double* integrate(int count) {
    const int stride = whole_blocks(count);
    slots_.assign(stride, 0);
    std::iota(slots_.begin(), slots_.begin() + count, 0);
    const double* position = mesh_.position(node_, nullptr);
    const inward_query query{sizeof query,  rank_,        1, &position, &patch_.node, count, stride,
                             slots_.data(), units_.data()};
    auto* planes = allocate<double>(arena_, stride);
    ask_integral(*assembly_.integral(), INWARD_PLANE, query, planes, mesh_, node_);
    return planes;
  }

 private:
  std::string where() const { return node_ == INWARD_NO_NODE ? "" : mesh_.describe(node_); }

  // Nodes with the same layout share one copy.
  void take(const inward_layout& layout) {
    if (std::string fault = layout_fault(layout, patch_, assembly_.equation().terms().needs); !fault.empty())
      throw StencilFailure{std::move(fault)};
    const inward_layout*& earlier = recent_[layout.direction_count % recent_.size()];
    if (earlier == nullptr || !same_plain_layout(*earlier, layout, rank_))
      earlier = keep_layout(arena_, layout, rank_);
    layout_ = earlier;
  }

  const Mesh& mesh_;
  const Assembly& assembly_;
  Arena& arena_;
  int rank_;
  Node node_ = INWARD_NO_NODE;
  inward_patch patch_{};
  const inward_layout* layout_ = nullptr;
  std::array<const inward_layout*, 64> recent_{};
  double spacing_ = 0;
  std::vector<double> offsets_, vector_, units_, lengths_;
  std::vector<float> axis_units_, arms_;
  std::vector<std::int32_t> slots_;
};

Stencils::Stencils(const Mesh& mesh, Assembly& assembly, Journal& journal)
    : mesh_(mesh), assembly_(assembly) {
  if (mesh.is_grid()) {
    build_for_grid();
  } else if (assembly.stencil_provides(INWARD_SHARED)) {
    Builder builder(*this, arenas_.emplace_back());
    builder.look_at(INWARD_NO_NODE);
    shared_layout_ = builder.ask_layout();
    if (shared_layout_->units == nullptr)
      throw assembly.stencil().fault("", "shared directions must be unit vectors");
    share_directions(*shared_layout_, builder.patch());
  }
  journal.lap("stencil");
  assembly.make_integral(shared_units_, journal);
  journal.lap("integral");
  if (!mesh.is_grid()) build_for_cloud(journal);
  most_samples_ = mesh.most_neighbours();
  for (std::size_t node = 0; node < of_node_.size(); ++node) {
    const inward_layout* layout = of_node_[node].layout;
    if (layout == nullptr) continue;
    most_directions_ = std::max(most_directions_, layout->direction_count);
    most_samples_ = std::max(most_samples_, mesh.neighbour_count(node) + layout->mixture_count);
    has_mixtures_ = has_mixtures_ || layout->mixture_count > 0;
    has_cones_ = has_cones_ || layout->cones != nullptr;
  }
}

void Stencils::share_directions(const inward_layout& layout, const inward_patch& patch) {
  const int rank = mesh_.dimension();
  shared_units_.resize(static_cast<std::size_t>(layout.direction_count) * rank);
  for (int p = 0; p < layout.direction_count; ++p) direction_unit(layout, patch, p, &shared_units_[p * rank]);
  unit_vectors_ = by_axis(shared_units_, rank, layout.margin, axis_units_);
}

void Stencils::build_for_grid() {
  Builder builder(*this, arenas_.emplace_back());
  builder.look_at(INWARD_NO_NODE);
  NodeStencil& stencil = of_node_.emplace_back();
  stencil.layout = builder.ask_layout();
  stencil.lengths = builder.measure(*stencil.layout);
  spacing_ = builder.spacing();
  if (!has_unit_vectors(*stencil.layout)) {
    if (!assembly_.needs(INWARD_CHORDS) || assembly_.needs(INWARD_PLANE | INWARD_MASS)) {
      throw assembly_.stencil().fault("", "its directions have no unit vector, sample or cone");
    }
    return;
  }
  share_directions(*stencil.layout, builder.patch());
  builder.find_units(stencil);
  stencil.masks = stencil.layout->cones != nullptr ? builder.mask_cones(stencil) : builder.mask(stencil);
  if (stencil.layout->mixture_count > 0 && stencil.layout->behind != nullptr && assembly_.quasiconcave() &&
      !assembly_.is_second_order() && !assembly_.has_trait(INWARD_TEST_IMPLIED)) {
    find_tested_mixtures(stencil, builder.patch());
  }
}

void Stencils::find_tested_mixtures(const NodeStencil& stencil, const inward_patch& patch) {
  const inward_layout& layout = *stencil.layout;
  const int rank = patch.dimension;
  const Masks masks{stencil.masks, whole_blocks(layout.direction_count)};
  tested_mixtures_.resize(layout.direction_count);
  std::vector<double> offset(rank);
  for (int p = 0; p < layout.direction_count; ++p) {
    // Of the mixtures of one pair of neighbours, the one that leans furthest ahead bounds the others.
    std::map<std::vector<int>, std::pair<double, int>> furthest;
    for (int m = 0; m < layout.mixture_count; ++m) {
      const int sample = patch.count + m;
      sample_offset(layout, patch, sample, offset.data());
      const double along = -std::inner_product(offset.begin(), offset.end(), &shared_units_[p * rank], 0.0);
      if (along <= (layout.margin + least_sine) * stencil.lengths[sample]) continue;
      std::vector<int> terms;
      double ahead = 0;
      for_each_term(layout, patch.count, sample, [&](int j, double weight) {
        terms.push_back(j);
        if (!masks.is_behind(p, j)) ahead += weight;
      });
      if (ahead == 0) continue;
      if (terms.size() > 2) terms = {sample};
      furthest[terms] = std::max(furthest[terms], {ahead, sample});
    }
    for (const auto& [terms, mixture] : furthest) {
      const int sample = mixture.second;
      const double* weights = layout.mixture_weights + layout.mixture_starts[sample - patch.count];
      tested_mixtures_[p].push_back(terms.size() == 2
                                        ? TestedMixture{sample, terms[0], terms[1], weights[0], weights[1]}
                                        : TestedMixture{sample});
    }
  }
}

void Stencils::build_for_cloud(Journal& journal) {
  of_node_.resize(mesh_.size());
  const std::size_t chunks = (mesh_.size() + chunk_size - 1) / chunk_size, first_arena = arenas_.size();
  // A block of fixed size wastes less than one that grows. Cones may need next to nothing.
  const std::size_t block =
      (assembly_.needs(INWARD_CONE) ? 4 : chunk_size) * (mesh_.most_neighbours() + 8) * sizeof(double);
  for (std::size_t chunk = 0; chunk < chunks; ++chunk) arenas_.emplace_back(block);
  const Level level(assembly_);
  const bool cuts_chords =
      level.is_known() && assembly_.needs(INWARD_CHORDS) && mesh_.dimension() <= max_grid_dimension;
  std::vector<double> spacings(chunks);
  const auto build = [&](std::size_t chunk) {
    Builder builder(*this, arenas_[first_arena + chunk]);
    for (std::size_t node = chunk * chunk_size; node < std::min(mesh_.size(), (chunk + 1) * chunk_size);
         ++node) {
      if (mesh_.role(node) != Role::unknown) continue;
      builder.look_at(node);
      NodeStencil& stencil = of_node_[node];
      stencil.layout = shared_layout_ != nullptr ? shared_layout_ : builder.ask_layout();
      stencil.lengths = builder.measure(*stencil.layout);
      if (cuts_chords) stencil.cuts = builder.cut_mixtures(*stencil.layout, level);
      if (shared_layout_ != nullptr || !has_unit_vectors(*stencil.layout)) continue;
      const bool masked = stencil.layout->cones == nullptr, planes = assembly_.needs(INWARD_PLANE);
      if (masked || planes) builder.find_units(stencil);
      if (masked) stencil.masks = builder.mask(stencil);
      if (planes) stencil.planes = builder.integrate(stencil.layout->direction_count);
    }
    spacings[chunk] = builder.spacing();
  };
  for (std::size_t done = 0; done < chunks; done += chunks_between_reports) {
    journal.progress("stencil", static_cast<double>(done) / static_cast<double>(chunks));
    parallel_ranges(std::min(chunks_between_reports, chunks - done), 1,
                    [&](std::size_t first, std::size_t last) {
                      for (std::size_t chunk = first; chunk < last; ++chunk) build(done + chunk);
                    });
  }
  spacing_ = std::ranges::max(spacings);
  if (shared_layout_ != nullptr && mesh_.dimension() > most_dimensions_without_masks) {
    projected_masks_ = mask_by_projection(mesh_, unit_vectors_, of_node_);
  }
}

}  // namespace inward
