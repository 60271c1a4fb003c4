// The files that hold a solution: the options "out", "level-lines" and "levels".
#pragma once

#include "formats/vtk.hpp"
#include "pictures/field_figure.hpp"
#include "problem/problem.hpp"

namespace inward {

// In lower case; .nii.gz is one. Standard output and other devices count as `for_streams`.
std::string extension_of(const std::filesystem::path& path, const std::string& for_streams);

std::optional<PictureFormat> picture_format(const std::filesystem::path& path);

// Whether the extension is that of TIFF or NIfTI.
bool is_volume_format(std::string_view extension);

// As a column's name: x, y and z, or x1, x2, ... beyond 3-D.
std::string axis_name(int axis, int dimension);

// Refuses a format that is unknown, or that cannot hold a value for each of these nodes.
void check_format(const char* flag, const std::filesystem::path& path, const Domain& domain);

// Several values for each node, as a table or a VTK file. A TIFF or NIfTI file takes just one.
std::string encode_arrays(const std::filesystem::path& path, const Domain& domain,
                          std::span<const NamedValues> arrays);

// On a grid, it shows only the unknown nodes.
void draw_field(const Problem& problem, std::span<const double> values, FieldStyle style, Page& page);

// A value for each node, in the format of the path's extension. The style's `value_label` names the values.
void write_field(const std::filesystem::path& path, const Problem& problem, const Array& values,
                 const FieldStyle& style);

class Outputs {
 public:
  // Refuses a format that is unknown, or that cannot hold this problem's solution.
  Outputs(const Settings& settings, const Problem& problem);

  std::vector<std::filesystem::path> paths() const;
  // The option "levels" replaces the style's.
  void write(const Array& u, FieldStyle style) const;
  void write(const Array& u, const std::string& title) const { write(u, FieldStyle{.title = title}); }

 private:
  const Problem& problem_;
  std::vector<std::filesystem::path> solutions_, lines_;
  std::vector<double> levels_;
};

}  // namespace inward
