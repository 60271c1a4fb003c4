// One result of `inward check`.
#pragma once

#include <string>

namespace inward {

struct Finding {
  enum class Verdict { held, failed, not_tested };

  std::string plugin;  // as in "equation 'eikonal'"
  std::string scene;   // as in "2-D grid", or "this problem"
  Verdict verdict = Verdict::held;
  // As in "monotone (F1)", or "F3 not tested: it has no `continuous`". A failure has its evidence on further
  // lines.
  std::string text;
};

}  // namespace inward
