// What the tests of one plugin share: the plugin, the user's options, and where findings go.
#pragma once

#include <stdexcept>

#include "commands/check/child.hpp"
#include "options/settings.hpp"
#include "plugin/catalog.hpp"

namespace inward::checking {

// A property that does not hold: a line that names it, and then the evidence.
struct Counterexample : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// For a handler that takes an Error as a refusal, and goes on.
inline void pass_on_interruption(const std::exception& caught) {
  const auto* error = dynamic_cast<const Error*>(&caught);
  if (error != nullptr && error->status() == Status::interrupted) throw *error;
}

// A small domain that a plugin is tried on.
struct Scene {
  bool grid = true;
  int dimension = 2;
  int extent = 0;  // nodes along each axis; a cloud has as many points as such a grid
  double side = 1;
  bool uneven = false;  // the spacings differ
  bool quasiconcave = true;
  bool wide = false;                // the box is from -1 to 1
  bool thorough = false;            // the tests draw more states
  std::vector<double> centre = {};  // of a box that is not wide; if empty, (1/2, 1/2, ...)

  // As in "2-D grid".
  std::string name() const;
};

int usual_extent(const Plugin& plugin, bool grid, int dimension);

struct Exam {
  Catalog& catalog;
  const Plugin& plugin;
  std::string spec;
  // "neighborhood", "stencil", "integral", "quasiconcave", "density" and "points", if the user gave them.
  const Options& options;
  Journal& journal;

  // Says what is about to be tested, for the report of a crash or a hang.
  Send begin = nullptr;
  // Names the plugins that it is tried with.
  Send partners = nullptr;
  // Says what was found to hold.
  Send found = nullptr;
  // Says what was neither found to hold nor to fail. The text up to a colon goes into the last line too.
  Send left_open = nullptr;

  void skipped(const std::string& what, const std::string& why) const {
    left_open(what + " not tested: " + why);
  }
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
// What only solves can show of an equation that has passed on these scenes.
void check_solves(const Exam& exam, const std::vector<Scene>& scenes);
// `settings` are those of a solve.
void check_equation_on_problem(const Exam& exam, Settings& settings);

}  // namespace inward::checking
