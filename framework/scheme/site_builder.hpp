// Gathers what an equation reads at one node: the samples of u with their arms cut at the boundary, the
// fields, and the integrals. Each thread has its own. Load a node, and then select a batch of directions.
#pragma once

#include "scheme/integrals.hpp"
#include "solver/operator.hpp"

namespace inward {

// How an interpolated sample is made from its terms.
enum class Mixing { weighted, least };

class SiteBuilder {
 public:
  explicit SiteBuilder(const Scheme& scheme);
  SiteBuilder(const SiteBuilder&) = delete;
  SiteBuilder& operator=(const SiteBuilder&) = delete;

  void load(Node node, Values u, Mixing mixing = Mixing::weighted);
  // The equation, ready to answer for these directions, which must not be empty.
  EquationCall& select(Directions batch);
  bool has_roots() const { return call_.has_roots(); }

  NodeGeometry& geometry() { return geometry_; }
  const NodeCuts& cuts() const { return cuts_; }
  double rhs() const { return rhs_; }
  Directions all() const {
    return {all_.data(), static_cast<std::size_t>(geometry_.layout().direction_count)};
  }
  Directions only(int p) const { return {&all_[p], 1}; }

  // u at the neighbours. Select a batch again after changing one.
  double* values() { return values_.data(); }
  double least_value() const;
  double some_length() const { return geometry_.neighbour_count() > 0 ? lengths_[0] : 1; }
  // u at a neighbour or an interpolated sample.
  double sample(int j) {
    if (j >= geometry_.neighbour_count()) mix(j);
    return values_[j];
  }
  // Whether a mixture is just the weighted sum of its terms.
  bool mixes_plainly() const { return cuts_.empty() && mixing_ == Mixing::weighted; }
  // The neighbours that F_h reads near t in direction p, each once.
  void list_active(int p, double t, std::vector<int>& neighbours);

  // Blames the equation at this node.
  Error fault(const EquationFailure& failure);

 private:
  void apply_cuts();
  void borrow_rhs();
  void mix(int sample);
  void mix_for(Directions batch);
  template <class Visit>
  void for_each_sample(int p, Visit visit) const;

  const Scheme& scheme_;
  const Mesh& mesh_;
  const int rank_;
  const bool gathers_rhs_, reads_masks_;
  NodeGeometry geometry_;
  SiteIntegrals integrals_;
  EquationCall call_;

  NodeCuts cuts_;
  Mixing mixing_ = Mixing::weighted;
  bool has_values_ = false;  // and not one value everywhere, the boundary included
  double coordinates_[max_grid_dimension] = {}, rhs_ = 0;
  const double *position_ = nullptr, *lengths_ = nullptr, *units_ = nullptr;
  std::vector<double> values_, neighbour_rhs_, fields_, own_units_;
  std::vector<double> cut_lengths_, cut_offsets_, shares_;
  std::vector<std::int32_t> all_, active_;
};

}  // namespace inward
