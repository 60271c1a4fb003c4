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
  for (const char* sound : {"steep", "square"}) {
    CHECK_SAYS(section(report, sound), "continuous (F2)");
    CHECK(section(report, sound).find("FAILED") == std::string::npos);
  }
  CHECK_SAYS(report, "27 of 29 failed");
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
                    {"refusing", "no domain will do"}});
  CHECK_SAYS(report, "14 of 14 failed");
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
                                "curvature:power=0.5", "curvature-classic:power=0.1"}) {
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
