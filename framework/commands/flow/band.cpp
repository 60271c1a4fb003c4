#include "commands/flow/band.hpp"

#include <algorithm>

#include "runtime/threads.hpp"

namespace inward::flows {

namespace {

// Each entry becomes the union of those within `reach` along an axis of `count` layers, `stride` apart.
void dilate(const std::vector<std::uint16_t>& from, std::vector<std::uint16_t>& to, std::ptrdiff_t count,
            std::ptrdiff_t stride, std::ptrdiff_t reach) {
  to = from;
  for (std::ptrdiff_t start = 0; start < std::ssize(from); start += count * stride) {
    for (std::ptrdiff_t step = 1; step <= std::min(reach, count - 1); ++step) {
      const std::uint16_t* source = &from[start];
      std::uint16_t* target = &to[start];
      const std::ptrdiff_t shift = step * stride, length = count * stride - shift;
      for (std::ptrdiff_t i = 0; i < length; ++i) target[i] |= source[i + shift];
      for (std::ptrdiff_t i = 0; i < length; ++i) target[i + shift] |= source[i];
    }
  }
}

}  // namespace

Band::Band(const Domain& grid, const Cell& margin)
    : last_(grid.dimension - 1), shape_(extents(grid)), margin_(margin), run_shape_(shape_) {
  run_shape_[last_] = (shape_[last_] + Run::length - 1) / Run::length;
  if (last_ == 1) margin_[2] = 0;
  for (int axis = 2; axis >= 0; --axis) {
    const std::ptrdiff_t end =
        (axis == last_ ? run_shape_[axis] * Run::length : shape_[axis]) + margin_[axis];
    strides_[axis] = static_cast<std::ptrdiff_t>(size_);
    size_ *= end + margin_[axis];
    copies_[axis].resize(shape_[axis]);
    for (std::ptrdiff_t i = -margin_[axis]; i < end; ++i)
      copies_[axis][mirrored(i, shape_[axis])].push_back(i);
  }
  marks_.resize(run_shape_[0] * run_shape_[1] * run_shape_[2]);
  cover_grid();
}

std::ptrdiff_t Band::place(const Cell& cell) const {
  return (cell[0] + margin_[0]) * strides_[0] + (cell[1] + margin_[1]) * strides_[1] + cell[2] + margin_[2];
}

void Band::pad(std::span<const double> values, double* padded) const {
  const std::ptrdiff_t length = shape_[last_], padded_length = strides_[last_ - 1], margin = margin_[last_];
  const std::ptrdiff_t rows_in_layer = last_ == 1 ? 1 : strides_[0] / strides_[1];
  parallel_ranges(size_ / padded_length, 256, [&](std::ptrdiff_t first, std::ptrdiff_t last) {
    for (std::ptrdiff_t row = first; row < last; ++row) {
      std::ptrdiff_t source = mirrored(row / rows_in_layer - margin_[0], shape_[0]);
      if (last_ == 2) source = source * shape_[1] + mirrored(row % rows_in_layer - margin_[1], shape_[1]);
      const double* from = &values[source * length];
      double* to = padded + row * padded_length + margin;
      std::copy_n(from, length, to);
      for (std::ptrdiff_t i = -margin; i < 0; ++i) to[i] = from[mirrored(i, length)];
      for (std::ptrdiff_t i = length; i < padded_length - margin; ++i) to[i] = from[mirrored(i, length)];
    }
  });
}

void Band::unpad(const double* padded, std::span<double> values) const {
  const std::ptrdiff_t length = shape_[last_];
  parallel_ranges(values.size() / length, 256, [&](std::ptrdiff_t first, std::ptrdiff_t last) {
    for (std::ptrdiff_t row = first; row < last; ++row) {
      const Cell cell = last_ == 1 ? Cell{row, 0, 0} : Cell{row / shape_[1], row % shape_[1], 0};
      std::copy_n(padded + place(cell), length, &values[row * length]);
    }
  });
}

void Band::cover_grid() { select(nullptr, 0); }

void Band::follow(const double* padded, double cap, const Cell& reach) {
  parallel_ranges(runs_.size(), 2048, [&](std::size_t first, std::size_t last) {
    for (const Run& run : std::span(runs_).subspan(first, last - first)) {
      unsigned marks = 0;
      for (int lane = 0; lane < Run::length; ++lane) {
        const double value = padded[run.at + lane];
        marks |= ((value > -cap ? 0x1U : 0U) | (value < cap ? 0x100U : 0U)) << lane;
      }
      Cell at = run.cell;
      at[last_] /= Run::length;
      marks_[(at[0] * run_shape_[1] + at[1]) * run_shape_[2] + at[2]] = static_cast<std::uint16_t>(marks);
    }
  });
  dilate(marks_, spread_[0], shape_[0], run_shape_[1] * run_shape_[2], reach[0]);
  if (last_ == 2) dilate(spread_[0], spread_[1], shape_[1], run_shape_[2], reach[1]);
  select(&spread_[last_ - 1], reach[last_]);
}

// `marks` has been spread along every axis but the last.
void Band::select(const std::vector<std::uint16_t>* marks, std::ptrdiff_t reach) {
  const std::ptrdiff_t count = run_shape_[last_], rows = std::ssize(marks_) / count;
  std::vector<std::uint16_t> near(count, 0xffff);
  runs_.clear();
  for (std::ptrdiff_t row = 0; row < rows; ++row) {
    if (marks != nullptr) {
      const std::uint16_t* own = &(*marks)[row * count];
      std::copy_n(own, count, near.begin());
      for (std::ptrdiff_t step = 1; step < count && (step - 1) * Run::length < reach; ++step) {
        const auto lanes = std::min<std::ptrdiff_t>(reach - (step - 1) * Run::length, Run::length);
        const unsigned head = 0x101U * ((1U << lanes) - 1), tail = head << (Run::length - lanes);
        for (std::ptrdiff_t i = step; i < count; ++i) near[i] |= own[i - step] & tail;
        for (std::ptrdiff_t i = step; i < count; ++i) near[i - step] |= own[i] & head;
      }
    }
    Cell cell = last_ == 1 ? Cell{row, 0, 0} : Cell{row / shape_[1], row % shape_[1], 0};
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      if ((near[i] & 0xff) == 0 || (near[i] >> 8) == 0) continue;
      cell[last_] = i * Run::length;
      runs_.push_back({place(cell), cell});
    }
  }
  find_images();
}

void Band::find_images() {
  images_.clear();
  for (const Run& run : runs_) {
    bool inner = true;
    for (int axis = 0; axis <= last_; ++axis) {
      const std::ptrdiff_t far = run.cell[axis] + margin_[axis] + (axis == last_ ? 2 * Run::length : 0);
      inner = inner && run.cell[axis] >= margin_[axis] && far < shape_[axis];
    }
    Cell cell = run.cell;
    for (int lane = 0; !inner && lane < Run::length; ++lane) {
      cell[last_] = mirrored(run.cell[last_] + lane, shape_[last_]);
      const std::ptrdiff_t source = place(cell);
      if (lane >= width(run)) {
        images_.push_back({run.at + lane, source});
        continue;
      }
      for (const std::ptrdiff_t i : copies_[0][cell[0]]) {
        for (const std::ptrdiff_t j : copies_[1][cell[1]]) {
          for (const std::ptrdiff_t k : copies_[2][cell[2]]) {
            if (const std::ptrdiff_t image = place({i, j, k}); image != source)
              images_.push_back({image, source});
          }
        }
      }
    }
  }
}

}  // namespace inward::flows
