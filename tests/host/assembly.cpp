#include <sstream>

#include "host/problems.hpp"

namespace {

// The flags that a refusal offers after "This would work:".
Flags advised(const std::string& message) {
  const std::string lead = "This would work: ";
  REQUIRE_MESSAGE(message.find(lead) != std::string::npos, message);
  std::istringstream words(message.substr(message.find(lead) + lead.size()));
  Flags flags;
  for (std::string flag, value; words >> flag >> value;) flags.push_back({flag.substr(2), value});
  return flags;
}

}  // namespace

TEST_CASE("one flag changes the scheme") {
  const Flags tukey = small_grid + Flags{{"equation", "tukey-classic"}};
  const auto usual = solve(tukey);
  for (const support::Flag& flag :
       Flags{{"stencil", "wide"}, {"neighborhood", "knn:k=4"}, {"integral", "projection"}}) {
    CAPTURE(flag.key);
    const auto changed = solve(tukey + Flags{flag});
    CHECK(changed.text("options/" + flag.key).starts_with(std::get<std::string>(flag.value)));
    CHECK(max_difference(changed.u, usual.u) > 0);
    // The margin only pins how far these schemes differ today on so coarse a grid.
    CHECK(changed.number("u/max") == doctest::Approx(usual.number("u/max")).epsilon(0.3).scale(0));
  }
}

TEST_CASE("default partners follow the domain, and the plugins that were chosen") {
  CHECK(solve(small_grid).text("options/neighborhood") == "window:width=7");
  CHECK(solve(small_grid + Flags{{"stencil", "ring"}}).text("options/neighborhood") == "window:width=3");
  CHECK(solve(small_cloud()).text("plugins/neighborhood/name") == "knn");
}

TEST_CASE("a combination that cannot work is refused, and the one that is offered runs") {
  const auto check = [](const Flags& flags, const char* cause) {
    const std::string message = refusal(flags);
    CHECK_SAYS(message, cause);
    CHECK(solve(flags + advised(message)).number("u/max") > 0);
  };
  const Flags tukey{{"equation", "tukey-classic"}}, affine{{"equation", "affine-classic"}};
  check(small_cloud() + Flags{{"stencil", "directions"}},
        "a sample behind x, which stencil 'directions' does not");
  check(small_cloud() + Flags{{"neighborhood", "window"}}, "does not run on a cloud");
  check(small_cloud() + Flags{{"stencil", "ring"}}, "does not run on a cloud");
  check(small_cloud() + tukey + Flags{{"integral", "line-sum"}}, "a density on a grid");
  check(small_grid + Flags{{"neighborhood", "window:width=4"}}, "width must be odd");
  CHECK_SAYS(refusal(small_grid + affine + Flags{{"stencil", "ring"}, {"neighborhood", "window:width=3"}}),
             "first-order equations only");
  CHECK_SAYS(refusal(small_grid + Flags{{"equation", "gauss-classic"}}), "does not run on a grid in 2-D");
}

TEST_CASE("a wrong name or value gets the right one") {
  const auto with = [](const char* key, const char* value) {
    return refusal(small_grid + Flags{{key, value}});
  };
  CHECK_SAYS(with("equation", "eikonal-clasic"), "did you mean 'eikonal-classic'?");
  CHECK_SAYS(with("stencil", "ring:cout=8"), "stencil 'ring' has no parameter 'cout'; did you mean 'count'?");
  CHECK_SAYS(with("stencil", "window"), "give it to --neighborhood");
  CHECK_SAYS(with("neighborhood", "window:width=1"), "whole number from 3 to 255");
  CHECK_SAYS(with("neighborhood", "window:width=5,width=7"), "given twice");
  CHECK_SAYS(with("solver", "jacoby"), "did you mean 'jacobi'?");
  CHECK_SAYS(with("tolerence", "1e-3"), "did you mean 'tolerance'?");
  CHECK_SAYS(with("tolerance", "0"), "--tolerance must be a number");
  CHECK_SAYS(with("rhs", "1 + z"), "expression in x, y");
  CHECK_SAYS(refusal({{"grid", "8x8"}}), "eikonal-classic");
  CHECK_SAYS(refusal(small_grid + Flags{{"rsh", Array{{1}, {1}}}}), "did you mean 'rhs'?");
}

TEST_CASE("obstacles need an equation that can do without the subdifferential test") {
  const Flags wall{{"rhs", "x > 0.7 ? inf : 1"}}, off{{"quasiconcave", "off"}};
  CHECK_SAYS(refusal(small_grid + wall), "needs --quasiconcave off");
  CHECK_SAYS(refusal(small_grid + Flags{{"edges", "open"}}), "needs --quasiconcave off");
  CHECK_SAYS(refusal(small_grid + wall + Flags{{"equation", "affine-classic"}}), "second order");
  CHECK_SAYS(refusal(small_grid + off + Flags{{"equation", "tukey"}}), "does not allow --quasiconcave off");
}

TEST_CASE("an option that has no effect is reported") {
  CHECK(solve(small_grid).warnings.empty());
  CHECK(solve(small_grid + Flags{{"density", "x"}}).warned("--density is ignored"));
  CHECK(solve(small_grid + Flags{{"integral", "line-sum"}}).warned("--integral is ignored"));
  CHECK(solve(small_grid + Flags{{"equation", "tukey"}, {"rhs", 2}}).warned("--rhs is ignored"));
}

TEST_CASE("a plugin's field comes from a SPEC or an array, and is checked at the unknown nodes") {
  const Flags bare = small_grid + Flags{{"plugin-path", plugin_with("none")}, {"equation", "slow"}};
  CHECK_SAYS(refusal(bare), "names no default neighborhood");
  const Flags slow = bare + Flags{{"neighborhood", "window"}, {"stencil", "wide"}, {"tolerance", 1e-10}};
  const auto expected = solve(small_grid + Flags{{"rhs", "1 + x"}, {"tolerance", 1e-10}});
  CHECK(max_difference(solve(slow + Flags{{"equation", "slow:slowness=1+x"}}).u, expected.u) < 1e-8);
  const Array slowness = support::on_grid({20, 16}, [](Position at) { return 1 + at[0]; });
  CHECK(max_difference(solve(slow + Flags{{"slowness", slowness}}).u, expected.u) < 1e-8);

  CHECK_SAYS(refusal(slow + Flags{{"equation", "slow:slowness=x-0.5"}}), "it must be from 0 to 10");
  CHECK(solve(slow + Flags{{"equation", "slow:slowness=0.9-x"}}).number("u/max") > 0);
}
