// An equation that lives in the caller and answers for many nodes in one call, as one over NumPy arrays must.
// To the rest of the host it is an ordinary plugin. This is no part of the ABI.
#pragma once

#include <inward/abi.h>

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace inward {

class Instance;

// One entry of the arrays: a node, a direction of its batch, and a value in place of u(x).
struct ArrayEntry {
  const inward_site* site;
  int slot;
  double t;
};

// An instance, for one problem. Its methods may throw.
class ArrayEquation {
 public:
  virtual ~ArrayEquation() = default;

  virtual void residuals(std::span<const ArrayEntry> entries, double* out) const = 0;
  // These two are called only if the description has them.
  virtual void roots(std::span<const ArrayEntry> entries, double* out) const = 0;
  virtual double continuous(const inward_jet& jet) const = 0;

  std::vector<std::string> needs, traits;  // as the SDK spells them
};

struct ArrayDescription {
  struct Partners {
    std::uint32_t domains;
    std::array<std::string, 3> specs;  // a neighborhood, a stencil and an integral
  };

  std::string name;
  int min_dimension = 0, max_dimension = 0;
  std::vector<std::pair<std::string, inward_type>> fields;
  std::vector<Partners> partners;
  bool has_roots = false, has_continuous = false;
  std::function<std::unique_ptr<ArrayEquation>(const inward_setup&)> make;
};

// The equations as a library, for Catalog::add. The descriptions must outlive it.
class ArrayLibrary {
 public:
  explicit ArrayLibrary(std::span<const ArrayDescription> equations);
  ArrayLibrary(const ArrayLibrary&) = delete;
  ArrayLibrary& operator=(const ArrayLibrary&) = delete;

  // Null if there are no equations.
  const inward_library* raw() const { return plugins_.empty() ? nullptr : &raw_; }

  // The table of calls comes first, so that a plugin's `calls` leads back to the rest.
  struct Described {
    inward_equation_calls calls;
    const ArrayDescription* description;
    inward_plugin plugin;
    std::vector<inward_parameter> parameters;
    std::vector<inward_partners> partners;
  };

 private:
  std::deque<Described> described_;
  std::vector<const inward_plugin*> plugins_;
  inward_library raw_;
};

// Null for any other kind of equation.
const ArrayEquation* as_array_equation(const Instance& equation);

}  // namespace inward
