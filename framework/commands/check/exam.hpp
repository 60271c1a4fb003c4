// What the tests of one plugin share: the plugin, the user's options, and where findings go.
#pragma once

#include <stdexcept>

#include "commands/check/child.hpp"
#include "plugin/catalog.hpp"

namespace inward::checking {

// A property that does not hold: a line that names it, and then the evidence.
struct Counterexample : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A small domain that a plugin is tried on. Its box is centred at (1/2, 1/2, ...).
struct Scene {
  bool grid = true;
  int dimension = 2;
  int extent = 0;  // nodes along each axis; a cloud has as many points as such a grid
  double side = 1;
  bool uneven = false;  // the box is no square or cube
  bool quasiconcave = true;

  // As in "2-D grid".
  std::string name() const;
};

struct Exam {
  Catalog& catalog;
  const Plugin& plugin;
  std::string spec;
  const Options& options;  // "neighborhood", "stencil", "density" and "points", if the user gave them

  // Says what is about to be tested, for the report of a crash or a hang.
  Send begin;
  // Names the plugins that it is tried with.
  Send partners;
  // Says what was found to hold.
  Send found;

  // An empty text if the option was not given.
  std::string option(const std::string& key) const {
    return options.texts().contains(key) ? options.texts().at(key).front() : "";
  }
};

// Each throws a Counterexample, or an Error if the plugin or its partners refuse the scene.
void check_neighborhood(const Exam& exam, const Scene& scene);
void check_stencil(const Exam& exam, const Scene& scene);
void check_integral(const Exam& exam, const Scene& scene);
void check_equation(const Exam& exam, const Scene& scene);

}  // namespace inward::checking
