#include "scheme/tile_buffers.hpp"

#include <cstring>

#include "runtime/threads.hpp"

namespace inward {

namespace {

constexpr int whole_lanes = 8;

bool all_unknown(const Role* roles, int count) {
  constexpr std::uint64_t eight = 0x0101010101010101 * static_cast<std::uint64_t>(Role::unknown);
  if (count < 8) return std::count(roles, roles + count, Role::unknown) == count;
  std::uint64_t differs = 0;
  for (int i = 0; i < count; i += 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, roles + std::min(i, count - 8), 8);
    differs |= word ^ eight;
  }
  return differs == 0;
}

// Two by two, so it may read and write one more row and column.
void transpose(const double* from, int from_stride, double* to, int to_stride, int rows, int columns) {
  using Pair = detail::Doubles<16>::Unaligned;
  for (int row = 0; row < rows; row += 2) {
    for (int column = 0; column < columns; column += 2) {
      const double* source = from + row * from_stride + column;
      double* target = to + column * to_stride + row;
      const auto upper = reinterpret_cast<const Pair*>(source)->value,
                 lower = reinterpret_cast<const Pair*>(source + from_stride)->value;
      reinterpret_cast<Pair*>(target)->value = __builtin_shufflevector(upper, lower, 0, 2);
      reinterpret_cast<Pair*>(target + to_stride)->value = __builtin_shufflevector(upper, lower, 1, 3);
    }
  }
}

}  // namespace

TileBuffers::TileBuffers(const Tiling& tiling)
    : tiling_(tiling),
      scheme_(tiling.scheme),
      vector_bytes_(vector_bytes()),
      equation_(scheme_.assembly.equation(), tiling.grid.dimension()) {
  const int neighbours = tiling.grid.most_neighbours();
  const std::size_t tolls = scheme_.tolls.near_jump() != nullptr ? neighbours : 0;
  memory_.resize((2 * (4 + scheme_.fields.size() + tolls) + 2) * tiling.buffer_size + whole_lanes, 1);
  double* next = memory_.data() + (-reinterpret_cast<std::uintptr_t>(memory_.data()) / sizeof(double) & 7);
  const auto take = [&] { return std::exchange(next, next + tiling.buffer_size); };
  for (Copy& copy : copies_) {
    copy = {take(),
            take(),
            take(),
            take(),
            std::vector<double*>(scheme_.fields.size()),
            std::vector<double*>(tolls),
            std::vector<const double*>(tolls)};
    std::generate(copy.fields.begin(), copy.fields.end(), take);
    std::generate(copy.toll_room.begin(), copy.toll_room.end(), take);
  }
  before_ = take();
  spare_ = take();

  offsets_.resize(static_cast<std::size_t>(neighbours) * tiling.grid.dimension());
  tiling.grid.offsets(0, offsets_.data());
  const NodeStencil& stencil = scheme_.stencils.at(0);
  equation_.set_samples(neighbours, nullptr, stencil.lengths, offsets_.data(), nullptr);
  equation_.set_directions(stencil.layout, scheme_.stencils.shared_units().data(), stencil.masks);
}

bool TileBuffers::is_accepted() try {
  box_ = {};
  copies_[0].has_values = copies_[0].has_data = true;
  call(0, 0, tiling_.all.directions, nullptr, copies_[0].out);
  return true;
} catch (const EquationFailure&) {
  return false;
}

// Calls visit(cell, at, count) for each row along the grid's last axis, in the box widened by `margin`. `at`
// is its start in the first frame.
template <class Visit>
void TileBuffers::for_each_row(const Triple& margin, Visit visit) const {
  for (int i = -margin[0]; i < box_.size[0] + margin[0]; ++i) {
    for (int j = -margin[1]; j < box_.size[1] + margin[1]; ++j) {
      visit(Triple{box_.first[0] + i, box_.first[1] + j, box_.first[2] - margin[2]},
            tiling_.frames[0].at({i, j, -margin[2]}), box_.size[2] + 2 * margin[2]);
    }
  }
}

void TileBuffers::load(const Box& box, const double* u, std::span<const IrregularNode> irregular) {
  box_ = box;
  constant_rhs_ = scheme_.rhs.constant;
  Copy& copy = copies_[0];
  const std::uint8_t* near_jump = scheme_.tolls.near_jump();
  // The rows are far apart in memory, and the processor would fetch them one at a time.
  for_each_row(tiling_.reach, [&](const Triple& cell, int /*at*/, int count) {
    const bool has_rhs = scheme_.rhs.varies() && tiling_.entry_at(cell) >= 0;
    __builtin_prefetch(tiling_.grid.roles() + tiling_.node_at(cell) + count / 2);
    for (int i = 0; i < count + 7; i += 8) {
      __builtin_prefetch(u + tiling_.node_at(cell) + std::min(i, count - 1));
      if (has_rhs)
        __builtin_prefetch(scheme_.rhs.array->values.data() + tiling_.entry_at(cell) +
                           std::min(i, count - 1));
    }
  });
  for_each_row(tiling_.reach, [&](const Triple& cell, int at, int count) {
    std::copy_n(u + tiling_.node_at(cell), count, copy.values + at);
  });
  free_nodes_ = -static_cast<int>(
      std::ranges::count_if(irregular, [&](const IrregularNode& x) { return box.holds(x.cell); }));
  tolled_ = unsaved_ = false;
  for_each_row({}, [&](const Triple& cell, int /*at*/, int count) {
    const std::ptrdiff_t node = tiling_.node_at(cell);
    const Role* roles = tiling_.grid.roles() + node;
    free_nodes_ +=
        all_unknown(roles, count) ? count : static_cast<int>(std::count(roles, roles + count, Role::unknown));
    tolled_ = tolled_ || (near_jump != nullptr && std::memchr(near_jump + node, 1, count) != nullptr);
  });
  locked_ = free_nodes_ < box.size[0] * box.size[1] * box.size[2];
  // A vector may also reach past the box.
  if (locked_ || box.size[1] % whole_lanes != 0 || box.size[2] % whole_lanes != 0) load_floor(irregular);
  if (scheme_.rhs.varies()) load_field(scheme_.rhs, tiling_.reach, copy.rhs);
  for (std::size_t i = 0; i < scheme_.fields.size(); ++i) load_field(scheme_.fields[i], {}, copy.fields[i]);
  if (tolled_) find_tolls(0);
  copy.has_values = copy.has_data = true;
  copies_[1].has_values = copies_[1].has_data = false;
}

// A known node has no f. With `unreached` there, no detour goes through a wall.
void TileBuffers::load_field(const NodeField& field, const Triple& margin, double* to) const {
  for_each_row(margin, [&](const Triple& cell, int at, int count) {
    const Role* roles = tiling_.grid.roles() + tiling_.node_at(cell);
    const std::ptrdiff_t entry = tiling_.entry_at(cell);
    if (field.varies() && all_unknown(roles, count)) {
      std::copy_n(&field.array->values[entry], count, to + at);
    } else {
      for (int i = 0; i < count; ++i) to[at + i] = is_inside(roles[i]) ? field[entry + i] : unreached;
    }
  });
}

void TileBuffers::load_floor(std::span<const IrregularNode> irregular) {
  const Tiling::Frame& frame = tiling_.frames[0];
  double* floor = copies_[0].floor;
  for_each_row({}, [&](const Triple& cell, int at, int count) {
    const Role* roles = tiling_.grid.roles() + tiling_.node_at(cell);
    constexpr double of_role[] = {HUGE_VAL, -HUGE_VAL, HUGE_VAL, HUGE_VAL};
    for (int i = 0; i < count; ++i) floor[at + i] = of_role[static_cast<int>(roles[i])];
    std::fill_n(floor + at + count, -count & (whole_lanes - 1), HUGE_VAL);
  });
  for (const IrregularNode& node : irregular) {
    if (box_.holds(node.cell)) floor[frame.at(node.cell) - frame.at(box_.first) + frame.origin] = HUGE_VAL;
  }
}

const double* TileBuffers::floor_in(int frame) const {
  const bool ragged = box_.size[tiling_.frames[frame].column_axis] % whole_lanes != 0;
  return locked_ || ragged ? copies_[frame].floor : nullptr;
}

// Copies the box and its halo from one frame into the other.
void TileBuffers::turn(int from, const double* source, double* target) const {
  const Tiling::Frame &old = tiling_.frames[from], &turned = tiling_.frames[1 - from];
  const Triple& reach = tiling_.reach;
  const int row_axis = turned.column_axis, column_axis = old.column_axis;
  for (int i = -reach[0]; i < box_.size[0] + reach[0]; ++i) {
    const Triple corner{i, -reach[1], -reach[2]};
    transpose(source + old.at(corner), old.strides[row_axis], target + turned.at(corner),
              turned.strides[column_axis], box_.size[row_axis] + 2 * reach[row_axis],
              box_.size[column_axis] + 2 * reach[column_axis]);
  }
}

void TileBuffers::find_tolls(int frame_index) {
  const Tiling::Frame& frame = tiling_.frames[frame_index];
  Copy& copy = copies_[frame_index];
  const int row_axis = 3 - frame.column_axis, columns = box_.size[frame.column_axis];
  const double* lengths = scheme_.stencils.at(0).lengths;
  for (std::size_t j = 0; j < frame.walks.size(); ++j) {
    double total = 0;
    if (passes_cells(frame.walks[j])) {
      with_lanes(
          vector_bytes_, [&]<class Real>(const Real& zero) __attribute__((always_inline)) {
            Real sum = zero;
            for (int layer = 0; layer < box_.size[0]; ++layer) {
              for (int row = 0; row < box_.size[row_axis]; ++row) {
                const int start = frame.origin + layer * frame.strides[0] + row * frame.strides[row_axis];
                for (int at = start; at < start + columns; at += Real::count) {
                  const Real cost = toll(
                      frame.walks[j], lengths[j], [&](std::ptrdiff_t shift) __attribute__((always_inline)) {
                        return Real::load(copy.rhs + at + shift);
                      });
                  cost.store(copy.toll_room[j] + at);
                  sum = sum + cost;
                }
              }
            }
            total = sum.sum();
          });
    }
    copy.tolls[j] = total > 0 ? copy.toll_room[j] + frame.origin : nullptr;
  }
}

TileBuffers::Copy& TileBuffers::in_frame(int frame) {
  Copy &copy = copies_[frame], &other = copies_[1 - frame];
  if (!std::exchange(copy.has_values, true)) turn(1 - frame, other.values, copy.values);
  if (std::exchange(copy.has_data, true)) return copy;
  if (scheme_.rhs.varies()) turn(0, other.rhs, copy.rhs);
  for (std::size_t i = 0; i < copy.fields.size(); ++i) turn(0, other.fields[i], copy.fields[i]);
  if (tolled_) find_tolls(1);
  if (floor_in(1) == nullptr) return copy;
  turn(0, other.floor, copy.floor);
  for (int i = 0; i < box_.size[0]; ++i) {
    for (int k = 0; k < box_.size[2]; ++k)
      std::fill_n(copy.floor + tiling_.frames[1].at({i, box_.size[1], k}), -box_.size[1] & (whole_lanes - 1),
                  HUGE_VAL);
  }
  return copy;
}

// The layers are those of the pass, which must not be along the frame's columns.
double TileBuffers::call(int frame_index, int pass, Directions directions, const double* floor, double* out) {
  const Tiling::Frame& frame = tiling_.frames[frame_index];
  const Copy& copy = in_frame(frame_index);
  const int rank = tiling_.grid.dimension(), sign = pass % 2 == 0 ? 1 : -1;
  const Triple axes{pass / 2, 3 - pass / 2 - frame.column_axis, frame.column_axis};
  Triple start{};
  if (sign < 0) start[axes[0]] = box_.size[axes[0]] - 1;
  const int at = frame.at(start);

  const Domain& domain = tiling_.grid.domain();
  double position[3], steps[9] = {};
  for (int i = 0; i < 3; ++i) {
    const int axis = axes[i] - tiling_.first_axis;
    if (axis < 0) continue;
    position[axis] = domain.lower[axis] +
                     (static_cast<double>(domain.first[axis] + box_.first[axes[i]] + start[axes[i]]) + 0.5) *
                         domain.spacing[axis];
    steps[i * rank + axis] = (i == 0 ? sign : 1) * domain.spacing[axis];
  }
  const auto from_start = [&](std::span<const double* const> arrays, int shift,
                              std::vector<const double*>& room) {
    room.clear();
    for (const double* array : arrays) room.push_back(array == nullptr ? nullptr : array + shift);
    return room.data();
  };
  equation_.set_node(position, constant_rhs_, nullptr);
  equation_.set_batch(directions, {});
  return equation_.relax(
      {.vector_bytes = vector_bytes_,
       .layers = box_.size[axes[0]],
       .rows = box_.size[axes[1]],
       .columns = (box_.size[axes[2]] + whole_lanes - 1) / whole_lanes * whole_lanes,
       .layer_stride = sign * frame.strides[axes[0]],
       .row_stride = frame.strides[axes[1]],
       .shifts = frame.shifts.data(),
       .steps = steps,
       .values = copy.values + at,
       .tolls = tolled_ ? from_start(copy.tolls, at - frame.origin, toll_starts_) : nullptr,
       .rhs = scheme_.rhs.varies() ? copy.rhs + at : nullptr,
       .fields = from_start(copy.fields, at, field_starts_),
       .floor = floor == nullptr ? nullptr : floor + at,
       .out = out + at});
}

double TileBuffers::pass(int index) {
  const std::vector<std::int32_t>& directions = tiling_.passes[index].directions;
  if (directions.empty() || free_nodes_ == 0) return 0;
  const int frame = index / 2 == 2 ? 1 : 0;
  const double fall = call(frame, index, directions, floor_in(frame), copies_[frame].values);
  if (fall > 0) {
    unsaved_ = true;
    copies_[1 - frame].has_values = false;
  }
  return fall;
}

double TileBuffers::try_all() {
  if (free_nodes_ == 0) return 0;
  const int frame_index = box_.size[1] > box_.size[2] ? 1 : 0;
  const Tiling::Frame& frame = tiling_.frames[frame_index];
  Copy& copy = in_frame(frame_index);
  const int row_axis = 3 - frame.column_axis, columns = box_.size[frame.column_axis];
  for (int layer = 0; layer < box_.size[0]; ++layer) {
    for (int row = 0; row < box_.size[row_axis]; ++row) {
      const int at = frame.origin + layer * frame.strides[0] + row * frame.strides[row_axis];
      std::copy_n(copy.values + at, columns, copy.out + at);
    }
  }
  return call(frame_index, 0, tiling_.all.directions, floor_in(frame_index), copy.out);
}

// For directions with the same neighbours behind them, M_p is one floor.
bool TileBuffers::is_raised(double slack) {
  const Copy& copy = copies_[0];
  const double* floor = floor_in(0);
  const Tiling::Frame& frame = tiling_.frames[0];
  const int first = frame.origin, last = frame.at({box_.size[0] - 1, box_.size[1] - 1, tiling_.extents[2]});
  fill_unreached(copy.out);
  for (const Tiling::Group& group : tiling_.tests) {
    with_lanes(
        vector_bytes_, [&]<class Real>(const Real& /*zero*/) __attribute__((always_inline)) {
          for (int at = first; at < last; at += Real::count) {
            Real highest = floor == nullptr ? -HUGE_VAL : Real::load(floor + at);
            for (const int j : group.behind)
              highest = max(highest, Real::load(copy.values + at + frame.shifts[j]));
            highest.store(spare_ + at);
          }
        });
    call(0, 0, group.directions, spare_, copy.out);
  }
  bool raised = false;
  for_each_row({}, [&](const Triple& /*cell*/, int start, int count) {
    for (int at = start; at < start + count; ++at)
      raised |= copy.out[at] > copy.values[at] + slack && (floor == nullptr || floor[at] < 0);
  });
  return raised;
}

void TileBuffers::fill_unreached(double* array) const { std::fill_n(array, tiling_.buffer_size, unreached); }

void TileBuffers::estimate_residuals(double* out) {
  constexpr double step = 1.0 / 1024;  // far above rounding, and small beside the curvature of the root in f
  const Copy& copy = copies_[0];
  const double* floor = floor_in(0);
  for (double* roots : {copy.out, spare_}) {
    fill_unreached(roots);
    call(0, 0, tiling_.all.directions, floor, roots);
    if (roots == spare_) break;
    constant_rhs_ *= 1 + step;
    for (int at = 0; at < tiling_.buffer_size; ++at)
      copy.rhs[at] = std::min(copy.rhs[at] * (1 + step), unreached);
  }
  for_each_row({}, [&](const Triple& cell, int start, int count) {
    double* to = out + tiling_.node_at(cell);
    for (int at = start; at < start + count; ++at, ++to) {
      const double f = scheme_.rhs.varies() ? copy.rhs[at] : constant_rhs_;
      if (floor == nullptr || floor[at] < 0)
        *to = (copy.values[at] - copy.out[at]) * (f * (step / (1 + step))) / (spare_[at] - copy.out[at]);
    }
  });
}

void TileBuffers::store(double* u) {
  if (!std::exchange(unsaved_, false)) return;
  const double* values = in_frame(0).values;
  for_each_row({}, [&](const Triple& cell, int at, int count) {
    std::copy_n(values + at, count, u + tiling_.node_at(cell));
  });
}

void TileBuffers::set(const Triple& cell, double value) {
  const Triple within{cell[0] - box_.first[0], cell[1] - box_.first[1], cell[2] - box_.first[2]};
  for (const int frame : {0, 1}) copies_[frame].values[tiling_.frames[frame].at(within)] = value;
}

void TileBuffers::remember() { std::copy_n(in_frame(0).values, tiling_.buffer_size, before_); }

double TileBuffers::least_fallen(const Box& part, double quiet) {
  const Tiling::Frame& frame = tiling_.frames[0];
  const double* values = in_frame(0).values;
  const int first = frame.at(part.first) - frame.at(box_.first) + frame.origin;
  double least = HUGE_VAL;
  for (int i = 0; i < part.size[0]; ++i) {
    for (int j = 0; j < part.size[1]; ++j) {
      for (int k = 0, at = first + i * frame.strides[0] + j * frame.strides[1]; k < part.size[2]; ++k, ++at)
        least = std::min(least, before_[at] - values[at] > quiet ? values[at] : HUGE_VAL);
    }
  }
  return least;
}

}  // namespace inward
