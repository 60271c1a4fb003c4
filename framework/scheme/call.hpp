// Calls an equation on one node. This is the only place that fills in an inward_site, for the solver and for
// `inward check` alike. The arrays stay the caller's.
#pragma once

#include <cmath>
#include <span>

#include "plugin/instance.hpp"
#include "scheme/kernels.hpp"

namespace inward {

using Directions = std::span<const std::int32_t>;

// The equation threw, or gave NaN. The catcher knows at which node.
struct EquationFailure {
  int direction;     // or -1
  const char* form;  // "F_h" or "its root"
  std::string thrown;

  std::string cause() const { return thrown.empty() ? std::string(form) + " is NaN" : thrown; }
};

class EquationCall {
 public:
  EquationCall(const Instance& equation, int dimension);

  // An equation is shown offsets and unit vectors only if it is not isotropic.
  bool is_oriented() const { return oriented_; }
  const inward_site& site() const { return site_; }
  bool has_roots() const { return calls_.roots != nullptr; }

  void set_node(const double* position, double rhs, const double* fields) {
    site_.position = position;
    site_.rhs = rhs;
    site_.fields = fields;
  }
  void set_guess(double guess) { site_.guess = guess; }
  void set_samples(int neighbours, const double* values, const double* lengths, const double* offsets,
                   const double* neighbour_rhs) {
    site_.neighbour_count = neighbours;
    site_.values = values;
    site_.lengths = lengths;
    site_.offsets = oriented_ ? offsets : nullptr;
    site_.neighbour_rhs = reads_neighbour_rhs_ ? neighbour_rhs : nullptr;
  }
  void set_directions(const inward_layout* layout, const double* units, const std::uint32_t* masks) {
    site_.layout = layout;
    site_.units = oriented_ ? units : nullptr;
    site_.behind_masks = masks;
    site_.mask_stride = whole_blocks(layout->direction_count);
  }

  // The integral's answers for a batch, as in inward_site. Each row is whole blocks.
  struct Integrals {
    const double *planes = nullptr, *masses = nullptr;
    const std::int32_t* mass_rows = nullptr;
  };
  void set_batch(Directions batch, const Integrals& integrals) {
    site_.count = static_cast<int>(batch.size());
    site_.directions = batch.data();
    site_.planes = integrals.planes;
    site_.masses = integrals.masses;
    site_.mass_rows = integrals.mass_rows;
    site_.mass_stride = whole_blocks(site_.count);
    if (out_.size() < batch.size() + spare_room) out_.resize(batch.size() + spare_room, NAN);
  }

  // Each answers for the slots of the batch, until the next call. They throw EquationFailure.
  std::span<const double> residuals(double t) { return residuals_by(calls_.residuals, t); }
  std::span<const double> plain_residuals(double t) { return residuals_by(calls_.plain_residuals, t); }
  std::span<const double> roots(double limit, bool least_only) {
    Failure failure;
    return checked(calls_.roots(self_, &site_, limit, least_only ? 1 : 0, out_.data(), &failure), failure,
                   "its root");
  }
  // The tile form, with this site as what the nodes share. Returns the sum of the falls.
  double relax(inward_tile tile) const;
  // The block form, in the same way. Returns false if it fails.
  bool block_roots(inward_block block, double* out) const;
  // Appends the samples that F_h depends on near t, in the batch's first direction. Returns false if the
  // equation does not say.
  bool active_samples(double t, std::vector<int>& samples) const;

 private:
  std::span<const double> residuals_by(decltype(inward_equation_calls::residuals) form, double t) {
    Failure failure;
    return checked(form(self_, &site_, t, out_.data(), &failure), failure, "F_h");
  }
  std::span<const double> checked(int status, const Failure& failure, const char* form) const;

  const inward_equation_calls& calls_;
  const void* self_;
  bool oriented_, reads_neighbour_rhs_;
  inward_site site_;
  std::vector<double> out_;
};

}  // namespace inward
