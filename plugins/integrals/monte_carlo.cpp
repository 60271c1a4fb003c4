// The paper's estimate of the hyperplane integral: the mean of a kernel density estimate rho, of bandwidth r,
// over samples y of the hyperplane that are normal about x with deviation sigma. Times (2 pi
// sigma^2)^((d-1)/2) it tends to
//
//   the integral over (y - x).p = 0 of rho(y) exp(-|y - x|^2 / 2 sigma^2).
//
// In up to three dimensions the Gaussian weight can be divided out, which gives the plain integral. In more,
// the constant factors leave the range of a double, so the result is the weighted integral up to one factor.
// All nodes use the same samples, so an answer does not depend on which thread asks, or when.
#include <inward/plugin.hpp>

#include <Eigen/Geometry>
#include <boost/math/special_functions/erf.hpp>
#include <numbers>
#include <optional>
#include <random>

#include "integrals/kernel_raster.hpp"
#include "integrals/kernel_sampling.hpp"

namespace {

using namespace inward;
using std::numbers::pi;

constexpr int most_tabulated_dimensions = 3;

// In (0, 1). The standard's distributions differ between libraries; its engines do not.
double uniform(std::mt19937_64& engine) { return (static_cast<double>(engine() >> 12) + 0.5) * 0x1p-52; }

double normal_quantile(double share) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * std::clamp(share, 0x1p-53, 1 - 0x1p-53));
}

double scott_bandwidth(const Moments& moments) {
  const auto dimension = static_cast<double>(moments.mean.size());
  return moments.radius / std::sqrt(dimension) * std::pow(moments.count, -1 / (dimension + 4));
}

// The median, over evenly spaced rows, of the distance to the nearest other point.
double usual_gap(const KernelSampling::Points& points) {
  std::vector<double> gaps(std::min<Eigen::Index>(points.cols(), 31));
  for (std::size_t i = 0; i < gaps.size(); ++i) {
    const auto x = points.col(static_cast<Eigen::Index>(i * points.cols() / gaps.size()));
    const Eigen::ArrayXd distances = (points.colwise() - x).colwise().norm().transpose();
    gaps[i] = (distances > 0).select(distances, infinity).minCoeff();
  }
  std::sort(gaps.begin(), gaps.end());
  return gaps[gaps.size() / 2];
}

// The parameter, or `usual` if it is 0.
double chosen(const Setup& setup, const char* name, double given, double usual) {
  if (given == 0) setup.note(name, usual);
  return given == 0 ? usual : given;
}

class LowDimension {
 public:
  LowDimension(const Setup& setup, const Moments& moments)
      : rho_(setup.measure(), setup.masses(),
             chosen(setup, "bandwidth", setup.real("bandwidth"),
                    setup.measure().is_grid() ? 0 : scott_bandwidth(moments))) {
    // A uniform square or ball is then within 2.5 sigma of any of its points.
    const double sigma = chosen(setup, "sigma", setup.real("sigma"), 1.5 * moments.radius);
    const double count = chosen(setup, "samples", setup.integer("samples"), 256);
    const bool weighted = setup.choice("weight") == "gaussian";
    const int across = setup.dimension() - 1;
    // A Fibonacci lattice with a random shift: each sample is normal, and together they leave no gaps.
    std::mt19937_64 engine(setup.integer("seed"));
    const double shifts[] = {uniform(engine), uniform(engine)};
    for (int i = 0; i < count; ++i) {
      const double a = across > 0 ? normal_quantile((i + shifts[0]) / count) : 0;
      const double b = across > 1 ? normal_quantile(std::fmod(i * std::numbers::phi + shifts[1], 1)) : 0;
      const double weight = std::pow(2 * pi * sigma * sigma, across / 2.0) / count;
      samples_.push_back({sigma * a, sigma * b, weighted ? weight : weight * std::exp((a * a + b * b) / 2)});
    }
  }

  double plane(Vector position, Vector unit) const {
    Eigen::Vector3d x = Eigen::Vector3d::Zero(), p = x;
    std::copy(position.begin(), position.end(), x.begin());
    std::copy(unit.begin(), unit.end(), p.begin());
    const Eigen::Vector3d first = p.unitOrthogonal(), second = p.cross(first);
    double sum = 0;
    for (const Sample& sample : samples_) {
      const Eigen::Vector3d y = x + sample.first * first + sample.second * second;
      sum += sample.weight * rho_.at(y.data());
    }
    return sum;
  }

 private:
  struct Sample {
    double first, second, weight;
  };
  KernelRaster rho_;
  std::vector<Sample> samples_;
};

class HighDimension {
 public:
  HighDimension(const Setup& setup, const Moments& moments) {
    if (setup.measure().is_grid() || setup.choice("weight") == "none") {
      throw std::invalid_argument(
          "above 3 dimensions it needs a sample and keeps the weight; 'projection' gives the plain integral");
    }
    const int dimension = setup.dimension();
    const KernelSampling::Points points(setup.measure().point(0).data(), dimension,
                                        static_cast<Eigen::Index>(setup.measure().size()));
    // By Scott's rule alone, no kernel would reach another point in high dimension.
    const double r = chosen(setup, "bandwidth", setup.real("bandwidth"),
                            std::max(scott_bandwidth(moments), usual_gap(points) / 2));
    // The logarithm of a sample has a variance of about d (sigma / r)^4 / 2, which this keeps at 1/2.
    const double sigma = chosen(setup, "sigma", setup.real("sigma"), r / std::pow(dimension, 0.25));
    const auto count = static_cast<Eigen::Index>(chosen(setup, "samples", setup.integer("samples"), 32));
    std::mt19937_64 engine(setup.integer("seed"));
    Eigen::MatrixXd normals(dimension, count);
    for (double& value : normals.reshaped()) value = normal_quantile(uniform(engine));
    sampling_.emplace(points, setup.masses(), moments.mean, normals,
                      KernelSampling::Settings{r, sigma, setup.integer("kernels"), uniform(engine)});
    sampling_->prepare(setup);

    // The factor makes the largest of a few trials what a Gaussian of this spread has through its centre.
    double largest = -infinity;
    const std::size_t stride = 1 + setup.measure().size() / 16;
    for (std::size_t row = 0; row < setup.measure().size(); row += stride) {
      const auto trial = sampling_->log_means(setup.measure().point(row), INWARD_NO_NODE,
                                              Eigen::MatrixXf::Identity(dimension, 1));
      largest = std::max(largest, trial[0]);
    }
    log_factor_ = std::log(moments.mass / moments.radius * std::sqrt(dimension / (2 * pi))) - largest;
    setup.note("log_factor", log_factor_);
    setup.warn(
        "above 3 dimensions this is a local integral, up to a constant factor: u orders the points, "
        "and is not a share of the mass");
  }

  void planes(const Query& query) const {
    if (query.slot_count() == 0) return;
    Eigen::MatrixXf units(query.unit(0).size(), query.slot_count());
    for (int slot = 0; slot < query.slot_count(); ++slot) {
      std::copy(query.unit(slot).begin(), query.unit(slot).end(), units.col(slot).begin());
    }
    for (int place = 0; place < query.place_count(); ++place) {
      const Eigen::ArrayXd logs =
          sampling_->log_means(query.position(place), query.node(place), units) + log_factor_;
      for (int slot = 0; slot < query.slot_count(); ++slot) {
        query.answers(place)[slot] = std::exp(std::clamp(logs[slot], -log_range, log_range));
      }
    }
  }

 private:
  static constexpr double log_range = 300;  // products and sums of such values are still finite and nonzero
  std::optional<KernelSampling> sampling_;
  double log_factor_ = 0;
};

class MonteCarlo {
 public:
  static constexpr About about{.name = "monte-carlo",
                               .summary = "Gaussian samples of a kernel density estimate on the hyperplane"};
  static constexpr Parameter parameters[] = {
      integer("samples", 0, 0, 1e6, "on each hyperplane; 0 takes 256, or 32 above 3 dimensions"),
      real("sigma", 0, 0, infinity, "the samples' standard deviation about x; 0 chooses it"),
      real("bandwidth", 0, 0, infinity, "the kernels' standard deviation; 0 chooses it"),
      choice("weight", "auto", "auto|gaussian|none",
             "keep the paper's Gaussian weight, or divide it out; auto keeps it above 3 dimensions"),
      integer("kernels", 64, 1, 1e6, "above 3 dimensions, how many kernels are sampled at each node"),
      integer("seed", 1, 0, 2e9, "of the samples")};

  explicit MonteCarlo(const Setup& setup) {
    const Moments moments(setup.measure(), setup.masses());
    if (!(moments.radius > 0))
      throw std::invalid_argument("it needs a density with mass in two places or more");
    if (setup.dimension() <= most_tabulated_dimensions) {
      low_.emplace(setup, moments);
    } else {
      high_.emplace(setup, moments);
    }
  }

  void planes(const Query& query) const {
    if (high_) return high_->planes(query);
    for (int place = 0; place < query.place_count(); ++place) {
      for (int slot = 0; slot < query.slot_count(); ++slot) {
        query.answers(place)[slot] = low_->plane(query.position(place), query.unit(slot));
      }
    }
  }

 private:
  std::optional<LowDimension> low_;
  std::optional<HighDimension> high_;
};

}  // namespace

INWARD_EXPORT(inward::integral<MonteCarlo>())
