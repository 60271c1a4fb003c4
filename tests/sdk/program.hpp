// Runs the program as a shell would.
#pragma once

#include <doctest/doctest.h>
#include <sys/wait.h>

#include <cstdio>
#include <string>

#include "run_support.hpp"

struct Finished {
  int status;
  std::string text;  // both streams
};

inline Finished run_program(const std::string& arguments, const std::string& folder = ".") {
  const std::string command = "cd '" + folder + "' && '" INWARD_BUILD "/bin/inward' " + arguments + " 2>&1";
  FILE* stream = popen(command.c_str(), "r");
  REQUIRE(stream != nullptr);
  std::string text;
  for (int letter = 0; (letter = std::fgetc(stream)) != EOF;) text += static_cast<char>(letter);
  const int status = pclose(stream);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, text};
}

// What it printed. It must exit with this status.
inline std::string output(int status, const std::string& arguments, const std::string& folder = ".") {
  const Finished finished = run_program(arguments, folder);
  CHECK_MESSAGE(finished.status == status, arguments, "\n", finished.text);
  return finished.text;
}

inline std::string library(const std::string& name) { return TEST_LIBRARIES "/" + name + ".so"; }
