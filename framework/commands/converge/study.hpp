// `inward converge`: the error and the time of several schemes at several sizes.
#pragma once

#include <cmath>

#include "commands/solve/errors.hpp"

namespace inward {

struct Trial {
  std::size_t size = 0;
  std::string nodes;  // "64x32", or "4000" for a cloud
  std::size_t unknowns = 0;
  double h = 0;  // the mean spacing
  bool converged = false;
  double sweeps = 0, seconds = 0;
  std::optional<Errors> errors;  // none for the reference itself, and for a run that did not converge
  double error = NAN;            // in the study's norm
  double order = NAN;            // between this size and the one before
};

struct SchemeTrials {
  std::string label;  // what tells it from the study's other schemes
  std::vector<Trial> trials;
  double order = NAN;  // the slope of log error against log h, by least squares
};

struct Study {
  std::string norm;       // "l1", "relative-l1", "mse" or "max"
  std::string reference;  // in words
  std::vector<SchemeTrials> schemes;
  std::string report = {};  // JSON
};

std::vector<OptionInfo> converge_options();

// Writes the files that the options name. A run that does not converge is marked, and is no error.
// `own` has plugins that live in the caller.
Study converge(const Options& options, const Observer& observer = {}, const inward_library* own = nullptr);

}  // namespace inward
