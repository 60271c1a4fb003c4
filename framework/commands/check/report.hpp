// Turns findings into the text of `inward check`.
#pragma once

#include "commands/check/check.hpp"

namespace inward::checking {

class Report {
 public:
  explicit Report(Send print) : print_(std::move(print)) {}

  void begin_plugin(const std::string& title);
  // The findings of a scene are printed together, under its name and that of its partners.
  void add(Finding::Verdict verdict, const std::string& text);
  void end_scene(const std::string& scene, const std::string& partners);
  // Prints the last line, which has the word "passed" only if no property was left untested.
  CheckResult finish();

 private:
  void print(const std::string& line);
  std::string summary() const;

  Send print_;
  CheckResult result_;
  std::string plugin_;
  int plugin_count_ = 0;
  std::size_t printed_ = 0;  // of the findings
};

// How the finding starts for a scene that the plugin or its partners refuse.
inline constexpr std::string_view refused_scene = "not tested: ";

}  // namespace inward::checking
