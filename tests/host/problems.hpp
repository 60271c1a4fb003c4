// Small problems that several files of this suite share.
#pragma once

#include <cmath>
#include <string>

#include "formats/fixtures.hpp"
#include "run_support.hpp"

using inward::Array;
using support::Flags;
using support::max_difference;
using support::refusal;
using support::solve;
// NOLINTNEXTLINE(misc-unused-using-decls): the check does not see operators
using support::operator+;
using Position = std::span<const double>;

// Its axes differ and it is off the centre, so that it shows a transposed or mirrored result.
inline const std::string ellipse = "1 - ((x-0.45)/0.4)^2 - ((y-0.55)/0.3)^2";

inline const Flags small_grid{{"equation", "eikonal-classic"}, {"grid", "20x16"}, {"domain", ellipse}};

inline Flags small_cloud() {
  return {
      {"equation", "eikonal-classic"}, {"points", support::uniform_cloud(400, 2, 1)}, {"domain", ellipse}};
}

// The folder of plugins/faulty.c, built with this fault or with "none".
inline std::string plugin_with(const std::string& fault) { return INWARD_FAULTY_PLUGINS "/" + fault; }
