#include "commands/check/repeatability.hpp"

#include <fmt/format.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <future>
#include <latch>

namespace inward::checking {

namespace {

constexpr int thread_count = 4;
// Long enough for threads that share a core to interrupt one another.
constexpr std::chrono::milliseconds overlap{12};

}  // namespace

void check_repeatability(const Exam& exam, const Questions& questions, const Instance& first,
                         const std::function<const Instance&()>& make_second) {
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
  const Instance& second = *tbb::task_arena(1).execute([&] { return &make_second(); });
  for (std::size_t i = 0; i < questions.count; ++i) {
    compare(second, i, "its answer changes from one run to the next", "seed random numbers from a parameter");
  }

  exam.begin("calls from several threads at once");
  std::latch start(thread_count);
  const auto ask_all = [&](std::size_t from) {
    start.arrive_and_wait();
    const auto end = std::chrono::steady_clock::now() + overlap;
    for (std::size_t i = 0; i < questions.count || std::chrono::steady_clock::now() < end; ++i) {
      compare(first, (from + i) % questions.count, "its answer changes when several threads call it at once",
              "keep scratch space in local or thread_local variables");
    }
  };
  std::vector<std::future<void>> threads(thread_count);
  for (int i = 0; i < thread_count; ++i) {
    threads[i] = std::async(std::launch::async, ask_all, i * questions.count / thread_count);
  }
  for (std::future<void>& thread : threads) thread.get();
  exam.found("repeatable");
}

}  // namespace inward::checking
