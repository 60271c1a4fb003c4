#include "formats/text.hpp"
#include "host/problems.hpp"

namespace {

const Flags slow = small_grid + Flags{{"equation", "slow"}, {"neighborhood", "window"}, {"stencil", "wide"}};

class PathVariable {
 public:
  explicit PathVariable(const std::string& value) { setenv("INWARD_PLUGIN_PATH", value.c_str(), 1); }
  PathVariable(const PathVariable&) = delete;
  PathVariable& operator=(const PathVariable&) = delete;
  ~PathVariable() { unsetenv("INWARD_PLUGIN_PATH"); }
};

}  // namespace

TEST_CASE("each way in which a library is no plugin has its own message, and stops no other run") {
  const ScratchFolder folder;
  const std::string whole = inward::read_bytes(plugin_with("none") + "/faulty.so");
  const std::pair<std::string, const char*> faults[] = {
      {folder.file("text.so", "not a library"), "it is not a shared library"},
      {folder.file("short.so", whole.substr(0, whole.size() / 2)), "cut short"},
      {plugin_with("entry"), "no symbol inward_entry"},
      {plugin_with("unresolved"), "defined_nowhere"},
      {plugin_with("version"), "built for ABI version 99"}};
  for (const auto& fault : faults) {
    const Flags path{{"plugin-path", fault.first}};
    CHECK_SAYS(refusal(slow + path), fault.second);
    CHECK(solve(small_grid + path).warned(fault.second));
  }
  CHECK_SAYS(refusal(small_grid + Flags{{"plugin-path", (folder / "absent").string()}}), "does not exist");
}

TEST_CASE("a library in place of a plugin's name is refused with the flag that takes it") {
  CHECK_SAYS(refusal(small_grid + Flags{{"equation", "mine.so"}}), "Give --plugin-path 'mine.so'");
}

TEST_CASE("two plugins of one name are refused when that name is used") {
  const Flags twin{{"plugin-path", plugin_with("twin")}};
  const std::string message = refusal(small_grid + twin);
  CHECK_SAYS(message, "twin/faulty.so");
  CHECK_SAYS(message, "eikonal-classic.so");
  CHECK(solve(small_grid + twin + Flags{{"equation", "tukey"}}).number("u/max") > 0);
}

TEST_CASE("a library that is reached twice counts once") {
  const auto run = solve(slow + Flags{{"plugin-path", plugin_with("none")},
                                      {"plugin-path", plugin_with("none/../none/faulty.so")}});
  CHECK(run.text("plugins/equation/version") == "2.5");
}

TEST_CASE("a plugin from INWARD_PLUGIN_PATH is found again from the report alone") {
  const ScratchFolder folder;
  const std::string report = folder / "run.json";
  std::vector<double> u;
  {
    const PathVariable variable(":/no/such/folder:" + plugin_with("none"));
    u = solve(slow + Flags{{"report", report}}).u;
  }
  CHECK_SAYS(refusal(slow), "there is no equation 'slow'");
  CHECK(solve({{"config", report}}).u == u);
}

TEST_CASE("a run can be stopped while a plugin is being made") {
  std::vector<std::string> stages;
  const inward::Observer observer{[&](const std::string& stage, double /*done*/) {
    stages.push_back(stage);
    return false;
  }};
  try {
    inward::solve(support::options_of(small_cloud()), observer);
    FAIL("it ran to its end");
  } catch (const inward::Error& error) {
    CHECK(error.status() == inward::Status::interrupted);
  }
  CHECK(stages == std::vector<std::string>{"set-up"});
}
