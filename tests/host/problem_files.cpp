#include "formats/csv.hpp"
#include "formats/npy.hpp"
#include "host/problems.hpp"

namespace {

std::string npy(const Array& array) { return inward::encode_npy(array.shape, array.values); }

}  // namespace

TEST_CASE("a problem file gives what its flags give, with paths from its own folder") {
  const ScratchFolder folder;
  const Array rhs = support::on_grid({20, 16}, [](Position at) { return 1 + at[0] * at[1]; });
  folder.file("f.npy", npy(rhs));
  const std::string config = folder.file("problem.ini",
                                         "# A test\r\nEquation = eikonal-classic\r\ngrid = 20x16\r\n"
                                         "boundary_values = -1\r\nrhs = f.npy\r\nout = u.npy\r\n"
                                         "domain = " +
                                             ellipse);
  const auto run = solve({{"config", config}});
  CHECK(run.u == solve(small_grid + Flags{{"rhs", rhs}, {"boundary-values", -1}}).u);
  CHECK(inward::read_npy(folder / "u.npy").values == run.u);
}

TEST_CASE("a flag wins over the file's key, and over a key that it excludes") {
  const ScratchFolder folder;
  const std::string config =
      folder.file("p.ini", "equation = eikonal-classic\ngrid = 8x8\nbox = 0:3\nrhs = 2\n");
  const auto run = solve({{"config", config}, {"rhs", 1}, {"spacing", 0.5}});
  CHECK(run.u == solve({{"equation", "eikonal-classic"}, {"grid", "8x8"}, {"box", "0:4"}}).u);
}

TEST_CASE("a fault in a problem file is named with its line") {
  const ScratchFolder folder;
  const auto with = [&](const char* text) {
    return refusal({{"config", folder.file("p.ini", text).string()}});
  };
  CHECK_SAYS(with("grid = 8x8\nequaton = tukey\n"), "line 2: there is no option 'equaton'; did you mean");
  CHECK_SAYS(with("grid = 8x8\ngrid = 9x9\n"), "line 2: 'grid' is given twice");
  CHECK_SAYS(with("grid =\n"), "line 1: 'grid' has no value");
  CHECK_SAYS(with("config = p.ini\n"), "cannot name another");
  CHECK_SAYS(refusal({{"config", folder.file("r.json", "{\"format\": 1}").string()}}), "not a report");
  CHECK_SAYS(refusal({{"config", folder.file("r.json", "{\"format\": 2}").string()}}), "later version");
}

TEST_CASE("a report runs again from any folder, with the same result and the same warnings") {
  const ScratchFolder folder, elsewhere;
  const Array points = support::uniform_cloud(300, 2, 2);
  folder.file("points.csv", inward::encode_csv_matrix(points.shape, points.values));
  folder.file("a.npy", npy(support::on_grid({12, 9}, [](Position at) { return 1 + at[0]; })));
  const std::string problems[] = {"equation = tukey\npoints = points.csv",
                                  "equation = tukey-classic\ngrid = 12x9\nspacing = 0.1,0.3\ndensity = a.npy",
                                  "equation = eikonal-classic\nrhs = a.npy",
                                  "equation = curvature-classic:power=1/3\ngrid = 12x12\ndomain = " + ellipse,
                                  "equation = expression:formula=slope-max(a,b),a=a.npy\ngrid = 12x9"};
  for (const std::string& problem : problems) {
    CAPTURE(problem);
    const std::string report = elsewhere / "run.json";
    const auto first = solve(
        {{"config", std::filesystem::relative(folder.file("p.ini", problem + "\nout = u.npy")).string()},
         {"report", report}});
    std::filesystem::remove(folder / "u.npy");
    const auto again = solve({{"config", report}});
    CHECK(again.u == first.u);
    CHECK(again.warnings == first.warnings);
    CHECK(again.text("plugins") == first.text("plugins"));
    CHECK_FALSE(std::filesystem::exists(folder / "u.npy"));
  }
}

TEST_CASE("a report of a run with arrays asks for them again") {
  const ScratchFolder folder;
  const std::string report = folder / "run.json";
  const auto first = solve(small_cloud() + Flags{{"report", report}});
  CHECK_SAYS(refusal({{"config", report}}), "give these again: points");
  CHECK(solve({{"config", report}, {"points", support::uniform_cloud(400, 2, 1)}}).u == first.u);
}

TEST_CASE("the report's errors are taken over the unknown nodes") {
  const auto run = solve(small_grid + Flags{{"exact", "x - 0.3"}});
  const Array exact = support::on_grid({20, 16}, [](Position at) { return at[0] - 0.3; });
  double count = 0, sum = 0, size = 0, squares = 0, most = 0;
  for (std::size_t node = 0; node < run.u.size(); ++node) {
    if (run.u[node] == 0) continue;
    const double error = std::abs(run.u[node] - exact.values[node]);
    ++count;
    sum += error;
    size += std::abs(exact.values[node]);
    squares += error * error;
    most = std::max(most, error);
  }
  CHECK(run.number("domain/unknowns") == count);
  CHECK(run.number("errors/l1") == doctest::Approx(sum / count).epsilon(1e-12));
  CHECK(run.number("errors/relative_l1") == doctest::Approx(sum / size).epsilon(1e-12));
  CHECK(run.number("errors/mse") == doctest::Approx(squares / count).epsilon(1e-12));
  CHECK(run.number("errors/max") == doctest::Approx(most).epsilon(1e-12));
  CHECK(solve(small_grid + Flags{{"exact", "sqrt(x - 0.3)"}}).warned("which the errors leave out"));
  CHECK_SAYS(refusal(small_grid + Flags{{"exact", "sqrt(-x)"}}), "at every unknown node");
}
