#include "runtime/journal.hpp"

#include <algorithm>

namespace inward {

void Journal::warn(const std::string& message) {
  if (std::find(warnings_.begin(), warnings_.end(), message) != warnings_.end()) return;
  warnings_.push_back(message);
  if (observer_.warning) observer_.warning(message);
}

void Journal::progress(const char* stage, double done) {
  if (!observer_.progress || std::this_thread::get_id() != owner_) return;
  const auto now = Clock::now();
  if (now - last_progress_ < std::chrono::milliseconds(50)) return;
  last_progress_ = now;
  if (!observer_.progress(stage, std::clamp(done, 0.0, 1.0))) throw Error("interrupted", Status::interrupted);
}

void Journal::lap(const std::string& stage) {
  const auto now = Clock::now();
  auto entry =
      std::find_if(seconds_.begin(), seconds_.end(), [&](const auto& e) { return e.first == stage; });
  if (entry == seconds_.end()) entry = seconds_.insert(entry, {stage, 0});
  entry->second += std::chrono::duration<double>(now - last_lap_).count();
  last_lap_ = now;
}

}  // namespace inward
