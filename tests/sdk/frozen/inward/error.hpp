// The one exception that the host library throws.
#pragma once

#include <stdexcept>
#include <string>

namespace inward {

// The values are the program's exit statuses.
enum class Status { done = 0, failed = 1, bad_input = 2, not_converged = 3, interrupted = 130 };

class __attribute__((visibility("default"))) Error : public std::runtime_error {
 public:
  explicit Error(const std::string& message, Status status = Status::bad_input)
      : std::runtime_error(message), status_(status) {}

  Status status() const { return status_; }

 private:
  Status status_;
};

}  // namespace inward
