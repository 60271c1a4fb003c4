#include <algorithm>
#include <map>

#include "sdk/program.hpp"

namespace {

std::string check_library(int status, const std::string& name, const std::string& more = "") {
  return output(status, "check '" + library(name) + "' " + more);
}

// What the report says of one plugin: its heading, and the indented lines below.
std::string section(const std::string& report, const std::string& name) {
  const std::size_t start = report.find(" '" + name + "'\n");
  REQUIRE_MESSAGE(start != std::string::npos, name);
  std::size_t end = report.find('\n', start);
  while (report.compare(end, 2, "\n ") == 0) end = report.find('\n', end + 1);
  return report.substr(start, end - start);
}

void require_findings(const std::string& report, const std::multimap<std::string, std::string>& findings) {
  for (const auto& [name, words] : findings) CHECK_SAYS(section(report, name), words);
}

}  // namespace

TEST_CASE("check names the fault of each broken equation, and goes on after a crash") {
  const std::string report = check_library(1, "equations");
  require_findings(report, {{"forward", "FAILED: F_h is not monotone (F1)"},
                            {"forward", "raising u(x-p) from 0."},
                            {"forward", "every other sample is 0.5"},
                            {"falling", "raising t from 0.5 to 0.6 lowered F_h"},
                            {"centred", "raising u(x+("},
                            {"wavy", "FAILED: F_h is not monotone (F1)"},
                            {"jumping", "FAILED: F_h is not continuous (F2)"},
                            {"untested-square", "its traits say that the solver may skip the test"},
                            {"untested-wind", "so the test is not optional"},
                            {"inconsistent", "FAILED: F_h is not consistent"},
                            {"wrong-root", "FAILED: its root does not agree"},
                            {"even-arms", "FAILED: its root does not agree"},
                            {"wrong-limit", "FAILED: its root is wrong under a limit"},
                            {"wrong-batch", "FAILED: its batch form does not agree"},
                            {"guessing", "FAILED: F_h depends on x.guess()"},
                            {"not-implied", "FAILED: trait::test_implied does not hold"},
                            {"not-strict", "FAILED: trait::strict does not hold"},
                            {"not-isotropic", "must not have trait::isotropic"},
                            {"reads-rhs", "FAILED: trait::ignores_rhs does not hold"},
                            {"undeclared", "must need feature::across"},
                            {"rootless", "FAILED: F_h has no root"},
                            {"throwing", "FAILED: F_h threw: the table ends here"},
                            {"not-a-number", "FAILED: F_h is NaN"},
                            {"unguarded", "even where the slope is negative"},
                            {"drifting", "when it is asked again"},
                            {"unseeded", "from one run to the next"},
                            {"racing", "when several threads call it at once"},
                            {"crashing", "FAILED: it crashed"},
                            {"exiting", "exit status 0"}});
  // Faults that show only in some states.
  require_findings(report, {{"large-f", "FAILED: F_h is not monotone (F1)"},
                            {"large-f", "give 'check' the flags of its solve"},
                            {"large-f-root", "FAILED: its root does not agree"},
                            {"small-f-root", "FAILED: its root does not agree"},
                            {"large-f-term", "FAILED: F_h is not consistent"},
                            {"band-dip", "FAILED: F_h is not monotone (F1)"},
                            {"band-jump", "FAILED: F_h is not continuous (F2)"},
                            {"band-root", "FAILED: its root does not agree"},
                            {"band-batch", "FAILED: its batch form does not agree"},
                            {"negative-u", "FAILED: F_h is not monotone (F1)"},
                            {"negative-root", "FAILED: its root does not agree"},
                            {"negative-nan", "FAILED: F_h is NaN"},
                            {"large-u-strict", "FAILED: trait::strict does not hold"},
                            {"far-left", "FAILED: F_h is not monotone (F1)"},
                            {"far-left-term", "FAILED: F_h is not consistent"},
                            {"top-corner", "FAILED: its root does not agree"}});
  // Faults that show only beside another instance, under a trait, or in a solve.
  require_findings(report, {{"global-parameter", "changes when another instance is made"},
                            {"global-parameter", "speed=1.25"},
                            {"global-spacing", "changes when another instance is made"},
                            {"unbounded", "FAILED: trait::needs_no_boundary does not hold"},
                            {"not-signed", "FAILED: F_h is NaN"},
                            {"needs-test", "FAILED: F_h is not monotone (F1)"},
                            {"backward", "FAILED: trait::moves_dents does not hold"},
                            {"stalling", "FAILED: it does not converge"}});
  // None of these has a fault.
  require_findings(report, {{"steep", "continuous (F2)"},
                            {"square", "converges: for a quadratic u"},
                            {"rescaled", "consistent (F3"},
                            {"bent", "monotone (F1) wherever F_h can be 0"},
                            {"determinant", "on convex functions"},
                            {"eigenvalue", "exactly along them"},
                            {"damped", "needs no boundary"}});
  CHECK_SAYS(report, "49 of 56 failed");
}

TEST_CASE("with the flags of a solve, check finds a fault just where the problem meets it") {
  const auto check = [](int status, const std::string& flags) {
    return output(status,
                  "check --grid 24x24 --plugin-path '" + library("equations") + "' --equation " + flags);
  };
  // The fault, flags that stay clear of it, and flags that meet it.
  const char* cases[][3] = {
      {"large-f-root", "--rhs 1+4*x", "--rhs '1+5.1*exp(-999*((x-0.312)^2+(y-0.687)^2))'"},
      {"band-dip", "--rhs 15", "--rhs 25"},
      {"negative-root", "--boundary-values x+0.1", "--boundary-values -x/2"},
      {"far-left-term", "--box -0.4:1", "--box -1:1"}};
  for (const auto& [name, clear, meeting] : cases) {
    CHECK_SAYS(check(0, std::string(name) + " " + clear), "this problem, with window and wide");
    CHECK_SAYS(check(1, std::string(name) + " " + meeting), "FAILED");
  }
  CHECK_SAYS(check(1, "global-parameter"), "another instance");
  CHECK_SAYS(check(1, "falling"), "not monotone");
  CHECK_SAYS(check(1, "rootless"), "no root");
  CHECK_SAYS(check(1, "eikonal --solver jacobi --max-sweeps 2"), "the solve fails");
  CHECK_SAYS(check(1, "eikonal --exact 1+x"), "does not converge to the exact solution");
  CHECK_SAYS(check(2, "eikonal --rhs -1"), "cannot be negative");
  CHECK_SAYS(check(2, "curvature --solver march"), "cannot take this problem");
}

TEST_CASE("the equations that ship pass on problems with walls, images, fields and clouds") {
  for (const char* flags :
       {"eikonal --grid 40x40 --quasiconcave off --rhs 'abs(x-0.5)<0.05&&y<0.7?inf:1+y'",
        "affine --grid 40x40 --box -1:1 --domain 0.8-x^2-2*y^2 --rhs 2+x",
        "eikonal --quasiconcave off --domain '" INWARD_DATA "/horse.png'",
        "'riemannian:metric=1+x;0.3;2' --grid 32x32", "tukey --grid 24x24 --density 1+x",
        "tukey-classic --grid 24x24", "eikonal --points '" INWARD_DATA "/faithful.csv' --detect-boundary 0.2",
        "tukey --points '" INWARD_DATA "/faithful.csv'"}) {
    CHECK_SAYS(output(0, std::string("check --equation ") + flags), "monotone (F1)");
  }
}

TEST_CASE("check says 'passed' only if it tested every property") {
  const std::string tested =
      output(0, "check eikonal-classic --grid 32x32 --exact 'min(x,1-x,y,1-y)' --out u.png");
  CHECK(tested.ends_with("\npassed\n"));
  CHECK_SAYS(tested, "converges: for this problem");
  CHECK_SAYS(tested, "--out is ignored");
  const std::string untested = output(0, "check steep --plugin-path '" + library("equations") + "'");
  CHECK(untested.find("passed") == std::string::npos);
  CHECK_SAYS(untested, "no fault found, but: F3 not tested");
}

TEST_CASE("check names the fault of each broken neighborhood, stencil and integral") {
  const std::string report = check_library(1, "partners");
  require_findings(report,
                   {{"zero-step", "step 1 is (0, 0)"},
                    {"own-row", "the neighbours of point 7 include row 7"},
                    {"past-the-end", "FAILED: an index is not valid"},
                    {"shuffled", "when it is asked again"},
                    {"extrapolating", "the weight -0.25"},
                    {"leaking", "sum to 0.9"},
                    {"one-sided", "leave out a half-space"},
                    {"overreaching", "uses sample 48, and there are only 48"},
                    {"frameless", "direction 0 has no frame"},
                    {"skewed", "unequal spacings, with window\n    FAILED: a frame is not orthogonal"},
                    {"negative", "FAILED: an integral is negative"},
                    {"constant", "name that with --density"},
                    {"ahead", "FAILED: it is wrong on a known density"},
                    {"refusing", "no domain will do"},
                    {"gappy", "FAILED: it is not gapless"},
                    {"global-reach", "changes when another instance is made"}});
  CHECK_SAYS(report, "16 of 16 failed");
}

TEST_CASE("a hang is the plugin's failure, even as its library loads") {
  CHECK_SAYS(check_library(1, "hangs", "--time-limit 0.5"), "FAILED: it hung");
  CHECK_SAYS(check_library(1, "hangs_on_load", "--time-limit 0.1"), "as it loads");
}

TEST_CASE("check reports half the widest angle between directions") {
  // In a 3 x 3 window the directions are 45 degrees apart.
  CHECK_SAYS(output(0, "check wide --neighborhood window:width=3"), "dθ = 22.5 degrees");
}

TEST_CASE("the other forms of the equations that ship pass too") {
  for (const char* arguments : {"eikonal --stencil directions", "eikonal --stencil ring",
                                "eikonal --stencil directions --quasiconcave off", "curvature:power=0.5",
                                "curvature-classic:power=0.1"}) {
    CHECK_SAYS(output(0, std::string("check ") + arguments), "consistent (F3");
  }
}

TEST_CASE("check takes a SPEC") {
  CHECK_SAYS(output(0, "check 'expression:formula=slope^(2/3)*pos(bend)^(1/3)-f'"), "consistent (F3");
  CHECK_SAYS(output(1, "check 'expression:formula=slope-100*u-f'"), "not monotone");
  CHECK_SAYS(output(1, "check 'expression:formula=bend-f,test=optional'"), "the test is not optional");
  CHECK_SAYS(output(0, "check projection --density 'x+2*y'"), "on known densities");
  CHECK_SAYS(output(1, "check analytic --density 'x+2*y'"), "wrong on a known density");
  CHECK_SAYS(output(0, "check knn:k=5 --points '" INWARD_DATA "/trees.csv'"),
             "3-D cloud\n    valid lists (5 neighbours");
}

TEST_CASE("check refuses what it cannot test, with the cause") {
  CHECK_SAYS(output(2, "check"), "give a library");
  CHECK_SAYS(output(2, "check absent.so"), "does not exist");
  CHECK_SAYS(output(2, "check eikonl"), "did you mean 'eikonal");
  CHECK_SAYS(output(2, "check ring:cout=8"), "did you mean 'count'");
  CHECK_SAYS(output(2, "check '" INWARD_DATA "'"), "holds no library");
  CHECK_SAYS(output(2, "check '" INWARD_DATA "/iris.csv'"), "is not a plugin");
  CHECK_SAYS(check_library(2, "no_entry"), "no symbol inward_entry");
  CHECK_SAYS(check_library(2, "unresolved"), "defined_nowhere");
  CHECK_SAYS(check_library(2, "other_abi"), "ABI version 2");
}

TEST_CASE("inward plugins shows which parts go together") {
  std::string list = output(0, "plugins");
  list.erase(std::unique(list.begin(), list.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
             list.end());
  CHECK_SAYS(list, " chords directions ring sectors wide --quasiconcave off\n");
  // `eikonal` declares cones, and takes the others by changing its needs.
  CHECK_SAYS(list, " eikonal - both grids both both both\n");
  CHECK_SAYS(list, " eikonal-classic - grids grids - both both\n");
  CHECK_SAYS(output(0, "plugins line-sum"), "on both    tukey-classic\n");
  CHECK_SAYS(output(0, "plugins tukey"), "on both    analytic, projection\n");
}
