// A program written for release 1, which uses every call and every member of its library.
#include <inward/depth.hpp>
#include <inward/inward.hpp>

#include <cmath>
#include <iostream>

namespace {

int failures = 0;

void expect(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "failed: " << what << '\n';
  ++failures;
}

bool says(const std::string& text, const char* words) { return text.find(words) != std::string::npos; }

inward::Status status_of(const inward::Options& options, const inward::Observer& observer = {}) {
  try {
    inward::solve(options, observer);
  } catch (const inward::Error& error) {
    return error.status();
  }
  return inward::Status::done;
}

void solve() {
  constexpr std::size_t n = 41;
  inward::Options options;
  options.set("equation", "eikonal").set("box", "0:1,0:1").add("out", "program.npy");
  options.set("rhs", inward::Array{{n, n}, std::vector<double>(n * n, 2.0)});
  expect(options.texts().size() == 3 && options.arrays().size() == 1, "the options hold what was set");
  options = inward::Options(options).set("domain", "0.4 - sqrt((x-0.5)^2 + (y-0.5)^2)");

  const inward::Solution solution = inward::solve(options);
  expect(solution.u.shape == std::vector{n, n}, "u has the grid's shape");
  expect(std::abs(solution.u.values[n * n / 2] - 2 * 0.4) < 2.0 / n, "u is f x radius, to within a cell");
  expect(says(solution.report, "\"converged\": true"), "the report");

  std::string warning;
  inward::solve(inward::Options(options).set("domain", "(x-0.5)^2 + (y-0.5)^2 - 0.04"),
                {.warning = [&](const std::string& text) { warning += text; }});
  expect(says(warning, "convex"), "a hole gives a warning");

  const inward::Observer stop{.progress = [](const std::string&, double) { return false; }};
  expect(status_of(options, stop) == inward::Status::interrupted, "the observer stops a run");
  expect(status_of(inward::Options(options).set("equation", "absent")) == inward::Status::bad_input,
         "an unknown plugin is bad input");
  options.set("solver", "jacobi").set("max-sweeps", "1");
  expect(status_of(options) == inward::Status::not_converged, "one sweep does not converge");
}

// On a line, a row's depth is the share of the rows from it to the nearer end.
void depth() {
  inward::Options options;
  options.set("data", std::vector<inward::Series>{{.name = "size", .numbers = {4, 1, 3, NAN, 2, 5}},
                                                  {.name = "name", .text = {"a", "b", "c", "d", "e", "f"}}});
  options.set("query", inward::Array{{2, 1}, {3, 100}});
  expect(options.tables().size() == 1, "the options hold the table");
  const inward::Depths depths = inward::depth(options);
  const auto near = [](double a, double b) { return std::abs(a - b) < 1e-9; };
  for (const auto& column : {depths.data.pde_depth, depths.data.halfspace_depth}) {
    expect(column.size() == 6 && near(column[0], 0.4) && near(column[1], 0.2) && near(column[2], 0.6) &&
               std::isnan(column[3]),
           "the depths of the data");
  }
  expect(depths.data.rank.at(2) == 1 && depths.data.outlier.at(2) == 0, "the median is first");
  expect(near(depths.query.halfspace_depth.at(0), 0.6) && depths.query.outlier.at(1) == 1, "the new rows");
  expect(says(depths.report, "\"command\": \"depth\""), "the report of depth");
}

}  // namespace

int main() {
  solve();
  depth();
  expect(says(inward::plugins(), "\"name\": \"eikonal\""), "the list of plugins");
  expect(!inward::version().empty(), "the version");
  return failures;
}
