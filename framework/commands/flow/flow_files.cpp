#include "commands/flow/flow_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/solve/outputs.hpp"
#include "formats/csv.hpp"
#include "formats/npy.hpp"
#include "formats/output.hpp"
#include "formats/rgba_image.hpp"
#include "pictures/front_figure.hpp"

namespace inward::flows {

namespace {

namespace fs = std::filesystem;

using Fronts = std::span<const std::vector<Contour>>;

std::span<const double> at_time(const Array& u, std::size_t time) {
  const std::size_t count = u.values.size() / u.shape[0];
  return {&u.values[time * count], count};
}

void add_row(Table& table, std::span<const double> row) {
  for (std::size_t i = 0; i < row.size(); ++i) table.columns[i].values.push_back(row[i]);
  ++table.rows;
}

std::string node_table(const Domain& grid, std::span<const double> times, const Array& u) {
  Table table{.has_header = true, .columns = {{"time"}}};
  for (int axis = 0; axis < grid.dimension; ++axis)
    table.columns.push_back({axis_name(axis, grid.dimension)});
  table.columns.push_back({"u"});
  std::vector<double> row(table.columns.size());
  for (std::size_t i = 0; i < u.values.size(); ++i) {
    row.front() = times[i / grid.count];
    grid.position(i % grid.count, &row[1]);
    row.back() = u.values[i];
    add_row(table, row);
  }
  return encode_csv(table);
}

std::string line_table(std::span<const double> times, Fronts fronts) {
  Table table{.has_header = true, .columns = {{"time"}, {"line"}, {"x"}, {"y"}}};
  double number = 0;
  for (std::size_t i = 0; i < times.size(); ++i) {
    for (const Contour& line : fronts[i]) {
      const std::vector<double>& xy = line.points.values;
      for (std::size_t k = 0; k < xy.size(); k += 2)
        add_row(table, std::array{times[i], number, xy[k], xy[k + 1]});
      ++number;
    }
  }
  return encode_csv(table);
}

// The fronts of several times, with their points numbered as one.
struct Joined {
  Array points;
  Cells cells;
  std::vector<double> times;  // for each point
};

Joined join(std::span<const double> times, Fronts fronts, std::size_t dimension) {
  Joined all{.points = {{0, dimension}, {}}, .cells = {.are_polygons = dimension == 3}};
  for (std::size_t i = 0; i < times.size(); ++i) {
    for (const auto& [points, triangles] : fronts[i]) {
      const std::size_t first = all.points.shape[0],
                        count = dimension == 3 ? triangles.size() : points.shape[0];
      for (std::size_t k = 0; k < count; ++k) {
        all.cells.points.push_back(static_cast<std::int64_t>(first + (dimension == 3 ? triangles[k] : k)));
        if (dimension == 3 ? k % 3 == 2 : k + 1 == count)
          all.cells.ends.push_back(std::ssize(all.cells.points));
      }
      all.points.shape[0] += points.shape[0];
      all.points.values.insert(all.points.values.end(), points.values.begin(), points.values.end());
      all.times.resize(all.points.shape[0], times[i]);
    }
  }
  return all;
}

// Wavefront's format.
std::string encode_obj(const Joined& front) {
  std::string text;
  const std::size_t dimension = front.points.shape[1];
  for (std::size_t k = 0; k < front.points.values.size(); k += dimension) {
    fmt::format_to(std::back_inserter(text), "v {}{}\n",
                   fmt::join(std::span(&front.points.values[k], dimension), " "), dimension == 2 ? " 0" : "");
  }
  std::int64_t next = 0;
  for (const std::int64_t end : front.cells.ends) {
    text += front.cells.are_polygons ? 'f' : 'l';
    while (next < end) fmt::format_to(std::back_inserter(text), " {}", front.cells.points[next++] + 1);
    text += '\n';
  }
  return text;
}

// An image keeps its own scale of grey, and its depth if that was 8 bits.
std::string plain_image(const Domain& grid, std::span<const double> start, std::span<const double> values) {
  const auto [least, most] = std::ranges::minmax(start);
  double black = least, white = std::max(most, least + 1e-300);
  for (const double top : {65535, 255, 1}) {
    if (least < 0 || most > top) continue;
    black = 0;
    white = top;
  }
  const bool has_bytes = std::ranges::all_of(start, [&](double value) {
    return std::abs(std::remainder((value - black) / (white - black) * 255, 1)) < 1e-4;
  });
  std::vector<double> grey(values.size());
  std::ranges::transform(values, grey.begin(),
                         [&](double value) { return (value - black) / (white - black); });
  return encode_grey_png(grid.shape[0], grid.shape[1], grey, has_bytes ? 8 : 16);
}

}  // namespace

FlowFiles::FlowFiles(const Settings& settings, const Problem& problem, const Request& request)
    : problem_(problem), request_(request) {
  if (request.method.is_image && settings.has("fronts"))
    throw Error("--fronts is for a --domain, and not an --image");
  for (const fs::path& path : settings.paths("out")) add(path, false);
  for (const fs::path& path : settings.paths("fronts")) add(path, true);
  // Numbers go first, so that a picture that fails does not cost them.
  std::stable_partition(files_.begin(), files_.end(),
                        [](const File& file) { return !picture_format(file.path); });
}

void FlowFiles::add(const fs::path& path, bool of_fronts) {
  File file{path, extension_of(path, ".csv"), of_fronts};
  const bool in_plane = problem_.domain.dimension == 2, is_image = request_.method.is_image;
  std::vector<std::string> known{".npy", ".csv", ".vtk", ".vti", ".pvd", ".tif", ".tiff", ".nii", ".nii.gz"};
  if (of_fronts) known = {".obj", ".vtp", ".pvd"};
  if (of_fronts && in_plane) known.emplace_back(".csv");
  if (!of_fronts && (in_plane || !is_image)) known.emplace_back(".png");
  if (!of_fronts && !is_image) known.emplace_back(".svg");
  if (std::ranges::count(known, file.extension) == 0) {
    throw Error(fmt::format("--{} {}: the extension gives the format, and for {} in {}-D must be one of {}",
                            of_fronts ? "fronts" : "out", path.string(), is_image ? "an image" : "a shape",
                            problem_.domain.dimension, fmt::join(known, ", ")));
  }
  const bool is_series = file.extension == ".pvd", is_volume = is_volume_format(file.extension);
  if (is_volume) check_format("--out", path, problem_.domain);
  if (is_series || is_volume || file.extension == ".vtk" || file.extension == ".vti" ||
      file.extension == ".obj" || (is_image && file.extension == ".png")) {
    const std::size_t count = request_.times.size(), digits = fmt::formatted_size("{}", count - 1);
    const std::string name = path.filename().string(),
                      stem = name.substr(0, name.size() - file.extension.size());
    const std::string ending = !is_series ? name.substr(stem.size()) : of_fronts ? ".vtp" : ".vti";
    for (std::size_t i = 0; i < count; ++i)
      file.parts.push_back(path.parent_path() / fmt::format("{}-{:0{}}{}", stem, i, digits, ending));
    if (!is_series) file.parts.back() = path;
  }
  files_.push_back(std::move(file));
}

std::vector<fs::path> FlowFiles::paths() const {
  std::vector<fs::path> all;
  for (const File& file : files_) {
    all.insert(all.end(), file.parts.begin(), file.parts.end());
    if (file.parts.empty() || file.extension == ".pvd") all.push_back(file.path);
  }
  return all;
}

// The times from `first` up to `last`.
std::string FlowFiles::encode(const File& file, const Flow& flow, std::size_t first, std::size_t last) const {
  const Domain& grid = problem_.domain;
  const auto times = std::span(request_.times).subspan(first, last - first);
  if (file.of_fronts) {
    const Fronts fronts = std::span(flow.fronts).subspan(first, last - first);
    if (file.extension == ".csv") return line_table(times, fronts);
    const Joined joined = join(times, fronts, grid.dimension);
    if (file.extension == ".obj") return encode_obj(joined);
    return encode_vtp_cells(joined.points, joined.cells, std::array{NamedValues{"time", joined.times}});
  }
  if (file.extension == ".npy") return encode_npy(flow.u.shape, flow.u.values);
  if (file.extension == ".csv") return node_table(grid, times, flow.u);
  return encode_arrays(file.parts[first], grid, std::array{NamedValues{"u", at_time(flow.u, first)}});
}

std::string FlowFiles::picture(const File& file, const Flow& flow, std::span<const double> start,
                               const std::string& title) const {
  const Domain& grid = problem_.domain;
  FrontFigure figure{title, grid.array_shape(), grid.lower, grid.spacing, problem_.from_image};
  if (request_.times.front() > 0) figure.fronts.push_back({0, start});
  for (std::size_t i = 0; i < request_.times.size(); ++i)
    figure.fronts.push_back({request_.times[i], at_time(flow.u, i)});
  return draw_fronts(figure, file.extension == ".png" ? PictureFormat::png : PictureFormat::svg);
}

void FlowFiles::write(const Flow& flow, std::span<const double> start, const std::string& title) const {
  for (const File& file : files_) {
    const bool is_picture = picture_format(file.path).has_value();
    std::vector<std::string> names;
    for (std::size_t i = 0; i < file.parts.size(); ++i) {
      write_whole(file.parts[i], is_picture ? plain_image(problem_.domain, start, at_time(flow.u, i))
                                            : encode(file, flow, i, i + 1));
      names.push_back(file.parts[i].filename().string());
    }
    if (file.extension == ".pvd") write_whole(file.path, encode_pvd(request_.times, names));
    if (!file.parts.empty()) continue;
    write_whole(file.path, is_picture ? picture(file, flow, start, title)
                                      : encode(file, flow, 0, request_.times.size()));
  }
}

}  // namespace inward::flows
