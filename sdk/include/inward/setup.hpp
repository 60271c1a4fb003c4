// What a plugin's constructor is given.
#pragma once

#include <inward/about.hpp>

#include <atomic>
#include <cstddef>
#include <exception>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace inward {

using Vector = std::span<const double>;

inline double dot(Vector a, Vector b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

// A grid or a set of points. It stays valid as long as the plugin's instance.
class Nodes {
 public:
  explicit Nodes(const inward_nodes& nodes) : raw_(&nodes) {}

  int dimension() const { return raw_->dimension; }
  std::size_t size() const { return raw_->count; }
  bool is_grid() const { return raw_->shape != nullptr; }
  Vector lower() const { return {raw_->lower, rank()}; }
  Vector upper() const { return {raw_->upper, rank()}; }

  // One coordinate of a grid's node or of a point.
  double coordinate(std::size_t node, int axis) const {
    if (!is_grid()) return point(node)[axis];
    for (int later = dimension() - 1; later > axis; --later) node /= shape()[later];
    return lower()[axis] + (static_cast<double>(node % shape()[axis]) + 0.5) * spacing()[axis];
  }

  // Grids only.
  std::span<const std::uint64_t> shape() const { return {raw_->shape, rank()}; }
  Vector spacing() const { return {raw_->spacing, rank()}; }

  // Points only.
  Vector point(std::size_t row) const { return {raw_->points + row * rank(), rank()}; }

 private:
  std::size_t rank() const { return static_cast<std::size_t>(raw_->dimension); }
  const inward_nodes* raw_;
};

// A field parameter. Site::field gives its value at a node.
struct FieldId {
  int index = 0;

  // A component of a vector field, or entry (i, j) of a matrix field with component = i * dimension + j.
  FieldId operator[](int component) const { return {index + component}; }
};

struct TableValue {
  std::size_t rows = 0, columns = 0;
  Vector values = {};  // row by row
};

// It is valid during the constructor only; the arrays that it gives last as long as the instance.
class Setup {
 public:
  Setup(const inward_setup& setup, inward_terms& terms, std::span<const Parameter> declared)
      : raw_(setup), terms_(terms), declared_(declared) {}

  double real(std::string_view name) const { return value(name, INWARD_REAL).number; }
  int integer(std::string_view name) const { return static_cast<int>(value(name, INWARD_INTEGER).number); }
  std::string text(std::string_view name) const { return value(name, INWARD_TEXT).text; }
  std::string choice(std::string_view name) const { return value(name, INWARD_CHOICE).text; }
  FieldId field(std::string_view name) const { return {value(name, INWARD_FIELD).field}; }
  // Also the components of a vector or matrix field, with a row for each node, or one row if it is constant.
  TableValue table(std::string_view name) const {
    const inward_value& given = value(name, INWARD_TABLE);
    return {given.rows, given.columns, {given.table, given.rows * given.columns}};
  }

  // If the last parameter is a field named "*", the user may give fields of any other names. These are they.
  std::vector<std::pair<std::string, FieldId>> other_fields() const {
    std::vector<std::pair<std::string, FieldId>> found;
    if (!host_has(offsetof(inward_setup, parameter_count))) return found;
    for (auto i = static_cast<int>(declared_.size()); i < raw_.parameter_count; ++i)
      found.emplace_back(raw_.parameters[i]->name, FieldId{raw_.parameters[i]->field});
    return found;
  }

  Nodes domain() const { return Nodes(*raw_.domain); }
  int dimension() const { return raw_.domain->dimension; }
  double thickness() const { return raw_.thickness; }
  bool has_dents() const { return host_has(offsetof(inward_setup, has_dents)) && raw_.has_dents != 0; }
  bool quasiconcave() const { return raw_.quasiconcave != 0; }
  bool equation_needs(std::uint64_t any_of) const { return (raw_.needs & any_of) != 0; }
  bool stencil_provides(std::uint64_t any_of) const { return (raw_.provides & any_of) != 0; }

  // The density, as a mass for each cell or point.
  bool has_measure() const { return raw_.measure != nullptr; }
  Nodes measure() const { return Nodes(*raw_.measure); }
  Vector masses() const { return {raw_.masses, raw_.measure->count}; }
  bool measure_is_on_domain() const { return raw_.measure == raw_.domain; }

  // For an integral: the unit vectors that all nodes share. There are none if each node has its own.
  int direction_count() const { return raw_.direction_count; }
  Vector direction(int p) const {
    const auto rank = static_cast<std::size_t>(dimension());
    return {raw_.directions + static_cast<std::size_t>(p) * rank, rank};
  }

  // For an equation whose needs or traits depend on its parameters. These replace what `about` says.
  void set_needs(std::uint64_t needs) const { terms_.needs = needs; }
  void set_traits(std::uint64_t traits) const { terms_.traits = traits; }
  std::uint64_t traits() const { return terms_.traits; }
  // For an integral: no empty slab has mass on both sides.
  void set_gapless(bool gapless) const { terms_.gapless = gapless ? 1 : 0; }

  void warn(const std::string& message) const { raw_.warn(raw_.host, message.c_str()); }
  // Puts a value that the plugin chose into the report.
  void note(const char* name, double chosen) const { raw_.note(raw_.host, name, chosen); }

  // Runs body(0) to body(count - 1) on the host's threads. It throws if the user stops the run.
  template <class Body>
  void parallel_for(std::size_t count, const Body& body) const {
    struct Job {
      const Body& body;
      std::atomic<bool> failed = false;
      std::exception_ptr error = nullptr;
    } job{body};
    const auto call = [](void* data, std::uint64_t index) {
      Job& running = *static_cast<Job*>(data);
      try {
        running.body(static_cast<std::size_t>(index));
      } catch (...) {
        if (!running.failed.exchange(true)) running.error = std::current_exception();
      }
    };
    if (raw_.parallel_for(raw_.host, count, call, &job) != 0) throw std::runtime_error("interrupted");
    if (job.error) std::rethrow_exception(job.error);
  }

  const inward_setup& raw() const { return raw_; }
  // An older host's struct ends sooner.
  bool host_has(std::size_t member_offset) const { return member_offset < raw_.size; }

 private:
  const inward_value& value(std::string_view name, inward_type type) const {
    for (std::size_t i = 0; i < declared_.size(); ++i) {
      const std::uint32_t own = declared_[i].type;
      const bool has_components = own == INWARD_VECTOR_FIELD || own == INWARD_MATRIX_FIELD;
      const bool suits = own == type || (has_components && (type == INWARD_FIELD || type == INWARD_TABLE));
      if (declared_[i].name == name && suits) return *raw_.parameters[i];
    }
    throw std::logic_error("its `parameters` have no '" + std::string(name) + "' of the type that it reads");
  }

  const inward_setup& raw_;
  inward_terms& terms_;
  std::span<const Parameter> declared_;
};

}  // namespace inward
