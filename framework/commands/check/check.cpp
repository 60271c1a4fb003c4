#include "commands/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commands/check/examine.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"
#include "plugin/choice.hpp"

namespace inward {

namespace {

namespace fs = std::filesystem;
using checking::Send;

constexpr OptionInfo option_table[] = {
    {"target", "LIBRARY", ""},
    {"plugin-path", "DIR", "where to find the plugin of a SPEC, and partners", true},
    {"neighborhood", "SPEC", "the neighborhood to try an equation or a stencil with"},
    {"stencil", "SPEC", "the stencil to try an equation with"},
    {"density", "FORMULA", "the density on the unit box that an integral must match"},
    {"points", "FILE", "a cloud to use in place of the built-in grids and clouds"},
    {"time-limit", "SECONDS", "how long one test may take before the plugin counts as hung (default 30)"}};

// The first letter of a child's message.
enum Tag : char { step = 's', line = 'l', warning = 'w', refusal = 'r', subject = 'p', passed = 'y' };

struct Subject {
  std::uint32_t kind;
  std::string spec;
};

// This process loads no library, since even loading one may crash.
class Session {
 public:
  Session(Settings& settings, const Send& print)
      : journal_(settings.journal()),
        print_(print),
        path_(settings.paths("plugin-path")),
        patience_(settings.number("time-limit", 30, 0.01, 1e6)) {
    for (const char* key : {"neighborhood", "stencil", "density"}) {
      if (settings.has(key)) options_.set(key, settings.text(key));
    }
    if (settings.has("points")) options_.set("points", settings.read_array_file(settings.text("points")));
  }

  void check_library(const fs::path& file) {
    const auto list = [&](const Send& send) {
      for (const Plugin& plugin : load_library(file))
        send(fmt::format("{}{}{}", char{subject}, plugin.raw.kind, plugin.name()));
    };
    path_.push_back(file);
    check_subjects(file.string(), list);
  }

  void check_spec(const std::string& spec) {
    by_spec_ = true;
    check_subjects(spec, [&](const Send& send) {
      Journal journal({nullptr, [&](const std::string& text) { send(char{warning} + text); }});
      Catalog catalog(path_, journal);
      std::vector<std::string> names;
      for (const Plugin* plugin : catalog.all()) {
        names.push_back(plugin->name());
        if (plugin->name() == spec_name(spec))
          send(fmt::format("{}{}{}", char{subject}, plugin->raw.kind, spec));
      }
      if (std::count(names.begin(), names.end(), spec_name(spec)) > 0) return;
      throw Error(fmt::format("{} is no library, and no plugin's name; {}", excerpt(spec_name(spec)),
                              suggest(spec_name(spec), names)));
    });
  }

  int failures() const { return failures_; }
  int count() const { return count_; }

 private:
  struct Result {
    std::string fate, step, refusal;
    std::vector<Subject> subjects;
    bool passed = false;
  };

  Result run(const std::function<void(const Send&)>& work) {
    Result result{"", "its library, as it loads"};
    const auto guarded = [&](const Send& send) {
      try {
        work(send);
      } catch (const std::exception& error) {
        send(fmt::format("{}{}", char{refusal}, error.what()));
      }
    };
    const auto receive = [&](const std::string& message) {
      const std::string text = message.substr(1);
      if (message[0] == step) result.step = text;
      if (message[0] == line) print_(text);
      if (message[0] == warning) journal_.warn(text);
      if (message[0] == refusal) result.refusal = text;
      if (message[0] == subject)
        result.subjects.push_back({static_cast<std::uint32_t>(text[0] - '0'), text.substr(1)});
      if (message[0] == passed) result.passed = true;
    };
    result.fate = checking::run_in_child(guarded, receive, patience_);
    return result;
  }

  void conclude(const Result& result) {
    if (!result.fate.empty())
      print_(fmt::format("  FAILED: {}\n    in the test of {}", result.fate, result.step));
    if (!result.refusal.empty()) {
      // With a SPEC the fault is most likely in what the user typed.
      if (by_spec_) throw Error(result.refusal);
      print_(
          fmt::format("  FAILED: it runs on no domain that was tried\n    {}\n    to give it parameters: "
                      "inward check NAME:KEY=VALUE --plugin-path LIBRARY",
                      result.refusal));
    }
    ++count_;
    if (!result.passed || !result.fate.empty()) ++failures_;
  }

  void check_subjects(const std::string& title, const std::function<void(const Send&)>& list) {
    const Result listed = run(list);
    if (!listed.refusal.empty()) throw Error(listed.refusal);
    if (!listed.fate.empty()) {
      print_(title);
      return conclude(listed);
    }
    for (const Subject& next : listed.subjects) {
      print_(fmt::format("{} '{}'", kind_name(next.kind), next.spec));
      conclude(run([&](const Send& send) {
        Journal journal;
        Catalog catalog(path_, journal);
        const bool held = checking::examine(
            catalog, catalog.find(next.kind, spec_name(next.spec)), next.spec, options_,
            [&](const std::string& text) { send(char{step} + text); },
            [&](const std::string& text) { send(char{line} + text); });
        if (held) send({passed});
      }));
    }
  }

  Journal& journal_;
  const Send& print_;
  std::vector<fs::path> path_;
  double patience_;
  Options options_;
  bool by_spec_ = false;
  int count_ = 0, failures_ = 0;
};

std::vector<fs::path> libraries_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.path().extension() == ".so") files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace

std::span<const OptionInfo> check_options() { return option_table; }

bool check(const Options& options, const Observer& observer, const Send& print) {
  Journal journal(observer);
  Settings settings(options, option_table, journal);
  if (!settings.has("target"))
    throw Error("give a library to check, as in: inward check my-equation/build/my-equation.so");
  const std::string target = settings.text("target"), name = spec_name(target);
  Session session(settings, print);
  std::error_code ignored;
  const std::vector<fs::path> libraries =
      fs::is_regular_file(target, ignored) ? std::vector<fs::path>{target} : libraries_in(target);
  for (const fs::path& library : libraries) session.check_library(library);
  if (libraries.empty()) {
    // `inward new` names a folder after its plugin, so with a path to search that name is a SPEC.
    const bool is_path = name.find('/') != std::string::npos || name.ends_with(".so");
    if (fs::is_directory(target, ignored) && (is_path || !settings.has("plugin-path"))) {
      throw Error(fmt::format(
          "the folder {} holds no library (*.so); build the plugin, and give its build folder", target));
    }
    if (is_path) throw Error(fmt::format("{} does not exist", target));
    session.check_spec(target);
  }
  print(session.failures() > 0 ? fmt::format("{} of {} failed", session.failures(), session.count())
        : session.count() == 1 ? "passed"
                               : fmt::format("all {} passed", session.count()));
  return session.failures() == 0;
}

}  // namespace inward
