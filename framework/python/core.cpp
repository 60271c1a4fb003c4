// inward._core: the library's calls, run without the GIL. The package around it turns keywords into Options.
#include "binding.hpp"

namespace {

using namespace inward::python;

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
void translate(std::exception_ptr pointer) {
  try {
    if (pointer) std::rethrow_exception(pointer);
  } catch (const inward::Error& error) {
    const char* name = error.status() == inward::Status::bad_input       ? "InputError"
                       : error.status() == inward::Status::not_converged ? "ConvergenceError"
                                                                         : "Error";
    PyErr_SetObject(py::module_::import("inward._errors").attr(name).ptr(), to_text(error.what()).ptr());
  }
}

void bind_options(py::module_& module) {
  using inward::Options;
  py::class_<Options>(module, "Options")
      .def(py::init())
      .def("add_text",
           [](Options& options, const std::string& key, const std::string& text) { options.add(key, text); })
      .def("set_array",
           [](Options& options, const std::string& key, const Floats& array) {
             options.set(key, inward::Array{{array.shape(), array.shape() + array.ndim()}, copy_of(array)});
           })
      .def("set_table", [](Options& options, const std::string& key,
                           const std::vector<std::pair<std::string, py::object>>& columns) {
        std::vector<inward::Series> table;
        for (const auto& [name, cells] : columns) {
          inward::Series& series = table.emplace_back(inward::Series{name});
          if (py::isinstance<py::list>(cells)) {
            series.text = cells.cast<std::vector<std::string>>();
          } else {
            series.numbers = copy_of(cells.cast<Floats>());
          }
        }
        options.set(key, std::move(table));
      });
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(translate);
  bind_options(module);
  module.def("version", inward::version);
  bind_solve(module);
  bind_depth(module);
  bind_distance(module);
  bind_flow(module);
  module.def("plugins", [](const inward::Options& options, const py::function& warn) {
    return to_text(observed(warn, [&](const auto& observer) { return inward::plugins(options, observer); }));
  });
}
