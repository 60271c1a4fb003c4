#include "commands/check/report.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace inward {

using Verdict = Finding::Verdict;

bool CheckResult::passed() const {
  return std::ranges::count(findings, Verdict::failed, &Finding::verdict) == 0;
}

namespace checking {

namespace {

constexpr std::size_t line_width = 110;

std::string wrapped(const std::vector<std::string>& items, std::string text, std::string_view indent) {
  std::size_t line_start = 0;
  for (const std::string& item : items) {
    if (&item != items.data()) text += ';';
    if (&item != items.data() && text.size() - line_start + item.size() + 2 > line_width) {
      line_start = text.size() + 1;
      text.append("\n").append(indent);
    }
    text.append(" ").append(item);
  }
  return text;
}

std::string indented(std::string_view text) {
  std::string result = "    ";
  for (const char letter : text) {
    result += letter;
    if (letter == '\n') result += "      ";
  }
  return result;
}

void add_once(std::vector<std::string>& list, const std::string& item) {
  if (std::ranges::count(list, item) == 0) list.push_back(item);
}

}  // namespace

void Report::print(const std::string& line) {
  result_.text += line + '\n';
  if (print_) print_(line);
}

void Report::begin_plugin(const std::string& title) {
  ++plugin_count_;
  print(plugin_ = title);
}

void Report::add(Verdict verdict, const std::string& text) {
  const auto pending = std::span(result_.findings).subspan(printed_);
  if (std::ranges::count(pending, text, &Finding::text) == 0)
    result_.findings.push_back({plugin_, "", verdict, text});
}

void Report::end_scene(const std::string& scene, const std::string& partners) {
  std::vector<std::string> held, others;
  for (; printed_ < result_.findings.size(); ++printed_) {
    Finding& finding = result_.findings[printed_];
    finding.scene = scene;
    (finding.verdict == Verdict::held ? held : others)
        .push_back((finding.verdict == Verdict::failed ? "FAILED: " : "") + finding.text);
  }
  if (!scene.empty()) print(fmt::format("  {}{}{}", scene, partners.empty() ? "" : ", with ", partners));
  if (!held.empty()) print(wrapped(held, "   ", "   "));
  for (const std::string& text : others) print(indented(text));
}

std::string Report::summary() const {
  std::vector<std::string> gaps;
  int failures = 0;
  bool every_property = true;
  for (const Finding& finding : result_.findings) {
    failures += finding.verdict == Verdict::failed ? 1 : 0;
    if (finding.verdict != Verdict::not_tested) continue;
    const bool refused = finding.text.starts_with(refused_scene);
    every_property = every_property && refused;
    const std::string gap =
        refused ? finding.scene + " not tested" : finding.text.substr(0, finding.text.find(':'));
    add_once(gaps, plugin_count_ > 1 ? fmt::format("{} for {}", gap, finding.plugin) : gap);
  }
  if (failures > 0) return fmt::format("{} of {} failed", failures, plugin_count_);
  const std::string verdict = !every_property      ? "no fault found"
                              : plugin_count_ == 1 ? "passed"
                                                   : fmt::format("all {} passed", plugin_count_);
  return gaps.empty() ? verdict : wrapped(gaps, verdict + ", but:", " ");
}

CheckResult Report::finish() {
  print(summary());
  return std::move(result_);
}

}  // namespace checking

}  // namespace inward
