// inward._core: the library's calls, run without the GIL. The package around it turns keywords into Options.
#include <inward/depth.hpp>
#include <inward/inward.hpp>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <exception>

namespace {

namespace py = pybind11;

using Floats = py::array_t<double, py::array::c_style | py::array::forcecast>;

std::vector<double> copy_of(const Floats& array) { return {array.data(), array.data() + array.size()}; }

// NumPy takes over the values with no copy.
Floats to_numpy(std::vector<double> values, const std::vector<std::size_t>& shape) {
  auto* kept = new std::vector<double>(std::move(values));
  const py::capsule owner(kept, [](void* pointer) { delete static_cast<std::vector<double>*>(pointer); });
  return Floats(shape, kept->data(), owner);
}

py::tuple to_numpy(inward::Scores scores) {
  const std::vector<std::size_t> shape{scores.rank.size()};
  return py::make_tuple(to_numpy(std::move(scores.pde_depth), shape),
                        to_numpy(std::move(scores.halfspace_depth), shape),
                        to_numpy(std::move(scores.rank), shape), to_numpy(std::move(scores.outlier), shape));
}

// A message may quote a file's name, which need not be UTF-8.
py::object to_text(const std::string& bytes) { return py::bytes(bytes).attr("decode")("utf-8", "replace"); }

bool on_main_thread() {
  const py::module_ threading = py::module_::import("threading");
  return threading.attr("current_thread")().is(threading.attr("main_thread")());
}

// Runs `call(observer)` without the GIL. An exception from `warn` or from a signal handler stops the run, and
// is raised in place of the library's.
template <class Call>
auto observed(const py::function& warn, Call call) {
  std::exception_ptr raised;
  const auto with_gil = [&](auto&& python) {
    const py::gil_scoped_acquire gil;
    try {
      if (!raised) python();
    } catch (const py::error_already_set&) {
      raised = std::current_exception();
    }
    return !raised;
  };
  inward::Observer observer;
  observer.warning = [&](const std::string& message) {
    if (!with_gil([&] { warn(to_text(message)); }))
      throw inward::Error("stopped", inward::Status::interrupted);
  };
  // Python runs signal handlers on its main thread alone.
  if (on_main_thread()) {
    observer.progress = [&](const std::string&, double) {
      return with_gil([] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      });
    };
  }

  decltype(call(observer)) result;
  std::exception_ptr failure;
  // Not gil_scoped_release: Python ends a daemon thread that wants the GIL back at exit by unwinding it, and
  // unwinding out of a destructor aborts the process.
  PyThreadState* thread = PyEval_SaveThread();
  try {
    result = call(observer);
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  PyEval_RestoreThread(thread);
  if (raised || failure) std::rethrow_exception(raised ? raised : failure);
  return result;
}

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
  module.def("solve", [](const inward::Options& options, const py::function& warn) {
    auto solution = observed(warn, [&](const auto& observer) { return inward::solve(options, observer); });
    return py::make_tuple(to_numpy(std::move(solution.u.values), solution.u.shape), to_text(solution.report));
  });
  module.def("depth", [](const inward::Options& options, const py::function& warn) {
    auto depths = observed(warn, [&](const auto& observer) { return inward::depth(options, observer); });
    return py::make_tuple(to_numpy(std::move(depths.data)), to_numpy(std::move(depths.query)),
                          to_text(depths.report));
  });
  module.def("plugins", [](const inward::Options& options, const py::function& warn) {
    return to_text(observed(warn, [&](const auto& observer) { return inward::plugins(options, observer); }));
  });
}
