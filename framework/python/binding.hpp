// What the bindings of the commands share.
#pragma once

#include <inward/inward.hpp>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <exception>

namespace inward::python {

namespace py = pybind11;

using Floats = py::array_t<double, py::array::c_style | py::array::forcecast>;

inline std::vector<double> copy_of(const Floats& array) {
  return {array.data(), array.data() + array.size()};
}

// NumPy takes over the values with no copy.
inline Floats to_numpy(std::vector<double> values, const std::vector<std::size_t>& shape) {
  auto* kept = new std::vector<double>(std::move(values));
  const py::capsule owner(kept, [](void* pointer) { delete static_cast<std::vector<double>*>(pointer); });
  return Floats(shape, kept->data(), owner);
}

// A message may quote a file's name, which need not be UTF-8.
inline py::object to_text(const std::string& bytes) {
  return py::bytes(bytes).attr("decode")("utf-8", "replace");
}

inline bool on_main_thread() {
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

// Each adds its commands to the module.
void bind_solve(py::module_& module);
void bind_depth(py::module_& module);
void bind_distance(py::module_& module);
void bind_flow(py::module_& module);

}  // namespace inward::python
