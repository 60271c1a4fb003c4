#include <inward/depth.hpp>

#include "binding.hpp"

namespace inward::python {

namespace {

py::tuple to_tuple(inward::Scores scores, std::vector<double> outlyingness) {
  const std::vector<std::size_t> shape{scores.rank.size()};
  return py::make_tuple(to_numpy(std::move(scores.pde_depth), shape),
                        to_numpy(std::move(scores.halfspace_depth), shape),
                        to_numpy(std::move(scores.rank), shape), to_numpy(std::move(scores.outlier), shape),
                        to_numpy(std::move(outlyingness), shape));
}

}  // namespace

void bind_depth(py::module_& module) {
  module.def("depth", [](const inward::Options& options, const py::function& warn) {
    auto depths =
        observed(warn, [&](const auto& observer) { return inward::detailed_depth(options, observer); });
    return py::make_tuple(to_tuple(std::move(depths.data), std::move(depths.outlyingness)),
                          to_tuple(std::move(depths.query), std::move(depths.query_outlyingness)),
                          to_text(depths.report));
  });
}

}  // namespace inward::python
