// The fit is a redescending M-estimate, much like Rocke's (1996): a weighted mean and covariance, where a row
// has the weight 1 until it is improbably far out, and then falls smoothly to 0. That equation is affine
// equivariant and continuous in the rows. The start only picks which of its solutions is found.
#include "commands/depth/outlyingness.hpp"

#include <Eigen/Cholesky>
#include <boost/math/distributions/fisher_f.hpp>
#include <numeric>

#include "commands/depth/column_scale.hpp"
#include "commands/depth/projection_outlyingness.hpp"
#include "commands/depth/robust_frame.hpp"

namespace inward {
namespace {

using Indices = std::vector<Eigen::Index>;

constexpr double chance_at_no_weight = usual_false_alarms / 10;

// If the fit leaves out more than this share of the rows, they are a second mode and not strays.
constexpr double most_strays = 0.3;

constexpr Eigen::Index starting_rows = 1000;  // enough to see a cluster; and 10 for each column at least
constexpr int most_rounds = 200;
constexpr double settled = 1e-10;  // change of a weight

// Of the mean variance. It gives a flat bulk the thickness that RobustFrame takes for flat.
constexpr double ridge = 1e-14, flat = 1e-10;

boost::math::fisher_f_distribution<
    double, boost::math::policies::policy<boost::math::policies::promote_double<false>>>
f_law(double top, double bottom) {
  return {top, std::max(bottom, 1.0)};
}

double tail_of_f(double top, double bottom, double value) {
  return value < 1e100 ? cdf(complement(f_law(top, bottom), std::max(value, 0.0))) : 0;
}

class Fit {
 public:
  // `masses` is each point's count times its weight.
  Fit(const Points& points, const Eigen::ArrayXd& masses)
      : dimension_(static_cast<double>(points.rows())),
        mass_(masses.sum()),
        mean_(points * masses.matrix() / mass_) {
    const Points offsets = (points.colwise() - mean_) * masses.sqrt().matrix().asDiagonal();
    Eigen::MatrixXd scatter = offsets * offsets.transpose();
    size_ = scatter.trace() > 0 ? scatter.trace() / dimension_ : 1;
    scatter.diagonal().array() += ridge * size_;
    root_.compute(scatter);
  }

  // Mahalanobis' squared distance over (mass - 1).
  Eigen::ArrayXd leverages(const Points& points) const {
    return root_.matrixL().solve(points.colwise() - mean_).colwise().squaredNorm();
  }
  double mass() const { return mass_; }
  bool is_flat() const { return root_.matrixLLT().diagonal().cwiseAbs2().minCoeff() < flat * size_; }

  // A row's distance from the fit without it, scaled so that it has Fisher's law in a normal sample. This
  // keeps a row from hiding itself, and the false alarms of a small sample at their level.
  double ratio(double leverage, double weight) const {
    const double others = mass_ - weight, stretch = mass_ / others;
    const double rest = 1 - weight * stretch * leverage;
    if (rest <= 0) return HUGE_VAL;
    return stretch * stretch * leverage / rest * others / (others + 1) * freedom(weight) / dimension_;
  }
  double chance(double leverage, double weight) const {
    return tail_of_f(dimension_, freedom(weight), ratio(leverage, weight));
  }
  double ratio_at(double chance, double weight) const {
    return quantile(complement(f_law(dimension_, freedom(weight)), chance));
  }

 private:
  double freedom(double weight) const { return std::max(1.0, mass_ - weight - dimension_); }

  double dimension_, mass_, size_ = 1;
  Eigen::VectorXd mean_;
  Eigen::LLT<Eigen::MatrixXd> root_;
};

Eigen::ArrayXd settled_weights(const Points& points, const Eigen::ArrayXd& counts, Eigen::ArrayXd weights) {
  for (int round = 0; round < most_rounds; ++round) {
    const Fit fit(points, counts * weights);
    const Eigen::ArrayXd leverages = fit.leverages(points);
    const double surely_in = fit.ratio_at(usual_false_alarms, 0);
    Eigen::ArrayXd next = Eigen::ArrayXd::Ones(weights.size());
    for (Eigen::Index i = 0; i < weights.size(); ++i) {
      if (fit.ratio(leverages[i], weights[i]) <= surely_in) continue;
      const double chance =
          std::clamp(fit.chance(leverages[i], weights[i]), chance_at_no_weight, usual_false_alarms);
      const double t =
          std::log(chance / chance_at_no_weight) / std::log(usual_false_alarms / chance_at_no_weight);
      next[i] = t * t * (3 - 2 * t);
    }
    // A fit needs half of the rows, and one more than its dimension even without any one of them.
    if ((counts * next).sum() < std::max(counts.sum() / 2, static_cast<double>(points.rows()) + 1)) break;
    const double change = (next - weights).abs().maxCoeff();
    weights = std::move(next);
    if (change < settled) break;
  }
  return weights;
}

// Evenly spaced among the rows, so that a point comes as often as it is repeated.
Indices starting_points(const Sample& sample, Eigen::Index dimension) {
  const double step =
      std::max(1.0, sample.total() / static_cast<double>(std::max(starting_rows, 10 * dimension)));
  Indices picked;
  double passed = 0;
  for (Eigen::Index point = 0; point < std::ssize(sample.counts); ++point) {
    passed += sample.counts[point];
    while ((static_cast<double>(picked.size()) + 0.5) * step < passed) picked.push_back(point);
  }
  return picked;
}

Eigen::Index half_of(Eigen::Index rows, Eigen::Index dimension) { return (rows + dimension + 1) / 2; }

Eigen::ArrayXd weights_from_best_half(const Points& round, const Eigen::ArrayXd& outlyingness) {
  const Eigen::ArrayXd ones = Eigen::ArrayXd::Ones(round.cols());
  Eigen::ArrayXd sorted = outlyingness;
  std::sort(sorted.begin(), sorted.end());
  const double limit = sorted[half_of(round.cols(), round.rows()) - 1];
  Eigen::ArrayXd weights = settled_weights(round, ones, (outlyingness <= limit).cast<double>());
  if (1 - weights.mean() > most_strays)
    weights = settled_weights(round, ones, (!remote_rows(outlyingness)).cast<double>().max(weights));
  return weights;
}

// A start that takes in a cluster keeps it, so of two starts the one that rejects more rows is believed.
Fit first_fit(const Points& scaled, const Points& round) {
  const Eigen::ArrayXd plain = projection_outlyingness(scaled);
  const Eigen::ArrayXd first = weights_from_best_half(round, plain);
  const Eigen::ArrayXd second =
      weights_from_best_half(round, with_clusters_sought(round, plain.max(projection_outlyingness(round))));
  return {round, first.sum() < second.sum() ? first : second};
}

// `scaled` and `round` hold every node.
Outlyingness by_covariance(const Sample& sample, const Points& scaled, const Points& round) {
  const Indices some = starting_points(sample, round.rows());
  const Fit first = first_fit(scaled(Eigen::indexing::all, some), round(Eigen::indexing::all, some));
  const Points points = round.leftCols(sample.points.cols());
  const Eigen::ArrayXd counts =
      Eigen::Map<const Eigen::ArrayX<std::uint32_t>>(sample.counts.data(), points.cols()).cast<double>();
  const double limit = first.ratio_at(usual_false_alarms, 0);
  const auto is_in = [&](double leverage) { return first.ratio(leverage, 0) <= limit ? 1.0 : 0.0; };
  const Eigen::ArrayXd weights = settled_weights(points, counts, first.leverages(points).unaryExpr(is_in));

  const Fit fit(points, counts * weights);
  Eigen::ArrayXd leverages(round.cols());
  leverages << fit.leverages(points), fit.leverages(round.rightCols(sample.probes.cols()));
  Outlyingness result{.affine_invariant = true, .flat_bulk = fit.is_flat()};
  for (Eigen::Index node = 0; node < leverages.size(); ++node) {
    result.distance.push_back(std::sqrt(leverages[node] * (fit.mass() - 1)));
    result.chance.push_back(fit.chance(leverages[node], node < weights.size() ? weights[node] : 0));
  }
  return result;
}

// The cube root of a sum of squares is nearly normal (Wilson and Hilferty), so its median and median
// deviation give a chance. The distance is in units of the rows' median distance.
Outlyingness by_distance(const Sample& sample) {
  constexpr double deviation_to_sigma = 1.4826, efficiency_of_deviation = 0.37;
  const Points rows = sample.points(Eigen::indexing::all, starting_points(sample, 0));
  Points nodes(rows.rows(), sample.points.cols() + sample.probes.cols());
  nodes << sample.points, sample.probes;
  const auto chances = [&](const Points& places, const Eigen::VectorXd& centre) {
    const Eigen::ArrayXd roots = distances_from(rows, centre).array().pow(2.0 / 3);
    const double middle = median_of(roots);
    // No normal law has a narrower spread than that of independent columns.
    const double sigma = std::max(deviation_to_sigma * median_of((roots - middle).abs()),
                                  middle * std::sqrt(2 / (9 * static_cast<double>(rows.rows()))));
    std::vector<double> found;
    for (const double distance : distances_from(places, centre)) {
      const double t = (std::pow(distance, 2.0 / 3) - middle) / sigma;
      found.push_back(t > 0 ? tail_of_f(1, std::max(2.0, efficiency_of_deviation * sample.total()), t * t) / 2
                            : 1);
    }
    return found;
  };
  const std::vector<double> rough = chances(rows, coordinate_medians(rows));
  Indices near;
  for (Eigen::Index row = 0; row < rows.cols(); ++row)
    if (rough[row] >= usual_false_alarms) near.push_back(row);
  const Eigen::VectorXd centre = rows(Eigen::indexing::all, near).rowwise().mean();
  const double unit = median_deviation(distances_from(rows, centre));
  const Eigen::VectorXd distances = distances_from(nodes, centre) / (unit > 0 ? unit : 1);
  return {{distances.begin(), distances.end()}, chances(nodes, centre)};
}

}  // namespace

Outlyingness find_outlyingness(const Sample& sample, const Points& rows, const Points& nodes, bool wide) {
  // The starting half must be able to miss a quarter of the rows, and to lose one more.
  const auto enough_for = [count = rows.cols()](Eigen::Index dimension) {
    return half_of(count, dimension) <= count - count / 4 && half_of(count, dimension) >= dimension + 2;
  };
  if (wide || !enough_for(sample.dimension())) return by_distance(sample);
  const Points scaled = ColumnScale(rows)(nodes);
  const Points points = scaled.leftCols(sample.points.cols()),
               probes = scaled.rightCols(sample.probes.cols());
  const RobustFrame frame(points);
  const Points mapped = frame(points);
  if (mapped.rows() == 0 || !enough_for(mapped.rows())) return by_distance(sample);
  Points round(mapped.rows(), scaled.cols());
  round << mapped, frame(probes);
  Outlyingness result = by_covariance(sample, scaled, round);
  for (Eigen::Index probe = 0; probe < probes.cols(); ++probe) {
    if (frame.in_flat(probes.col(probe))) continue;
    result.distance[points.cols() + probe] = HUGE_VAL;
    result.chance[points.cols() + probe] = 0;
  }
  return result;
}

}  // namespace inward
