// Closed forms for three densities, in any dimension: uniform on a box, uniform on a ball, and Gaussian. A
// radius for each axis makes the ball an ellipsoid.
#include <inward/plugin.hpp>

#include <locale>
#include <sstream>

#include "geometry/ball_section.hpp"
#include "geometry/box_section.hpp"
#include "geometry/moments.hpp"
#include "geometry/normal.hpp"

namespace {

using namespace inward;

enum class Shape { box, ball, gaussian };

// One number stands for all axes. There are none if the parameter is not given.
std::vector<double> per_axis(const Setup& setup, const std::string& name) {
  const std::string text = setup.text(name);
  if (text.empty()) return {};
  std::istringstream stream(text + ",");
  stream.imbue(std::locale::classic());
  std::vector<double> numbers;
  bool valid = true;
  while (valid && stream.peek() != EOF) {
    char comma = 0;
    valid = stream >> numbers.emplace_back() >> comma && comma == ',';
  }
  if (numbers.size() == 1) numbers.assign(setup.dimension(), double{numbers[0]});
  if (!valid || std::ssize(numbers) != setup.dimension()) {
    throw std::invalid_argument(name + " must be one number, or " + std::to_string(setup.dimension()) +
                                " with commas between them, not '" + text + "'");
  }
  return numbers;
}

class Analytic {
 public:
  static constexpr About about{.name = "analytic", .summary = "closed forms for a box, a ball or a Gaussian"};
  static constexpr Parameter parameters[] = {
      choice("shape", "box", "box|ball|gaussian", "the density; it takes the place of --density"),
      text("centre", "", "as in 0.5,0.5; by default the middle of the domain's box, or 0 for a Gaussian"),
      text("radius", "",
           "half a side, a radius or a deviation, or one for each axis; by default the largest in the "
           "domain's box, or 1 for a Gaussian"),
      real("mass", 0, 0, infinity,
           "in all; 0 gives a box or a ball the density 1, and a Gaussian the mass 1")};

  explicit Analytic(const Setup& setup)
      : shape_(setup.choice("shape") == "box"    ? Shape::box
               : setup.choice("shape") == "ball" ? Shape::ball
                                                 : Shape::gaussian),
        ball_(setup.dimension()),
        centre_(per_axis(setup, "centre")),
        radii_(per_axis(setup, "radius")),
        mass_(setup.real("mass")) {
    const bool guessed = radii_.empty();
    fill_in(setup.domain());
    if (*std::min_element(radii_.begin(), radii_.end()) <= 0) {
      throw std::invalid_argument(guessed ? "the domain's box has no room around the centre; give a radius"
                                          : "radius must be positive");
    }
    if (mass_ == 0) mass_ = usual_mass();
    if (!std::isnormal(mass_)) throw std::invalid_argument("the shape's mass is out of range; give mass=1");
    setup.note("mass", mass_);
    setup.set_gapless(true);
    if (guessed && setup.has_measure() && !resembles(Moments(setup.measure(), setup.masses()))) {
      setup.warn("its default " + setup.choice("shape") +
                 " does not match the problem's density, and takes its place; give centre and radius");
    }
  }

  void planes(const Query& query) const { answer<false>(query); }
  void masses(const Query& query) const { answer<true>(query); }

 private:
  void fill_in(const Nodes& domain) {
    const Vector lower = domain.lower(), upper = domain.upper();
    const bool standard = shape_ == Shape::gaussian;
    for (std::size_t i = centre_.size(); i < lower.size(); ++i) {
      centre_.push_back(standard ? 0 : (lower[i] + upper[i]) / 2);
    }
    if (!radii_.empty()) return;
    for (std::size_t i = 0; i < lower.size(); ++i) {
      radii_.push_back(standard ? 1 : std::min(centre_[i] - lower[i], upper[i] - centre_[i]));
    }
    const double least = *std::min_element(radii_.begin(), radii_.end());
    if (shape_ == Shape::ball) radii_.assign(lower.size(), least);
  }

  double usual_mass() const {
    if (shape_ == Shape::gaussian) return 1;
    double log_mass = shape_ == Shape::ball ? ball_.log_volume() : 0;
    for (const double radius : radii_) log_mass += std::log(shape_ == Shape::box ? 2 * radius : radius);
    return std::exp(log_mass);
  }

  bool resembles(const Moments& density) const {
    const auto dimension = static_cast<double>(radii_.size());
    const double variance = shape_ == Shape::box ? 1.0 / 3 : shape_ == Shape::ball ? 1 / (dimension + 2) : 1;
    const double radius = std::sqrt(variance * dot(radii_, radii_));
    double squared = std::pow(density.radius - radius, 2);
    for (std::size_t i = 0; i < centre_.size(); ++i) squared += std::pow(density.mean[i] - centre_[i], 2);
    // Three standard errors of a sample's mean, and a hundredth for a raster.
    return std::sqrt(squared) <= radius * (0.01 + 3 / std::sqrt(density.count));
  }

  template <bool behind>
  void answer(const Query& query) const {
    thread_local std::vector<double> scratch;
    scratch.resize(radii_.size());
    const std::span<double> widths = scratch;
    for (int slot = 0; slot < query.slot_count(); ++slot) {
      const Vector unit = query.unit(slot);
      const auto for_each_place = [&](auto value) {
        for (int place = 0; place < query.place_count(); ++place) {
          double s = 0;
          for (std::size_t i = 0; i < unit.size(); ++i)
            s += unit[i] * (query.position(place)[i] - centre_[i]);
          query.answers(place)[slot] = mass_ * value(s);
        }
      };
      for (std::size_t i = 0; i < unit.size(); ++i) widths[i] = 2 * std::abs(unit[i]) * radii_[i];
      if (shape_ == Shape::box) {
        const BoxSection box(widths);
        for_each_place([&](double s) { return behind ? box.share(s) : box.density(s); });
        continue;
      }
      const double scale = 2 / std::sqrt(dot(widths, widths));  // over the radius along p
      if (shape_ == Shape::ball) {
        for_each_place(
            [&](double s) { return behind ? ball_.share(s * scale) : ball_.density(s * scale) * scale; });
      } else {
        for_each_place(
            [&](double s) { return behind ? normal_share(s * scale) : normal_density(s * scale) * scale; });
      }
    }
  }

  Shape shape_;
  BallSection ball_;
  std::vector<double> centre_, radii_;
  double mass_;
};

}  // namespace

INWARD_EXPORT(inward::integral<Analytic>())
