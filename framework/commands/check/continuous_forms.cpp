// What `inward flow` takes from an equation besides F_h: `continuous` in dents, and for a block of points.
#include <fmt/format.h>
#include <inward/abi.h>

#include <deque>

#include "commands/check/properties.hpp"
#include "commands/check/quadratic.hpp"
#include "commands/check/states.hpp"
#include "runtime/threads.hpp"

namespace inward::checking {

namespace {

constexpr int usual_draws = 10, block_points = 8;

// With `dents`, its level set may bend either way.
Quadratic draw_quadratic(const Probe& probe, Random& random, int index, bool dents) {
  const State state = draw_state(probe, random, 4 * index).state;
  const int rank = state.star->dimension();
  const double slope = state.slope() > 0 ? state.slope() : 1;
  Quadratic u = flat_at(state);
  u.gradient = scaled(random.unit(rank), slope);
  for (int i = 0; i < rank; ++i) {
    const Point axis = random.unit(rank);
    u.bend(axis, axis, slope * random.uniform(-3, dents ? 3 : 0));
  }
  return u;
}

// A PDE that the comparison principle holds for is elliptic: H does not rise as the Hessian does.
void require_elliptic(const Probe& probe, const Quadratic& u, Random& random) {
  Quadratic raised = u;
  const Point axis = random.unit(static_cast<int>(u.gradient.size()));
  raised.bend(axis, axis, norm(u.gradient) * random.magnitude(0.01, 1));
  const double before = continuous_operator(probe.equation(), u),
               after = continuous_operator(probe.equation(), raised);
  if (after <= before + 1e-9 * (std::abs(before) + std::abs(u.rhs))) return;
  throw Counterexample(fmt::format(
      "trait::moves_dents does not hold\n`continuous` is {:g}, and {:g} with the larger Hessian {}; it "
      "must be a number, and not rise\n{}",
      before, after, spell(raised.hessian), u.describe()));
}

std::vector<double> block_continuous(const Probe& probe, const std::vector<Quadratic>& block, int bytes) {
  std::deque<Point> rows;
  const auto row = [&](const auto& entry) {
    Point& made = rows.emplace_back();
    for (const Quadratic& u : block) made.push_back(std::invoke(entry, u));
    return made.data();
  };
  const auto components = [&](Point Quadratic::*member) {
    std::vector<const double*> all((block[0].*member).size());
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i] = row([&](const Quadratic& u) { return (u.*member)[i]; });
    return all;
  };
  const auto position = components(&Quadratic::position), fields = components(&Quadratic::fields),
             gradient = components(&Quadratic::gradient), hessian = components(&Quadratic::hessian);
  const inward_jets jets{sizeof jets,
                         bytes,
                         static_cast<int>(position.size()),
                         block_points,
                         position.data(),
                         row(&Quadratic::rhs),
                         fields.data(),
                         row(&Quadratic::value),
                         gradient.data(),
                         hessian.data()};
  std::vector<double> out(block_points, NAN);
  Failure failure;
  if (probe.calls().block_continuous(probe.equation().self(), &jets, out.data(), &failure) != 0)
    throw Counterexample("the block form of `continuous` failed\n" + failure.text());
  return out;
}

void require_block(const Probe& probe, const std::vector<Quadratic>& block) {
  const std::vector<double> narrow = block_continuous(probe, block, 16),
                            wide = block_continuous(probe, block, vector_bytes());
  const auto near = [](double a, double b, double slack) {
    return a == b || std::abs(a - b) <= slack || (std::isnan(a) && std::isnan(b));
  };
  for (int i = 0; i < block_points; ++i) {
    const double plain = continuous_operator(probe.equation(), block[i]);
    if (near(plain, narrow[i], 1e-9 * (std::abs(plain) + std::abs(block[i].rhs))) &&
        near(narrow[i], wide[i], 0))
      continue;
    throw Counterexample(fmt::format(
        "the block form of `continuous` does not agree with it\n`continuous` is {}, and the block has "
        "{} with vectors of 16 bytes and {} with {}\n{}",
        plain, narrow[i], wide[i], vector_bytes(), block[i].describe()));
  }
}

}  // namespace

void check_continuous_forms(const Exam& exam, const Probe& probe) {
  if (probe.calls().continuous == nullptr) return;
  const bool dents = probe.assembly().has_trait(INWARD_MOVES_DENTS),
             blocks = probe.calls().block_continuous != nullptr;
  exam.begin("the forms of `continuous`");
  Random random;
  for (int index = 0; index < probe.draws(usual_draws) && (dents || blocks); ++index) {
    std::vector<Quadratic> block;
    for (int i = 0; i < block_points; ++i) {
      block.push_back(draw_quadratic(probe, random, index * block_points + i, dents));
      if (dents) require_elliptic(probe, block.back(), random);
    }
    if (blocks) require_block(probe, block);
  }
  if (dents) exam.found("elliptic in dents");
  if (blocks) exam.found("`continuous` agrees in blocks");
}

}  // namespace inward::checking
