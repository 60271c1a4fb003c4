#include "problem/field.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "formats/text.hpp"
#include "formats/volume.hpp"
#include "problem/block_files.hpp"
#include "runtime/comm.hpp"
#include "runtime/memory.hpp"
#include "runtime/threads.hpp"

namespace inward {

namespace {

// The last column of a table that has each node's coordinates before it, as --out writes it. Otherwise null.
std::shared_ptr<const Array> values_after_coordinates(const Array& table, const Domain& domain) {
  const std::size_t columns = domain.dimension + 1;
  if (table.shape != std::vector{domain.count, columns}) return nullptr;
  auto values = std::make_shared<Array>(Array{domain.array_shape(), std::vector<double>(domain.count)});
  std::vector<double> at(domain.dimension);
  for (std::size_t node = 0; node < domain.count; ++node) {
    const double* row = &table.values[node * columns];
    domain.position(node, at.data());
    if (!std::equal(at.begin(), at.end(), row)) return nullptr;
    values->values[node] = row[domain.dimension];
  }
  return values;
}

}  // namespace

double Field::at(const Domain& domain, std::size_t node) const {
  if (is_constant()) return constant_;
  if (lies_on(domain)) return array_->values[node];
  double on_grid[max_grid_dimension];
  if (domain.is_grid()) domain.position(node, on_grid);
  const double* position = domain.is_grid() ? on_grid : domain.point(node);
  if (formula_) return (*formula_)(position);
  std::size_t nearest = 0;
  for (int axis = 0; axis < domain.dimension; ++axis) {
    const double cell = (position[axis] - grid_->lower[axis]) / grid_->spacing[axis] -
                        static_cast<double>(grid_->first[axis]);
    const auto last = static_cast<double>(grid_->shape[axis] - 1);
    nearest = nearest * grid_->shape[axis] + static_cast<std::size_t>(std::clamp(cell, 0.0, last));
  }
  return array_->values[nearest];
}

const double* Field::at(const Domain& domain, std::size_t first, std::size_t count, double* room) const {
  if (lies_on(domain)) return &array_->values[first];
  if (is_constant()) return std::fill_n(room, count, constant_) - count;
  for (std::size_t i = 0; is_array() && i < count; ++i) room[i] = at(domain, first + i);
  if (is_array()) return room;
  constexpr std::size_t piece = 256;
  std::vector<double> positions(piece * domain.dimension);
  for (std::size_t done = 0; done < count; done += piece) {
    domain.positions(first + done, std::min(piece, count - done), positions.data());
    at(positions.data(), std::min(piece, count - done), room + done);
  }
  return room;
}

std::vector<double> Field::sample(const Domain& domain) const {
  if (lies_on(domain)) return array_->values;
  std::vector<double> sampled = large_vector<double>(domain.count);
  parallel_ranges(domain.count, 4096, [&](std::size_t first, std::size_t last) {
    at(domain, first, last - first, &sampled[first]);
  });
  return sampled;
}

std::shared_ptr<const Array> Field::array_on(const Domain& domain) const {
  if (is_constant() || lies_on(domain)) return array_;
  return std::make_shared<const Array>(Array{domain.array_shape(), sample(domain)});
}

double Field::at(const double* position) const {
  if (formula_) return (*formula_)(position);
  return array_ ? interpolate(*grid_, array_->values.data(), position) : constant_;
}

void Field::at(const double* positions, std::size_t count, double* out) const {
  if (formula_) return (*formula_)(positions, count, out);
  for (std::size_t i = 0; i < count; ++i) out[i] = array_ ? at(positions + i * grid_->dimension) : constant_;
}

bool is_file_name(const std::string& text, const std::filesystem::path& resolved) {
  if (parse_number(text)) return false;
  const std::string extension = lower_case(resolved.extension().string());
  for (const char* known :
       {".npy", ".csv", ".tsv", ".txt", ".dat", ".png", ".gz", ".idx", ".tif", ".tiff", ".nii"}) {
    if (extension == known) return true;
  }
  // A file that happens to be called "x" must not change what the expression x means.
  std::error_code ignored;
  return text.size() > 2 && std::filesystem::exists(resolved, ignored);
}

FieldSource read_field(Settings& settings, const std::string& key, const std::string& text,
                       const std::string& name) {
  if (!is_file_name(text, settings.resolve(key, text))) return {name, text};
  const std::filesystem::path path = settings.input(key, text);
  if (comm().is_mpi()) return read_window(path, fmt::format("{} {}", name, path.string()), settings.split);
  FieldSource source{fmt::format("{} {}", name, path.string()), text};
  source.array = std::make_shared<const Array>(settings.read_array_file(path, &source.voxels));
  source.from_image = lower_case(path.extension().string()) == ".png" ||
                      (source.voxels && source.voxels->from_tiff && source.array->shape.size() == 2);
  return source;
}

Field make_field(const FieldSource& source, const Domain& domain, bool raster_allowed) {
  if (!source.array) {
    if (const std::optional<double> number = parse_number(source.text)) return Field(*number);
    auto formula = std::make_shared<const Expression>(source.text, domain.dimension, source.name);
    return formula->is_constant() ? Field((*formula)(domain.lower.data())) : Field(formula);
  }
  if (source.array->shape.empty()) return Field(source.array->values.front());

  const bool is_window = !source.whole_shape.empty();
  std::vector<std::size_t> shape = is_window ? source.whole_shape : source.array->shape;
  const std::vector<std::size_t> wanted = is_window ? domain.whole().array_shape() : domain.array_shape();
  // A table holds a vector as one column or one row.
  if (!is_window && wanted.size() == 1 && shape.size() == 2 && std::min(shape[0], shape[1]) == 1)
    shape = {shape[0] * shape[1]};
  if (shape == wanted)
    return {source.array, domain.is_grid() ? std::make_shared<const Domain>(domain) : nullptr};
  if (const auto values = is_window ? nullptr : values_after_coordinates(*source.array, domain))
    return make_field({source.name, source.text, values}, domain);

  const bool raster = shape.size() == static_cast<std::size_t>(domain.dimension) && domain.dimension > 1 &&
                      domain.dimension <= max_grid_dimension && !source.array->values.empty();
  if (!domain.is_grid() && raster_allowed && raster) {
    return {source.array, std::make_shared<const Domain>(
                              make_grid({shape.begin(), shape.end()}, domain.lower, domain.upper))};
  }
  const bool transposed = std::equal(shape.begin(), shape.end(), wanted.rbegin(), wanted.rend());
  throw Error(fmt::format(
      "{} has shape {}, but {}{}", source.name, fmt::join(shape, "x"),
      domain.is_grid() ? fmt::format("the grid is {}", fmt::join(wanted, "x"))
                       : fmt::format("the cloud needs one value for each of its {} points", domain.count),
      transposed ? "; axis 0 of an array, and the rows of a table or image, run along x" : ""));
}

}  // namespace inward
