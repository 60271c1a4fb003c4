// What a run tells its caller while it goes, and what it keeps for the report.
#pragma once

#include <inward/inward.hpp>

#include <chrono>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace inward {

// For the thread that made it, apart from `progress`.
class Journal {
 public:
  explicit Journal(Observer observer = {}) : observer_(std::move(observer)) {}

  // A message that was given before is dropped.
  void warn(const std::string& message);
  // Cheap enough for every step of a loop. Throws if the observer asks to stop. Other threads may call it, to
  // no effect, so that it can stand in a parallel loop.
  void progress(const char* stage, double done);
  // Adds the time since the last lap to this stage.
  void lap(const std::string& stage);

  // For a run within this one: it can be stopped, and its warnings are dropped.
  Journal quiet() const { return Journal({observer_.progress, nullptr}); }

  const std::vector<std::string>& warnings() const { return warnings_; }
  const std::vector<std::pair<std::string, double>>& seconds() const { return seconds_; }

 private:
  using Clock = std::chrono::steady_clock;
  Observer observer_;
  std::thread::id owner_ = std::this_thread::get_id();
  std::vector<std::string> warnings_;
  std::vector<std::pair<std::string, double>> seconds_;
  Clock::time_point last_lap_ = Clock::now(), last_progress_ = {};
};

}  // namespace inward
