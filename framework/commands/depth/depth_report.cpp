#include "commands/depth/depth_report.hpp"

#include "runtime/parallel_sort.hpp"

namespace inward {
namespace {

constexpr std::size_t listed_rows = 5;

// Equal values share the mean of their places.
Eigen::ArrayXd centred_places(const Eigen::ArrayXd& values) {
  std::vector<std::pair<double, Eigen::Index>> order(values.size());
  for (Eigen::Index i = 0; i < values.size(); ++i) order[i] = {values[i], i};
  parallel_sort(order.begin(), order.end());
  Eigen::ArrayXd places(values.size());
  for (std::size_t first = 0, last = 0; first < order.size(); first = last) {
    while (last < order.size() && order[last].first == order[first].first) ++last;
    const double place = (static_cast<double>(first + last) - static_cast<double>(order.size())) / 2;
    for (std::size_t i = first; i < last; ++i) places[order[i].second] = place;
  }
  return places;
}

// The correlation is Spearman's. It is null if either depth is the same for all rows.
Json difference_of(const Class& group, const Scores& scores) {
  const auto of_class = [&](const std::vector<double>& all) -> Eigen::ArrayXd {
    return Eigen::Map<const Eigen::ArrayXd>(all.data(), std::ssize(all))(group.rows);
  };
  const Eigen::ArrayXd pde = of_class(scores.pde_depth), halfspace = of_class(scores.halfspace_depth);
  const Eigen::ArrayXd a = centred_places(pde), b = centred_places(halfspace);
  const double spread = std::sqrt(a.square().sum() * b.square().sum());
  return {{"mean", (pde - halfspace).mean()},
          {"mean_absolute", (pde - halfspace).abs().mean()},
          {"greatest_absolute", (pde - halfspace).abs().maxCoeff()},
          {"rank_correlation", spread > 0 ? Json((a * b).sum() / spread) : Json()}};
}

// The first few rows in the order of key(row).
template <class Key>
Json first_rows(const Observations& data, const Class& group, const Scores& scores, const Key& key) {
  std::vector<std::size_t> rows(std::min(listed_rows, group.rows.size()));
  std::partial_sort_copy(group.rows.begin(), group.rows.end(), rows.begin(), rows.end(),
                         [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
  Json listed = Json::array();
  for (const std::size_t row : rows) {
    listed.push_back({{"row", row + 1},
                      {"pde_depth", scores.pde_depth[row]},
                      {"halfspace_depth", scores.halfspace_depth[row]}});
    if (!data.row_names.empty()) listed.back()["label"] = data.row_names[row];
  }
  return listed;
}

const char* exactness(bool exact) { return exact ? "exact" : "bound"; }

Json rule_of(const OutlierRule& rule) {
  return rule.fence          ? Json{{"fence", *rule.fence}}
         : rule.false_alarms ? Json{{"false_alarms", *rule.false_alarms}}
                             : Json();
}

Json tukey_median_of(const Class& group, const ClassSummary& summary) {
  if (!summary.tukey_median) return {};
  return {{"point", summary.tukey_median->centroid},
          {"depth", summary.tukey_median->weight / static_cast<double>(group.rows.size())},
          {"region", summary.tukey_median->region}};
}

Json polygons_of(const Bagplot& bagplot) {
  if (bagplot.bag.empty()) return {};
  Json regions = Json::array();
  for (const DepthRegion& region : bagplot.regions)
    regions.push_back({{"depth", region.depth}, {"corners", region.polygon}});
  return {{"bag", bagplot.bag}, {"fence", bagplot.fence}, {"loop", bagplot.loop}, {"regions", regions}};
}

Json describe_class(const Observations& data, const Class& group, const ClassSummary& summary,
                    const Scores& scores) {
  const auto deep = [&](std::size_t row) { return std::pair(scores.rank[row], row); };
  const auto shallow = [&](std::size_t row) {
    return std::tuple(-scores.rank[row], -scores.outlier[row], row);
  };
  const auto is_outlier = [&](std::size_t row) { return scores.outlier[row] != 0; };
  return {{"label", data.labels.empty() ? Json() : Json(group.label)},
          {"rows", group.rows.size()},
          {"distinct_rows", summary.distinct_rows},
          {"dimension", summary.dimension},
          {"scale", scaling_name(summary.scaling)},
          {"smoothed", summary.smoothed},
          {"median", std::vector<double>(summary.median.begin(), summary.median.end())},
          {"tukey_median", tukey_median_of(group, summary)},
          {"deepest", first_rows(data, group, scores, deep)},
          {"shallowest", first_rows(data, group, scores, shallow)},
          {"outliers", std::count_if(group.rows.begin(), group.rows.end(), is_outlier)},
          {"outlier_rule", rule_of(summary.outliers)},
          {"outlyingness", summary.affine_invariant ? "mahalanobis" : "euclidean"},
          {"halfspace", exactness(summary.exact)},
          {"pde_minus_halfspace", difference_of(group, scores)},
          {"halfspace_search", {{"lines", summary.effort.directions}, {"turns", summary.effort.turns}}},
          {"solve", summary.solve_report.empty() ? Json() : Json::parse(summary.solve_report)}};
}

}  // namespace

Json depth_report(const Settings& settings, const Observations& data, std::span<const Class> classes,
                  std::span<const ClassSummary> summaries, const Depths& depths) {
  Json report = begin_report("depth", settings, {"out", "plot", "polygons", "report"});
  for (const auto& [key, usual] :
       {std::pair("rank-by", "pde"), {"scale", "auto"}, {"effort", "1"}, {"halfspace", "auto"}}) {
    if (!settings.has(key)) report["options"][key] = usual;
  }
  report["rows"] = data.values.cols();
  report["columns"] = data.names;
  if (data.image) report["image"] = {data.image->height, data.image->width, data.image->channels};
  for (std::size_t i = 0; i < classes.size(); ++i) {
    report["classes"].push_back(describe_class(data, classes[i], summaries[i], depths.data));
    if (settings.has("polygons") || settings.has("levels"))
      report["classes"].back()["polygons"] = polygons_of(summaries[i].bagplot);
  }
  if (settings.has("query")) {
    const std::vector<double>& outliers = depths.query.outlier;
    report["query"] = {{"rows", outliers.size()},
                       {"outliers", std::count(outliers.begin(), outliers.end(), 1)},
                       {"halfspace", exactness(std::ranges::all_of(summaries, &ClassSummary::exact_query))}};
  }
  return report;
}

}  // namespace inward
