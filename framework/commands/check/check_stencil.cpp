#include <fmt/format.h>

#include <algorithm>

#include "commands/check/random.hpp"
#include "commands/check/repeatability.hpp"
#include "commands/check/star.hpp"
#include "commands/check/trial.hpp"
#include "plugin/partners.hpp"

namespace inward::checking {

namespace {

constexpr double rounding = 1e-7;

// A neighborhood to try the stencil over, and the features that it is asked for.
struct Use {
  std::string neighborhood;
  std::uint64_t needs;
};

// The most demanding first: all its features, then those of each equation that names it, then the fewest.
std::vector<Use> uses_of(const Exam& exam, const Scene& scene) {
  const std::uint64_t all = provisions(exam.plugin, scene.grid) & ~std::uint64_t{INWARD_SHARED};
  std::vector<Use> named;
  for (const Plugin* equation : exam.catalog.all()) {
    for (const inward_partners& row : equation->partners) {
      if (row.stencil != nullptr && row.neighborhood != nullptr &&
          spec_name(row.stencil) == exam.plugin.name() &&
          suits(row.domains, row.min_dimension, row.max_dimension, scene.grid, scene.dimension)) {
        named.push_back({row.neighborhood, equation->raw.needs & all});
      }
    }
  }
  const std::string usual =
      (all & INWARD_CHORDS) != 0 ? (scene.grid ? "shell" : "disc") : (scene.grid ? "window" : "knn");
  std::vector<Use> uses{{named.empty() ? usual : named.front().neighborhood, all}, {usual, all}};
  uses.insert(uses.end(), named.begin(), named.end());
  uses.push_back({usual, all & ~std::uint64_t{INWARD_ACROSS | INWARD_FRAMES | INWARD_AHEAD}});
  if (const std::string given = exam.option("neighborhood"); !given.empty()) {
    for (Use& use : uses) use.neighborhood = given;
  }
  return uses;
}

void require_weights(const Star& star) {
  const LayoutArrays& layout = star.layout();
  for (std::size_t m = 0; m + 1 < layout.mixture_starts.size(); ++m) {
    double sum = 0;
    for (std::size_t term = layout.mixture_starts[m]; term < layout.mixture_starts[m + 1]; ++term) {
      const double weight = layout.mixture_weights[term];
      sum += weight;
      if (weight >= 0) continue;
      throw Counterexample(
          fmt::format("a weight is negative, so no scheme on it is monotone\nmixture {} gives the neighbour "
                      "at {} the weight {:g}",
                      m, spell(star.place(layout.mixture_neighbours[term])), weight));
    }
    if (std::abs(sum - 1) <= 1e-9) continue;
    throw Counterexample(
        fmt::format("its samples do not reproduce linear functions\nthe weights of mixture {} sum to "
                    "{:.10g}, which is its value if u = 1",
                    m, sum));
  }
}

// A mixture is exact for linear functions only at the mean of its terms, so that is where it must belong.
void require_opposite(Vector a, Vector b, const std::string& what) {
  if (norm(a) > 0 && norm(b) > 0) {
    Point sum = scaled(a, 1 / norm(a));
    add_scaled(sum, b, 1 / norm(b));
    if (norm(sum) <= rounding) return;
  }
  throw Counterexample(
      fmt::format("its samples do not reproduce linear functions\n{} are {} and {}, which are not opposite",
                  what, spell(a), spell(b)));
}

void require_orthogonal(Vector a, Vector b, const char* what) {
  if (std::abs(cosine(a, b)) <= rounding) return;
  throw Counterexample(fmt::format("a frame is not orthogonal\n{} are {} and {}, at {:.6g} degrees", what,
                                   spell(a), spell(b), degrees_between(a, b)));
}

void require_acute(const Star& star, int p) {
  for (const int a : star.cone(p)) {
    for (const int b : star.cone(p)) {
      if (cosine(star.place(a), star.place(b)) >= -rounding) continue;
      throw Counterexample(fmt::format("a cone is wider than a right angle\ncone {} has the edges {} and {}",
                                       p, spell(star.place(a)), spell(star.place(b))));
    }
  }
}

void require_direction(const Star& star, int p) {
  const Vector unit = star.unit(p);
  if (!(std::abs(norm(unit) - 1) <= rounding)) {
    throw Counterexample(fmt::format("a direction is not a unit vector\ndirection {} is {}, of length {:g}",
                                     p, spell(unit), norm(unit)));
  }
  if (!star.layout().behind.empty())
    require_opposite(unit, star.place(star.layout().behind[p]), "p and the offset of the sample behind it");
  if (!star.layout().ahead.empty())
    require_opposite(scaled(unit, -1), star.place(star.layout().ahead[p]),
                     "-p and the offset of the sample ahead");
  if (!star.layout().cones.empty()) require_acute(star, p);
  for (int index = 0; index < star.frame_count(p); ++index) {
    const auto frame = star.frame(p, index);
    for (std::size_t i = 0; i < frame.size(); i += 2) {
      require_opposite(star.place(frame[i]), star.place(frame[i + 1]), "the offsets of a pair across p");
      require_orthogonal(unit, star.place(frame[i]), "p and a vector across it");
      for (std::size_t k = 0; k < i; k += 2)
        require_orthogonal(star.place(frame[k]), star.place(frame[i]), "two vectors across p");
    }
  }
}

void require_chords(const Star& star) {
  const LayoutArrays& layout = star.layout();
  const std::size_t count = layout.ends.size() / 2;
  for (std::size_t c = 0; c < count; ++c) {
    require_opposite(star.place(layout.ends[c]), star.place(layout.ends[count + c]),
                     fmt::format("the ends of chord {}", c));
  }
  for (std::size_t axis = 0; 2 * axis < layout.axes.size(); ++axis) {
    const Vector first = star.place(layout.axes[2 * axis]);
    require_opposite(first, star.place(layout.axes[2 * axis + 1]),
                     fmt::format("the samples of axis {}", axis));
    if (std::abs(first[axis]) < (1 - rounding) * norm(first)) {
      throw Counterexample(
          fmt::format("a sample is off its axis\nthat of axis {} is at {}", axis, spell(first)));
    }
  }
}

void require_geometry(const Star& star) {
  if (!(star.margin() >= 0 && star.margin() < 1)) {
    throw Counterexample(fmt::format(
        "the margin is not valid\nit is {}, and a sine from 0 to below 1 is needed", star.margin()));
  }
  require_weights(star);
  if (star.has_chords()) return require_chords(star);
  for (int p = 0; p < star.direction_count(); ++p) require_direction(star, p);
}

struct Gap {
  double degrees = 0;
  Point unit;
};

// The paper's d-theta: how far a unit vector can be from the nearest direction, chord or middle of a cone.
Gap widest_gap(const Star& star, int tries) {
  std::vector<double> units = star.units();
  for (const int end : star.layout().ends) {
    for (const double entry : star.place(end)) units.push_back(entry / norm(star.place(end)));
  }
  Random random;
  double least = 2;
  Point farthest;
  for (int i = 0; i < tries; ++i) {
    // The later tries search near the best so far.
    Point unit = random.unit(star.dimension());
    if (2 * i > tries) add_scaled(unit, farthest, random.magnitude(3, 3000));
    unit = scaled(unit, 1 / norm(unit));
    double nearest = -1;
    for (std::size_t first = 0; first < units.size(); first += unit.size()) {
      nearest = std::max(nearest, dot(unit, {&units[first], unit.size()}));
    }
    if (nearest < least) std::tie(least, farthest) = std::pair(nearest, unit);
  }
  return {std::acos(std::min(least, 1.0)) * 180 / M_PI, farthest};
}

void check_use(const Exam& exam, const Scene& scene, const Use& use) {
  exam.partners(use.neighborhood);
  Trial trial(exam, scene);
  trial.setup().needs = use.needs;
  trial.setup().provides = exam.plugin.raw.provides;
  const auto neighborhood = trial.make(INWARD_NEIGHBORHOOD, use.neighborhood);
  const auto stencil = trial.make(INWARD_STENCIL, exam.spec);
  const bool same_everywhere = scene.grid || (exam.plugin.raw.provides & INWARD_SHARED) != 0;
  const std::vector<std::uint32_t> nodes = trial.inner_nodes(same_everywhere ? 1 : 24);
  const auto where = [&](std::size_t i) {
    return same_everywhere ? "every node" : fmt::format("point {}", nodes[i]);
  };

  exam.begin("its directions and samples");
  std::vector<Neighbours> patches;
  double degrees = 0, directions = 0;
  for (const std::uint32_t node : nodes) {
    patches.push_back(neighbours_of(*neighborhood, trial.domain(), node));
    try {
      const Star star(*stencil, patches.back(), use.needs);
      require_geometry(star);
      const Gap gap = widest_gap(star, same_everywhere ? 2000 : 200);
      if (same_everywhere && gap.degrees > 89) {
        throw Counterexample(
            fmt::format("its directions leave out a half-space\nnone is within {:.0f} degrees of {}",
                        gap.degrees, spell(gap.unit)));
      }
      degrees += gap.degrees;
      directions +=
          star.has_chords() ? static_cast<int>(star.layout().ends.size() / 2) : star.direction_count();
    } catch (const Counterexample& fault) {
      throw Counterexample(fmt::format("{}\nat {}", fault.what(), where(patches.size() - 1)));
    } catch (const Error& error) {
      if (patches.size() == 1) throw;
      throw Counterexample(fmt::format("it threw at one point and not at others\nat {}: {}",
                                       where(patches.size() - 1), error.what()));
    }
  }
  const auto count = static_cast<double>(nodes.size());
  exam.found("weights >= 0");
  exam.found("exact on linear functions");
  if ((use.needs & (INWARD_ACROSS | INWARD_FRAMES)) != 0) exam.found("orthogonal frames");
  exam.found(fmt::format("dθ = {:.3g} degrees ({:.4g} {})", degrees / count, directions / count,
                         (use.needs & INWARD_CHORDS) != 0 ? "chords"
                         : (use.needs & INWARD_CONE) != 0 ? "cones"
                                                          : "directions"));

  const Questions questions{
      nodes.size(),
      [&](const Instance& instance, std::size_t i) { return flattened_layout(instance, patches[i]); },
      [&](std::size_t i) { return fmt::format("the layout at {}", where(i)); }};
  std::unique_ptr<Instance> second;
  check_repeatability(exam, scene, questions, *stencil,
                      [&]() -> const Instance& { return *(second = trial.make(INWARD_STENCIL, exam.spec)); });
}

}  // namespace

void check_stencil(const Exam& exam, const Scene& scene) {
  const std::vector<Use> uses = uses_of(exam, scene);
  for (const Use& use : uses) {
    try {
      return check_use(exam, scene, use);
    } catch (const Error&) {
      if (&use == &uses.back()) throw;
    }
  }
}

}  // namespace inward::checking
