// The solves at one node, from which the operator is made. Each thread has its own, and each method is for
// the node that its site has loaded.
#pragma once

#include "scheme/subdifferential.hpp"

namespace inward {

class LocalSolver {
 public:
  // `precision` is for roots that are found from F_h alone, as a share of their first bracket.
  LocalSolver(const Scheme& scheme, double precision);

  SiteBuilder& site() { return site_; }
  SubdifferentialTest test(bool mixtures = true) { return {scheme_, site_, site_.values(), mixtures}; }
  // The test on v in place of u.
  SubdifferentialTest test_on(const double* v);

  struct Root {
    double value;
    int direction = -1;  // none if the value is the limit
  };
  // T, or `limit` if that is less. The direction `first` is tried first, and the sooner a good one is found
  // the fewer roots are needed. If it gives no more than `enough`, no other is tried.
  Root solve(const SubdifferentialTest& test, double limit, int first = -1, double enough = -HUGE_VAL);
  // The least r_p, or `limit` if that is less.
  Root least_root(double limit, int first = -1);
  // T from S_h alone. The answer is within `scale` of `centre`, or the search widens.
  double bisect(double centre, double scale, double width);
  Operator::Residual residual(double t, double slack);
  // The derivatives of r_p, which is `root`. The node must be loaded again after this.
  std::span<const Operator::Derivative> derivatives(int p, double root, double step);

 private:
  // The least of `best` and max(M_p, r_p) over the batch. With no test, M_p is left out.
  Root improve(Root best, Directions batch, const SubdifferentialTest* test);
  Root improve_by_residuals(Root best, Directions batch, const SubdifferentialTest* test);
  double root_of_one(int p, double least, double most);
  // The largest F_h over the batch, with its direction.
  Root largest_residual(Directions batch, double t);
  Directions likely_cones(double t, double level);

  const Scheme& scheme_;
  SiteBuilder site_;
  double precision_;
  std::vector<std::int32_t> room_, active_;
  std::vector<double> other_values_;
  std::vector<Operator::Derivative> derivatives_;
};

}  // namespace inward
