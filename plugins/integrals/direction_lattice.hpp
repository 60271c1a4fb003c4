// Directions to interpolate between, for nodes that each have their own: a square lattice on the faces
// q_i = 1 of a cube in the whitened frame. With their opposites these faces hold every direction.
#pragma once

#include "geometry/whitening.hpp"
#include "integrals/lines.hpp"

namespace inward {

class DirectionLattice {
 public:
  explicit DirectionLattice(const Setup& setup)
      : rank_(setup.dimension()),
        cells_(rank_ == 2 ? cells_on_square : cells_on_cube),
        frame_(setup.measure(), setup.masses()),
        lines_(rank_) {
    for (int i = 1; i < rank_; ++i) face_size_ *= cells_ + 1;
    for (int face = 0; face < rank_; ++face) {
      for (int index = 0; index < face_size_; ++index) {
        Eigen::Vector3d normal = Eigen::Vector3d::Unit(face);
        for (int i = 1, rest = index; i < rank_; ++i, rest /= cells_ + 1) {
          normal[(face + i) % rank_] = 2.0 * (rest % (cells_ + 1)) / cells_ - 1;
        }
        normal = frame_.original(normal);
        lengths_.push_back(normal.norm());
        normal /= lengths_.back();
        lines_.add({normal.data(), static_cast<std::size_t>(rank_)});
      }
    }
  }

  const Lines& lines() const { return lines_; }

  // Calls visit(line, weight, stretch) for the lines around `unit`, and returns whether they point against
  // it. The weights sum to 1. `stretch` is how much further a plane moves along the line than along `unit`,
  // for the same step in the whitened frame.
  template <class Visit>
  bool blend(Vector unit, Visit visit) const {
    Eigen::Vector3d normal = Eigen::Vector3d::Zero();
    for (int i = 0; i < rank_; ++i) normal[i] = unit[i];
    normal = frame_.whitened(normal);
    int face = 0;
    const double inverse = 1 / normal.cwiseAbs().maxCoeff(&face);
    const bool reversed = normal[face] < 0;
    int first = face * face_size_;
    std::array<double, 2> onward{};
    for (int i = 1, stride = 1; i < rank_; ++i, stride *= cells_ + 1) {
      const int axis = face + i < rank_ ? face + i : face + i - rank_;
      const double at = (normal[axis] * (reversed ? -inverse : inverse) + 1) * cells_ / 2;
      const int cell = std::clamp(static_cast<int>(at), 0, cells_ - 1);
      first += cell * stride;
      onward[i - 1] = std::clamp(at - cell, 0.0, 1.0);
    }
    for (int corner = 0; corner < 1 << (rank_ - 1); ++corner) {
      const int a = corner % 2, b = corner / 2, line = first + a + b * (cells_ + 1);
      const double weight = (a != 0 ? onward[0] : 1 - onward[0]) * (b != 0 ? onward[1] : 1 - onward[1]);
      visit(line, weight, inverse / lengths_[line]);
    }
    return reversed;
  }

 private:
  // Steps of at most 0.9 and 7 degrees: a tenth and a third of the angle between 30 neighbours' offsets.
  static constexpr int cells_on_square = 128, cells_on_cube = 16;

  int rank_, cells_, face_size_ = 1;
  Whitening frame_;
  Lines lines_;
  std::vector<double> lengths_;
};

}  // namespace inward
