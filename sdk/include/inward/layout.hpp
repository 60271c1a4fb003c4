// A stencil's input, the neighbours of a node, and its output, the directions and samples there.
#pragma once

#include <inward/setup.hpp>

#include <initializer_list>
#include <vector>

namespace inward {

class Patch {
 public:
  explicit Patch(const inward_patch& patch) : raw_(patch) {}

  int dimension() const { return raw_.dimension; }
  int size() const { return raw_.count; }
  bool on_grid() const { return raw_.steps != nullptr; }
  // Its row in a cloud.
  std::uint32_t node() const { return raw_.node; }

  // y - x for neighbour j, and on a grid the same in cells.
  Vector offset(int j) const { return {raw_.offsets + static_cast<std::size_t>(j) * rank(), rank()}; }
  std::span<const std::int32_t> step(int j) const {
    return {raw_.steps + static_cast<std::size_t>(j) * rank(), rank()};
  }

 private:
  std::size_t rank() const { return static_cast<std::size_t>(raw_.dimension); }
  const inward_patch& raw_;
};

// One term of an interpolated sample.
struct Term {
  int neighbour;
  double weight;
};

// Samples are numbered: first the patch's neighbours, then what add_mixture returns.
class Layout {
 public:
  int add_mixture(std::span<const Term> terms) {
    for (const Term& term : terms) {
      mixture_neighbours_.push_back(narrow(term.neighbour));
      mixture_weights_.push_back(term.weight);
    }
    mixture_starts_.push_back(static_cast<std::uint32_t>(mixture_weights_.size()));
    return neighbour_count_ + static_cast<int>(mixture_starts_.size()) - 2;
  }
  int add_mixture(std::initializer_list<Term> terms) { return add_mixture({terms.begin(), terms.size()}); }

  // A stencil adds all its directions in one of these three ways.
  // The direction from a sample to x.
  void add_direction(int behind) {
    behind_.push_back(narrow(behind));
    next_direction();
  }
  // A unit vector, with no sample behind it.
  void add_unit(Vector unit) {
    units_.insert(units_.end(), unit.begin(), unit.end());
    next_direction();
  }
  // All the directions to x from the simplex of `dimension` neighbours.
  void add_cone(std::span<const int> neighbours) {
    for (const int j : neighbours) cones_.push_back(narrow(j));
    next_direction();
  }

  // The sample at x + p, for the latest direction.
  void add_ahead(int sample) { ahead_.push_back(narrow(sample)); }

  // A frame across the latest direction: dimension - 1 pairs of opposite samples.
  void add_frame(std::span<const int> pairs) {
    for (const int j : pairs) frames_.push_back(narrow(j));
    ++frame_starts_.back();
  }
  void add_frame(std::initializer_list<int> pairs) { add_frame({pairs.begin(), pairs.size()}); }

  // A ring of chords: one end of each, then the other ends in the same order. `links` has pairs of indices
  // into `ends` that are adjacent in angle.
  void add_ring(std::span<const int> ends, std::span<const int> links) {
    const auto before = static_cast<int>(ends_.size() / 2), added = static_cast<int>(ends.size() / 2);
    for (std::uint16_t& end : links_) end = narrow(end < before ? end : end + added);
    for (const int end : links) links_.push_back(narrow(end < added ? before + end : 2 * before + end));
    for (int c = 0; c < added; ++c) {
      ends_.insert(ends_.begin() + before + c, narrow(ends[c]));
      ends_.push_back(narrow(ends[added + c]));
    }
    ring_starts_.push_back(before + added);
    ring_starts_.push_back(static_cast<std::uint32_t>(links_.size() / 2));
  }
  // With chords: the nearest two opposite samples along each axis.
  void set_axes(std::span<const int> axes) {
    axes_.clear();
    for (const int j : axes) axes_.push_back(narrow(j));
  }

  // A neighbour whose angle with the plane across p has a sine below this does not count as behind.
  void set_margin(double sine) { margin_ = sine; }

  // For the SDK, which uses one Layout again and again.
  void clear(int neighbour_count) {
    neighbour_count_ = neighbour_count;
    margin_ = 0;
    for (auto* list : {&behind_, &ahead_, &cones_, &frames_, &mixture_neighbours_, &ends_, &links_, &axes_})
      list->clear();
    units_.clear();
    mixture_weights_.clear();
    frame_starts_.assign(1, 0);
    mixture_starts_.assign(1, 0);
    ring_starts_.assign(2, 0);
  }

  inward_layout raw(int dimension) const {
    const std::size_t count = frame_starts_.size() - 1;
    const auto rank = static_cast<std::size_t>(dimension);
    const auto whole = [](const auto& list, std::size_t size) { return list.empty() || list.size() == size; };
    if (!whole(behind_, count) || !whole(units_, count * rank) || !whole(cones_, count * rank)) {
      throw std::logic_error("it mixes add_direction, add_unit and add_cone, or gave one the wrong length");
    }
    if (frames_.size() != frame_starts_.back() * 2 * (rank - 1) || frame_starts_.front() != 0) {
      throw std::logic_error("a frame must follow its direction, and have 2 (dimension - 1) samples");
    }
    if (!whole(ahead_, count)) throw std::logic_error("add_ahead must follow every direction, or none");
    if (!whole(axes_, 2 * rank)) throw std::logic_error("`axes` must have two samples for each axis");
    const auto data = [](const auto& list) { return list.empty() ? nullptr : list.data(); };
    return {sizeof(inward_layout),
            static_cast<std::int32_t>(count),
            data(units_),
            data(behind_),
            data(cones_),
            frames_.empty() ? nullptr : frame_starts_.data(),
            data(frames_),
            static_cast<std::int32_t>(mixture_starts_.size() - 1),
            mixture_starts_.data(),
            data(mixture_neighbours_),
            data(mixture_weights_),
            static_cast<std::int32_t>(ring_starts_.size() / 2 - 1),
            static_cast<std::int32_t>(ends_.size() / 2),
            static_cast<std::int32_t>(links_.size() / 2),
            ring_starts_.data(),
            data(ends_),
            data(links_),
            data(axes_),
            margin_,
            data(ahead_)};
  }

 private:
  static std::uint16_t narrow(int sample) {
    if (sample < 0 || sample > UINT16_MAX) {
      throw std::out_of_range("sample " + std::to_string(sample) + " is outside the limit of 0 to 65535");
    }
    return static_cast<std::uint16_t>(sample);
  }
  void next_direction() { frame_starts_.push_back(frame_starts_.back()); }

  int neighbour_count_ = 0;
  double margin_ = 0;
  std::vector<double> units_, mixture_weights_;
  std::vector<std::uint16_t> behind_, ahead_, cones_, frames_, mixture_neighbours_, ends_, links_, axes_;
  std::vector<std::uint32_t> frame_starts_{0}, mixture_starts_{0}, ring_starts_{0, 0};
};

}  // namespace inward
