// A function on a domain, given as a number, an expression or an array.
#pragma once

#include <optional>

#include "options/settings.hpp"
#include "problem/domain.hpp"
#include "problem/expression.hpp"

namespace inward {

class Field {
 public:
  explicit Field(double constant = 0) : constant_(constant) {}
  explicit Field(std::shared_ptr<const Expression> formula) : formula_(std::move(formula)) {}
  // `grid` is the one that the array lies on, or null if it has a value for each point of a cloud.
  Field(std::shared_ptr<const Array> array, std::shared_ptr<const Domain> grid)
      : array_(std::move(array)), grid_(std::move(grid)) {}

  bool is_constant() const { return !formula_ && !array_; }
  bool is_array() const { return array_ != nullptr; }
  bool is_raster() const { return grid_ != nullptr; }
  double constant() const { return constant_; }
  const std::vector<double>& values() const { return array_->values; }
  const Domain& grid() const { return *grid_; }

  // At a node. An array on another grid over the same box gives its nearest value.
  double at(const Domain& domain, std::size_t node) const;
  // At `count` nodes from `first` on. The answer is in `room`, or in the field's own array.
  const double* at(const Domain& domain, std::size_t first, std::size_t count, double* room) const;
  std::vector<double> sample(const Domain& domain) const;
  // The same, with no copy if the field is such an array already. It is null for a constant.
  std::shared_ptr<const Array> array_on(const Domain& domain) const;

  // Anywhere, unless it is an array over a cloud. An array on a grid is interpolated.
  double at(const double* position) const;
  // The same for `count` positions, one after another.
  void at(const double* positions, std::size_t count, double* out) const;

 private:
  bool lies_on(const Domain& domain) const {
    return array_ && (!grid_ || (grid_->shape == domain.shape && grid_->partition == domain.partition));
  }

  double constant_ = 0;
  std::shared_ptr<const Expression> formula_;
  std::shared_ptr<const Array> array_;
  std::shared_ptr<const Domain> grid_;
};

// A FIELD as the user gave it, before the domain is known.
struct FieldSource {
  std::string name;  // for messages
  std::string text = {};
  std::shared_ptr<const Array> array = nullptr;
  bool from_image = false;
  std::shared_ptr<const Voxels> voxels = nullptr;  // for a TIFF or NIfTI file
  std::vector<std::size_t> whole_shape = {};       // of the file, if the array is a window of it
};

// Whether a FIELD names a file.
bool is_file_name(const std::string& text, const std::filesystem::path& resolved);

// `text` is all or part of the option `key`.
FieldSource read_field(Settings& settings, const std::string& key, const std::string& text,
                       const std::string& name);

// Checks the source against the domain. On a cloud, `raster_allowed` accepts a grid of values over the box.
Field make_field(const FieldSource& source, const Domain& domain, bool raster_allowed = false);

}  // namespace inward
