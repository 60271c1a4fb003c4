// One thread's copy of a box of the grid with its halo, and the calls of the equation's vector form on it.
#pragma once

#include "scheme/call.hpp"
#include "scheme/tiling.hpp"

namespace inward {

// A node that the vector form cannot solve, since an arm of it is cut or ends where f has no value.
struct IrregularNode {
  Node node;
  Triple cell;
  std::uint64_t seen = 0;  // a checksum of its neighbours when it was last solved
};

class TileBuffers {
 public:
  explicit TileBuffers(const Tiling& tiling);

  // Whether the equation's vector form takes this stencil.
  bool is_accepted();

  // The box is within one tile. The vector form will leave the irregular nodes, and all known ones, as they
  // are.
  void load(const Box& box, const double* u, std::span<const IrregularNode> irregular);
  // How many nodes of the box the vector form solves.
  int free_nodes() const { return free_nodes_; }
  // Writes the box back, if a pass has changed it.
  void store(double* u);
  void set(const Triple& cell, double value);

  // Each of these returns the sum of the falls.
  double pass(int index);
  // What the least roots would do, all at once. It leaves the values as they are.
  double try_all();
  // Whether T with the subdifferential test is more than `slack` above a value.
  bool is_raised(double slack);

  // S_h without the test, to first order in its own size. It is the rise of u above the least root, over the
  // rise of that root with f. `out` is indexed by node, and the box must be loaded again after this.
  void estimate_residuals(double* out);

  // Notes the values, for `least_fallen`.
  void remember();
  // The least value in a part of the box that has since fallen by more than `quiet`, or infinity.
  double least_fallen(const Box& part, double quiet);

 private:
  // All arrays in one frame.
  struct Copy {
    double *values, *floor, *rhs, *out;
    std::vector<double*> fields, toll_room;
    std::vector<const double*> tolls;
    bool has_values = false, has_data = false;
  };

  template <class Visit>
  void for_each_row(const Triple& margin, Visit visit) const;
  void load_field(const NodeField& field, const Triple& margin, double* to) const;
  void load_floor(std::span<const IrregularNode> irregular);
  void turn(int from, const double* source, double* target) const;
  void find_tolls(int frame);
  Copy& in_frame(int frame);
  double call(int frame, int pass, Directions directions, const double* floor, double* out);
  void fill_unreached(double* array) const;
  const double* floor_in(int frame) const;

  const Tiling& tiling_;
  const Scheme& scheme_;
  const int vector_bytes_;
  EquationCall equation_;
  std::vector<double> memory_, offsets_;
  std::array<Copy, 2> copies_;
  std::vector<const double*> toll_starts_, field_starts_;
  double *before_, *spare_;
  double constant_rhs_ = 0;
  Box box_{};
  int free_nodes_ = 0;
  bool locked_ = false, tolled_ = false, unsaved_ = false;
};

}  // namespace inward
