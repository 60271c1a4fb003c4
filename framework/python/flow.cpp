#include <inward/flow.hpp>

#include "binding.hpp"

namespace inward::python {

void bind_flow(py::module_& module) {
  module.def("flow", [](const inward::Options& options, const py::function& warn) {
    auto found = observed(warn, [&](const auto& observer) { return inward::flow(options, observer); });
    py::list fronts;
    for (std::vector<inward::Contour>& contours : found.fronts) {
      py::list front;
      for (auto& [points, triangles] : contours) {
        front.append(py::make_tuple(to_numpy(std::move(points.values), points.shape),
                                    py::array_t<std::size_t>(std::ssize(triangles), triangles.data())));
      }
      fronts.append(front);
    }
    return py::make_tuple(to_numpy(std::move(found.u.values), found.u.shape), fronts, to_text(found.report));
  });
}

}  // namespace inward::python
