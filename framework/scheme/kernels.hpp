// The vector loops of the subdifferential test. Each gives the same bits on every instruction set.
//
// A set of neighbours is a word for each 32 of them. Masks hold such a set for each direction, word by word,
// as in inward_site. Arrays over directions and over values are padded to whole blocks.
#pragma once

#include <cstddef>
#include <cstdint>

namespace inward {

inline constexpr int block_size = 8;
// At the end of each thread's arrays. It pads them to whole blocks, and keeps two threads out of one cache
// line.
inline constexpr std::size_t spare_room = 2 * block_size;

constexpr int whole_blocks(int count) { return (count + block_size - 1) / block_size * block_size; }
constexpr int words_for(int neighbours) { return (neighbours + 31) / 32; }

struct Masks {
  const std::uint32_t* words = nullptr;
  int stride = 0;

  bool is_behind(int p, int j) const { return (words[j / 32 * stride + p] >> j % 32 & 1) != 0; }
};

// Unit vectors p, axis by axis. An arm is the unit vector from a neighbour to x, and the neighbour is behind
// p if p.arm > threshold.
struct UnitVectors {
  const float* units = nullptr;
  int dimension = 0, count = 0, stride = 0;
  float threshold = 0;
};

// The set of those values that are above `bound`.
void mark_above(const double* values, int count, double bound, std::uint32_t* set);

// The largest value behind direction p, or -infinity.
double highest_behind(const double* values, int count, Masks masks, int p);

// Lists the directions that have no member of `set` behind them, and returns how many there are.
int list_clear(Masks masks, int directions, const std::uint32_t* set, int words, std::int32_t* out);
// The same with no masks, for the neighbours at these arms.
int list_clear(const UnitVectors& vectors, const float* arms, int arm_count, std::int32_t* out);

// Fills in the masks of the directions from `first` to `last`, which are at the edges of blocks.
void fill_masks(const UnitVectors& vectors, const float* arms, int arm_count, int first, int last,
                std::uint32_t* words);

}  // namespace inward
