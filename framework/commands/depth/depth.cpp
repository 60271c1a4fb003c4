#include <inward/depth.hpp>

#include "commands/depth/depth_options.hpp"
#include "commands/depth/depth_picture.hpp"
#include "commands/depth/depth_report.hpp"
#include "commands/depth/polygon_table.hpp"
#include "commands/depth/score_table.hpp"
#include "formats/output.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"

namespace inward {
namespace {

OutlierRule read_outlier_rule(const Settings& settings) {
  if (settings.has("fence") && settings.has("false-alarms"))
    throw Error("--fence and --false-alarms are two rules for outliers; give one of them");
  if (settings.has("fence")) return {.fence = settings.number("fence", 0, 1, 1e6)};
  if (settings.has("false-alarms")) return {.false_alarms = settings.number("false-alarms", 0, 1e-15, 0.5)};
  return {};
}

std::vector<double> read_levels(const Settings& settings) {
  std::vector<double> levels;
  if (!settings.has("levels")) return levels;
  for (const std::string& word : split(settings.text("levels"), ',')) {
    levels.push_back(parse_number(word).value_or(0));
    if (!(levels.back() > 0 && levels.back() <= 1))
      throw Error("--levels are depths above 0 and up to 1, as in 0.1,0.25, and not " + excerpt(word));
  }
  std::sort(levels.begin(), levels.end());
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

DepthMethod read_method(Settings& settings) {
  DepthMethod method{.rank_by_pde = settings.choice("rank-by", {"pde", "halfspace"}) == "pde",
                     .effort = settings.number("effort", 1, 0.01, 1000),
                     .pde = read_pde_method(settings),
                     .outliers = read_outlier_rule(settings),
                     .levels = read_levels(settings)};
  const std::string halfspace = settings.choice("halfspace", {"auto", "exact", "bound"});
  if (halfspace != "auto") method.halfspace = halfspace == "exact" ? Exactness::exact : Exactness::bound;
  method.regions =
      settings.has("polygons") || settings.has("levels") || (settings.has("plot") && !method.rank_by_pde);
  method.bagplot = method.regions || settings.has("plot");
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
  for (const auto& path : settings.paths("polygons")) {
    const std::string extension = lower_case(files.emplace_back(path).extension().string());
    if (!extension.empty() && extension != ".csv")
      throw Error("cannot write polygons to " + path.string() + ": name a .csv file");
  }
  check_outputs(files, settings.inputs());
}

Scores unscored(Eigen::Index rows) {
  const std::vector<double> missing(rows, NAN);
  return {missing, missing, missing, missing};
}

DetailedDepths depth_with(Settings& settings) {
  Journal& journal = settings.journal();
  const DepthMethod method = read_method(settings);
  const bool with_outlyingness =
      settings.has("add-columns") && !settings.choice("add-columns", {"outlyingness"}).empty();
  const Observations data = read_data(settings);
  if ((settings.has("polygons") || settings.has("levels")) && (data.names.size() != 2 || data.image))
    throw Error("--polygons and --levels need two columns; choose them with --columns");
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

  DetailedDepths depths{{unscored(data.values.cols()), unscored(query ? query->values.cols() : 0)}};
  depths.outlyingness = depths.data.rank;
  depths.query_outlyingness = depths.query.rank;
  std::vector<ClassSummary> summaries;
  summaries.reserve(classes.size());
  for (const Class& group : classes)
    summaries.push_back(find_class_depth(group, data, asked, method, depths, journal));

  for (const auto& path : settings.paths("out")) {
    const auto& outlyingness = query ? depths.query_outlyingness : depths.outlyingness;
    write_whole(path, encode_scores(path, query ? *query : data, query ? depths.query : depths.data,
                                    with_outlyingness ? &outlyingness : nullptr));
  }
  for (const auto& path : settings.paths("polygons"))
    write_whole(path, encode_polygons(data, classes, summaries));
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

DetailedDepths detailed_depth(const Options& options, const Observer& observer) {
  Journal journal(observer);
  Settings settings(options, depth_options(), journal);
  DetailedDepths depths;
  run_command(settings, [&] { depths = depth_with(settings); });
  return depths;
}

Depths depth(const Options& options, const Observer& observer) { return detailed_depth(options, observer); }

}  // namespace inward
