#include <fmt/format.h>

#include <algorithm>

#include "commands/check/random.hpp"
#include "commands/check/repeatability.hpp"
#include "commands/check/trial.hpp"
#include "commands/check/vectors.hpp"

namespace inward::checking {

namespace {

constexpr int direction_count = 8, inner_places = 6;

// Root mean square errors, over the root mean square of the exact values. They allow for a coarse raster, and
// for the smoothing that a sample's hyperplane integral needs.
constexpr double raster_tolerance = 0.04, sample_tolerance = 0.1;

// Neither centred nor symmetric, so that a mix-up of axes or of signs shows.
std::string hill(int dimension) {
  std::string formula = "exp(-9*(x1-0.4)^2";
  for (int axis = 2; axis <= dimension; ++axis) formula += fmt::format("-4*(x{}-x1/3-0.45)^2", axis);
  return formula + ")";
}

constexpr const char* two_slabs = "abs(x1-0.5)>0.3";

// The density on the scene's box, and its integrals by plain quadrature.
class Density {
 public:
  Density(const std::string& text, const Domain& box)
      : formula_(text, box.dimension, "--density"), box_(box) {
    constexpr std::size_t count = 20000;
    for (std::size_t i = 0; i < count; ++i) {
      Point y = spread_point(i, box.dimension);
      for (int axis = 0; axis < box.dimension; ++axis) y[axis] = box.lower[axis] + y[axis] * side(axis);
      masses_.push_back(at(y) * volume() / count);
      places_.insert(places_.end(), y.begin(), y.end());
    }
  }

  double at(Vector y) const {
    for (int axis = 0; axis < box_.dimension; ++axis) {
      if (y[axis] < box_.lower[axis] || y[axis] > box_.upper[axis]) return 0;
    }
    return formula_(y.data());
  }

  double volume() const {
    double product = 1;
    for (int axis = 0; axis < box_.dimension; ++axis) product *= side(axis);
    return product;
  }

  double mass(Vector x, Vector unit) const {
    const double level = dot(x, unit);
    double sum = 0;
    for (std::size_t i = 0; i < masses_.size(); ++i) {
      if (dot({&places_[i * x.size()], x.size()}, unit) <= level) sum += masses_[i];
    }
    return sum;
  }

  // The hyperplane is a graph over the side of the box that it is most nearly parallel to.
  double plane(Vector x, Vector unit) const {
    const int count = box_.dimension <= 2 ? 300 : 1500;
    const auto flatter = [](double a, double b) { return std::abs(a) < std::abs(b); };
    const int steep = static_cast<int>(std::max_element(unit.begin(), unit.end(), flatter) - unit.begin());
    double sum = 0;
    for (int i = 0; i < count; ++i) {
      Point y = spread_point(i, box_.dimension - 1);
      y.insert(y.begin() + steep, 0);
      for (int axis = 0; axis < box_.dimension; ++axis) y[axis] = box_.lower[axis] + y[axis] * side(axis);
      y[steep] += (dot(x, unit) - dot(y, unit)) / unit[steep];
      sum += at(y);
    }
    return sum / count * volume() / side(steep) / std::abs(unit[steep]);
  }

 private:
  double side(int axis) const { return box_.upper[axis] - box_.lower[axis]; }

  Expression formula_;
  const Domain& box_;
  std::vector<double> places_, masses_;
};

// An integral's answers in one direction p, by p.x.
using Section = std::map<double, double>;

// A p.x where there is no mass, between two where there is some.
std::optional<double> find_gap(const Section& section, std::uint64_t feature) {
  constexpr double least_slab = 0.02;
  std::optional<double> gap;
  bool seen = false;
  for (auto here = section.begin(); here != section.end(); ++here) {
    const auto next = section.lower_bound(here->first + least_slab);
    if (next == section.end()) break;
    const bool empty = feature == INWARD_PLANE ? here->second == 0 : next->second <= here->second;
    if (!empty && gap) return gap;
    if (empty && seen) gap = here->first;
    seen = seen || !empty;
  }
  return {};
}

// The integral, made for one density, and the places and directions that it is asked about.
class Inquiry {
 public:
  Inquiry(const Exam& exam, const Scene& scene, const Domain& domain, const std::string& density, bool shared)
      : text_(density),
        density_(density, domain),
        on_sample_(!scene.grid && (exam.plugin.raw.needs & INWARD_RASTER) == 0),
        trial_(exam, scene, options_for(domain)),
        nodes_(trial_.inner_nodes(inner_places)) {
    // The first and the last are near the edge, and are only asked for a sign.
    nodes_.insert(nodes_.end(), {0, static_cast<std::uint32_t>(domain.count - 1)});
    Random random;
    units_.resize(domain.dimension);
    units_[0] = -1;
    for (int p = 1; p < direction_count; ++p) {
      for (const double entry : random.unit(domain.dimension)) units_.push_back(entry);
    }
    trial_.attach_measure();
    inward_setup& setup = trial_.setup();
    setup.needs = exam.plugin.raw.provides & (INWARD_PLANE | INWARD_MASS);
    setup.provides = INWARD_BEHIND | INWARD_NEIGHBOURS | (shared ? INWARD_SHARED : 0);
    setup.direction_count = shared ? direction_count : 0;
    setup.directions = shared ? units_.data() : nullptr;
    integral_ = trial_.make(INWARD_INTEGRAL, exam.spec);
  }

  // For each direction at one place. They are asked for in reverse, so that a slot is not its direction.
  std::vector<double> answers(const Instance& integral, std::uint64_t feature, std::uint32_t row) const {
    const Point x = position(row);
    const double* positions[] = {x.data()};
    const std::uint32_t node = trial_.domain().is_grid() ? INWARD_NO_NODE : row;
    std::vector<std::int32_t> directions(direction_count);
    std::iota(directions.rbegin(), directions.rend(), 0);
    const inward_query query{sizeof query,
                             static_cast<int>(x.size()),
                             1,
                             positions,
                             &node,
                             direction_count,
                             direction_count,
                             directions.data(),
                             units_.data()};
    std::vector<double> out(direction_count, NAN);
    const inward_integral_calls& calls = integral.plugin().integral;
    Failure failure;
    if ((feature == INWARD_PLANE ? calls.planes : calls.masses)(integral.self(), &query, out.data(),
                                                                &failure) != 0) {
      throw Counterexample(fmt::format("it threw\nat x = {}: {}", spell(x), failure.text()));
    }
    std::reverse(out.begin(), out.end());
    for (int p = 0; p < direction_count; ++p) {
      if (out[p] >= 0 && std::isfinite(out[p])) continue;
      throw Counterexample(fmt::format("an integral is {}\n{} is {:g}",
                                       out[p] < 0 ? "negative" : "not finite", describe(feature, row, p),
                                       out[p]));
    }
    return out;
  }

  std::vector<double> answers(std::uint64_t feature) const {
    std::vector<double> all;
    for (const std::uint32_t row : nodes_) {
      for (const double answer : answers(*integral_, feature, row)) all.push_back(answer);
    }
    return all;
  }

  // Returns the error.
  double require_right(std::uint64_t feature, const char* advice) const {
    const std::vector<double> given = answers(feature);
    double errors = 0, sizes = 0, worst = -1;
    std::string example;
    for (std::size_t i = 0; i < (nodes_.size() - 2) * direction_count; ++i) {
      const std::uint32_t place = nodes_[i / direction_count];
      const int p = static_cast<int>(i % direction_count);
      const double exact = feature == INWARD_PLANE ? density_.plane(position(place), unit(p))
                                                   : density_.mass(position(place), unit(p));
      errors += std::pow(given[i] - exact, 2);
      sizes += exact * exact;
      if (std::abs(given[i] - exact) <= worst) continue;
      worst = std::abs(given[i] - exact);
      example = fmt::format("{} is {:.4g}, and it gave {:.4g}", describe(feature, place, p), exact, given[i]);
    }
    const double error = std::sqrt(errors / sizes);
    if (error <= (on_sample_ && feature == INWARD_PLANE ? sample_tolerance : raster_tolerance)) return error;
    throw Counterexample(fmt::format("it is wrong on a known density, by {:.3g}% on average\n{}{}",
                                     100 * error, example, advice));
  }

  // Returns whether it claims to be gapless for this density.
  bool require_gapless(const std::vector<std::uint64_t>& features) const {
    if (integral_->terms().gapless == 0) return false;
    constexpr std::size_t count = 97;
    for (const std::uint64_t feature : features) {
      std::vector<Section> sections(direction_count);
      for (std::size_t i = 0; i < count; ++i) {
        const auto row = static_cast<std::uint32_t>(i * trial_.domain().count / count);
        const std::vector<double> given = answers(*integral_, feature, row);
        for (int p = 0; p < direction_count; ++p) sections[p][dot(position(row), unit(p))] = given[p];
      }
      for (int p = 0; p < direction_count; ++p) {
        const std::optional<double> gap = find_gap(sections[p], feature);
        if (!gap) continue;
        throw Counterexample(
            fmt::format("it is not gapless, though it calls set_gapless(true)\nfor the density {} and p = "
                        "{}, it finds no "
                        "mass at p.x = {:.4g}, and some on both sides",
                        text_, spell(unit(p)), *gap));
      }
    }
    return true;
  }

  void check_repeats(const Exam& exam, const Scene& scene, const std::vector<std::uint64_t>& features) {
    const std::size_t kinds = features.size();
    const Questions questions{nodes_.size() * kinds,
                              [&](const Instance& instance, std::size_t i) {
                                return answers(instance, features[i % kinds], nodes_[i / kinds]);
                              },
                              [&](std::size_t i) {
                                return fmt::format("the integrals at x = {}",
                                                   spell(position(nodes_[i / kinds])));
                              }};
    std::unique_ptr<Instance> second;
    check_repeatability(exam, scene, questions, *integral_, [&]() -> const Instance& {
      return *(second = trial_.make(INWARD_INTEGRAL, exam.spec));
    });
  }

 private:
  Options options_for(const Domain& domain) const {
    if (!on_sample_) return Options().set("density", text_);
    Array weights{{domain.count}, {}};
    for (std::size_t row = 0; row < domain.count; ++row) {
      const Vector y(domain.point(row), domain.dimension);
      weights.values.push_back(density_.at(y) * density_.volume() / static_cast<double>(domain.count));
    }
    return Options().set("weights", weights);
  }

  Point position(std::uint32_t row) const {
    Point x(trial_.domain().dimension);
    trial_.domain().position(row, x.data());
    return x;
  }

  Vector unit(int p) const {
    const std::size_t rank = trial_.domain().dimension;
    return {&units_[p * rank], rank};
  }

  std::string describe(std::uint64_t feature, std::uint32_t place, int p) const {
    return fmt::format("for the density {} on the box from {} to {},\nthe {} x = {} with p = {}", text_,
                       spell(trial_.domain().lower), spell(trial_.domain().upper),
                       feature == INWARD_PLANE ? "integral over the hyperplane through" : "mass behind",
                       spell(position(place)), spell(unit(p)));
  }

  std::string text_;
  Density density_;
  bool on_sample_;
  Trial trial_;
  std::vector<std::uint32_t> nodes_;
  std::vector<double> units_;
  std::unique_ptr<Instance> integral_;
};

// Returns the larger error.
double check_with_directions(const Exam& exam, const Scene& scene, const Domain& domain, bool shared) {
  std::vector<std::uint64_t> features;
  for (const std::uint64_t feature : {INWARD_PLANE, INWARD_MASS}) {
    if ((exam.plugin.raw.provides & feature) != 0) features.push_back(feature);
  }
  if (features.empty())
    throw Counterexample("it provides nothing\nan integral provides INWARD_PLANE or INWARD_MASS");
  const std::string given = exam.option("density");
  Inquiry known(exam, scene, domain, given.empty() ? "1" : given, shared);
  std::optional<Inquiry> other;
  if (given.empty()) other.emplace(exam, scene, domain, hill(scene.dimension), shared);

  exam.begin("its values on a known density");
  // A closed form has a density of its own, and gives the same answers whatever the problem's is.
  const bool own_density = other && other->answers(features[0]) == known.answers(features[0]);
  const char* advice =
      own_density ? "\nit does not read the problem's density; if it stands for one, name that with --density"
                  : "";
  double error = 0;
  for (const std::uint64_t feature : features) {
    error = std::max(error, known.require_right(feature, advice));
    if (other && !own_density) error = std::max(error, other->require_right(feature, advice));
  }
  exam.found("non-negative");
  known.check_repeats(exam, scene, features);
  exam.begin("whether it is gapless");
  bool claimed = known.require_gapless(features);
  if (given.empty() && !own_density)
    claimed = Inquiry(exam, scene, domain, two_slabs, shared).require_gapless(features) || claimed;
  if (claimed) exam.found("gapless where it says so");
  if (own_density) exam.found("has a density of its own");
  return error;
}

}  // namespace

void check_integral(const Exam& exam, const Scene& scene) {
  const Trial nodes(exam, scene);
  // A grid's nodes always share their directions, and a cloud's may.
  const bool unshared = !scene.grid && (exam.plugin.raw.needs & INWARD_SHARED) == 0;
  double error = check_with_directions(exam, scene, nodes.domain(), true);
  if (unshared) error = std::max(error, check_with_directions(exam, scene, nodes.domain(), false));
  exam.found(fmt::format("within {:.2g}% on known densities", 100 * error));
}

}  // namespace inward::checking
