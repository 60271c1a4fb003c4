#include "commands/depth/robust_frame.hpp"

#include <Eigen/Eigenvalues>
#include <numeric>

namespace inward {
namespace {

using Spectrum = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>;

// In spreads. It passes a derived column that was stored in single precision, or with six or seven digits.
constexpr double flat_tolerance = 1e-5;

// In median distances from the centre. A Gaussian has 4% of its mass beyond it in 1-D, and 0.2% in 2-D.
constexpr double inlier_radius = 3;

// Only roughly round is needed, and the first rounds do nearly all of the work.
constexpr int refits = 3;

// Moves the points that are beyond `radius` in to it, so that no outlier outweighs the rest.
Points drawn_in(Points points, double radius) {
  for (auto point : points.colwise()) point /= std::max(1.0, point.norm() / radius);
  return points;
}

Spectrum second_moments(const Points& points) {
  return Spectrum(points * points.transpose() / static_cast<double>(points.cols()));
}

}  // namespace

RobustFrame::RobustFrame(const Points& points) {
  find_flat(points);
  for (int round = 0; round < refits && map_.rows() > 1 && fit_inliers(points);) ++round;
}

void RobustFrame::find_flat(const Points& points) {
  Eigen::Index middle = 0;
  distances_from(points, coordinate_medians(points)).minCoeff(&middle);
  anchor_ = points.col(middle);
  const Points bounded = drawn_in(points.colwise() - anchor_, 1);
  const Eigen::MatrixXd axes = second_moments(bounded).eigenvectors().transpose();
  const Points along = axes * bounded;
  std::vector<Eigen::Index> within, across;
  for (Eigen::Index axis = 0; axis < axes.rows(); ++axis) {
    (along.row(axis).cwiseAbs().maxCoeff() > flat_tolerance ? within : across).push_back(axis);
  }
  normals_ = axes(across, Eigen::indexing::all);
  const Eigen::VectorXd widths =
      along(within, Eigen::indexing::all).rowwise().norm() / std::sqrt(points.cols());
  map_ = widths.cwiseInverse().asDiagonal() * axes(within, Eigen::indexing::all);
}

// Returns false, and changes nothing, if the inliers alone are flat.
bool RobustFrame::fit_inliers(const Points& points) {
  const Points mapped = (*this)(points);
  const Eigen::VectorXd distances = distances_from(mapped, coordinate_medians(mapped));
  const double radius = inlier_radius * median_of(distances);
  std::vector<Eigen::Index> near;
  for (Eigen::Index i = 0; i < distances.size(); ++i) {
    if (distances[i] <= radius) near.push_back(i);
  }
  Points inliers = mapped(Eigen::indexing::all, near);
  inliers.colwise() -= Eigen::VectorXd(inliers.rowwise().mean());
  const Spectrum spectrum = second_moments(inliers);
  const Eigen::VectorXd& variances = spectrum.eigenvalues();
  if (variances.minCoeff() <= flat_tolerance * flat_tolerance * variances.maxCoeff()) return false;
  map_ = spectrum.operatorInverseSqrt() * map_;
  return true;
}

Points RobustFrame::operator()(const Points& points) const { return map_ * (points.colwise() - anchor_); }

bool RobustFrame::in_flat(const Eigen::VectorXd& point) const {
  return ((normals_ * drawn_in(point - anchor_, 1)).array().abs() <= flat_tolerance).all();
}

std::vector<Eigen::Index> RobustFrame::related_columns() const {
  std::vector<Eigen::Index> related;
  for (Eigen::Index column = 0; column < normals_.cols(); ++column) {
    if (normals_.col(column).norm() > std::sqrt(flat_tolerance)) related.push_back(column);
  }
  return related;
}

// Gaussian elimination on the relations, each of which removes the column that weighs most in it.
std::vector<Eigen::Index> RobustFrame::spanning_columns() const {
  std::vector<Eigen::Index> columns(normals_.cols());
  std::iota(columns.begin(), columns.end(), 0);
  Eigen::MatrixXd relations = normals_;
  for (Eigen::Index i = 0; i < relations.rows(); ++i) {
    Eigen::Index column = 0;
    relations.row(i).cwiseAbs().maxCoeff(&column);
    relations -= (relations.col(column) * relations.row(i) / relations(i, column)).eval();
    std::erase(columns, column);
  }
  return columns;
}

double RobustFrame::thinness() const {
  if (map_.rows() < 2) return 1;
  const Eigen::VectorXd squares = Spectrum(map_ * map_.transpose()).eigenvalues();
  return std::sqrt(std::max(0.0, squares.minCoeff() / squares.maxCoeff()));
}

}  // namespace inward
