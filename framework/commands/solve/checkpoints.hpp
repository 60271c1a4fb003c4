// The folder of the option "checkpoint". It has a .npy file for each solve of the command, which holds the
// iterate on the whole grid, and so serves any number of processes.
#pragma once

#include <chrono>

#include "scheme/scheme.hpp"
#include "solver/solvers.hpp"

namespace inward {

class Checkpoints {
 public:
  explicit Checkpoints(const Settings& settings);

  // For the command's next solve. If the folder has it, `u` becomes the saved iterate.
  Checkpointing next(const Scheme& scheme, std::vector<double>& u);

 private:
  using Clock = std::chrono::steady_clock;

  const Settings& settings_;
  std::filesystem::path folder_;
  std::chrono::duration<double> interval_;
  Clock::time_point last_ = Clock::now();
  std::string fingerprint_;
  int solves_ = 0;
};

}  // namespace inward
