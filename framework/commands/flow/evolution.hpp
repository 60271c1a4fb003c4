// A level-set function in time. docs/methods.md describes the two schemes.
#pragma once

#include <optional>

#include "commands/flow/rates.hpp"

namespace inward::flows {

struct Method {
  int order = 2;
  bool is_image = false;  // every level set counts, and not only that of 0
};

// The radius of the default ring, in cells.
double ring_radius(const Domain& grid, const Method& method);

// Every argument must outlive it.
class Evolution {
 public:
  Evolution(const Law& law, const Survey& survey, const Ring& ring, const Method& method,
            std::span<double> start, Journal& journal);

  // `end` is the last time that will be asked for.
  void advance(double time, double end);
  // For a shape, it is near the signed distance within a few cells of the front, and constant further off.
  void values(std::span<double> out) const { band_.unpad(arrays_[0].data(), out); }

  // When the last node became outside, and when the last became inside.
  std::optional<double> emptied() const { return emptied_; }
  std::optional<double> filled() const { return filled_; }
  // Evaluations of each rate over the band.
  std::size_t monotone_sweeps() const { return monotone_sweeps_; }
  std::size_t accurate_sweeps() const { return accurate_sweeps_; }
  // The share of the updates beside the front, or of all in an image, that the filter changed.
  double filtered_share() const { return watched_ == 0 ? 0 : filtered_ / watched_; }

 private:
  using Values = std::vector<double>;
  struct FrontState {
    double speed = 0;           // the largest
    bool is_distorted = false;  // somewhere the slope is far from 1
  };

  template <class Body>
  void for_each_batch(const Body& body) const;
  double monotone_step(double remaining);
  double filtered_step(double remaining);
  Values& monotone_steps(double span, double stiffness, Values& first, Values& second);
  Values& accurate_steps(double span);
  FrontState examine_front();
  void filter(Values& accurate, const Values& monotone);
  void accept(const Values& next, double span, double travel, bool is_full);
  void restart(std::span<double> values);

  const Survey& survey_;
  const Domain& grid_;
  Method method_;
  Journal& journal_;
  Band band_;
  Rates rates_;
  Cell reach_{1, 1, 1};
  int vector_bytes_;
  double h_, cap_, stiffness_, filter_stiffness_, tolerance_, pace_;
  // Between steps, each holds phi.
  std::vector<Values> arrays_;
  Values first_rates_;  // for each node of the band

  double time_ = 0, end_ = 0;
  double travel_ = 0;  // of the front, since the last restart
  double least_ = 0, most_ = 0;
  bool is_steady_ = false;
  std::optional<double> emptied_, filled_;
  std::size_t monotone_sweeps_ = 0, accurate_sweeps_ = 0;
  double filtered_ = 0, watched_ = 0;
};

}  // namespace inward::flows
