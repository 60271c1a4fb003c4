#include <inward/depth.hpp>

#include "commands/depth/depth_options.hpp"
#include "commands/depth/depth_picture.hpp"
#include "commands/depth/depth_report.hpp"
#include "commands/depth/score_table.hpp"
#include "formats/output.hpp"

namespace inward {
namespace {

DepthMethod read_method(Settings& settings) {
  DepthMethod method{.rank_by_pde = settings.choice("rank-by", {"pde", "halfspace"}) == "pde",
                     .effort = settings.number("effort", 1, 0.01, 1000),
                     .pde = read_pde_method(settings)};
  const std::string scale = settings.choice("scale", {"auto", "whiten", "columns", "none"});
  for (const Scaling scaling : {Scaling::whiten, Scaling::columns, Scaling::none}) {
    if (scale == scaling_name(scaling)) method.scaling = scaling;
  }
  if (method.pde.names_rows && settings.has("by")) {
    throw Error(
        "a plugin's file that lists rows, such as a graph, cannot go with --by; run each class by itself");
  }
  if (settings.has("query-by") && !(settings.has("query") && settings.has("by"))) {
    throw Error("--query-by needs both --query and --by");
  }
  return method;
}

void check_files(const Settings& settings) {
  std::vector<std::filesystem::path> files = settings.paths("report");
  for (const auto& path : settings.paths("out")) check_score_file(files.emplace_back(path));
  for (const auto& path : settings.paths("plot")) depth_picture_format(files.emplace_back(path));
  check_outputs(files, settings.inputs());
}

Scores unscored(Eigen::Index rows) {
  const std::vector<double> missing(rows, NAN);
  return {missing, missing, missing, missing};
}

Depths depth_with(Settings& settings) {
  Journal& journal = settings.journal();
  const DepthMethod method = read_method(settings);
  const Observations data = read_data(settings);
  std::optional<Observations> query;
  if (settings.has("query")) query = read_query(settings, data);
  const Observations* const asked = query ? &*query : nullptr;
  const std::vector<Class> classes = split_into_classes(data, asked, journal);
  if (method.pde.names_rows && std::ssize(classes[0].rows) != data.values.cols()) {
    throw Error(
        "a plugin's file that lists rows, such as a graph, cannot go with missing values; remove those rows");
  }
  if (settings.has("plot")) check_class_count(classes.size());
  check_files(settings);
  journal.lap("input");

  Depths depths{unscored(data.values.cols()), unscored(query ? query->values.cols() : 0)};
  std::vector<ClassSummary> summaries;
  summaries.reserve(classes.size());
  for (const Class& group : classes)
    summaries.push_back(find_class_depth(group, data, asked, method, depths, journal));

  for (const auto& path : settings.paths("out")) {
    write_whole(path,
                query ? encode_scores(path, *query, depths.query) : encode_scores(path, data, depths.data));
  }
  for (const auto& path : settings.paths("plot")) {
    write_whole(path, draw_depth_picture(data, classes, summaries, depths.data, method.rank_by_pde,
                                         depth_picture_format(path)));
  }
  Json report = depth_report(settings, data, classes, summaries, depths);
  journal.lap("output");
  finish_report(report, journal);
  depths.report = to_text(report);
  for (const auto& path : settings.paths("report")) write_whole(path, depths.report);
  return depths;
}

}  // namespace

Depths depth(const Options& options, const Observer& observer) {
  Journal journal(observer);
  Settings settings(options, depth_options(), journal);
  Depths depths;
  run_command(settings, [&] { depths = depth_with(settings); });
  return depths;
}

}  // namespace inward
