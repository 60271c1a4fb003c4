#include "commands/check/check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commands/check/examine.hpp"
#include "commands/check/report.hpp"
#include "commands/solve/attempt.hpp"
#include "commands/solve/option_tables.hpp"
#include "formats/text.hpp"
#include "options/words.hpp"
#include "platform/platform.hpp"
#include "plugin/choice.hpp"

namespace inward {

namespace {

namespace fs = std::filesystem;
using checking::Send;
using Verdict = Finding::Verdict;

// The first letter of a message from the work on a plugin. A second letter may be a number from '0'.
enum Tag : char {
  step = 's',
  alive = 'a',
  finding = 'f',
  scene = 'c',
  warning = 'w',
  refusal = 'r',
  subject = 'p'
};

std::string numbered(Tag tag, int number, const std::string& text) {
  return fmt::format("{}{}{}", char{tag}, number, text);
}

struct Subject {
  std::uint32_t kind;
  std::string spec;
};

class Checker {
 public:
  // With no catalog, this process loads no library, since even loading one may crash.
  Checker(Settings& settings, Catalog* catalog, const Send& print)
      : settings_(settings),
        catalog_(catalog),
        report_(print),
        path_(settings.paths("plugin-path")),
        patience_(settings.number("time-limit", 30, 0.01, 1e6)) {}

  void add_library(const fs::path& file) { path_.push_back(file); }

  void check_library(const fs::path& file) {
    add_library(file);
    check_subjects(file.string(), false, [&](const Send& send) {
      for (const Plugin& plugin : load_library(file))
        send(numbered(subject, static_cast<int>(plugin.raw.kind), plugin.name()));
    });
  }

  // `kind` is 0 for any.
  void check_spec(const std::string& spec, std::uint32_t kind) {
    const std::string name = spec_name(spec);
    const auto list = [&](const Send& send, Catalog& catalog, Journal& /*journal*/) {
      if (kind != 0)
        return send(numbered(subject, static_cast<int>(catalog.find(kind, name).raw.kind), spec));
      std::vector<std::string> names;
      for (const Plugin* plugin : catalog.all()) {
        names.push_back(plugin->name());
        if (plugin->name() == name) send(numbered(subject, static_cast<int>(plugin->raw.kind), spec));
      }
      if (std::ranges::count(names, name) == 0)
        throw Error(
            fmt::format("{} is no library, and no plugin's name; {}", excerpt(name), suggest(name, names)));
    };
    check_subjects(spec, true, [&](const Send& send) { with_catalog(send, list); });
  }

  CheckResult finish() {
    if (checking::poses_problem(settings_) && !met_equation_)
      settings_.journal().warn("the problem is ignored: only an equation is checked on one; give --equation");
    return report_.finish();
  }

 private:
  struct Result {
    std::string fate, step, refusal;
    std::vector<Subject> subjects;
  };

  template <class Work>
  void with_catalog(const Send& send, const Work& work) {
    if (catalog_ != nullptr) return work(send, *catalog_, settings_.journal());
    // A long solve is no hang, as long as it makes progress.
    const auto progress = [&](const std::string& /*stage*/, double /*done*/) { return send({alive}), true; };
    Journal journal({progress, [&](const std::string& text) { send(char{warning} + text); }});
    Catalog catalog(path_, journal);
    run_command(settings_, [&] { work(send, catalog, journal); });
  }

  Result run(const std::function<void(const Send&)>& work) {
    Result result{"", "its library, as it loads"};
    const auto guarded = [&](const Send& send) {
      try {
        work(send);
      } catch (const std::exception& error) {
        checking::pass_on_interruption(error);
        send(char{refusal} + std::string(error.what()));
      }
    };
    const auto receive = [&](const std::string& message) {
      const std::string text = message.substr(1);
      if (message[0] == step) result.step = text;
      if (message[0] == finding) report_.add(static_cast<Verdict>(text[0] - '0'), text.substr(1));
      if (message[0] == scene)
        report_.end_scene(text.substr(0, text.find('\n')), text.substr(text.find('\n') + 1));
      if (message[0] == warning) settings_.journal().warn(text);
      if (message[0] == refusal) result.refusal = text;
      if (message[0] == subject)
        result.subjects.push_back({static_cast<std::uint32_t>(text[0] - '0'), text.substr(1)});
    };
    if (catalog_ != nullptr) {
      guarded(receive);
    } else {
      result.fate = checking::run_in_child(guarded, receive, patience_);
    }
    return result;
  }

  void fail(const std::string& text) {
    report_.add(Verdict::failed, text);
    report_.end_scene("", "");
  }

  void conclude(const Result& result, bool by_spec) {
    if (!result.fate.empty()) return fail(fmt::format("{}\nin the test of {}", result.fate, result.step));
    if (result.refusal.empty()) return;
    // With a SPEC or a problem, the fault is most likely in what the user typed.
    if (by_spec || checking::poses_problem(settings_)) throw Error(result.refusal);
    fail(fmt::format(
        "it runs on no domain that was tried\n{}\nto give it parameters: inward check NAME:KEY=VALUE "
        "--plugin-path LIBRARY",
        result.refusal));
  }

  void check_subjects(const std::string& title, bool by_spec, const std::function<void(const Send&)>& list) {
    const Result listed = run(list);
    if (!listed.refusal.empty()) throw Error(listed.refusal);
    if (!listed.fate.empty()) {
      report_.begin_plugin(title);
      return conclude(listed, by_spec);
    }
    for (const Subject& next : listed.subjects) {
      const auto examine = [&](const Send& send, Catalog& catalog, Journal& journal) {
        const auto begin = [&](const std::string& text) {
          journal.progress("check", 0);
          send(char{step} + text);
        };
        checking::examine(catalog, catalog.find(next.kind, spec_name(next.spec)), next.spec,
                          Settings(settings_, journal),
                          {begin,
                           [&](Verdict verdict, const std::string& text) {
                             send(numbered(finding, static_cast<int>(verdict), text));
                           },
                           [&](const std::string& name, const std::string& partners) {
                             send(fmt::format("{}{}\n{}", char{scene}, name, partners));
                           }});
      };
      met_equation_ = met_equation_ || next.kind == INWARD_EQUATION;
      report_.begin_plugin(fmt::format("{} '{}'", kind_name(next.kind), next.spec));
      conclude(run([&](const Send& send) { with_catalog(send, examine); }), by_spec);
    }
  }

  Settings& settings_;
  Catalog* catalog_;
  checking::Report report_;
  std::vector<fs::path> path_;
  double patience_;
  bool met_equation_ = false;
};

// None if the target is a SPEC.
std::vector<fs::path> libraries_of(const Settings& settings) {
  const std::string target = settings.text("target"), name = spec_name(target);
  std::error_code ignored;
  if (fs::is_regular_file(target, ignored)) return {target};
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(target, ignored)) {
    if (entry.path().extension() == platform::plugin_suffix) files.push_back(entry.path());
  }
  std::ranges::sort(files);
  if (!files.empty()) return files;
  // `inward new` names a folder after its plugin, so with a path to search that name is a SPEC.
  const bool is_path = name.find('/') != std::string::npos || name.ends_with(platform::plugin_suffix);
  if (fs::is_directory(target, ignored) && (is_path || !settings.has("plugin-path"))) {
    throw Error(fmt::format(
        "the folder {} holds no library (*.so); build the plugin, and give its build folder", target));
  }
  if (is_path) throw Error(fmt::format("{} does not exist", target));
  return {};
}

CheckResult check_all(Checker& checker, const Settings& settings, const std::vector<fs::path>& libraries) {
  if (!settings.has("target") && !settings.has("equation")) {
    throw Error(
        "give a library to check, as in: inward check my-equation/build/my-equation.so; or the flags of "
        "'inward solve'");
  }
  for (const char* key : {"out", "report", "level-lines", "diagnostics"}) {
    if (settings.has(key))
      settings.journal().warn(fmt::format("--{} is ignored: 'check' writes no file", key));
  }
  for (const fs::path& library : libraries)
    settings.has("equation") ? checker.add_library(library) : checker.check_library(library);
  if (libraries.empty() && settings.has("target")) checker.check_spec(settings.text("target"), 0);
  if (settings.has("equation")) checker.check_spec(settings.text("equation"), INWARD_EQUATION);
  return checker.finish();
}

}  // namespace

std::span<const OptionInfo> check_options() {
  static const std::vector<OptionInfo> table = [] {
    std::vector<OptionInfo> all{{"target", "LIBRARY", ""},
                                {"time-limit", "SECONDS",
                                 "how long one test may take before the plugin counts as hung (default 30)"}};
    all.insert(all.end(), solve_options().begin(), solve_options().end());
    return all;
  }();
  return table;
}

CheckResult check(const Options& options, const Observer& observer, const Send& print) {
  Journal journal(observer);
  Settings settings(options, check_options(), journal);
  Checker checker(settings, nullptr, print);
  return check_all(checker, settings,
                   settings.has("target") ? libraries_of(settings) : std::vector<fs::path>());
}

CheckResult check_here(Settings& settings, Catalog& catalog) {
  Checker checker(settings, &catalog, nullptr);
  return check_all(checker, settings, {});
}

}  // namespace inward
