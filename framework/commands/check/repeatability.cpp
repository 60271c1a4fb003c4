#include "commands/check/repeatability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <future>
#include <latch>

#include "commands/check/trial.hpp"
#include "options/words.hpp"
#include "plugin/assembly.hpp"
#include "runtime/threads.hpp"

namespace inward::checking {

namespace {

constexpr int callers = 4;
// Long enough for threads that share a core to interrupt one another.
constexpr std::chrono::milliseconds overlap{12};

// Another value that the parameter may have, or nothing.
std::string other_value(const inward_parameter& parameter, const Argument& argument) {
  if (parameter.type == INWARD_CHOICE) {
    const std::vector<std::string> choices = split(parameter.choices, '|');
    return argument.text == choices.front() ? choices.back() : choices.front();
  }
  if (parameter.type != INWARD_INTEGER && parameter.type != INWARD_REAL) return "";
  // A step of 2 keeps an integer odd or even.
  const double value = argument.number, step = parameter.type == INWARD_INTEGER ? 2
                                               : value == 0                     ? 0.25
                                                                                : value / 4;
  for (const double other : {value + step, value - step, parameter.least}) {
    if (std::isfinite(other) && other >= parameter.least && other <= parameter.most)
      return fmt::to_string(other);
  }
  return "";
}

// The choice itself, and then with each parameter changed in turn.
std::vector<std::string> other_specs(const Choice& choice) {
  std::vector<std::string> specs{choice.spec()};
  for (std::size_t i = 0; i < choice.arguments.size(); ++i) {
    Choice other = choice;
    other.arguments[i].text = other_value(choice.plugin->parameters[i], choice.arguments[i]);
    if (!other.arguments[i].text.empty()) specs.push_back(other.spec());
  }
  return specs;
}

// Calls `body` while the plugin has an instance with this SPEC on another domain, unless it refuses to.
void beside_another(Exam exam, Scene scene, const std::string& spec, const std::function<void()>& body) {
  exam.spec = spec;
  scene.extent -= scene.extent / 4;
  scene.side *= 0.9;
  scene.wide = false;
  const inward_plugin& plugin = exam.plugin.raw;
  try {
    Trial trial(exam, scene, plugin.kind == INWARD_EQUATION ? equation_options(exam) : Options());
    std::optional<Assembly> equation;
    std::unique_ptr<Instance> partner;
    if (plugin.kind == INWARD_INTEGRAL) trial.attach_measure();
    trial.setup().needs = plugin.provides & (INWARD_PLANE | INWARD_MASS);
    if (plugin.kind == INWARD_EQUATION) {
      equation.emplace(trial.problem(), exam.catalog, trial.settings());
    } else {
      partner = trial.make(plugin.kind, spec);
    }
    body();
  } catch (const Error& refusal) {
    pass_on_interruption(refusal);
  }
}

}  // namespace

void check_repeatability(const Exam& exam, const Scene& scene, const Questions& questions,
                         const Instance& first, const std::function<const Instance&()>& make_second) {
  exam.begin("its answers, and whether they repeat");
  std::vector<std::vector<double>> answers(questions.count);
  for (std::size_t i = 0; i < questions.count; ++i) answers[i] = questions.answer(first, i);
  const auto compare = [&](const Instance& instance, std::size_t i, const char* fault, const char* advice) {
    const std::vector<double> again = questions.answer(instance, i);
    if (again == answers[i]) return;
    const auto [was, is] = std::mismatch(answers[i].begin(), answers[i].end(), again.begin(), again.end());
    const std::string change = again.size() == answers[i].size()
                                   ? fmt::format("{} became {}", *was, *is)
                                   : fmt::format("{} numbers became {}", answers[i].size(), again.size());
    throw Counterexample(fmt::format("{}\nin {}, {}\n{}", fault, questions.describe(i), change, advice));
  };

  for (std::size_t i = questions.count; i-- > 0;) {
    compare(first, i, "its answer changes when it is asked again", "a call must not depend on earlier calls");
  }
  const Instance* second = nullptr;
  with_threads(1, [&] { second = &make_second(); });
  for (std::size_t i = 0; i < questions.count; ++i) {
    compare(*second, i, "its answer changes from one run to the next",
            "seed random numbers from a parameter");
  }

  exam.begin("its answers beside another instance");
  for (const std::string& spec : other_specs(first.choice())) {
    const std::string advice = fmt::format(
        "the other was '{}', on another domain; keep what a constructor finds in the instance, and not in a "
        "global or a static",
        spec);
    beside_another(exam, scene, spec, [&] {
      for (std::size_t i = 0; i < questions.count; ++i)
        compare(first, i, "its answer changes when another instance is made", advice.c_str());
    });
  }

  exam.begin("calls from several threads at once");
  std::latch start(callers);
  const auto ask_all = [&](std::size_t from) {
    start.arrive_and_wait();
    const auto end = std::chrono::steady_clock::now() + overlap;
    for (std::size_t i = 0; i < questions.count || std::chrono::steady_clock::now() < end; ++i) {
      compare(first, (from + i) % questions.count, "its answer changes when several threads call it at once",
              "keep scratch space in local or thread_local variables");
    }
  };
  std::vector<std::future<void>> threads(callers);
  for (int i = 0; i < callers; ++i) {
    threads[i] = std::async(std::launch::async, ask_all, i * questions.count / callers);
  }
  for (std::future<void>& thread : threads) thread.get();
  exam.found("repeatable");
}

}  // namespace inward::checking
