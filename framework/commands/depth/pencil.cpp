// Sorting the points by their angle about the axis would give every side's weight (Rousseeuw and Ruts, 1996).
// A histogram of the angles gives it at each edge between bins, and bounds it from below within a bin. Only
// the few bins that could hold a lighter side are sorted, by exact predicates. If rounding leaves any point's
// bin in doubt, all are sorted.
#include "commands/depth/pencil.hpp"

#include <cmath>

namespace inward {
namespace {

// With more, the sorting grows; with fewer, the passes over the bins do. At 10^4 rows they are then equal.
constexpr std::uint32_t points_per_bin = 5;

}  // namespace

Pencil::Pencil(const ExactPoints& points, const Eigen::ArrayXXd& images,
               std::span<const std::uint32_t> weights)
    : points_(points),
      images_(images),
      weights_(weights),
      bins_(static_cast<std::int32_t>(points.size() / points_per_bin + 1)),
      slots_(points.size()),
      side_at_(bins_),
      in_doubt_(bins_ + 1) {}

int Pencil::orientation(std::uint32_t p, std::uint32_t q) const {
  return points_.dimension() == 2 ? points_.side({a_, p, a_}, q) : points_.orientation(a_, b_, p, q);
}

// A corner of the unit simplex that is off the member through this point. A point on the axis has none.
std::optional<std::uint32_t> Pencil::corner_off(std::uint32_t point) const {
  if (point == a_ || point == b_) return {};
  for (int i = 0; i <= points_.dimension(); ++i)
    if (orientation(point, points_.corner(i)) != 0) return points_.corner(i);
  return {};
}

void Pencil::project() {
  const auto offsets = [&](Eigen::Index axis) { return images_.col(axis) - images_(a_, axis); };
  const auto errors = images_.col(points_.dimension()) + images_(a_, points_.dimension());
  if (points_.dimension() == 2) {
    u_ = offsets(0);
    v_ = offsets(1);
    error_ = errors;
    handedness_ = 1;
    return;
  }
  // Two components of axis x offset, since (axis x p) x (axis x q) = det(axis, p, q) axis.
  const Eigen::Array3d axis = (images_.row(b_) - images_.row(a_)).head<3>();
  Eigen::Index i = 0;
  const double length = axis.abs().maxCoeff(&i), axis_error = errors[b_];
  const Eigen::Index j = (i + 1) % 3, k = (i + 2) % 3;
  u_ = axis[k] * offsets(i) - axis[i] * offsets(k);
  v_ = axis[i] * offsets(j) - axis[j] * offsets(i);
  error_ = 2 * (length + axis_error) * errors +
           2 * axis_error * (offsets(0).abs() + offsets(1).abs() + offsets(2).abs());
  handedness_ = axis[i] > 0 ? 1 : -1;
}

// False if a point off the axis is within its error of an edge. The points on the axis get a bin of their
// own.
bool Pencil::fill_bins() {
  const double bins = bins_, *u = u_.data(), *v = v_.data(), *error = error_.data();
  std::int32_t* slots = slots_.data();
  const std::size_t count = points_.size();
  const std::int32_t spare = 2 * bins_;
  // Without branches, so that the compiler can use vector instructions.
  for (std::size_t i = 0; i < count; ++i) {
    const double size = std::abs(u[i]) + std::abs(v[i]), sign = std::copysign(1.0, v[i]);
    const double place = bins / 2 * (1 - sign * u[i] / size);  // rises with the angle, modulo a half turn
    const double edge = (place + 0x1p52) - 0x1p52;             // the nearest whole number
    const double slot = 2 * edge + std::copysign(1.0, place - edge) - 0.5 - sign / 2;
    const double margin = std::abs(place - edge) * size - 2 * bins * error[i];
    // A margin that is negative, or NaN after an overflow, sends the point past the last bin.
    const double penalty = 2 * bins * (1 - std::copysign(1.0, margin)) + 0 * margin;
    slots[i] = static_cast<std::int32_t>(std::min(2 * bins, slot + penalty));
  }
  std::uint32_t* slot_weights = slot_weights_.data();
  const std::uint32_t* weights = weights_.data();
  for (std::uint32_t i = 0; i < count; ++i) {
    slot_weights[slots[i]] += weights[i];
    if (slots[i] != spare) [[likely]]
      continue;
    if (corner_off(i)) return false;
    on_axis_.push_back(i);
  }
  return true;
}

// The half turn starts at the first point off the axis.
void Pencil::fill_one_bin() {
  on_axis_.clear();
  std::fill(slot_weights_.begin(), slot_weights_.end(), 0);
  handedness_ = 1;
  std::optional<std::uint32_t> first;
  for (std::uint32_t i = 0; i < points_.size(); ++i) {
    const auto corner = corner_off(i);
    if (!corner) {
      on_axis_.push_back(i);
      slots_[i] = 2 * bins_;
      continue;
    }
    if (!first) first = i;
    const int side = orientation(*first, i);
    const bool leaves = side != 0 ? side > 0 : orientation(i, *corner) == orientation(*first, *corner);
    slots_[i] = leaves ? 0 : 1;
    slot_weights_[slots_[i]] += weights_[i];
  }
}

void Pencil::sweep_doubtful_bins(std::uint32_t& least) {
  crossings_.clear();
  const std::uint8_t* in_doubt = in_doubt_.data();
  for (const std::int32_t& slot : slots_) {
    if (in_doubt[slot >> 1] != 0) [[unlikely]]
      crossings_.push_back({static_cast<std::uint32_t>(&slot - slots_.data()), slot});
  }
  const auto before = [&](const Crossing& p, const Crossing& q) {
    if (p.slot >> 1 != q.slot >> 1) return p.slot < q.slot;
    return orientation(p.point, q.point) * (p.slot == q.slot ? handedness_ : -handedness_) > 0;
  };
  std::sort(crossings_.begin(), crossings_.end(), before);
  std::uint32_t side = 0;
  for (std::size_t i = 0; i < crossings_.size(); ++i) {
    const auto [point, slot] = crossings_[i];
    if (i == 0 || crossings_[i - 1].slot >> 1 != slot >> 1) side = side_at_[slot >> 1];
    side = slot % 2 == 1 ? side + weights_[point] : side - weights_[point];
    // Points at one angle cross together.
    if (std::min(side, total_ - side) < least &&
        (i + 1 == crossings_.size() || before(crossings_[i], crossings_[i + 1])))
      least = std::min(side, total_ - side);
  }
}

std::uint32_t Pencil::lightest_side(std::uint32_t a, std::uint32_t b, std::uint32_t enough) {
  a_ = a;
  b_ = b;
  on_axis_.clear();
  slot_weights_.assign(2 * bins_ + 1, 0);
  project();
  if (!fill_bins()) fill_one_bin();

  const auto leaving = [&](std::size_t bin) { return slot_weights_[2 * bin]; };
  const auto entering = [&](std::size_t bin) { return slot_weights_[2 * bin + 1]; };
  std::uint32_t side = 0, total = 0;
  for (std::size_t bin = 0; bin < side_at_.size(); ++bin) {
    side += leaving(bin);
    total += leaving(bin) + entering(bin);
  }
  total_ = total;
  std::uint32_t least = total;
  for (std::size_t bin = 0; bin < side_at_.size(); ++bin) {
    side_at_[bin] = side;
    least = std::min({least, side, total - side});
    side += entering(bin) - leaving(bin);
  }
  const std::uint32_t to_beat = std::min(least, enough);
  bool any = false;
  for (std::size_t bin = 0; bin < side_at_.size(); ++bin) {
    const bool doubt =
        std::min(side_at_[bin] - leaving(bin), total - side_at_[bin] - entering(bin)) < to_beat;
    in_doubt_[bin] = doubt ? 1 : 0;
    any |= doubt;
  }
  if (any) sweep_doubtful_bins(least);
  return least;
}

}  // namespace inward
