// The test that every kind takes: the same answers when asked again, from a second instance, beside other
// instances, and from threads.
#pragma once

#include "commands/check/exam.hpp"
#include "plugin/instance.hpp"

namespace inward::checking {

struct Questions {
  std::size_t count = 0;
  std::function<std::vector<double>(const Instance&, std::size_t index)> answer;
  // As in "the neighbours of point 7".
  std::function<std::string(std::size_t index)> describe;
};

// `make_second` gives an instance with the same setup. It is called where the host has a single thread.
void check_repeatability(const Exam& exam, const Scene& scene, const Questions& questions,
                         const Instance& first, const std::function<const Instance&()>& make_second);

}  // namespace inward::checking
