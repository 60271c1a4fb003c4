#include "commands/depth/polygon_table.hpp"

#include <cmath>

#include "formats/csv.hpp"

namespace inward {

std::string encode_polygons(const Observations& data, std::span<const Class> classes,
                            std::span<const ClassSummary> summaries) {
  Column label{.name = "class", .numeric = false}, kind{.name = "polygon", .numeric = false};
  Column depth{.name = "depth"}, x{.name = "x"}, y{.name = "y"};
  for (std::size_t i = 0; i < classes.size(); ++i) {
    const auto add = [&](const char* name, double level, const Polygon& polygon) {
      for (const Point2& corner : polygon) {
        label.text.push_back(classes[i].label);
        kind.text.emplace_back(name);
        depth.values.push_back(level);
        x.values.push_back(corner[0]);
        y.values.push_back(corner[1]);
      }
    };
    const ClassSummary& summary = summaries[i];
    add("bag", NAN, summary.bagplot.bag);
    add("fence", NAN, summary.bagplot.fence);
    add("loop", NAN, summary.bagplot.loop);
    for (const DepthRegion& region : summary.bagplot.regions) add("region", region.depth, region.polygon);
    if (!summary.tukey_median) continue;
    const double deepest = summary.tukey_median->weight / static_cast<double>(classes[i].rows.size());
    add("deepest", deepest, summary.tukey_median->region);
    add("tukey_median", deepest, {summary.tukey_median->centroid});
  }
  Table table{.rows = x.values.size(), .has_header = true, .columns = {label, kind, depth, x, y}};
  if (data.labels.empty()) table.columns.erase(table.columns.begin());
  return encode_csv(table);
}

}  // namespace inward
