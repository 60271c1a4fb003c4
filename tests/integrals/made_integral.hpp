// An integral plugin, made for a density and asked directly, without a solve.
#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "plugin/instance.hpp"

namespace inward::testing {

using Point = std::vector<double>;
using Points = std::vector<Point>;
using std::numbers::pi;

inline double inner(const Point& a, const Point& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

inline Point scaled(Point vector, double factor) {
  for (double& component : vector) component *= factor;
  return vector;
}

inline Point unit_of(const Point& vector) { return scaled(vector, 1 / std::sqrt(inner(vector, vector))); }

inline Points normal_points(std::size_t count, std::size_t dimension, unsigned seed, double deviation = 1) {
  std::mt19937 engine(seed);
  std::normal_distribution<double> normal(0, deviation);
  Points points(count, Point(dimension));
  for (Point& point : points) std::generate(point.begin(), point.end(), [&] { return normal(engine); });
  return points;
}

// The first axis, the diagonal and random ones, and then their opposites.
inline Points some_units(std::size_t half, std::size_t dimension) {
  Points units = normal_points(half, dimension, 7);
  units[0].assign(dimension, 0);
  units[0][0] = 1;
  units[1].assign(dimension, 1);
  for (Point& unit : units) unit = unit_of(unit);
  for (std::size_t i = 0; i < half; ++i) units.push_back(scaled(units[i], -1));
  return units;
}

inline std::vector<double> flattened(const Points& points) {
  std::vector<double> values;
  for (const Point& point : points) values.insert(values.end(), point.begin(), point.end());
  return values;
}

inline Domain cloud_of(const Points& points) {
  return make_cloud(std::make_shared<Array>(Array{{points.size(), points[0].size()}, flattened(points)}));
}

struct Density {
  Domain nodes;
  std::vector<double> masses;
};

inline Density sample_of(const Points& points) {
  return {cloud_of(points), std::vector<double>(points.size(), 1.0 / static_cast<double>(points.size()))};
}

template <class Rho>
Density raster_of(const std::vector<std::uint64_t>& shape, const Point& lower, const Point& upper,
                  const Rho& rho) {
  Density density{make_grid(shape, lower, upper), {}};
  const Point& spacing = density.nodes.spacing;
  const double volume = std::accumulate(spacing.begin(), spacing.end(), 1.0, std::multiplies<>());
  Point x(shape.size());
  for (std::size_t cell = 0; cell < density.nodes.count; ++cell) {
    density.nodes.position(cell, x.data());
    density.masses.push_back(volume * rho(x));
  }
  return density;
}

// Whether the plugin is told the directions when it is made, and so may tabulate them.
enum class Directions { shared, own };

class MadeIntegral {
 public:
  // The nodes are those of the density, unless `domain` is given.
  MadeIntegral(const std::string& spec, Density density, const Points& units,
               Directions directions = Directions::shared, std::optional<Domain> domain = {})
      : density_(std::move(density)),
        domain_(std::move(domain)),
        units_(flattened(units)),
        measure_nodes_(density_.nodes.raw()),
        domain_nodes_(domain_ ? domain_->raw() : measure_nodes_) {
    inward_setup setup{};
    setup.domain = domain_ ? &domain_nodes_ : &measure_nodes_;
    setup.measure = &measure_nodes_;
    setup.masses = density_.masses.data();
    setup.needs = INWARD_PLANE | INWARD_MASS;
    count_ = static_cast<int>(units.size());
    if (directions == Directions::shared) {
      setup.direction_count = count_;
      setup.directions = units_.data();
    }
    Settings settings({}, {}, journal_);
    static Journal loading;
    static Catalog catalog({}, loading);
    instance_.emplace(choose(catalog, INWARD_INTEGRAL, spec, settings), setup, journal_);
  }

  // One for each direction.
  std::vector<double> planes(const Point& x, std::uint32_t node = INWARD_NO_NODE) const {
    return ask(instance_->plugin().integral.planes, x, node);
  }
  std::vector<double> masses(const Point& x, std::uint32_t node = INWARD_NO_NODE) const {
    return ask(instance_->plugin().integral.masses, x, node);
  }

  const Instance& instance() const { return *instance_; }
  const std::vector<std::string>& warnings() const { return journal_.warnings(); }

 private:
  template <class Call>
  std::vector<double> ask(Call call, const Point& x, std::uint32_t node) const {
    const int stride = (count_ + 7) / 8 * 8;
    std::vector<std::int32_t> directions(stride);
    std::iota(directions.begin(), directions.begin() + count_, 0);
    const double* position = x.data();
    const inward_query query{
        sizeof query, measure_nodes_.dimension, 1, &position, &node, count_, stride, directions.data(),
        units_.data()};
    std::vector<double> answers(stride);
    Failure failure;
    if (call(instance_->self(), &query, answers.data(), &failure) != 0) throw Error(failure.text());
    answers.resize(count_);
    return answers;
  }

  Density density_;
  std::optional<Domain> domain_;
  std::vector<double> units_;
  int count_ = 0;
  inward_nodes measure_nodes_, domain_nodes_;
  Journal journal_;
  std::optional<Instance> instance_;
};

// The largest |answer(x)[p] - expected(x, units[p])|. It is NaN if any is.
template <class Answer, class Expected>
double largest_error(const Points& places, const Points& units, Answer answer, const Expected& expected) {
  double largest = 0;
  for (const Point& x : places) {
    const std::vector<double> answers = answer(x);
    for (std::size_t p = 0; p < units.size(); ++p) {
      const double error = std::abs(answers[p] - expected(x, units[p]));
      if (std::isnan(error)) return error;
      largest = std::max(largest, error);
    }
  }
  return largest;
}

template <class Expected>
double plane_error(const MadeIntegral& integral, const Points& places, const Points& units,
                   const Expected& expected) {
  return largest_error(
      places, units, [&](const Point& x) { return integral.planes(x); }, expected);
}

template <class Expected>
double mass_error(const MadeIntegral& integral, const Points& places, const Points& units,
                  const Expected& expected) {
  return largest_error(
      places, units, [&](const Point& x) { return integral.masses(x); }, expected);
}

}  // namespace inward::testing
