#include "commands/converge/study.hpp"
#include "formats/npy.hpp"
#include "formats/table.hpp"
#include "formats/text.hpp"
#include "host/problems.hpp"

namespace {

inward::Study study_of(const Flags& flags) { return inward::converge(support::options_of(flags)); }

// With u = 0 half a cell beyond each end of an interval, this scheme's error is h/2 at every node.
const Flags interval{{"equation", "eikonal-classic"}, {"neighborhood", "window:width=3"}, {"dimension", 1}};

}  // namespace

TEST_CASE("a scheme whose error is h/2 has order 1") {
  const Flags exact = interval + Flags{{"sizes", "40,10,16"}, {"exact", "min(x, 1 - x)"}};
  const inward::SchemeTrials scheme = study_of(exact).schemes.at(0);
  REQUIRE(scheme.trials.size() == 3);
  CHECK(scheme.trials[0].size == 10);
  for (const inward::Trial& trial : scheme.trials) CHECK(trial.error == doctest::Approx(0.5 / trial.size));
  CHECK(std::isnan(scheme.trials[0].order));
  CHECK(scheme.trials[2].order == doctest::Approx(1));
  CHECK(scheme.order == doctest::Approx(1));
  CHECK(study_of(exact + Flags{{"norm", "mse"}}).schemes.at(0).order == doctest::Approx(2));
}

TEST_CASE("without an exact solution the finest result is the reference") {
  const auto trials = study_of(interval + Flags{{"sizes", "10,20,80"}}).schemes.at(0).trials;
  CHECK(trials[0].error == doctest::Approx(0.5 / 10 - 0.5 / 80));
  CHECK(trials[1].error == doctest::Approx(0.5 / 20 - 0.5 / 80));
  CHECK_FALSE(trials[2].errors);
}

TEST_CASE("sizes keep the proportions of the grid, the file or the box") {
  const ScratchFolder folder;
  const Array level = support::on_grid({10, 30}, [](Position at) { return at[0] - 0.2; });
  const std::string file = folder.file("level.npy", inward::encode_npy(level.shape, level.values));
  const auto finest = [](const Flags& flags) {
    return study_of(flags + Flags{{"equation", "eikonal-classic"}, {"sizes", "6,12"}})
        .schemes.at(0)
        .trials.back();
  };
  CHECK(finest({{"grid", "100x50"}}).nodes == "12x6");
  CHECK(finest({{"domain", file}}).nodes == "4x12");
  CHECK(finest({{"domain", file}}).unknowns == 3 * 12);
  CHECK(finest({{"box", "0:1,0:2,0:3"}}).nodes == "4x8x12");
  CHECK(finest({{"box", "0:1,0:2,0:3"}}).h == doctest::Approx(0.25));
}

TEST_CASE("a size of a cloud is a solve on its first rows") {
  const Flags problem = small_cloud() + Flags{{"exact", "x"}};
  const double expected = solve(problem).number("errors/l1");
  const Flags sizes{{"sizes", "400,600"}, {"exact", "x"}};
  const auto first = [&](const Flags& flags) {
    return study_of(problem + sizes + flags).schemes.at(0).trials[0];
  };
  CHECK(first({{"points", support::uniform_cloud(700, 2, 1)}}).error == expected);
  CHECK(first({{"points", "random"}, {"seed", 1}}).error == expected);
  CHECK(first({{"points", "random"}, {"seed", 2}}).error != expected);
  CHECK_REFUSED(first({}), "has only 400 rows");
}

TEST_CASE("repeated flags are compared in one table and one plot, and the report runs again") {
  const ScratchFolder folder;
  const std::string table = folder / "t.csv", plot = folder / "p.svg", report = folder / "r.json";
  inward::Options options = support::options_of(
      small_grid +
      Flags{{"sizes", "10,20"}, {"exact", "x"}, {"out", table}, {"out", plot}, {"report", report}});
  options.add("equation", "tukey-classic").add("stencil", "wide").add("stencil", "ring");
  const inward::Study study = inward::converge(options);
  REQUIRE(study.schemes.size() == 4);
  CHECK(study.schemes[3].label == "tukey-classic + ring");
  const double error = study.schemes[3].trials[1].error;
  CHECK(error == solve(small_grid + Flags{{"equation", "tukey-classic"}, {"stencil", "ring"}, {"exact", "x"}})
                     .number("errors/l1"));
  CHECK(inward::read_table(table).columns[4].values.at(7) == error);
  CHECK_SAYS(inward::read_bytes(plot), "eikonal-classic + wide");
  CHECK(study_of({{"config", report}}).schemes.at(3).trials[1].error == error);
}

TEST_CASE("a study that cannot be made is refused") {
  CHECK_REFUSED(study_of(interval), "give --sizes");
  CHECK_REFUSED(study_of(interval + Flags{{"sizes", "8"}}), "at least two sizes");
  CHECK_REFUSED(study_of(interval + Flags{{"sizes", "8x8,16x16"}}), "whole numbers");
  CHECK_REFUSED(study_of(interval + Flags{{"sizes", "8,16"}, {"out", "u.npy"}}), "the table is .csv");
  CHECK_REFUSED(study_of(interval + Flags{{"sizes", "8,1e14"}, {"exact", "x"}}), "memory");
}
