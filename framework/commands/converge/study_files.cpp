#include "commands/converge/study_files.hpp"

#include <fmt/format.h>

#include "commands/solve/outputs.hpp"
#include "formats/csv.hpp"
#include "pictures/chart.hpp"

namespace inward {

namespace {

std::string table_of(const Study& study) {
  Table table{.has_header = true, .columns = {{.name = "scheme", .numeric = false}}};
  for (const char* name :
       {"size", "unknowns", "h", "error", "order", "seconds", "sweeps", "l1", "relative_l1", "mse", "max"})
    table.columns.push_back({name});
  for (const SchemeTrials& scheme : study.schemes) {
    for (const Trial& trial : scheme.trials) {
      const Errors errors = trial.errors.value_or(Errors{0, NAN, NAN, NAN, NAN});
      auto column = table.columns.begin();
      column->text.push_back(scheme.label);
      for (const double value :
           {static_cast<double>(trial.size), static_cast<double>(trial.unknowns), trial.h, trial.error,
            trial.order, trial.seconds, trial.sweeps, errors.l1, errors.relative_l1, errors.mse, errors.max})
        (++column)->values.push_back(value);
      ++table.rows;
    }
  }
  return encode_csv(table);
}

std::string plot_of(const Study& study, PictureFormat format) {
  const std::string error = error_name(study);
  std::vector<Chart> charts{{"Error against spacing", "h", error, {}, {1, 2}},
                            {"Error against time", "seconds", error, {}, {}}};
  for (const SchemeTrials& scheme : study.schemes) {
    const std::string label = std::isfinite(scheme.order)
                                  ? fmt::format("{} (order {:.2f})", scheme.label, scheme.order)
                                  : scheme.label;
    Curve by_spacing{label}, by_time{label};
    for (const Trial& trial : scheme.trials) {
      by_spacing.x.push_back(trial.h);
      by_time.x.push_back(trial.seconds);
      by_spacing.y.push_back(trial.error);
    }
    by_time.y = by_spacing.y;
    charts[0].series.push_back(by_spacing);
    charts[1].series.push_back(by_time);
  }
  return draw_charts(charts, format);
}

}  // namespace

std::string error_name(const Study& study) {
  if (study.norm == "l1") return "L1 error";
  if (study.norm == "relative-l1") return "relative L1 error";
  return study.norm == "mse" ? "mean squared error" : "max error";
}

std::string study_table(const Study& study) {
  constexpr const char* row = "  {:>14} {:>10} {:>10} {:>13} {:>6} {:>9} {:>8}\n";
  const auto order = [](double value) { return std::isfinite(value) ? fmt::format("{:.2f}", value) : ""; };
  std::string text = fmt::format("{} against {}\n\n", error_name(study), study.reference);
  text += fmt::format(row, "size", "unknowns", "h", "error", "order", "seconds", "sweeps");
  for (const SchemeTrials& scheme : study.schemes) {
    text += scheme.label + (std::isfinite(scheme.order) ? ": order " + order(scheme.order) : "") + '\n';
    for (const Trial& trial : scheme.trials) {
      const std::string error = trial.errors      ? fmt::format("{:.3e}", trial.error)
                                : trial.converged ? "reference"
                                                  : "not converged";
      text += fmt::format(row, trial.nodes, trial.unknowns, fmt::format("{:.3e}", trial.h), error,
                          order(trial.order), fmt::format("{:.4f}", trial.seconds),
                          fmt::format("{:.1f}", trial.sweeps));
    }
  }
  return text;
}

void check_study_format(const std::filesystem::path& path) {
  if (picture_format(path) || extension_of(path, ".csv") == ".csv") return;
  throw Error(fmt::format("--out {}: the table is .csv, and the plot is .png or .svg", path.string()));
}

std::string encode_study(const Study& study, const std::filesystem::path& path) {
  const std::optional<PictureFormat> format = picture_format(path);
  return format ? plot_of(study, *format) : table_of(study);
}

Json study_report(const Study& study, const Json& plugins, const Settings& settings) {
  Json report = begin_report("converge", settings, {"out", "report"});
  report["norm"] = study.norm;
  report["reference"] = study.reference;
  for (std::size_t i = 0; i < study.schemes.size(); ++i) {
    const SchemeTrials& scheme = study.schemes[i];
    Json runs = Json::array();
    for (const Trial& trial : scheme.trials) {
      runs.push_back({{"size", trial.size},
                      {"unknowns", trial.unknowns},
                      {"h", trial.h},
                      {"converged", trial.converged},
                      {"sweeps", trial.sweeps},
                      {"seconds", trial.seconds},
                      {"error", trial.error},
                      {"order", trial.order},
                      {"errors", trial.errors ? describe_errors(*trial.errors) : Json()}});
    }
    report["schemes"].push_back(
        {{"label", scheme.label}, {"plugins", plugins[i]}, {"order", scheme.order}, {"runs", runs}});
  }
  finish_report(report, settings.journal());
  return report;
}

}  // namespace inward
