#include "commands/depth/exact_points.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Jacobi>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>

namespace inward {
namespace {

using Integer =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

// Of the sum of the terms' sizes. Shewchuk's bounds for these determinants are below a quarter of it.
constexpr double rounding = 16 * std::numeric_limits<double>::epsilon();
constexpr double underflow = 1e-300;
constexpr int mantissa_bits = 53;

// Whether a determinant that was found in doubles has the right sign. An overflow fails both tests.
bool is_certain(double value, double size, bool whole_numbers) {
  return std::abs(value) > rounding * size + underflow || (whole_numbers && size < 0x1p52);
}

int sign_of(double value) { return (value > 0 ? 1 : 0) - (value < 0 ? 1 : 0); }

// The ratio times 2^-shift.
double quotient(const Integer& top, const Integer& bottom, int shift) {
  if (top == 0) return 0;
  const int up = 62 + static_cast<int>(msb(abs(bottom))) - static_cast<int>(msb(abs(top)));
  const Integer ratio = up >= 0 ? (abs(top) << up) / abs(bottom) : abs(top) / (abs(bottom) << -up);
  return top.sign() * bottom.sign() *
         std::ldexp(static_cast<double>(ratio.convert_to<std::uint64_t>()), -up - shift);
}

}  // namespace

struct ExactPoints::Integers {
  using Triple = std::array<Integer, 3>;
  const ExactPoints& points;

  Integer at(std::uint32_t point, int axis) const {
    int exponent = 0;
    const double value = points.at_(axis, point), fraction = std::frexp(std::abs(value), &exponent);
    const Integer mantissa = static_cast<std::uint64_t>(std::ldexp(fraction, mantissa_bits));
    const int up = exponent - mantissa_bits + points.shift_;
    return sign_of(value) * (up >= 0 ? mantissa << up : mantissa >> -up);
  }

  Triple arrow(std::uint32_t from, std::uint32_t to) const {
    return {at(to, 0) - at(from, 0), at(to, 1) - at(from, 1), at(to, 2) - at(from, 2)};
  }

  // Its product with (x, y, 1) is positive to the left of the line.
  Triple coefficients(Line line) const {
    const Integer a = at(line.from, 1) - at(line.to, 1), b = at(line.to, 0) - at(line.from, 0);
    return {a, b, -a * at(line.through, 0) - b * at(line.through, 1)};
  }

  static Triple cross(const Triple& a, const Triple& b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }

  static int sign_of_dot(const Triple& a, const Triple& b) {
    return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]).sign();
  }
};

ExactPoints::ExactPoints(const Points& points) : at_(points.rows(), points.cols() + points.rows() + 1) {
  at_ << points, Eigen::VectorXd::Zero(dimension()), Eigen::MatrixXd::Identity(dimension(), dimension());
  double least = HUGE_VAL;  // of the values that are not whole
  for (const double value : points.reshaped()) {
    const double size = std::abs(value);
    if (size < least && size < 0x1p52 && size != static_cast<double>(static_cast<std::int64_t>(size)))
      least = size;
  }
  if (least < HUGE_VAL) shift_ = mantissa_bits - std::ilogb(least);
}

int ExactPoints::side(Line line, std::uint32_t point) const {
  const double *from = &at_(0, line.from), *to = &at_(0, line.to);
  const double *through = &at_(0, line.through), *p = &at_(0, point);
  const double left = (to[0] - from[0]) * (p[1] - through[1]),
               right = (to[1] - from[1]) * (p[0] - through[0]);
  if (is_certain(left - right, std::abs(left) + std::abs(right), shift_ == 0)) return sign_of(left - right);
  if (point == line.through || std::minmax(point, line.through) == std::minmax(line.from, line.to)) return 0;
  const Integers exact{*this};
  return Integers::sign_of_dot(exact.coefficients(line), {exact.at(point, 0), exact.at(point, 1), 1});
}

int ExactPoints::orientation(std::uint32_t a, std::uint32_t b, std::uint32_t c, std::uint32_t d) const {
  const auto arrow = [&](std::uint32_t to) -> Eigen::Vector3d {
    return at_.col(to).head<3>() - at_.col(a).head<3>();
  };
  const Eigen::Vector3d u = arrow(b), v = arrow(c), w = arrow(d);
  double value = 0, size = 0;
  for (int i = 0; i < 3; ++i) {
    const double left = v[(i + 1) % 3] * w[(i + 2) % 3], right = v[(i + 2) % 3] * w[(i + 1) % 3];
    value += u[i] * (left - right);
    size += std::abs(u[i]) * (std::abs(left) + std::abs(right) + underflow);
  }
  if (is_certain(value, size, shift_ == 0)) return sign_of(value);
  if (c == d) return 0;
  const Integers exact{*this};
  return Integers::sign_of_dot(exact.arrow(a, b), Integers::cross(exact.arrow(a, c), exact.arrow(a, d)));
}

Eigen::Vector2d ExactPoints::crossing(Line a, Line b) const {
  const Integers exact{*this};
  const auto [x, y, w] = Integers::cross(exact.coefficients(a), exact.coefficients(b));
  return {quotient(x, w, shift_), quotient(y, w, shift_)};
}

int ExactPoints::side(Line line, Line a, Line b, const Eigen::Vector2d& crossing) const {
  const Eigen::Vector2d through = at_.col(line.through), arrow = at_.col(line.to) - at_.col(line.from);
  const Eigen::Vector2d normal(-arrow[1], arrow[0]);
  const double value = normal.dot(crossing - through);
  if (is_certain(value, normal.cwiseAbs().dot(crossing.cwiseAbs() + through.cwiseAbs()), false))
    return sign_of(value);
  const Integers exact{*this};
  const Integers::Triple point = Integers::cross(exact.coefficients(a), exact.coefficients(b));
  return Integers::sign_of_dot(exact.coefficients(line), point) * point[2].sign();
}

RoundedFrame::RoundedFrame(const Points& points) : centre_(coordinate_medians(points)) {
  // In median deviations. The ridge bounds the condition of the map by 1e5 or so.
  constexpr double reach = 3, ridge = 1e-9;
  const Eigen::Index dimension = points.rows();
  Points offsets = points.colwise() - centre_;
  Eigen::VectorXd scales(dimension);
  for (Eigen::Index axis = 0; axis < dimension; ++axis) {
    const double spread = median_deviation(offsets.row(axis).cwiseAbs());
    scales[axis] = 1 / std::clamp(spread > 0 ? spread : 1, 1e-300, 1e300);
  }
  offsets = (scales.asDiagonal() * offsets).cwiseMin(1e100).cwiseMax(-1e100);
  for (auto offset : offsets.colwise()) offset /= std::max(1.0, offset.norm() / reach);
  Eigen::MatrixXd moments = offsets * offsets.transpose() / static_cast<double>(points.cols());
  moments.diagonal().array() += ridge;
  map_ = moments.llt().matrixL().solve(scales.asDiagonal().toDenseMatrix());
  for (Eigen::Index axis = 0; axis < dimension; ++axis)
    map_.applyOnTheLeft(axis, (axis + 1) % dimension,
                        Eigen::JacobiRotation<double>(std::cos(1.0), std::sin(1.0)));
}

RoundedFrame RoundedFrame::stretched(const Eigen::VectorXd& factors) const {
  RoundedFrame frame = *this;
  frame.centre_ = centre_.cwiseProduct(factors);
  frame.map_ = map_ * factors.cwiseInverse().asDiagonal();
  return frame;
}

Eigen::ArrayXXd RoundedFrame::images(const Points& points) const {
  const Eigen::Index dimension = points.rows();
  const Eigen::MatrixXd offsets = (points.colwise() - centre_).transpose();
  Eigen::ArrayXXd images(points.cols(), dimension + 1);
  images.leftCols(dimension) = offsets.lazyProduct(map_.transpose());
  // The floor keeps the product of two errors from underflowing.
  images.col(dimension) =
      rounding * (offsets.cwiseAbs() * map_.cwiseAbs().colwise().sum().transpose()).array() + 1e-100;
  return images;
}

}  // namespace inward
