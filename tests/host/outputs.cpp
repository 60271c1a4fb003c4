#include "formats/array_file.hpp"
#include "formats/text.hpp"
#include "host/problems.hpp"
#include "worse.hpp"

TEST_CASE("a saved solution reads back exactly, and serves as a field") {
  const ScratchFolder folder;
  const Flags box{{"equation", "eikonal-classic"}, {"grid", "6x5x4"}, {"neighborhood", "window:width=3"}};
  for (const Flags& problem : {small_grid, small_cloud(), box, box + Flags{{"grid", "9"}}}) {
    for (const char* name : {"u.npy", "u.CSV"}) {
      const std::string path = folder / name;
      solve(problem + Flags{{"out", path}});
      CHECK(solve(problem + Flags{{"exact", path}}).number("errors/max") == 0);
    }
  }
}

TEST_CASE("the extension picks the format") {
  const ScratchFolder folder;
  const auto written = [&](const Flags& problem, const char* name) {
    solve(problem + Flags{{"out", (folder / name).string()}});
    return inward::read_bytes(folder / name);
  };
  CHECK(written(small_cloud(), "u.csv").starts_with("x,y,u\n"));
  CHECK(written(small_grid, "u.png").starts_with("\x89PNG"));
  CHECK_SAYS(written(small_cloud(), "u.svg"), ">eikonal-classic<");
  CHECK_SAYS(written(small_grid, "u.vtk"), "DIMENSIONS 20 16 1");
  CHECK_SAYS(written(small_grid, "u.vti"), "ImageData");
  CHECK_SAYS(written(small_cloud(), "u.vtp"), "PolyData");
}

TEST_CASE("an output that cannot be written is found before the solve") {
  const ScratchFolder folder;
  const std::string good = folder / "u.npy";
  // With one sweep this would end in another status.
  const auto with = [&](const char* key, const char* name) {
    return refusal(small_grid + Flags{{"equation", "affine-classic"},
                                      {"max-sweeps", 1},
                                      {"out", good},
                                      {key, (folder / name).string()}});
  };
  CHECK_SAYS(with("out", "u.mat"), "must be one of .npy");
  CHECK_SAYS(with("out", "u.vtp"), "is for clouds");
  CHECK_SAYS(with("out", "absent/u.npy"), "there is no folder");
  CHECK_SAYS(with("report", "u.npy"), "named twice");
  CHECK_SAYS(with("level-lines", "lines.npy"), "must be a .csv");
  CHECK(folder.entries() == 0);
}

TEST_CASE("no input is overwritten") {
  const ScratchFolder folder;
  const std::string text = "1,2\n3,4\n", table = folder.file("t.csv", text);
  const Flags out{{"equation", "eikonal-classic"}, {"out", table}};
  CHECK_SAYS(refusal(out + Flags{{"rhs", table}}), "it is the input");
  CHECK_SAYS(refusal(out + Flags{{"grid", "2x2"}, {"equation", "expression:a=" + table}}), "it is the input");
  CHECK(inward::read_bytes(table) == text);
  const std::string config = folder.file("p.ini", "report = p.ini");
  CHECK_SAYS(refusal(small_grid + Flags{{"config", config}}), "it is the input");
}

TEST_CASE("a run that does not converge writes its report and leaves an earlier result") {
  const ScratchFolder folder;
  const std::string earlier = folder.file("u.npy", "earlier"), report = folder / "run.json";
  for (const char* solver : {"ordered", "jacobi"}) {
    const Flags hurried{
        {"equation", "affine-classic"}, {"grid", "48x48"}, {"solver", solver}, {"max-sweeps", 1}};
    CHECK_SAYS(refusal(small_grid + hurried + Flags{{"out", earlier}, {"report", report}},
                       inward::Status::not_converged),
               "--max-sweeps");
    CHECK(inward::read_bytes(earlier) == "earlier");
    CHECK_SAYS(inward::read_bytes(report), "\"converged\": false");
  }
}

TEST_CASE("an observer can stop a run, which then writes nothing") {
  const ScratchFolder folder;
  const auto options = support::options_of(small_grid + Flags{{"out", (folder / "u.npy").string()}});
  CHECK_REFUSED(inward::solve(options, {.progress = [](const std::string&, double) { return false; }}),
                "interrupted");
  CHECK(folder.entries() == 0);
}

TEST_CASE("the level lines of the distance in a disc are circles") {
  const ScratchFolder folder;
  const std::string lines = folder / "lines.csv", distance = "0.4 - sqrt((x-0.45)^2 + (y-0.55)^2)";
  const Flags disc{{"equation", "eikonal"},
                   {"domain", distance},
                   {"boundary-values", distance},
                   {"level-lines", lines},
                   {"levels", "0.1:0.3:0.1"}};
  for (const Flags& nodes :
       {Flags{{"grid", "48x40"}}, Flags{{"points", support::uniform_cloud(2000, 2, 3)}}}) {
    solve(disc + nodes);
    const Array table = inward::read_array(lines);
    REQUIRE(table.shape[1] == 4);
    std::map<double, double> levels;
    double worst = 0;
    for (std::size_t row = 0; row < table.shape[0]; ++row) {
      const double* cells = &table.values[4 * row];
      levels[cells[1]] = cells[0];
      worst = support::worse(worst, std::abs(0.4 - std::hypot(cells[2] - 0.45, cells[3] - 0.55) - cells[0]));
    }
    CHECK(worst < 0.0125);  // half the spacing
    CHECK(levels == std::map<double, double>{{0, 0.1}, {1, 0.2}, {2, 0.3}});
  }
  CHECK_SAYS(refusal(disc + Flags{{"grid", "8x8"}, {"levels", "0:1:0"}}), "FIRST:LAST:STEP");
  CHECK_SAYS(refusal(disc + Flags{{"grid", "8x8x8"}}), "is for problems in 2-D");
}
