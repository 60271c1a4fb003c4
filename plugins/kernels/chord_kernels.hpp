// The vector loops of ChordBends. Each gives the same bits on every instruction set.
#pragma once

#include <cstdint>

namespace inward {

// Each array has one entry for each end: chord c has the ends c and count + c.
struct ChordArrays {
  int count;
  const double* values;
  const double* rates;
  double *bends, *leans;  // D, and D less that of the opposite end
  std::uint8_t* lower;    // 1 if this end has the smaller D of its chord
};

// rates = 2 / lengths^2, for `count` chords.
void chord_rates(const double* lengths, int count, double* rates);

struct ChordScan {
  double least, most;  // of the larger D of each chord, and of the smaller
  bool turned;         // `lower` has changed
};

// For the chords from `first` to `last`.
ChordScan scan_chords(const ChordArrays& chords, int first, int last, double t);

}  // namespace inward
