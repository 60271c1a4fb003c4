// The tests that need whole solves: whether the error falls as h does, and trait::needs_no_boundary.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "commands/check/properties.hpp"
#include "commands/check/quadratic.hpp"
#include "commands/check/scene_probe.hpp"
#include "commands/solve/attempt.hpp"

namespace inward::checking {

namespace {

// Errors are relative, in L1. A run converges if its last error is `negligible`, or fell at `least_order`. It
// fails if that is `gross`, and the order is below `no_order` both at the last step and overall.
constexpr double negligible = 1e-3, least_order = 0.4, gross = 0.15, no_order = 0.25;

// A problem and its solution.
struct Level {
  Problem problem;
  std::vector<double> u;

  double across() const {
    return std::pow(static_cast<double>(problem.domain.count), 1.0 / problem.domain.dimension);
  }
};

std::vector<double> solve(const Problem& problem, const Assembly& like, const SolverOptions& options,
                          const Exam& exam) {
  exam.begin("its convergence");
  Journal quiet = exam.journal.quiet();
  Assembly assembly(problem, like, quiet);
  Outcome outcome = run_solver(assembly, options, quiet);
  if (!outcome.converged)
    throw Error(fmt::format("the solver did not settle in {:.0f} sweeps", outcome.sweeps));
  return std::move(outcome.u);
}

double error_of(const Level& level, const Field& other) {
  const Domain& domain = level.problem.domain;
  Point x(domain.dimension);
  double difference = 0, size = 0;
  for (std::size_t node = 0; node < domain.count; ++node) {
    if (level.problem.roles[node] != Role::unknown) continue;
    domain.position(node, x.data());
    const double wanted =
        other.is_array() && !other.is_raster() ? other.at(domain, node) : other.at(x.data());
    if (!std::isfinite(wanted - level.u[node])) continue;
    difference += std::abs(level.u[node] - wanted);
    size += std::abs(wanted);
  }
  return difference == 0 ? 0 : difference / size;
}

// With no exact solution, each level is held to the next.
void judge(const Exam& exam, const std::vector<Level>& levels, const std::optional<Field>& exact,
           const std::string& problem) {
  std::vector<double> percents, orders;
  std::vector<std::string> sizes;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const Domain& domain = levels[i].problem.domain;
    sizes.push_back(fmt::to_string(fmt::join(domain.array_shape(), "x")));
    if (!exact && i + 1 == levels.size()) break;
    const auto next = [&] {
      const Domain& finer = levels[i + 1].problem.domain;
      return Field(std::make_shared<const Array>(Array{finer.array_shape(), levels[i + 1].u}),
                   std::make_shared<const Domain>(finer));
    };
    percents.push_back(100 * error_of(levels[i], exact ? *exact : next()));
    if (i > 0)
      orders.push_back(std::log(percents[i - 1] / percents[i]) /
                       std::log(levels[i].across() / levels[i - 1].across()));
  }
  const std::string run = fmt::format("{}, with {} nodes, {} {:.3g}%", problem, fmt::join(sizes, ", "),
                                      exact ? "the error goes" : "u changes by", fmt::join(percents, "%, "));
  if (percents.back() <= 100 * negligible || orders.back() >= least_order)
    return exam.found(fmt::format("{}: {}", exact ? "converges" : "settles as h falls", run));
  if (exact && percents.back() > 100 * gross && orders.back() < no_order &&
      orders.back() + orders.front() < 2 * no_order) {
    throw Counterexample(
        fmt::format("it does not converge to the exact solution\n{}\nif F_h reads the direction p, use "
                    "x.plane_slope with "
                    "the stencil 'directions'; or widen the neighborhood as the grid is refined",
                    run));
  }
  exam.left_open("convergence not shown: " + run);
}

// The function height (1 - s^2), where s is 1 on a turned ellipse or ellipsoid in the unit box.
class Dome {
 public:
  Dome(int dimension, double height) : height_(height) {
    constexpr double turn = 0.4, half_axes[] = {0.48, 0.36, 0.42};
    for (int i = 0; i < dimension; ++i) {
      Point axis(dimension);
      axis[i] = dimension > 1 && i < 2 ? std::cos(turn) : 1;
      if (dimension > 1 && i < 2) axis[1 - i] = i == 0 ? std::sin(turn) : -std::sin(turn);
      axes_.push_back(scaled(axis, 1 / half_axes[std::min(i, 2)]));
    }
  }

  // 1 - s^2.
  std::string level() const {
    std::string formula = "1";
    for (const Point& axis : axes_) {
      formula += "-(0";
      for (std::size_t i = 0; i < axis.size(); ++i) formula += fmt::format("+({})*(x{}-0.5)", axis[i], i + 1);
      formula += ")^2";
    }
    return formula;
  }

  Field solution() const {
    const std::string formula = fmt::format("({})*({})", height_, level());
    return Field(std::make_shared<const Expression>(formula, static_cast<int>(axes_.size()), "u"));
  }

  // The f for which it solves the equation, if there is one at every unknown node.
  std::optional<Field> rhs(const Assembly& assembly) const {
    const Problem& problem = assembly.problem();
    const Domain& domain = problem.domain;
    Array values{domain.array_shape(), std::vector<double>(domain.count, 1)};
    for (std::size_t node = 0; node < domain.count; ++node) {
      if (problem.roles[node] != Role::unknown) continue;
      Quadratic u = at(domain, node);
      for (const Field& field : assembly.fields()) u.fields.push_back(field.at(domain, node));
      const std::optional<double> f = balancing_rhs(assembly.equation(), u);
      if (!f) return {};
      values.values[node] = *f;
    }
    return Field(std::make_shared<const Array>(std::move(values)),
                 domain.is_grid() ? std::make_shared<const Domain>(domain) : nullptr);
  }

 private:
  Quadratic at(const Domain& domain, std::size_t node) const {
    const std::size_t rank = axes_.size();
    Quadratic u{
        .position = Point(rank), .value = height_, .gradient = Point(rank), .hessian = Point(rank * rank)};
    domain.position(node, u.position.data());
    Point offset(rank, -0.5);
    add_scaled(offset, u.position, 1);
    for (const Point& axis : axes_) {
      const double s = dot(axis, offset);
      u.value -= height_ * s * s;
      add_scaled(u.gradient, axis, -2 * height_ * s);
      u.bend(axis, axis, -2 * height_);
    }
    return u;
  }

  double height_;
  std::vector<Point> axes_;
};

// Some equations run only without the subdifferential test.
Scene as_it_runs(const Exam& exam, Scene scene) {
  scene.wide = scene.uneven = false;
  try {
    const SceneProbe probe(exam, scene);
  } catch (const Error&) {
    scene.quasiconcave = false;
  }
  return scene;
}

void converge_on_dome(const Exam& exam, Scene scene) {
  const SceneProbe probe(exam, scene);
  bool manufactured =
      probe.calls().continuous != nullptr && !probe.assembly().needs(INWARD_PLANE | INWARD_MASS);
  // Its slopes reach about 1.
  const Dome dome(scene.dimension, manufactured && takes_convex_functions(probe, 1) ? -0.2 : 0.2);
  const std::vector<int> extents = scene.dimension > 2 ? std::vector{8, 12, 18} : std::vector{16, 32, 64};
  std::vector<Level> levels;
  while (levels.size() < extents.size()) {
    scene.extent = extents[levels.size()];
    Trial trial(exam, scene, equation_options(exam).set("domain", dome.level()));
    const Assembly assembly(trial.problem(), exam.catalog, trial.settings());
    Problem problem = trial.problem();
    const std::optional<Field> rhs = manufactured ? dome.rhs(assembly) : std::nullopt;
    if (manufactured && !rhs) {
      manufactured = false;
      levels.clear();
      continue;
    }
    if (!manufactured && !scene.grid)
      throw Error("a cloud needs an exact solution, and `continuous` gives none");
    if (rhs) problem.rhs = *rhs;
    levels.push_back({problem, solve(problem, assembly, {.tolerance = 1e-5}, exam)});
  }
  const char* shape = scene.dimension == 1   ? "an interval"
                      : scene.dimension == 2 ? "an ellipse"
                                             : "an ellipsoid";
  judge(exam, levels, manufactured ? std::optional(dome.solution()) : std::nullopt,
        fmt::format("for {} on {}", manufactured ? "a quadratic u" : "f = 1", shape));
}

// If nothing holds u, it rises about as much in each sweep as in the first.
void require_no_boundary(const Exam& exam, Scene scene) {
  exam.begin("trait::needs_no_boundary");
  constexpr std::int64_t sweeps = 400;
  scene.extent = scene.dimension > 2 ? 5 : 11;
  Trial trial(exam, scene, equation_options(exam).set("domain", "1"));
  Journal quiet = exam.journal.quiet();
  std::vector<double> tops;
  const auto fault = [](const std::string& evidence) {
    return Counterexample("trait::needs_no_boundary does not hold\non a cloud with no boundary node, " +
                          evidence);
  };
  for (const std::int64_t limit : {sweeps, 2 * sweeps}) {
    Assembly assembly(trial.problem(), exam.catalog, trial.settings());
    try {
      const Outcome outcome = run_solver(assembly, {.solver = "sweep", .max_sweeps = limit}, quiet);
      if (outcome.converged) return;
      tops.push_back(std::ranges::max(outcome.u));
    } catch (const Error& error) {
      pass_on_interruption(error);
      throw fault(error.what());
    }
  }
  if (tops[1] < 1.9 * tops[0]) return;
  throw fault(fmt::format("u rises without end: to {:g} in {} sweeps, and to {:g} in {}", tops[0], sweeps,
                          tops[1], 2 * sweeps));
}

// A problem that is made up may not suit the equation, so an Error is no fault of its own.
void unless_refused(const Exam& exam, const char* what, const std::function<void()>& test) {
  try {
    test();
  } catch (const Error& refusal) {
    pass_on_interruption(refusal);
    exam.skipped(what, refusal.what());
  }
}

}  // namespace

void check_solves(const Exam& exam, const std::vector<Scene>& scenes) {
  const auto cloud = std::ranges::find(scenes, false, &Scene::grid);
  unless_refused(exam, "trait::needs_no_boundary", [&] {
    const Scene scene = as_it_runs(exam, cloud != scenes.end() ? *cloud : scenes[0]);
    if (!SceneProbe(exam, scene).assembly().has_trait(INWARD_NEEDS_NO_BOUNDARY)) return;
    if (scene.grid) throw Error("it runs on no cloud");
    require_no_boundary(exam, scene);
    exam.found("needs no boundary");
  });
  unless_refused(exam, "convergence", [&] {
    if (exam.options.arrays().contains("points")) throw Error("a given cloud cannot be refined");
    converge_on_dome(exam, as_it_runs(exam, scenes[0]));
  });
}

void check_convergence(const Exam& exam, const Assembly& assembly, const SolverOptions& options,
                       const std::vector<double>& u) {
  std::vector<Level> levels{{assembly.problem(), u}};
  const std::optional<Field>& exact = assembly.problem().exact;
  unless_refused(exam, "convergence", [&] {
    if (!assembly.problem().domain.is_grid()) {
      throw Error("a given cloud cannot be refined" +
                  (exact ? fmt::format("; its error is {:.2g}%", 100 * error_of(levels[0], *exact)) : ""));
    }
    while (levels.size() < 3) {
      const Problem problem = coarsen(levels.front().problem);
      levels.insert(levels.begin(),
                    {problem, solve(problem, assembly, {.tolerance = options.tolerance}, exam)});
    }
    judge(exam, levels, exact, "for this problem");
  });
}

}  // namespace inward::checking
