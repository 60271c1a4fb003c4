// A third party's tile form, in `inward check` and in a solve.
#include "sdk/program.hpp"

using support::Flags;

TEST_CASE("check holds the vector forms to the plain ones") {
  const std::string path = " --plugin-path '" + library("tile_forms") + "'";
  CHECK_SAYS(output(0, "check sound" + path), "tile form agrees");
  CHECK_SAYS(output(1, "check first-only" + path), "FAILED: its tile form does not agree");
  CHECK_SAYS(output(1, "check undefined" + path), "FAILED: its tile form");
  CHECK_SAYS(output(1, "check even-block" + path), "FAILED: its block form does not agree");
  CHECK_SAYS(output(1, "check other-jets" + path), "FAILED: the block form of `continuous` does not agree");
}

TEST_CASE("a root that is written once runs on tiles, with fields, positions and long arms") {
  for (const char* grid : {"45x70", "19x11x21"}) {
    for (const char* test : {"on", "off"}) {
      CAPTURE(grid);
      CAPTURE(test);
      const Flags flags{{"equation", "sound:drag=3*y^2"},
                        {"plugin-path", library("tile_forms")},
                        {"grid", grid},
                        {"rhs", "1+x*y"},
                        {"domain", "0.3-(x-0.45)^2-(y-0.5)^2"},
                        {"quasiconcave", test}};
      const support::Run tiles = support::solve(flags),
                         march = support::solve(flags + Flags{{"solver", "march"}});
      CHECK(tiles.text("stages/0/solver") == "tiles");
      CHECK(support::max_difference(tiles.u, march.u) <= 2e-6 * march.number("u/max"));
    }
  }
}

TEST_CASE("a NaN from a tile form stops the solve") {
  CHECK_SAYS(support::refusal(
                 {{"equation", "undefined"}, {"plugin-path", library("tile_forms")}, {"grid", "40x40"}}),
             "its tile form is NaN");
}
