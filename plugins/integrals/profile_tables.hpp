// A profile for each of a set of directions, read with linear interpolation and constant beyond its ends.
#pragma once

#include <inward/query.hpp>

#include "integrals/lines.hpp"
#include "integrals/profile.hpp"

namespace inward {

class ProfileTables {
 public:
  // What the opposite direction sees: the same value, or the rest of the last one.
  enum class Opposite { same, complement };

  // One direction's view of its profile. The last two values are equal, so reading may stop at the last but
  // one.
  struct Reader {
    const double* values;
    double shift, last, base, sign, knots_in_unit;

    double read(double at) const {
      at = std::min(last, std::max(0.0, at));
      const auto k = static_cast<std::int64_t>(at);
      return values[k] + (at - static_cast<double>(k)) * (values[k + 1] - values[k]);
    }
  };

  // Each profile's s is measured from `centre`.
  ProfileTables(const Lines& lines, std::vector<Profile> profiles, Vector centre, Opposite opposite)
      : centre_(centre.begin(), centre.end()), profiles_(std::move(profiles)) {
    for (const Lines::Use& use : lines.uses()) {
      const Profile& profile = profiles_[use.line];
      const bool complement = use.reversed && opposite == Opposite::complement;
      readers_.push_back({profile.values.data(), -profile.origin / profile.step,
                          static_cast<double>(profile.values.size() - 2),
                          complement ? profile.values.back() : 0, complement ? -1.0 : 1.0, 1 / profile.step});
      for (const double component : lines.unit(use.line)) advances_.push_back(component / profile.step);
    }
  }
  ProfileTables(ProfileTables&&) = default;
  ProfileTables(const ProfileTables&) = delete;  // the readers point into the profiles

  std::span<const Profile> profiles() const { return profiles_; }
  Vector centre() const { return centre_; }
  const Reader& reader(std::size_t direction) const { return readers_[direction]; }
  // In knots, for a unit step along each axis.
  Vector advances(std::size_t direction) const {
    return {&advances_[direction * centre_.size()], centre_.size()};
  }

  double value(Vector x, std::size_t direction) const {
    const Reader& reader = readers_[direction];
    return reader.base + reader.sign * reader.read(knots_along(x, direction));
  }

  // The line's profile's slope, over one step centred on x.
  double slope(Vector x, std::size_t direction) const {
    const Reader& reader = readers_[direction];
    const double at = knots_along(x, direction);
    return std::max(0.0, reader.read(at + 0.5) - reader.read(at - 0.5)) * reader.knots_in_unit;
  }

  void values(const Query& query) const {
    for (int place = 0; place < query.place_count(); ++place) {
      const Vector x = query.position(place);
      double* out = query.answers(place);
      for (int slot = 0; slot < query.slot_count(); ++slot) out[slot] = value(x, query.direction(slot));
    }
  }

 private:
  double knots_along(Vector x, std::size_t direction) const {
    const Vector advance = advances(direction);
    double at = readers_[direction].shift;
    if (x.size() == 2) return at + advance[0] * (x[0] - centre_[0]) + advance[1] * (x[1] - centre_[1]);
    for (std::size_t i = 0; i < x.size(); ++i) at += advance[i] * (x[i] - centre_[i]);
    return at;
  }

  std::vector<double> centre_;
  std::vector<Profile> profiles_;
  std::vector<Reader> readers_;
  std::vector<double> advances_;
};

}  // namespace inward
