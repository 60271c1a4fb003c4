#include "commands/depth/depth_picture.hpp"

#include <fmt/format.h>

#include <Eigen/QR>

#include "commands/depth/column_scale.hpp"
#include "commands/depth/directions.hpp"
#include "formats/text.hpp"
#include "pictures/contact_sheet.hpp"
#include "pictures/depth_figure.hpp"

namespace inward {
namespace {

constexpr std::size_t images_per_panel = 16;  // as in the paper
constexpr std::size_t most_classes = 64;

// The two leading principal axes of centred points, by subspace iteration, which needs no matrix of all pairs
// of columns. Axes that it is slow to tell apart have nearly the same variance, and serve as well.
Eigen::MatrixXd leading_axes(const Points& points) {
  constexpr int rounds = 40;
  Eigen::MatrixXd axes = normal_matrix(points.rows(), 2, 0);
  for (int round = 0; round < rounds; ++round) {
    const Eigen::MatrixXd pushed = points * (points.transpose() * axes);
    axes = pushed.householderQr().householderQ() * Eigen::MatrixXd::Identity(points.rows(), 2);
  }
  for (auto axis : axes.colwise()) axis *= axis.sum() < 0 ? -1 : 1;
  return axes;
}

// Projects the rows, and the median in the last column. Outliers have no say in the axes.
Points projected(Points points, Scaling scaling, std::span<const std::uint8_t> outliers) {
  if (scaling != Scaling::none) points = ColumnScale(points)(points);
  std::vector<std::size_t> inliers;
  for (std::size_t i = 0; i < outliers.size(); ++i) {
    if (outliers[i] == 0) inliers.push_back(i);
  }
  points.colwise() -= Eigen::VectorXd(points(Eigen::indexing::all, inliers).rowwise().mean());
  return leading_axes(points(Eigen::indexing::all, inliers)).transpose() * points;
}

DepthPanel panel_of(const Observations& data, const Class& group, const ClassSummary& summary,
                    std::span<const double> depths, std::span<const double> outliers) {
  DepthPanel panel{.title = group.label, .x_label = data.names.front(), .y_label = data.names.back()};
  for (const std::size_t row : group.rows) {
    panel.depths.push_back(depths[row]);
    panel.outliers.push_back(outliers[row] != 0 ? 1 : 0);
  }
  Points points(data.values.rows(), group.rows.size() + 1);
  points << data.values(Eigen::indexing::all, group.rows), summary.median;
  if (points.rows() > 2) {
    points = projected(points, summary.scaling, panel.outliers);
    panel.x_label = "first principal component";
    panel.y_label = "second principal component";
  }
  for (const auto& point : points.colwise()) panel.points.push_back({point[0], point[point.size() - 1]});
  panel.bag = summary.bagplot.bag;
  for (const DepthRegion& region : summary.bagplot.regions)
    panel.regions.push_back({region.depth, true, region.polygon});
  panel.median = panel.points.back();
  panel.points.pop_back();
  return panel;
}

// A colour image is shown as the mean of its first three channels.
ImagePanel panel_of(const std::string& title, const Observations& data, std::span<const std::size_t> rows) {
  const auto channels = static_cast<Eigen::Index>(data.image->channels);
  ImagePanel panel{title};
  for (const std::size_t row : rows) {
    const auto pixels = data.values.col(row).reshaped(channels, Eigen::AutoSize);
    for (const auto& pixel : pixels.colwise())
      panel.pixels.push_back(pixel.head(channels < 3 ? 1 : 3).mean());
  }
  return panel;
}

SheetRow sheet_row(const Observations& data, const Class& group, std::span<const double> ranks) {
  std::vector<std::size_t> order = group.rows;
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return ranks[a] < ranks[b]; });
  const std::size_t shown = std::min(images_per_panel, order.size());
  SheetRow row{group.label, {panel_of("deepest", data, std::span(order).first(shown))}};
  std::reverse(order.begin(), order.end());
  row.panels.push_back(panel_of("shallowest", data, std::span(order).first(shown)));
  return row;
}

}  // namespace

PictureFormat depth_picture_format(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension != ".png" && extension != ".svg") {
    throw Error(fmt::format("cannot draw to {}: name a .png or .svg file", path.string()));
  }
  return extension == ".png" ? PictureFormat::png : PictureFormat::svg;
}

void check_class_count(std::size_t classes) {
  if (classes <= most_classes) return;
  throw Error(fmt::format("--plot draws up to {} classes, and --by gives {}", most_classes, classes));
}

std::string draw_depth_picture(const Observations& data, std::span<const Class> classes,
                               std::span<const ClassSummary> summaries, const Scores& scores, bool by_pde,
                               PictureFormat format) {
  const std::vector<double>& depths = by_pde ? scores.pde_depth : scores.halfspace_depth;
  const std::string label = by_pde ? "PDE depth" : "half-space depth";
  const std::string title = fmt::format("{} of {}", by_pde ? "PDE depth" : "Half-space depth",
                                        std::filesystem::path(data.name).filename().string());
  if (data.image) {
    ContactSheet sheet{title, data.image->height, data.image->width};
    for (const Class& group : classes) sheet.rows.push_back(sheet_row(data, group, scores.rank));
    return draw_contact_sheet(sheet, format);
  }
  std::vector<DepthPanel> panels;
  panels.reserve(classes.size());
  for (std::size_t i = 0; i < classes.size(); ++i) {
    panels.push_back(panel_of(data, classes[i], summaries[i], depths, scores.outlier));
  }
  const std::size_t columns = data.names.size();
  const DepthMode mode = columns == 1   ? DepthMode::line
                         : columns == 2 ? DepthMode::bagplot
                                        : DepthMode::projection;
  return draw_depth(panels, {mode, title, label}, format);
}

}  // namespace inward
