// One thread's view of a node: it fills in the inward_site, makes the subdifferential test and calls the
// equation. First load a node, then choose a batch of directions, then ask for residuals or roots.
#pragma once

#include "scheme/scheme.hpp"

namespace inward {

class View {
 public:
  explicit View(const Scheme& scheme);
  View(const View&) = delete;
  View& operator=(const View&) = delete;

  void load(Node node, const double* u);
  // The same with one value at every sample.
  void load_constant(Node node, double value);
  // Until the next load, each mixture is the least of its terms.
  void lower_mixtures() { lowered_ = true; }
  // Until the next load, the test leaves out the straddlers, and so reads no value above the root.
  void test_neighbours_only() { straddled_ = false; }

  // Until the next load, the test reads `v` in place of u.
  void test_against(const double* v);

  Node node() const { return node_; }
  double value(int neighbour) const { return values_[neighbour]; }
  // Choose a batch again after this.
  void set_value(int neighbour, double value) { values_[neighbour] = value; }
  void set_guess(double guess) { site_.guess = guess; }
  bool is_cut(int neighbour) const { return cuts_.has(neighbour); }
  // The neighbours that F_h reads near t in direction p, each once. This chooses p.
  void list_active(int p, double t, std::vector<int>& neighbours);

  int direction_count() const { return site_.layout->direction_count; }
  double least_value() const;
  double some_length() const { return site_.neighbour_count > 0 ? site_.lengths[0] : 1; }
  // The largest value behind direction p, or -infinity. The paper's test passes at t if this is <= t.
  double highest_behind(int p);
  // A neighbour that is behind p with just this value, or -1. It is not for cones on a cloud.
  int neighbour_behind(int p, double value);

  // Each of these chooses the batch, and returns its size.
  int choose_all();
  int choose_one(int p);
  int choose_these(const std::vector<int>& directions) {
    std::copy(directions.begin(), directions.end(), batch_.begin());
    return choose(batch_.data(), static_cast<int>(directions.size()));
  }
  // Those whose sample behind is below `bound`, if they have one.
  int choose_lower(double bound);
  // Those that pass the test at t, apart from the direction `except`.
  int choose_admissible(double t, int except = -1);
  // Those of the batch whose slots `keep` accepts.
  template <class Keep>
  int choose_among(Keep keep) {
    int count = 0;
    for (int slot = 0; slot < site_.count; ++slot) {
      batch_[count] = site_.directions[slot];
      count += keep(slot) ? 1 : 0;
    }
    return choose(batch_.data(), count);
  }
  int direction(int slot) const { return site_.directions[slot]; }

  // For each slot of the batch. These throw if the equation fails or gives NaN.
  const double* residuals(double t);
  const double* roots(double limit, bool least_only);
  bool has_roots() const { return equation_.plugin().equation.roots != nullptr; }

  // Blames the equation at this node, in direction p if p >= 0.
  Error fault(int p, const std::string& cause) const;

 private:
  void gather(Node node, const double* u, double* values) const;
  void load_geometry(Node node);
  void load_rhs();
  void apply_cuts();
  inward_patch patch();
  void find_arms();
  void find_masks(int p);
  int choose(const std::int32_t* directions, int count) {
    site_.directions = directions;
    prepared_ = false;
    return site_.count = count;
  }
  void prepare();
  void mix(int sample);
  template <class Visit>
  void for_each_sample(int p, Visit visit) const;
  void mix_batch();
  double highest_straddler(int p);
  void list_terms(int sample, std::vector<int>& neighbours) const;
  void integrate();
  const double* checked(int status, const Failure& failure, const char* what);
  std::string where(int p) const;

  const Scheme& scheme_;
  const Mesh& mesh_;
  const Instance& equation_;
  const int rank_;
  const bool reads_geometry_, reads_neighbour_rhs_, reads_masks_, needs_planes_, needs_masses_;
  const bool masks_on_demand_;  // shared directions on a cloud

  Node node_ = 0;
  const NodeStencil* stencil_ = nullptr;
  NodeCuts cuts_;
  inward_site site_{};
  bool prepared_ = false, lowered_ = false, straddled_ = false, has_offsets_ = false, has_arms_ = false;

  double position_[max_grid_dimension] = {};
  const double* tested_ = nullptr;  // values_, or other_values_
  std::vector<double> values_, other_values_, offsets_, neighbour_rhs_, fields_, units_, out_;
  std::vector<double> cut_lengths_, cut_offsets_, shares_;
  std::vector<std::int32_t> all_, batch_, active_;
  std::vector<std::uint32_t> above_, masks_;
  std::vector<std::uint8_t> masked_blocks_;
  std::vector<float> arms_, arms_above_;

  std::vector<double> planes_, masses_, place_coordinates_;
  std::vector<const double*> places_;
  std::vector<std::uint32_t> place_rows_;
  std::vector<std::int32_t> mass_rows_, query_directions_;
};

}  // namespace inward
