#include "commands/flow/evolution.hpp"

#include <fmt/format.h>

#include <cmath>
#include <inward/lanes.hpp>
#include <mutex>

#include "commands/flow/redistance.hpp"
#include "runtime/memory.hpp"
#include "runtime/threads.hpp"

namespace inward::flows {

namespace {

// The constants of this file were chosen on the problems of tests/benchmarks/flow.

// In cells: how far the front goes in a step of order 2, and before phi is made a distance again.
constexpr double stride = 0.35, restart_after = 9;
// Where the slope has changed by this factor, as at the tip of a thin part, that comes so many times sooner.
constexpr double most_distortion = 1.5, haste = 3;
// A value that is within this share of a step's travel from the cap becomes the cap. That keeps numerical
// diffusion from widening the band.
constexpr double snap = 0.02;
// Of the stable Euler step, and of the time to cross a cell.
constexpr double safety = 0.9, courant = 0.5;
constexpr int most_stages = 101;

double longest_side(const Domain& grid) {
  double side = 0;
  for (int axis = 0; axis < grid.dimension; ++axis)
    side = std::max(side, grid.upper[axis] - grid.lower[axis]);
  return side;
}

double cells_across(const Domain& grid) { return longest_side(grid) / std::ranges::max(grid.spacing); }

// In cells. The kinks at the band's edges disturb phi over a width that grows slowly with the number of
// steps. The factor in 2-D is the least that left the error of the five petals as it was with no band.
double half_width(const Domain& grid) {
  constexpr double least = 6;
  return std::max(least, (grid.dimension == 2 ? 2.7 : 2.1) * std::pow(cells_across(grid), 0.25));
}

Cell margin_for(const Ring& ring) {
  Cell margin = ring.reach;
  for (std::ptrdiff_t& cells : margin) cells = std::max<std::ptrdiff_t>(cells, 2);
  return margin;
}

// The length of a Runge-Kutta-Legendre step of second order, in Euler steps.
double gain(int stages) { return (stages * stages + stages - 2) / 4.0; }

}  // namespace

// The ring's errors go as its radius squared, and as the square of the angle between its chords.
double ring_radius(const Domain& grid, const Method& method) {
  const bool in_plane = grid.dimension == 2;
  const double least = in_plane ? 3.2 : 2.5;
  if (method.is_image) return least;
  return std::max(least, (in_plane ? 1.15 : 1.02) * std::pow(cells_across(grid), 0.25));
}

Evolution::Evolution(const Law& law, const Survey& survey, const Ring& ring, const Method& method,
                     std::span<double> start, Journal& journal)
    : survey_(survey),
      grid_(law.grid()),
      method_(method),
      journal_(journal),
      band_(grid_, margin_for(ring)),
      rates_(law, survey, ring, band_),
      vector_bytes_(vector_bytes()),
      h_(std::ranges::max(grid_.spacing)),
      cap_(std::max(half_width(grid_) * h_, ring.longest + h_)) {
  const double side = longest_side(grid_), cells = cells_across(grid_);
  // A steep law is followed down to these curvatures. Each tends to 0 as the grid is refined.
  filter_stiffness_ = survey.stiffness(16 / std::sqrt(cells) / side);
  stiffness_ = survey.stiffness(4 / std::pow(cells, method.is_image ? 0.5 : 0.75) / side);
  // In cells. The monotone step's own error is well within it, except at parts that the ring cannot resolve.
  tolerance_ = std::min(0.5, 10 / std::sqrt(cells));
  // Order 1 restarts by the clock, so that all shapes restart together.
  pace_ =
      std::ranges::max(survey.fastest) + survey.speed(survey.concave ? 1.6 / std::sqrt(h_ * side) : 8 / side);
  if (method.order == 1 && survey.bends) reach_ = ring.reach;

  const std::size_t count = method.order == 1 ? 2 : 4;
  require_memory(8.0 * static_cast<double>((count + 3) * band_.padded_size()), "the flow");
  for (std::size_t i = 0; i < count; ++i) arrays_.push_back(large_vector<double>(band_.padded_size()));
  restart(start);
  is_steady_ = is_steady_ || (!survey.bends && !survey.advects());
}

void Evolution::restart(std::span<double> values) {
  if (!method_.is_image) redistance(grid_, values, cap_, method_.order);
  for (Values& array : arrays_) band_.pad(values, array.data());
  least_ = HUGE_VAL;
  most_ = -HUGE_VAL;
  for (const double value : values) {
    least_ = std::min(least_, value);
    most_ = std::max(most_, value);
  }
  travel_ = 0;
  is_steady_ = least_ == most_;
  if (method_.is_image) return;
  band_.cover_grid();
  band_.follow(arrays_[0].data(), cap_, reach_);
}

void Evolution::advance(double time, double end) {
  end_ = end;
  while (time_ < time && !is_steady_) {
    const double remaining = time - time_;
    const double span = method_.order == 1 ? monotone_step(remaining) : filtered_step(remaining);
    time_ = span == remaining ? time : time_ + span;
    if (method_.is_image) continue;
    if (travel_ < restart_after * h_ && most_ > 0 && least_ <= 0) {
      band_.follow(arrays_[0].data(), cap_, reach_);
    } else {
      Values plain(grid_.count);
      values(plain);
      restart(plain);
    }
  }
}

// Calls body(runs, first), where `first` counts the band's nodes before them.
template <class Body>
void Evolution::for_each_batch(const Body& body) const {
  constexpr std::size_t size = Batch::capacity / Run::length;
  const Runs runs = band_.runs();
  parallel_ranges((runs.size() + size - 1) / size, 16, [&](std::size_t first, std::size_t last) {
    for (std::size_t at = first * size; at < std::min(last * size, runs.size()); at += size)
      body(runs.subspan(at, std::min(size, runs.size() - at)), at * Run::length);
  });
}

double Evolution::monotone_step(double remaining) {
  const double longest = rates_.monotone_step(stiffness_), span = std::min(remaining, longest);
  accept(monotone_steps(span, stiffness_, arrays_[1], arrays_[1]), span, span * pace_, span == longest);
  // The ring measures a slope well only on a function that is near a distance.
  travel_ += span * pace_ * (survey_.bends && !survey_.linear ? haste : 1);
  return span;
}

Evolution::Values& Evolution::monotone_steps(double span, double stiffness, Values& first, Values& second) {
  const double count = std::ceil(span / rates_.monotone_step(stiffness)), step = span / count;
  Values* from = arrays_.data();
  for (int done = 0; done < count; ++done, ++monotone_sweeps_) {
    journal_.progress("flow", time_ / end_);
    Values* to = done % 2 == 0 ? &first : &second;
    for_each_batch([&, before = from->data(), after = to->data()](Runs runs, std::size_t) {
      Batch::Numbers rates;
      rates_.monotone(before, runs, stiffness, rates.data());
      with_lanes(
          vector_bytes_, [ =, rate = rates.data() ]<class Real>(const Real&) __attribute__((always_inline)) {
            for (std::size_t slot = 0; slot < runs.size() * Run::length; slot += Real::count) {
              const std::size_t at = runs[slot / Run::length].at + slot % Run::length;
              (Real::load(before + at) - step * Real::load(rate + slot)).store(after + at);
            }
          });
    });
    band_.reflect(to->data());
    from = to;
  }
  return *from;
}

double Evolution::filtered_step(double remaining) {
  const double euler = safety * rates_.accurate_step(stiffness_);
  const auto [speed, is_distorted] = examine_front();
  // An image has singular points at all times, and its details are as fine as its time is short.
  const double wanted = method_.is_image ? std::min(time_ / 8, stride * h_ / pace_) : stride * h_ / speed;
  const double longest =
      std::min({std::max(wanted, euler), gain(most_stages) * euler, courant / rates_.crossing_rate()});
  const double span = std::min(remaining, longest);
  Values& accurate = accurate_steps(span);
  Values& spare = arrays_[&accurate == &arrays_[1] ? 2 : 1];
  filter(accurate, monotone_steps(span, filter_stiffness_, spare, arrays_[3]));
  band_.reflect(accurate.data());
  accept(accurate, span, span * speed, span == longest);
  travel_ += span * speed * (is_distorted ? haste : 1);
  return span;
}

// Also keeps the rates, for the step to come.
Evolution::FrontState Evolution::examine_front() {
  first_rates_.resize(band_.runs().size() * Run::length);
  const double* phi = arrays_[0].data();
  std::mutex mutex;
  FrontState all;
  for_each_batch([&](Runs runs, std::size_t first) {
    rates_.accurate(phi, runs, stiffness_, &first_rates_[first]);
    if (method_.is_image) return;
    FrontState own;
    for (const Run& run : runs) {
      for (int lane = 0; lane < band_.width(run); ++lane) {
        const double* at = phi + run.at + lane;
        if (std::abs(*at) >= h_) continue;
        own.speed = std::max(own.speed, std::abs(first_rates_[first + lane]));
        if (std::abs(*at) >= h_ / 2) continue;
        double squared = 0;
        for (int axis = 0; axis < grid_.dimension; ++axis) {
          const std::ptrdiff_t shift = band_.strides()[axis];
          const double slope = (at[shift] - at[-shift]) / (2 * grid_.spacing[axis]);
          squared += slope * slope;
        }
        own.is_distorted = own.is_distorted || squared * most_distortion * most_distortion < 1 ||
                           squared > most_distortion * most_distortion;
      }
      first += Run::length;
    }
    const std::lock_guard lock(mutex);
    all = {std::max(all.speed, own.speed), all.is_distorted || own.is_distorted};
  });
  return all;
}

// The Runge-Kutta-Legendre method of second order: s stages are stable for about s^2 / 4 Euler steps.
Evolution::Values& Evolution::accurate_steps(double span) {
  int stages = 2;
  while (gain(stages) * safety * rates_.accurate_step(stiffness_) < span * (1 - 1e-12)) ++stages;
  const auto b = [](int j) { return j < 2 ? 1.0 / 3 : (j * j + j - 2) / (2.0 * j * (j + 1)); };
  const double unit = span / gain(stages);
  const double* phi = arrays_[0].data();
  // Stage j replaces stage j - 2, and both arrays start as stage 0.
  for (int j = 1; j <= stages; ++j, ++accurate_sweeps_) {
    const double mu = (2.0 * j - 1) / j * b(j) / b(j - 1), nu = (1.0 - j) / j * b(j) / b(j - 2);
    const double of_last = j == 1 ? 0 : -mu * unit,
                 of_first = j == 1 ? -b(1) * unit : (1 - b(j - 1)) * mu * unit;
    const double* last = arrays_[1 + (j + 1) % 2].data();
    double* next = arrays_[1 + j % 2].data();
    for_each_batch([&](Runs runs, std::size_t first) {
      Batch::Numbers rates;
      if (j > 1) rates_.accurate(last, runs, stiffness_, rates.data());
      const double *first_rate = &first_rates_[first], *rate = j > 1 ? rates.data() : first_rate;
      with_lanes(
          vector_bytes_, [=]<class Real>(const Real&) __attribute__((always_inline)) {
            for (std::size_t slot = 0; slot < runs.size() * Run::length; slot += Real::count) {
              const std::size_t at = runs[slot / Run::length].at + slot % Run::length;
              const Real start = Real::load(phi + at);
              const Real moves = of_last * Real::load(rate + slot) + of_first * Real::load(first_rate + slot);
              (start + (mu * (Real::load(last + at) - start) + nu * (Real::load(next + at) - start) + moves))
                  .store(next + at);
            }
          });
    });
    band_.reflect(next);
  }
  return arrays_[1 + stages % 2];
}

// Each value is held within a share of the way from the monotone one to that of its lowest, or its highest,
// neighbour. So each level set stays within that share of a cell of the monotone one, and no extremum grows.
void Evolution::filter(Values& accurate, const Values& monotone) {
  const double beside = method_.is_image ? HUGE_VAL : h_ / 2;
  std::mutex mutex;
  for_each_batch([&](Runs runs, std::size_t) {
    with_lanes(
        vector_bytes_, [&]<class Real>(const Real& zero) __attribute__((always_inline)) {
          Real filtered = zero, watched = zero;
          for (const Run& run : runs) {
            for (std::ptrdiff_t at = run.at; at < run.at + Run::length; at += Real::count) {
              const auto near = [at](const Values& values, std::ptrdiff_t shift)
                  __attribute__((always_inline)) {
                return Real::load(&values[at + shift]);
              };
              const Real own = near(monotone, 0), value = near(accurate, 0);
              Real low = own, high = own;
              for (const std::ptrdiff_t shift : std::span(band_.strides()).first(grid_.dimension)) {
                low = min(low, min(near(monotone, -shift), near(monotone, shift)));
                high = max(high, max(near(monotone, -shift), near(monotone, shift)));
              }
              // In this order a NaN gives way to a bound.
              const Real held =
                  min(own + tolerance_ * (high - own), max(own + tolerance_ * (low - own), value));
              held.store(&accurate[at]);
              const Real counts = if_less(abs(own), beside, 1, 0);
              watched = watched + counts;
              filtered = filtered + if_less(0, abs(held - value), counts, 0);
            }
          }
          const std::lock_guard lock(mutex);
          filtered_ += filtered.sum();
          watched_ += watched.sum();
        });
  });
}

void Evolution::accept(const Values& next, double span, double travel, bool is_full) {
  const double edge = method_.is_image ? HUGE_VAL : cap_ - snap * std::min(travel, h_);
  double least = HUGE_VAL, most = -HUGE_VAL, change = 0;
  std::mutex mutex;
  for_each_batch([&](Runs runs, std::size_t) {
    with_lanes(
        vector_bytes_, [&]<class Real>(const Real& zero) __attribute__((always_inline)) {
          Real low = HUGE_VAL, high = -HUGE_VAL, moved = zero;
          for (const Run& run : runs) {
            for (std::ptrdiff_t at = run.at; at < run.at + Run::length; at += Real::count) {
              const Real given = Real::load(&next[at]);
              const Real value = if_less(edge, given, cap_, if_less(given, -edge, -cap_, given));
              low = min(low, value);
              high = max(high, value);
              moved = max(moved, abs(value - Real::load(&arrays_[0][at])));
              for (Values& array : arrays_) value.store(&array[at]);
            }
          }
          std::array<double, Real::count> lows, highs, moves;
          low.store(lows.data());
          high.store(highs.data());
          moved.store(moves.data());
          const std::lock_guard lock(mutex);
          least = std::min(least, std::ranges::min(lows));
          most = std::max(most, std::ranges::max(highs));
          change = std::max(change, std::ranges::max(moves));
        });
  });
  for (Values& array : arrays_) band_.reflect(array.data());
  if (most_ > 0 && most <= 0) emptied_ = time_ + span * most_ / (most_ - most);
  if (least_ <= 0 && least > 0) filled_ = time_ + span * least_ / (least_ - least);
  least_ = least;
  most_ = most;
  is_steady_ = is_full && change <= 1e-13 * std::max(std::abs(least), std::abs(most));
}

}  // namespace inward::flows
