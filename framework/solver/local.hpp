// The local solve: the least t with S_h(u, t, x) >= 0. With M_p the largest u behind p, and r_p the root of
// F_h(p, u, ., x), that is
//
//   T(u)(x) = min over p of max(M_p, r_p).
#pragma once

#include <tbb/enumerable_thread_specific.h>

#include "runtime/threads.hpp"
#include "scheme/view.hpp"

namespace inward {

class Local {
 public:
  Local(const Scheme& scheme, double tolerance)
      : scheme_(scheme), view_(scheme), precision_(tolerance * 1e-3) {}

  View& view() { return view_; }

  struct Root {
    double value;
    int direction = -1;  // none if the value is the limit
  };

  // Each of these is for the node that the view has loaded, and gives no more than `limit`.
  // T. The direction `hint` is tried first, and the sooner a good one is found the fewer roots are needed.
  // If it gives no more than `enough`, no other is tried.
  Root solve(double limit, int hint = -1, double enough = -HUGE_VAL);
  // The least r_p, which is a lower bound on T.
  Root relax(double limit, int hint = -1);

  struct Slope {
    Node node;
    double value;
  };
  // The derivatives of r_p, which is `root`, in the unknown neighbours that it reads: those that are not 0,
  // the largest first. They are differences over `step`, and sum to at most 1. The node must be loaded again
  // after this.
  const std::vector<Slope>& slopes(int p, double root, double step);

 private:
  Root least_root(int count, Root best);
  Root settle_by_roots(int count, Root best);
  Root settle_by_residuals(int count, Root best, bool tested);
  double root_of_one(int p, double least, double most);

  const Scheme& scheme_;
  View view_;
  double precision_;
  std::vector<int> candidates_;
  std::vector<Slope> slopes_;
};

// A Local for each thread.
class Locals {
 public:
  Locals(const Scheme& scheme, double tolerance) : locals_(std::cref(scheme), tolerance) {}

  // Calls body(local, i) for each i below `count`, in parallel.
  template <class Body>
  void for_each(std::size_t count, const Body& body) {
    parallel_ranges(count, std::max<std::size_t>(least_grain, count / 64),
                    [&](std::size_t first, std::size_t last) {
                      Local& local = locals_.local();
                      for (std::size_t i = first; i < last; ++i) body(local, i);
                    });
  }

 private:
  static constexpr std::size_t least_grain = 32;
  tbb::enumerable_thread_specific<Local> locals_;
};

}  // namespace inward
