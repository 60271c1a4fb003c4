// The commands that take an equation in Python: solve, residual, converge and check.
#include <unistd.h>

#include "binding.hpp"
#include "python/library/entries.hpp"
#include "python/quantities.hpp"

namespace inward::python {

namespace {

// At exit Python ends a daemon thread that wants the GIL by unwinding it, and the host's frames would then
// free Python's objects without the GIL. So the thread waits here for the process to end. `call` does not
// throw.
template <class Call>
auto outliving_python(const Call& call) {
  struct Guard {
    bool returned = false;
    ~Guard() {
      while (!returned) pause();
    }
  } guard;
  while (Py_IsInitialized() == 0) pause();
  const auto result = call();
  guard.returned = true;
  return result;
}

template <class... Arguments>
py::object call_method(py::handle object, const char* name, const Arguments&... arguments) {
  const py::object method = object.attr(name);
  const py::tuple packed = py::make_tuple(arguments...);
  PyObject* result = outliving_python([&] { return PyObject_CallObject(method.ptr(), packed.ptr()); });
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

// Calls into Python from the host, on any thread. The first exception stops the run, and is kept to be raised
// in place of the library's.
class Calls {
 public:
  template <class Body>
  void operator()(const Body& body) {
    const PyGILState_STATE state = outliving_python(PyGILState_Ensure);
    try {
      if (!raised_) body();
    } catch (const std::exception&) {
      if (!raised_) raised_ = std::current_exception();
    }
    const bool stopped = raised_ != nullptr;
    PyGILState_Release(state);
    if (stopped) throw Error("it raised an exception", Status::interrupted);
  }

  void rethrow() const {
    if (raised_) std::rethrow_exception(raised_);
  }

 private:
  std::exception_ptr raised_;
};

// The sites of one call. Python may keep this object for longer, as a traceback does.
struct Entries {
  std::span<const ArrayEntry> all;

  Floats read(std::string_view name, int components, int index, int frame, const Floats& t) const {
    if (all.empty()) throw std::logic_error("a site is valid only during the call that it is given to");
    if (t.size() != std::ssize(all)) throw std::invalid_argument("t must have a value for each entry");
    Floats values = components == 0 ? Floats(t.size()) : Floats({py::ssize_t{components}, t.size()});
    read_quantity(name, all, {std::max(components, 1), index, frame, t.data()}, values.mutable_data());
    return values;
  }
};

// `instance` is an Instance of inward/_equation.py, whose Equation keeps it alive.
class PythonEquation final : public ArrayEquation {
 public:
  PythonEquation(py::handle instance, Calls& calls) : instance_(instance), calls_(calls) {
    needs = instance.attr("needs").cast<std::vector<std::string>>();
    traits = instance.attr("traits").cast<std::vector<std::string>>();
  }

  void residuals(std::span<const ArrayEntry> entries, double* out) const override {
    ask("residuals", entries, out);
  }
  void roots(std::span<const ArrayEntry> entries, double* out) const override { ask("roots", entries, out); }

  double continuous(const inward_jet& jet) const override {
    double value = 0;
    calls_([&] {
      const int rank = jet.dimension;
      const Floats fields(instance_.attr("field_count").cast<int>(), jet.fields);
      const auto arrays = py::make_tuple(Floats(rank, jet.position), fields, Floats(rank, jet.gradient),
                                         Floats({rank, rank}, jet.hessian));
      const auto [slope, bend, product] = slope_and_bends(jet);
      const double numbers[] = {jet.rhs, jet.value, jet.plane, slope, bend, product};
      value =
          call_method(instance_, "continuous", arrays, Floats(std::ssize(numbers), numbers)).cast<double>();
    });
    return value;
  }

 private:
  void ask(const char* form, std::span<const ArrayEntry> entries, double* out) const {
    calls_([&] {
      Floats t(std::ssize(entries));
      std::ranges::transform(entries, t.mutable_data(), &ArrayEntry::t);
      const py::object sites = py::cast(Entries{entries});
      const std::unique_ptr<Entries, void (*)(Entries*)> expiry(sites.cast<Entries*>(),
                                                                [](Entries* ended) { ended->all = {}; });
      const Floats values = call_method(instance_, form, sites, t);
      std::copy_n(values.data(), entries.size(), out);
    });
  }

  py::handle instance_;
  Calls& calls_;
};

ArrayDescription describe(py::handle equation, Calls& calls) {
  ArrayDescription description{.name = equation.attr("name").cast<std::string>(),
                               .min_dimension = equation.attr("min_dimension").cast<int>(),
                               .max_dimension = equation.attr("max_dimension").cast<int>(),
                               .has_roots = !equation.attr("root").is_none(),
                               .has_continuous = !equation.attr("continuous").is_none()};
  for (const py::handle field : equation.attr("fields")) {
    constexpr inward_type by_rank[] = {INWARD_FIELD, INWARD_VECTOR_FIELD, INWARD_MATRIX_FIELD};
    description.fields.emplace_back(field.attr("key").cast<std::string>(),
                                    by_rank[field.attr("rank").cast<int>()]);
  }
  for (const py::handle row : equation.attr("partners")) {
    const auto text = [&](const char* name) { return row.attr(name).cast<std::string>(); };
    description.partners.push_back({row.attr("on_grids").cast<bool>() ? INWARD_GRIDS : INWARD_CLOUDS,
                                    {text("neighborhood"), text("stencil"), text("integral")}});
  }
  description.make = [equation, &calls](const inward_setup& setup) {
    std::unique_ptr<ArrayEquation> made;
    calls([&] {
      const inward_nodes& box = *setup.domain;
      made = std::make_unique<PythonEquation>(
          call_method(equation, "make", Floats(box.dimension, box.lower), Floats(box.dimension, box.upper),
                      setup.quasiconcave != 0),
          calls);
    });
    return made;
  };
  return description;
}

// Runs command(options, observer, equations) without the GIL.
template <class Command>
auto with_equations(const Options& options, const py::list& equations, const py::function& warn,
                    Command command) {
  Calls calls;
  std::vector<ArrayDescription> descriptions;
  for (const py::handle equation : equations) descriptions.push_back(describe(equation, calls));
  try {
    auto result =
        observed(warn, [&](const Observer& observer) { return command(options, observer, descriptions); });
    calls.rethrow();
    return result;
  } catch (const Error&) {
    calls.rethrow();
    throw;
  }
}

// `left` gets "u", "report" and "diagnostics" as far as the run has them, also if it fails.
void solve_into(py::dict& left, const Options& options, const py::list& equations, bool diagnose,
                const py::function& warn) {
  SolveRecord record;
  std::exception_ptr failure;
  try {
    with_equations(options, equations, warn, [&](const Options&, const Observer& observer, Equations own) {
      solve(options, observer, own, diagnose, record);
      return true;
    });
  } catch (const Error&) {
    failure = std::current_exception();
  }
  if (!record.solution.report.empty()) {
    left["u"] = to_numpy(std::move(record.solution.u.values), record.shape);
    left["report"] = to_text(record.solution.report);
  }
  const py::list arrays;
  for (Series& array : record.diagnostics)
    arrays.attr("append")(to_numpy(std::move(array.numbers), record.shape));
  left["diagnostics"] = arrays;
  if (failure) std::rethrow_exception(failure);
}

template <auto Command>
py::tuple printout(const Options& options, const py::list& equations, const py::function& warn) {
  const Printout printed = with_equations(options, equations, warn, Command);
  return py::make_tuple(to_text(printed.report), to_text(printed.text));
}

}  // namespace

void bind_solve(py::module_& module) {
  py::class_<Entries>(module, "Entries").def("read", &Entries::read);
  module.def("solve", solve_into);
  module.def("residual", [](const Options& options, const py::list& equations, const py::function& warn) {
    Array values = with_equations(options, equations, warn, residual);
    return to_numpy(std::move(values.values), values.shape);
  });
  module.def("converge", printout<converge>);
  module.def("check", printout<check>);
}

}  // namespace inward::python
