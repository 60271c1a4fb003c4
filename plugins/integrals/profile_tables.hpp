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

  // Each profile's s is measured from `centre`.
  ProfileTables(const Lines& lines, std::vector<Profile> profiles, Vector centre, Opposite opposite)
      : rank_(lines.rank()), centre_(centre.begin(), centre.end()), profiles_(std::move(profiles)) {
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
    switch (rank_) {
      case 2:
        return values_in<2>(query);
      case 3:
        return values_in<3>(query);
      default:
        for (int place = 0; place < query.place_count(); ++place) {
          for (int slot = 0; slot < query.slot_count(); ++slot) {
            query.answers(place)[slot] = value(query.position(place), query.direction(slot));
          }
        }
    }
  }

 private:
  // A profile's last two values are equal, so reading may stop at the last but one.
  struct Reader {
    const double* values;
    double shift, last, base, sign, knots_in_unit;

    double read(double at) const {
      at = std::min(last, std::max(0.0, at));
      const auto k = static_cast<std::int64_t>(at);
      return values[k] + (at - static_cast<double>(k)) * (values[k + 1] - values[k]);
    }
  };

  double knots_along(Vector x, std::size_t direction) const {
    double at = readers_[direction].shift;
    for (std::size_t i = 0; i < rank_; ++i) at += advances_[direction * rank_ + i] * (x[i] - centre_[i]);
    return at;
  }

  template <std::size_t rank>
  void values_in(const Query& query) const {
    for (int place = 0; place < query.place_count(); ++place) {
      double x[rank];
      for (std::size_t i = 0; i < rank; ++i) x[i] = query.position(place)[i] - centre_[i];
      double* out = query.answers(place);
      for (int slot = 0; slot < query.slot_count(); ++slot) {
        const std::size_t direction = query.direction(slot);
        const Reader& reader = readers_[direction];
        double at = reader.shift;
        for (std::size_t i = 0; i < rank; ++i) at += advances_[direction * rank + i] * x[i];
        out[slot] = reader.base + reader.sign * reader.read(at);
      }
    }
  }

  std::size_t rank_;
  std::vector<double> centre_;
  std::vector<Profile> profiles_;
  std::vector<Reader> readers_;
  std::vector<double> advances_;  // in knots, for a unit step along each axis
};

}  // namespace inward
