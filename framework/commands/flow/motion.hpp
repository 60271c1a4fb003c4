// One flow of one problem, which `flow` runs once and `converge` many times.
#pragma once

#include "commands/flow/evolution.hpp"
#include "commands/solve/report.hpp"

namespace inward::flows {

struct Request {
  std::vector<double> times;
  Method method;
  bool grows = false;
};

// Reads the options "times", "order", "grow" and "image".
Request read_request(const Settings& settings);

class Motion {
 public:
  // Makes the plugins, and refuses what cannot work. The problem must outlive this.
  Motion(const Problem& problem, Request request, Catalog& catalog, Settings& settings);

  // The values at each time, from a level-set function or an image.
  Array run(std::vector<double> start);

  const Ring& ring() const { return ring_; }
  const Instance& equation() const { return law_.equation(); }
  Json plugins() const { return {{"equation", describe_plugin(equation())}}; }
  // After a run: "sweeps" and "stages", and for a shape "vanished" and "filled".
  const Json& record() const { return record_; }

 private:
  Request request_;
  Journal& journal_;
  Law law_;
  Survey survey_;
  Ring ring_;
  Json record_;
};

// How far the front of `values` is from the zero set of `exact`, at its crossings of the grid's lines. The
// relative error is over the length of the box along x. There is none if the front is gone.
std::optional<Errors> front_errors(const Domain& grid, std::span<const double> values, const Field& exact);

}  // namespace inward::flows
