#include "commands/converge/study.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <chrono>

#include "commands/converge/refinement.hpp"
#include "commands/converge/study_files.hpp"
#include "commands/flow/motion.hpp"
#include "commands/solve/option_tables.hpp"
#include "commands/solve/report.hpp"
#include "formats/output.hpp"
#include "mesh/boundary_detection.hpp"

namespace inward {

namespace {

// These may be given several times, and each combination of their values is a scheme.
constexpr const char* compared_keys[] = {"equation", "neighborhood", "stencil",
                                         "integral", "solver",       "order"};

// A study with --times is of `inward flow`, which takes none of these.
constexpr const char* solve_keys[] = {"integral",     "solver",          "start",   "initial",
                                      "tolerance",    "max-sweeps",      "edges",   "connect",
                                      "quasiconcave", "boundary-values", "density", "detect-boundary"};

struct Variant {
  std::string label;
  std::vector<std::pair<const char*, std::string>> values;

  Settings applied_to(const Settings& settings, Journal& journal) const {
    Settings own(settings, journal);
    for (const auto& [key, value] : values) own.replace(key, value);
    return own;
  }
};

std::vector<Variant> read_variants(const Settings& settings) {
  std::vector<Variant> variants(1);
  for (const char* key : compared_keys) {
    const std::vector<std::string> values = settings.texts(key);
    if (values.size() < 2) continue;
    std::vector<Variant> combined;
    for (const Variant& variant : variants) {
      for (const std::string& value : values) {
        Variant& next = combined.emplace_back(variant);
        next.label += fmt::format("{}{}{}", next.label.empty() ? "" : " + ",
                                  key == std::string_view("order") ? "order " : "", value);
        next.values.emplace_back(key, value);
      }
    }
    variants = std::move(combined);
  }
  if (variants.size() == 1) variants.front().label = settings.text("equation");
  return variants;
}

double in_norm(const Errors& errors, const std::string& norm) {
  if (norm == "l1") return errors.l1;
  if (norm == "relative-l1") return errors.relative_l1;
  return norm == "mse" ? errors.mse : errors.max;
}

double fitted_order(std::span<const Trial> trials) {
  double count = 0, x = 0, y = 0, xx = 0, xy = 0;
  for (const Trial& trial : trials) {
    const double log_h = std::log(trial.h), log_error = std::log(trial.error);
    if (!std::isfinite(log_error)) continue;
    ++count;
    x += log_h;
    y += log_error;
    xx += log_h * log_h;
    xy += log_h * log_error;
  }
  return count < 2 ? NAN : (count * xy - x * y) / (count * xx - x * x);
}

bool is_flow(const Settings& settings) {
  const bool has_times = settings.has("times");
  for (const char* key : solve_keys) {
    if (has_times && settings.has(key))
      throw Error(fmt::format("--{} is not for a flow, which --times asks for", key));
  }
  if (!has_times && (settings.has("order") || settings.has("grow")))
    throw Error("--order and --grow are for a flow, which needs --times");
  if (has_times && !settings.has("domain")) throw Error("a study of a flow needs a shape; give --domain");
  return has_times;
}

class Runner {
 public:
  Runner(Settings& settings, const inward_library* library)
      : settings_(settings),
        is_flow_(is_flow(settings)),
        norm_(settings.choice("norm", {"l1", "relative-l1", "mse", "max"})),
        variants_(read_variants(settings)),
        refinement_(settings),
        catalog_(settings.paths("plugin-path"), settings.journal()) {
    if (library != nullptr) catalog_.add(*library);
    // Each scheme is assembled once before any work. That finds refusals, and keeps loading out of the times.
    const Problem smallest = problem_at(refinement_.sizes().front());
    for (const Variant& variant : variants_) {
      Settings own = variant.applied_to(settings, settings.journal());
      read_solver_options(own);
      plugins_.push_back(is_flow_ ? flows::Motion(smallest, flows::read_request(own), catalog_, own).plugins()
                                  : describe_plugins(Assembly(smallest, catalog_, own)));
      settings.adopt_inputs(own);
    }
  }

  Study run() {
    const std::vector<std::size_t>& sizes = refinement_.sizes();
    Study study{norm_, "the exact solution", {}};
    for (const Variant& variant : variants_)
      study.schemes.push_back({variant.label, std::vector<Trial>(sizes.size())});
    // The finest comes first if it is the reference, so that no other solution has to be kept.
    for (std::size_t step = 0; step < sizes.size(); ++step) {
      const std::size_t at = settings_.has("exact") ? step : sizes.size() - 1 - step;
      const Problem problem = problem_at(sizes[at]);
      for (std::size_t scheme = 0; scheme < variants_.size(); ++scheme)
        study.schemes[scheme].trials[at] = try_scheme(scheme, problem, sizes[at]);
    }
    if (!settings_.has("exact"))
      study.reference = fmt::format("{} at {}", variants_[0].label, study.schemes[0].trials.back().nodes);
    for (SchemeTrials& scheme : study.schemes) {
      for (std::size_t at = 1; at < sizes.size(); ++at)
        scheme.trials[at].order = fitted_order({&scheme.trials[at - 1], 2});
      scheme.order = fitted_order(scheme.trials);
    }
    return study;
  }

  // For each scheme, at the largest size.
  const Json& plugins() const { return plugins_; }

 private:
  Problem problem_at(std::size_t size) {
    Problem problem = refinement_.at(size);
    detect_boundary(problem, catalog_, settings_);
    check_given_solutions(problem, settings_.journal());
    return problem;
  }

  Trial try_scheme(std::size_t scheme, const Problem& problem, std::size_t size) {
    const Domain& domain = problem.domain;
    Trial trial{size, fmt::to_string(fmt::join(domain.array_shape(), "x")), problem.unknown_count,
                mean_spacing(domain)};
    const std::string stage = fmt::format("{} at {}", variants_[scheme].label, trial.nodes);
    Journal& outer = settings_.journal();
    const auto progress = [&](const std::string& /*part*/, double done) {
      outer.progress(stage.c_str(), done);
      return true;
    };
    // What the first assembly said holds for the whole study.
    const auto warn = [&](const std::string& message) {
      const std::vector<std::string>& said = outer.warnings();
      if (std::find(said.begin(), said.end(), message) == said.end()) outer.warn(stage + ": " + message);
    };
    Journal journal({progress, warn});
    Settings own = variants_[scheme].applied_to(settings_, journal);
    if (is_flow_) return try_flow(trial, problem, own);
    const SolverOptions options = read_solver_options(own);

    const auto start = std::chrono::steady_clock::now();
    Assembly assembly(problem, catalog_, own);
    Outcome outcome = run_solver(assembly, options, journal);
    trial.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    outer.lap("solve");
    trial.sweeps = outcome.sweeps;
    trial.converged = outcome.converged;
    if (size == refinement_.sizes().back()) plugins_[scheme] = describe_plugins(assembly);

    if (!problem.exact && finest_u_.empty()) {
      if (!outcome.converged) throw not_converged(outcome, options);
      finest_ = domain;
      finest_u_ = std::move(outcome.u);
    } else if (outcome.converged) {
      const auto finest = [&](std::size_t node) { return value_from(finest_, finest_u_, domain, node); };
      trial.errors =
          problem.exact ? exact_errors(problem, outcome) : measure_errors(problem, outcome.u, finest);
      if (trial.errors) trial.error = in_norm(*trial.errors, norm_);
    }
    return trial;
  }

  // The error is the distance between fronts, at the last time.
  Trial try_flow(Trial trial, const Problem& problem, Settings& own) {
    const Domain& grid = problem.domain;
    const auto start = std::chrono::steady_clock::now();
    flows::Motion motion(problem, flows::read_request(own), catalog_, own);
    const Array u = motion.run(problem.level.sample(grid));
    trial.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    settings_.journal().lap("solve");
    trial.sweeps = motion.record()["sweeps"];
    trial.converged = true;

    const auto last = std::span(u.values).last(grid.count);
    const Field own_front(
        std::make_shared<const Array>(Array{grid.array_shape(), {last.begin(), last.end()}}),
        std::make_shared<const Domain>(grid));
    const bool is_reference = !problem.exact && !finest_front_;
    if (is_reference) finest_front_ = own_front;
    trial.errors = flows::front_errors(grid, last, problem.exact.value_or(finest_front_.value_or(own_front)));
    if (!trial.errors)
      throw Error(fmt::format("at {} there is no front at the last time; give an earlier one", trial.nodes));
    if (is_reference) trial.errors.reset();
    if (trial.errors) trial.error = in_norm(*trial.errors, norm_);
    return trial;
  }

  Settings& settings_;
  bool is_flow_;
  std::string norm_;
  std::vector<Variant> variants_;
  Refinement refinement_;
  Catalog catalog_;
  Json plugins_ = Json::array();
  Domain finest_;
  std::vector<double> finest_u_;
  std::optional<Field> finest_front_;
};

Study converge_with(Settings& settings, const inward_library* own) {
  const std::vector<std::filesystem::path> outputs = settings.paths("out"),
                                           reports = settings.paths("report");
  for (const std::filesystem::path& path : outputs) check_study_format(path);
  Runner runner(settings, own);
  std::vector<std::filesystem::path> files = outputs;
  files.insert(files.end(), reports.begin(), reports.end());
  check_outputs(files, settings.inputs());
  settings.journal().lap("input");

  Study study = runner.run();
  for (const std::filesystem::path& path : outputs) write_whole(path, encode_study(study, path));
  settings.journal().lap("output");
  study.report = to_text(study_report(study, runner.plugins(), settings));
  for (const std::filesystem::path& path : reports) write_whole(path, study.report);
  return study;
}

}  // namespace

std::vector<OptionInfo> converge_options() {
  std::vector<OptionInfo> table{
      {"sizes", "N,N,...", "nodes along a grid's longest axis, or points of a cloud"},
      {"norm", "NAME", "of the error in the table and the plot: l1, relative-l1, mse or max"},
      {"dimension", "D", "where no grid or file gives it (default: that of --box, or 2)"},
      {"seed", "S", "of --points random (default: 0)"},
      {"times", "T",
       "study 'inward flow' up to this time; --exact is then a function that is 0 on the front"},
      {"order", "2|1", "of the flow", true},
      {"grow", nullptr, "the flow goes outward"}};
  for (OptionInfo option : solve_options()) {
    const std::string_view key = option.name;
    if (key == "levels" || key == "level-lines" || key == "diagnostics") continue;
    if (key == "grid")
      option.help = "the proportions of the axes (default: those of a field's file, or of --box)";
    if (key == "points")
      option.help = "a cloud, whose first rows are taken; 'random' draws points in the box";
    if (key == "exact") option.help = "the exact solution (default: the first scheme's finest result)";
    if (key == "out") option.help = "the table as .csv, or the plot as .png or .svg";
    if (key == "report") option.help = "the settings, the table with every norm, and the warnings";
    for (const char* compared : compared_keys) option.repeats = option.repeats || key == compared;
    table.push_back(option);
  }
  return table;
}

Study converge(const Options& options, const Observer& observer, const inward_library* own) {
  Journal journal(observer);
  Settings settings(options, converge_options(), journal);
  Study study;
  run_command(settings, [&] { study = converge_with(settings, own); });
  return study;
}

}  // namespace inward
