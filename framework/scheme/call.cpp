#include "scheme/call.hpp"

#include <fmt/format.h>

namespace inward {

namespace {

EquationFailure thrown(const Failure& failure, const char* form) {
  const std::string text = failure.text();
  return {failure.direction, form, text.empty() ? "it gave no reason" : text};
}

}  // namespace

EquationCall::EquationCall(const Instance& equation, int dimension)
    : calls_(equation.plugin().equation),
      self_(equation.self()),
      oriented_((equation.terms().traits & INWARD_ISOTROPIC) == 0),
      reads_neighbour_rhs_((equation.terms().needs & INWARD_NEIGHBOUR_RHS) != 0),
      site_{sizeof site_, dimension} {}

std::span<const double> EquationCall::checked(int status, const Failure& failure, const char* form) const {
  if (status != 0) throw thrown(failure, form);
  const std::span<const double> out(out_.data(), site_.count);
  for (std::size_t slot = 0; slot < out.size(); ++slot) {
    if (std::isnan(out[slot])) [[unlikely]]
      throw EquationFailure{site_.directions[slot], form, ""};
  }
  return out;
}

double EquationCall::relax(inward_tile tile) const {
  tile.size = sizeof tile;
  tile.site = &site_;
  double fall = 0;
  Failure failure;
  if (calls_.relax(self_, &tile, &fall, &failure) != 0) throw thrown(failure, "its tile form");
  if (!std::isfinite(fall)) throw EquationFailure{-1, "its tile form", ""};
  return fall;
}

bool EquationCall::block_roots(inward_block block, double* out) const {
  block.size = sizeof block;
  block.site = &site_;
  Failure failure;
  return calls_.block_roots(self_, &block, out, &failure) == 0;
}

bool EquationCall::active_samples(double t, std::vector<int>& samples) const {
  if (calls_.active_samples == nullptr) return false;
  const auto emit = [](void* sink, std::int32_t sample) {
    static_cast<std::vector<int>*>(sink)->push_back(sample);
  };
  Failure failure;
  failure.direction = site_.directions[0];
  if (calls_.active_samples(self_, &site_, t, emit, &samples, &failure) != 0) throw thrown(failure, "F_h");
  for (const int sample : samples) {
    if (sample >= 0 && sample < site_.neighbour_count + site_.layout->mixture_count) continue;
    throw EquationFailure{
        site_.directions[0], "F_h",
        fmt::format("it names {} as an active sample, and there is no such sample", sample)};
  }
  return true;
}

}  // namespace inward
