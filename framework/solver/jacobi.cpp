// The paper's Algorithm 1, written plainly: it is the reference for the other solvers. It uses F_h alone.
#include "solver/iteration.hpp"
#include "solver/residual.hpp"

namespace inward {

namespace {

// The least t with S_h >= 0, to within `width`. The bracket is a power of two either side of `centre`, so the
// values that can come out are the same at every node, and a plateau does not creep upward.
double bisect(View& view, double centre, double scale, double width) {
  double span = std::exp2(std::ceil(std::log2(std::max(scale, 1e-150))));
  while (scheme_value(view, centre + span) < 0) {
    span *= 2;
    if (!is_reached(span)) return unreached;
  }
  while (scheme_value(view, centre - span) >= 0) {
    span *= 2;
    if (!is_reached(span)) throw view.fault(view.direction(0), "F_h has no root: it is >= 0 for every t");
  }
  double low = -span, high = span;
  for (int step = 0; step < 64 && high - low > width; ++step) {
    const double middle = (low + high) / 2;
    (scheme_value(view, centre + middle) >= 0 ? high : low) = middle;
  }
  return centre + high;
}

}  // namespace

bool iterate_jacobi(Iteration& iteration) {
  const std::vector<Node> nodes = iteration.scheme.unknowns();
  const double floor = iteration.scheme.floor;
  std::vector<double>& u = iteration.u;
  std::vector<double> next(nodes.size());
  while (!iteration.exhausted()) {
    const double top = iteration.top(), threshold = iteration.threshold(top);
    iteration.locals.for_each(nodes.size(), [&](Local& local, std::size_t i) {
      local.view().load(nodes[i], u.data());
      next[i] = bisect(local.view(), floor, top - floor + iteration.lift(), threshold / 8);
    });
    iteration.count_solves(nodes.size());
    double change = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      change = std::max(change, std::abs(next[i] - u[nodes[i]]));
      u[nodes[i]] = next[i];
    }
    if (change <= threshold) return true;
    iteration.report(change, threshold);
  }
  return false;
}

}  // namespace inward
