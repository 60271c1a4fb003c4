#include "formats/vtk.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdint>
#include <inward/error.hpp>
#include <limits>

#include "formats/binary.hpp"

namespace inward {
namespace {

void require_three_dimensions(std::size_t dimension) {
  if (dimension > 3)
    throw Error(
        fmt::format("a VTK file holds up to 3 dimensions, and this result has {}; write .npy", dimension));
}

template <class T>
std::array<T, 3> padded(std::span<const T> values, T fill) {
  require_three_dimensions(values.size());
  std::array<T, 3> result{fill, fill, fill};
  std::copy(values.begin(), values.end(), result.begin());
  return result;
}

std::vector<double> in_space(const Array& points) {
  const std::size_t count = points.shape.at(0), dimension = points.shape.size() > 1 ? points.shape[1] : 1;
  require_three_dimensions(dimension);
  std::vector<double> xyz(3 * count);
  for (std::size_t i = 0; i < count; ++i) std::copy_n(&points.values[i * dimension], dimension, &xyz[3 * i]);
  return xyz;
}

std::string legacy_head(std::string_view dataset) {
  return fmt::format("# vtk DataFile Version 3.0\ninward\nBINARY\nDATASET {}\n", dataset);
}

void append_legacy(std::string& out, std::span<const double> values) {
  for (const double value : values) store(out, value, std::endian::big);
  out += '\n';
}

// VTK has x vary fastest. A cloud has no shape.
std::vector<double> in_file_order(std::span<const std::size_t> shape, std::span<const double> values) {
  return shape.empty() ? std::vector(values.begin(), values.end()) : reverse_axes(shape, values);
}

// A name is one word, with %XX for other bytes, and VTK reads at most 255 characters of it.
std::string legacy_word(std::string_view name) {
  std::string word;
  for (const unsigned char c : name.empty() ? "u" : name.substr(0, 80))
    word += c > ' ' && c < 127 && c != '%' && c != '"' ? std::string(1, c) : fmt::format("%{:02X}", c);
  return word;
}

// Readers skip all SCALARS but the first unless they are told not to, so the others are in a FIELD.
void append_legacy_arrays(std::string& out, std::span<const std::size_t> shape,
                          std::span<const NamedValues> arrays) {
  const std::size_t count = arrays[0].values.size();
  out += fmt::format("POINT_DATA {}\nSCALARS {} double 1\nLOOKUP_TABLE default\n", count,
                     legacy_word(arrays[0].name));
  append_legacy(out, in_file_order(shape, arrays[0].values));
  if (arrays.size() > 1) out += fmt::format("FIELD arrays {}\n", arrays.size() - 1);
  for (const auto& [name, values] : arrays.subspan(1)) {
    out += fmt::format("{} 1 {} double\n", legacy_word(name), count);
    append_legacy(out, in_file_order(shape, values));
  }
}

std::string xml_attribute(std::string_view text) {
  std::string out;
  for (const unsigned char c : text.empty() ? "u" : text) {
    const bool special = c == '&' || c == '<' || c == '>' || c == '"';
    out += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c < ' ' ? ' ' : c);
  }
  return out;
}

// The arrays follow the XML as raw bytes, each after its length.
class XmlFile {
 public:
  template <class T>
  std::string array(std::span<const T> values, std::string_view name, int components = 1) {
    const std::size_t offset = data_.size();
    store<std::uint64_t>(data_, values.size_bytes(), std::endian::little);
    for (const T value : values) store(data_, value, std::endian::little);
    return fmt::format(
        R"(<DataArray type="{}" Name="{}" NumberOfComponents="{}" format="appended" offset="{}"/>)",
        std::is_integral_v<T> ? "Int64" : "Float64", xml_attribute(name), components, offset);
  }

  std::string point_data(std::span<const std::size_t> shape, std::span<const NamedValues> arrays) {
    std::string tags;
    for (const auto& [name, values] : arrays) tags += array<double>(in_file_order(shape, values), name);
    return fmt::format("<PointData Scalars=\"{}\">{}</PointData>\n", xml_attribute(arrays[0].name), tags);
  }

  std::string bytes(std::string_view type, std::string_view attributes, std::string_view piece) const {
    return fmt::format(
        "<?xml version=\"1.0\"?>\n"
        "<VTKFile type=\"{0}\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
        "<{0}{1}>\n{2}</Piece>\n</{0}>\n<AppendedData encoding=\"raw\">\n_{3}\n</AppendedData>\n</VTKFile>\n",
        type, attributes, piece, data_);
  }

 private:
  std::string data_;
};

std::string poly_data(const Array& points, std::string_view kind, std::span<const std::int64_t> cells,
                      std::span<const std::int64_t> ends, std::span<const NamedValues> arrays) {
  XmlFile file;
  std::string piece =
      fmt::format("<Piece NumberOfPoints=\"{}\" NumberOf{}=\"{}\">\n", points.shape.at(0), kind, ends.size());
  piece += file.point_data({}, arrays);
  piece += "<Points>" + file.array<double>(in_space(points), "Points", 3) + "</Points>\n";
  piece += fmt::format("<{}>{}", kind, file.array(cells, "connectivity"));
  piece += fmt::format("{}</{}>\n", file.array(ends, "offsets"), kind);
  return file.bytes("PolyData", "", piece);
}

}  // namespace

std::string encode_vtk_grid(std::span<const std::size_t> shape, std::span<const double> first,
                            std::span<const double> spacing, std::span<const NamedValues> arrays) {
  std::string out = legacy_head("STRUCTURED_POINTS");
  out += fmt::format("DIMENSIONS {}\nORIGIN {}\nSPACING {}\n", fmt::join(padded<std::size_t>(shape, 1), " "),
                     fmt::join(padded(first, 0.0), " "), fmt::join(padded(spacing, 1.0), " "));
  append_legacy_arrays(out, shape, arrays);
  return out;
}

std::string encode_vti(std::span<const std::size_t> shape, std::span<const double> first,
                       std::span<const double> spacing, std::span<const NamedValues> arrays) {
  const auto size = padded<std::size_t>(shape, 1);
  const std::string extent = fmt::format("0 {} 0 {} 0 {}", size[0] - 1, size[1] - 1, size[2] - 1);
  XmlFile file;
  const std::string piece = fmt::format("<Piece Extent=\"{}\">\n{}", extent, file.point_data(shape, arrays));
  return file.bytes("ImageData",
                    fmt::format(R"( WholeExtent="{}" Origin="{}" Spacing="{}")", extent,
                                fmt::join(padded(first, 0.0), " "), fmt::join(padded(spacing, 1.0), " ")),
                    piece);
}

// In both formats each point is a vertex cell too, or ParaView would show nothing. meshio reads no POLYDATA.
std::string encode_vtk_cloud(const Array& points, std::span<const NamedValues> arrays) {
  const std::size_t count = arrays[0].values.size();
  if (2 * count > std::numeric_limits<std::int32_t>::max())
    throw Error(fmt::format("a .vtk file cannot number {} points; write .vtp", count));
  std::string out = legacy_head("UNSTRUCTURED_GRID") + fmt::format("POINTS {} double\n", count);
  append_legacy(out, in_space(points));
  out += fmt::format("CELLS {} {}\n", count, 2 * count);
  for (std::size_t i = 0; i < count; ++i) {
    store<std::int32_t>(out, 1, std::endian::big);
    store<std::int32_t>(out, i, std::endian::big);
  }
  out += fmt::format("\nCELL_TYPES {}\n", count);
  constexpr std::int32_t vertex = 1;
  for (std::size_t i = 0; i < count; ++i) store(out, vertex, std::endian::big);
  out += '\n';
  append_legacy_arrays(out, {}, arrays);
  return out;
}

std::string encode_vtp(const Array& points, std::span<const NamedValues> arrays) {
  const std::size_t count = arrays[0].values.size();
  std::vector<std::int64_t> numbers(count + 1);
  for (std::size_t i = 0; i <= count; ++i) numbers[i] = i;
  const std::span<const std::int64_t> all = numbers;
  return poly_data(points, "Verts", all.first(count), all.last(count), arrays);
}

std::string encode_vtp_cells(const Array& points, const Cells& cells, std::span<const NamedValues> arrays) {
  return poly_data(points, cells.are_polygons ? "Polys" : "Lines", cells.points, cells.ends, arrays);
}

std::string encode_pvd(std::span<const double> times, std::span<const std::string> files) {
  std::string out = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
  for (std::size_t i = 0; i < times.size(); ++i)
    out +=
        fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", times[i], xml_attribute(files[i]));
  return out + "</Collection>\n</VTKFile>\n";
}

}  // namespace inward
