#include <inward/distance.hpp>

#include "binding.hpp"

namespace inward::python {

void bind_distance(py::module_& module) {
  module.def("distance", [](const inward::Options& options, const py::function& warn) {
    auto found = observed(warn, [&](const auto& observer) { return inward::distance(options, observer); });
    const auto taken = [](inward::Array& array) { return to_numpy(std::move(array.values), array.shape); };
    py::list paths;
    for (inward::Array& path : found.paths) paths.append(taken(path));
    const py::object nearest = found.nearest.values.empty() ? py::none() : py::object(taken(found.nearest));
    return py::make_tuple(taken(found.u), nearest, paths, to_text(found.report));
  });
}

}  // namespace inward::python
