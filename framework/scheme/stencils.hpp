// The stencil at every unknown node, with what the host derives from it once. A grid has one for all nodes.
#pragma once

#include <deque>

#include "mesh/mesh.hpp"
#include "scheme/kernels.hpp"
#include "scheme/layout.hpp"

namespace inward {

// Where an interpolated sample's own arm leaves the domain.
struct MixtureCut {
  double length = 0, value = 0;  // the length is 0 if it does not
};

struct NodeStencil {
  const inward_layout* layout = nullptr;
  const double* lengths = nullptr;       // for each sample; null for a cloud's cones, to save memory
  const std::uint32_t* masks = nullptr;  // null where they are quicker to find than to keep
  const double* planes = nullptr;        // for each direction, where a node has directions of its own
  const MixtureCut* cuts = nullptr;      // for each mixture, where a cloud's chords are near the boundary
};

// A neighbour that is in the plane across p, up to rounding in single precision, is not behind it.
inline constexpr double least_sine = 1e-6;

void find_lengths(const double* offsets, int count, int dimension, double* lengths);

// The unit vector from each neighbour to x, for `count` neighbours.
void make_arms(const double* offsets, const double* lengths, int count, int dimension, float* arms);

// Asks for INWARD_PLANE or INWARD_MASS, and throws unless the answers for the first place, the node, are >=
// 0.
void ask_integral(const Instance& integral, inward_feature what, const inward_query& query, double* out,
                  const Mesh& mesh, Node node);

// An interpolated sample that the subdifferential test reads, with its terms at hand if it has just two.
struct TestedMixture {
  int sample;
  int first = -1, second = -1;
  double first_weight = 0, second_weight = 0;
};

class Stencils {
 public:
  // This makes the assembly's integral, which needs the directions.
  Stencils(const Mesh& mesh, Assembly& assembly, Journal& journal);

  const NodeStencil& at(Node node) const { return of_node_[mesh_.is_grid() ? 0 : node]; }
  // Empty unless all nodes share their directions.
  const std::vector<double>& shared_units() const { return shared_units_; }
  const UnitVectors& unit_vectors() const { return unit_vectors_; }
  // Whether a node's masks are found at each visit, and not kept.
  bool masks_on_demand() const { return shared_layout_ != nullptr && projected_masks_.empty(); }
  int most_directions() const { return most_directions_; }
  int most_samples() const { return most_samples_; }
  bool has_mixtures() const { return has_mixtures_; }
  // The paper's test reads every sample behind p. These are the mixtures there that the neighbours behind p
  // do not bound, since they have a term that is not behind. Only a first-order scheme on a grid has any.
  bool tests_mixtures() const { return !tested_mixtures_.empty(); }
  const std::vector<TestedMixture>& tested_mixtures(int p) const { return tested_mixtures_[p]; }
  bool has_cones() const { return has_cones_; }
  // The largest distance from an unknown node to its nearest neighbour.
  double spacing() const { return spacing_; }

 private:
  class Builder;

  void build_for_grid();
  void share_directions(const inward_layout& layout, const inward_patch& patch);
  void find_tested_mixtures(const NodeStencil& stencil, const inward_patch& patch);
  void build_for_cloud(Journal& journal);

  const Mesh& mesh_;
  const Assembly& assembly_;
  std::deque<Arena> arenas_;
  std::vector<NodeStencil> of_node_;
  const inward_layout* shared_layout_ = nullptr;
  std::vector<double> shared_units_;
  std::vector<float> axis_units_;
  UnitVectors unit_vectors_;
  std::vector<std::uint32_t> projected_masks_;
  std::vector<std::vector<TestedMixture>> tested_mixtures_;
  int most_directions_ = 0, most_samples_ = 0;
  double spacing_ = 0;
  bool has_mixtures_ = false, has_cones_ = false;
};

}  // namespace inward
