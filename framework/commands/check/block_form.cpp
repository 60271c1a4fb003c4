// The block form is tried on eight nodes, each in a state of its own.
#include <fmt/format.h>

#include "commands/check/properties.hpp"
#include "commands/check/states.hpp"
#include "runtime/threads.hpp"
#include "scheme/call.hpp"

namespace inward::checking {

namespace {

constexpr int usual_draws = 12, width = INWARD_BLOCK_NODES, most_tries = 100;

// It is short if the probe has too few states whose arms are whole.
std::vector<State> draw_block(const Probe& probe, Random& random, int index, bool cut) {
  std::vector<State> block;
  for (int i = 0; i < most_tries && block.size() < width; ++i) {
    State state = draw_state(probe, random, width * index + i).state;
    if (cut || Probe::has_whole_arms(state)) block.push_back(std::move(state));
  }
  return block;
}

std::array<double, width> block_roots(const Probe& probe, const std::vector<State>& block, bool cut,
                                      int vector_bytes) {
  const auto by_rows = [&](std::size_t rows, bool spread, auto value) {
    std::vector<double> array;
    for (std::size_t row = 0; row < rows; ++row) {
      for (int lane = 0; lane < (spread ? width : 1); ++lane) array.push_back(value(block[lane], row));
    }
    return array;
  };
  const State whole = plain_state(*block.front().star, 0);
  const std::size_t samples = whole.values.size();
  const auto values = by_rows(samples, true, [](const State& x, std::size_t j) { return x.values[j]; });
  const auto inverses = by_rows(samples, cut, [](const State& x, std::size_t j) { return 1 / x.lengths[j]; });
  const auto position =
      by_rows(whole.star->dimension(), true, [](const State& x, std::size_t i) { return x.position[i]; });
  const auto fields =
      by_rows(block.front().fields.size(), true, [](const State& x, std::size_t i) { return x.fields[i]; });
  const auto rhs = by_rows(1, true, [](const State& x, std::size_t /*row*/) { return x.rhs; });
  const auto guess = by_rows(1, true, [](const State& x, std::size_t /*row*/) { return x.t; });

  const inward_layout layout = whole.star->raw(probe.equation().terms().needs);
  EquationCall call(probe.equation(), whole.star->dimension());
  call.set_samples(static_cast<int>(samples), nullptr, whole.lengths.data(), nullptr, nullptr);
  call.set_directions(&layout, nullptr, nullptr);
  call.set_batch({&whole.p, 1}, {});
  std::array<double, width> roots{};
  const inward_block raw{.vector_bytes = vector_bytes,
                         .values = values.data(),
                         .inverse_lengths = inverses.data(),
                         .cut = cut ? 1 : 0,
                         .position = position.data(),
                         .rhs = rhs.data(),
                         .fields = fields.data(),
                         .guess = guess.data()};
  if (!call.block_roots(raw, roots.data())) roots.fill(NAN);
  return roots;
}

void require_root(const Probe& probe, State state, double root, int vector_bytes) {
  const double slack = root_slack(state, root);
  const auto is_solved = [&](double t) {
    state.t = t;
    return probe.residual(state) >= 0;
  };
  if (is_solved(root + slack) && !is_solved(root - slack)) return;
  throw Counterexample(fmt::format(
      "its block form does not agree with F_h\nwith vectors of {} bytes, it gives the root {:.9g}\n{}",
      vector_bytes, root, probe.describe(state, state.variable_count() - 1)));
}

}  // namespace

void check_block_form(const Exam& exam, const Probe& probe) {
  Random random;
  const Star& star = *probe.blank(random, false).star;
  // As in has_blocks: no solve uses it otherwise.
  if (!probe.assembly().needs(INWARD_CHORDS) || !probe.assembly().has_trait(INWARD_ISOTROPIC) ||
      probe.assembly().integral() != nullptr || star.sample_count() > star.neighbours().count())
    return;
  exam.begin("its block form");
  int tried = 0;
  for (int index = 0; index < probe.draws(usual_draws); ++index) {
    const bool cut = index % 2 == 0;
    const std::vector<State> block = draw_block(probe, random, index, cut);
    if (block.size() < width) continue;
    for (const int bytes : {16, vector_bytes()}) {
      const auto roots = block_roots(probe, block, cut, bytes);
      for (int lane = 0; lane < width; ++lane) {
        if (!std::isfinite(roots[lane])) continue;
        require_root(probe, block[lane], roots[lane], bytes);
        ++tried;
      }
    }
  }
  tried > 0 ? exam.found("block form agrees") : exam.skipped("its block form", "it gave no root");
}

}  // namespace inward::checking
