// The tile form is tried on a row of eight nodes, each in a state of its own.
#include <fmt/format.h>

#include <numeric>

#include "commands/check/properties.hpp"
#include "commands/check/states.hpp"
#include "runtime/threads.hpp"
#include "scheme/call.hpp"

namespace inward::checking {

namespace {

constexpr int usual_draws = 24, columns = 8, most_tries = 100;

using Row = std::vector<State>;

// The nodes of a tile have whole arms. These also share their place, and with `uniform` their f. The row
// is short if the probe has too few such states.
Row draw_row(const Probe& probe, Random& random, int index, bool uniform) {
  Row row;
  const State whole = probe.blank(random, false);
  for (int i = 0; i < most_tries && row.size() < columns; ++i) {
    State state = draw_state(probe, random, columns * index + i).state;
    if (!Probe::has_whole_arms(state) || state.rhs == 0) continue;
    state.position = whole.position;
    if (uniform && !row.empty()) state.rhs = row.front().rhs;
    if (uniform) std::ranges::fill(state.neighbour_rhs, state.rhs);
    row.push_back(state);
  }
  return row;
}

struct Trying {
  const Probe& probe;
  const Row& row;
  std::vector<int> batch;
  bool uniform;
  int vector_bytes;

  // As the solver has it: the least t at which the state's direction may be read.
  double floor(State state) const {
    state.p = batch.front();
    return least_t(probe, state);
  }

  // Row j + 1 of each array is for neighbour j. Where f varies, half of each value comes as a toll.
  std::vector<double> relax(int layers) const {
    const State& first = row.front();
    const int neighbours = first.star->neighbours().count();
    const auto by_rows = [&](int rows, auto value) {
      std::vector<double> array;
      for (int j = -1; j < rows; ++j) {
        for (const State& state : row) array.push_back(value(state, j));
      }
      return array;
    };
    const auto values = by_rows(neighbours, [&](const State& x, int j) {
      return j < 0 ? unreached : x.values[j] / (uniform ? 1 : 2);
    });
    const auto rhs =
        by_rows(neighbours, [](const State& x, int j) { return j < 0 ? x.rhs : x.neighbour_rhs[j]; });
    const auto fields = by_rows(static_cast<int>(first.fields.size()),
                                [](const State& x, int i) { return i < 0 ? 0 : x.fields[i]; });
    const auto floors = by_rows(0, [&](const State& x, int /*j*/) { return floor(x); });
    std::vector<std::int64_t> shifts(neighbours);
    std::vector<const double*> tolls(neighbours), field_rows(first.fields.size());
    for (int j = 0; j < neighbours; ++j) tolls[j] = &values[shifts[j] = (j + 1) * columns];
    for (std::size_t i = 0; i < field_rows.size(); ++i) field_rows[i] = &fields[(i + 1) * columns];

    const inward_layout layout = first.star->raw(probe.equation().terms().needs);
    EquationCall call(probe.equation(), first.star->dimension());
    call.set_node(first.position.data(), first.rhs, nullptr);
    call.set_samples(neighbours, nullptr, first.lengths.data(), first.offsets.data(), nullptr);
    call.set_directions(&layout, first.star->units().data(), nullptr);
    call.set_batch(batch, {});
    const double steps[9] = {};
    std::vector<double> out(columns, unreached);
    call.relax({.vector_bytes = vector_bytes,
                .layers = layers,
                .rows = 1,
                .columns = columns,
                .shifts = shifts.data(),
                .steps = steps,
                .values = values.data(),
                .tolls = uniform ? nullptr : tolls.data(),
                .rhs = uniform ? nullptr : rhs.data(),
                .fields = field_rows.data(),
                .floor = floors.data(),
                .out = out.data()});
    return out;
  }

  void require_agreement() const {
    const std::vector<double> roots = relax(1);
    for (int column = 0; column < columns; ++column) {
      State state = row[column];
      state.p = batch.front();
      const auto is_solved = [&](double t) {
        state.t = t;
        return std::ranges::max(probe.residuals(probe.equation(), state, batch)) >= 0;
      };
      const double root = std::min(roots[column], far_root), slack = root_slack(state, root);
      if (root >= floor(state) && (root == far_root || is_solved(root + slack)) &&
          (root - slack < floor(state) || !is_solved(root - slack)))
        continue;
      throw Counterexample(fmt::format(
          "its tile form does not agree with F_h\nwith vectors of {} bytes, it gives {:.9g} for "
          "the least root of {} directions\n{}",
          vector_bytes, roots[column], batch.size(), probe.describe(state, state.variable_count() - 1)));
    }
  }
};

}  // namespace

void check_tile_form(const Exam& exam, const Probe& probe) {
  exam.begin("its tile form");
  Random random;
  const State blank = probe.blank(random, false);
  const int directions = blank.star->direction_count();
  std::vector<int> all(directions);
  std::iota(all.begin(), all.end(), 0);
  if (blank.star->sample_count() > blank.star->neighbours().count()) return;
  try {
    Trying{probe, Row(columns, blank), all, true, 16}.relax(0);
  } catch (const EquationFailure&) {
    return;  // it declines this stencil, so no solve will use it
  }
  bool tried = false;
  for (int index = 0; index < probe.draws(usual_draws); ++index) {
    const bool uniform = index % 2 == 0;
    const Row row = draw_row(probe, random, index, uniform);
    if (row.size() < columns) continue;
    tried = true;
    // Each direction has its own floor if the test is needed.
    const int count = probe.is_tested() || index % 3 == 0 ? 1
                      : index % 3 == 1                    ? directions
                                                          : 1 + random.below(directions);
    try {
      for (const int bytes : {16, vector_bytes()})
        Trying{probe, row, random.some(directions, count), uniform, bytes}.require_agreement();
    } catch (const EquationFailure& failure) {
      throw Counterexample(fmt::format("its tile form failed\n{}", failure.cause()));
    }
  }
  if (!tried) return exam.skipped("its tile form", "too few nodes have whole arms and a positive f");
  exam.found("tile form agrees");
}

}  // namespace inward::checking
