#include "commands/flow/survey.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "commands/flow/ring.hpp"
#include "runtime/threads.hpp"

namespace inward::flows {

namespace {

using Normal = Eigen::Vector3d;

// Speeds that agree to this share are the same. A table, as in curvature-function, is good to 5e-7.
constexpr double rounding = 2e-6;
// In units of 1 / spacing. A convex law is stiffest at its largest curvature, so it gets a lower one.
constexpr double sharpest = 1, sharpest_if_convex = 0.25;
// A law of convex fronts alone is followed exactly up to this ratio of the principal curvatures.
constexpr double most_elongation = 16;

struct Piece {
  Cell cell;
  Normal normal;
  double first = 0, second = 0;  // the principal curvatures
};

bool differ(double a, double b, double scale = 0) {
  return std::abs(a - b) > rounding * std::max(std::abs(a), std::abs(b)) + 1e-12 * std::abs(scale);
}

std::vector<Normal> normals(int count, int dimension) {
  std::vector<Normal> all;
  for (const auto& [x, y, z] : spread_normals(count, dimension)) all.emplace_back(x, y, z);
  return all;
}

void put(Batch& batch, int slot, const Piece& piece) {
  const Normal a = Normal::UnitZ().cross(piece.normal).normalized(), b = piece.normal.cross(a);
  for (int i = 0; i < 3; ++i) {
    batch.normal[i][slot] = piece.normal[i];
    for (int j = 0; j <= i; ++j)
      batch.hessian[Batch::entry(i, j)][slot] = -piece.first * a[i] * a[j] - piece.second * b[i] * b[j];
  }
}

// V0 and W.
std::vector<std::array<double, 2>> speeds_of(const Law& law, const std::vector<Piece>& pieces) {
  std::vector<std::array<double, 2>> speeds(pieces.size());
  Batch& batch = law.batch();
  Batch::Numbers flat, curved;
  for (std::size_t first = 0; first < pieces.size(); first += Batch::capacity) {
    const auto count = static_cast<int>(std::min<std::size_t>(Batch::capacity, pieces.size() - first));
    const int padded = (count + Run::length - 1) / Run::length * Run::length;
    for (int slot = 0; slot < padded; ++slot) {
      const Piece& piece = pieces[first + std::min(slot, count - 1)];
      law.locate(batch, slot, piece.cell, 1);
      put(batch, slot, piece);
    }
    law.flat_speeds(batch, padded, flat.data());
    law.speeds(batch, padded, curved.data());
    for (int slot = 0; slot < count; ++slot) speeds[first + slot] = {flat[slot], curved[slot] - flat[slot]};
  }
  return speeds;
}

// Tries one piece at every node. Adds the nodes where V0 and W are least and largest, unless all are the
// same.
void add_extreme_nodes(const Law& law, const Piece& piece, std::vector<Cell>& places) {
  struct Extreme {
    double value = -HUGE_VAL;
    Cell cell{};
  };
  using Extremes = std::array<Extreme, 4>;
  const Cell shape = extents(law.grid());
  const int last = law.grid().dimension - 1;
  std::vector<Extremes> layers(shape[0]);
  parallel_ranges(layers.size(), 16, [&](std::ptrdiff_t begin, std::ptrdiff_t end) {
    Batch& batch = law.batch();
    Batch::Numbers flat, curved;
    for (int slot = 0; slot < Batch::capacity; ++slot) put(batch, slot, piece);
    const std::ptrdiff_t rows = last == 2 ? shape[1] : 1;
    for (std::ptrdiff_t row = begin * rows; row < end * rows; ++row) {
      for (Cell cell{row / rows, row % rows, 0}; cell[last] < shape[last]; cell[last] += Batch::capacity) {
        const auto count =
            static_cast<int>(std::min<std::ptrdiff_t>(Batch::capacity, shape[last] - cell[last]));
        const int padded = (count + Run::length - 1) / Run::length * Run::length;
        law.locate(batch, 0, cell, padded);
        law.flat_speeds(batch, padded, flat.data());
        law.speeds(batch, padded, curved.data());
        for (int slot = 0; slot < count; ++slot) {
          const std::array values{flat[slot], -flat[slot], curved[slot] - flat[slot],
                                  flat[slot] - curved[slot]};
          for (int k = 0; k < 4; ++k) {
            if (Extreme& best = layers[cell[0]][k]; values[k] > best.value) {
              best = {values[k], cell};
              best.cell[last] += slot;
            }
          }
        }
      }
    }
  });
  Extremes all;
  for (const Extremes& layer : layers) {
    for (int k = 0; k < 4; ++k) all[k] = layer[k].value > all[k].value ? layer[k] : all[k];
  }
  if (all[0].value == -all[1].value && all[2].value == -all[3].value) return;
  for (const Extreme& extreme : all) {
    if (std::ranges::count(places, extreme.cell) == 0) places.push_back(extreme.cell);
  }
}

// The nodes that stand for all. There are none if the law is the same everywhere.
std::vector<Cell> telling_nodes(const Law& law, double curvature) {
  const int dimension = law.grid().dimension;
  std::vector<Cell> places;
  for (const Normal& normal : normals(2 * dimension + 1, dimension)) {
    add_extreme_nodes(law, {{}, normal, curvature, dimension == 3 ? curvature : 0}, places);
    if (places.empty()) return places;
  }
  const Cell shape = extents(law.grid());
  for (int i = 1; i < 12; ++i)
    places.push_back({i * shape[0] / 12, i * 5 % 12 * shape[1] / 12, i * 7 % 12 * shape[2] / 12});
  return places;
}

void survey_flat_fronts(const Law& law, const Cell& place, Survey& survey) {
  constexpr double nudge = 1e-4, room_between_normals = 1.1;
  const int dimension = law.grid().dimension;
  std::vector<Piece> pieces;
  for (const Normal& normal : normals(dimension == 2 ? 128 : 512, dimension)) {
    pieces.push_back({place, normal});
    for (int axis = 0; axis < dimension; ++axis)
      pieces.push_back({place, (normal + nudge * Normal::Unit(axis)).normalized()});
  }
  const auto speeds = speeds_of(law, pieces);
  const bool isotropic =
      std::ranges::none_of(speeds, [&](auto speed) { return differ(speed[0], speeds[0][0]); });
  survey.flat_isotropic = survey.flat_isotropic && isotropic;
  survey.flat_speed = speeds[0][0];
  for (std::size_t i = 0; i < pieces.size(); i += dimension + 1) {
    for (int axis = 0; axis < dimension; ++axis) {
      const double length = (pieces[i].normal + nudge * Normal::Unit(axis)).norm();
      const double derivative = (length * speeds[i + 1 + axis][0] - speeds[i][0]) / nudge;
      survey.fastest[axis] = std::max(survey.fastest[axis],
                                      std::abs(isotropic ? speeds[i][0] : room_between_normals * derivative));
    }
  }
}

// Along one normal, at each sample's curvature, on bumps (sign 1) or in dents. `reference` holds the speeds
// for the first normal at this place.
void survey_curved_fronts(const Law& law, const Piece& at, double sign, std::vector<double>& reference,
                          Survey& survey) {
  constexpr double nudge = 1.01;
  enum Kind { round, rounder, cylinder, elongated, saddle, kinds };
  const bool in_space = law.grid().dimension == 3;
  std::vector<Piece> pieces;
  for (const Survey::Sample& sample : survey.samples) {
    // The first three have the sample's mean curvature, or nearly.
    const double k = sign * sample.curvature, second = in_space ? k / 2 : 0;
    pieces.push_back({at.cell, at.normal, k - second, second});
    pieces.push_back({at.cell, at.normal, nudge * (k - second), nudge * second});
    pieces.push_back({at.cell, at.normal, k, 0});
    pieces.push_back({at.cell, at.normal, in_space ? most_elongation * second : k, second});
    pieces.push_back({at.cell, at.normal, k + second, -second});
  }
  const auto speeds = speeds_of(law, pieces);
  const bool is_first = reference.empty();
  const double flat = speeds[0][0];
  for (std::size_t i = 0; i < survey.samples.size(); ++i) {
    Survey::Sample& sample = survey.samples[i];
    const auto w = [&](Kind kind, std::size_t of) {
      const double speed = sign * speeds[of * kinds + kind][1];
      return law.moves_dents() ? speed : std::max(speed, 0.0);
    };
    const double speed = w(round, i), rise = w(rounder, i) - speed;
    // Here W is lost in the rounding of V0 + W.
    if (std::abs(speed) < 1e-7 * std::abs(flat)) continue;
    if (rise < -rounding * std::abs(speed) || sign * speeds[i * kinds][1] < 0) {
      throw Error(
          fmt::format("the speed of {} falls as the curvature rises, near {:.3g}, and such a flow is "
                      "ill-posed; the speed is "
                      "inward, and the curvature of a ball is positive",
                      law.equation().plugin().title(), sign * sample.curvature));
    }
    if (is_first) reference.resize(survey.samples.size());
    if (is_first) reference[i] = speed;
    survey.bends = survey.bends || speed > 0;
    survey.bend_isotropic =
        survey.bend_isotropic && (reference[i] == 0 || !differ(speed, reference[i], flat));
    survey.of_mean =
        survey.of_mean && !differ(speed, w(cylinder, i), flat) && !differ(speed, w(saddle, i), flat);
    const bool needs_convex = speed > 0 && w(cylinder, i) < 1e-3 * speed;
    survey.needs_convex = survey.needs_convex || needs_convex;
    const double mobility = speed / sample.curvature, derivative = rise / (nudge - 1) / sample.curvature;
    const double slack = 1e-3 * mobility;
    survey.concave = survey.concave && derivative <= mobility + slack;
    survey.convex = survey.convex && derivative >= mobility - slack;
    survey.linear = survey.linear && !differ(mobility, w(round, 0) / survey.samples[0].curvature) &&
                    (sample.speed == 0 || !differ(speed, sample.speed));
    sample.speed = std::max(sample.speed, speed);
    sample.stiffness = std::max({sample.stiffness, mobility, derivative > mobility + slack ? derivative : 0,
                                 (needs_convex ? w(elongated, i) : w(cylinder, i)) / sample.curvature});
  }
}

}  // namespace

double Survey::stiffness(double least_curvature) const {
  double most = 0;
  for (const Sample& sample : samples) {
    if (sample.curvature <= most_curvature * (1 + rounding)) most = std::max(most, sample.stiffness);
    if (sample.curvature <= least_curvature && most > 0) break;
  }
  return most;
}

double Survey::speed(double curvature) const {
  const auto near = std::ranges::find_if(samples, [&](const Sample& s) { return s.curvature <= curvature; });
  return near == samples.end() ? 0 : near->speed;
}

Survey survey_of(const Law& law) {
  constexpr int octaves = 26;
  const Domain& grid = law.grid();
  const double h = std::ranges::max(grid.spacing);
  Survey survey;
  // A ball's mean curvature is twice its principal one.
  for (int i = -2; i < 2 * octaves; ++i) survey.samples.push_back({sharpest / h * std::exp2(-i / 2.0), 0, 0});
  std::vector<Cell> places = telling_nodes(law, 0.1 / h);
  survey.uniform = places.empty();
  if (survey.uniform) places.emplace_back();
  for (const Cell& place : places) {
    survey_flat_fronts(law, place, survey);
    for (const double sign : {1, -1}) {
      if (sign < 0 && !law.moves_dents()) continue;
      std::vector<double> reference;
      for (const Normal& normal : normals(grid.dimension == 2 ? 23 : 47, grid.dimension))
        survey_curved_fronts(law, {place, normal}, sign, reference, survey);
    }
  }
  survey.linear = survey.linear && survey.uniform && survey.bend_isotropic && survey.of_mean;
  survey.most_curvature = (survey.concave ? sharpest : sharpest_if_convex) * (grid.dimension - 1) / h;
  return survey;
}

}  // namespace inward::flows
