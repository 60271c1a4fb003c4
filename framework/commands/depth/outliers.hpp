// Which rows are outliers: by the bagplot's fence (Rousseeuw, Ruts and Tukey, 1999), or by their
// outlyingness.
#pragma once

#include <optional>
#include <span>

#include "commands/depth/outlyingness.hpp"

namespace inward {

// At most one is set.
struct OutlierRule {
  std::optional<double> fence = {};         // the factor by which the bag is enlarged
  std::optional<double> false_alarms = {};  // the share of a normal sample that is flagged

  // With the usual rule, if none is set. Above two dimensions most rows are on the bag's surface or outside
  // it, and a fence misses even a gross error in one column.
  OutlierRule completed(Eigen::Index dimension) const;
};

// The points of the deeper half of the rows. Those that the outlyingness rejects go in last, or a cluster of
// them, which is deep by its own weight, would hide inside the fence.
std::vector<Eigen::Index> bag_of(const Sample& sample, std::span<const double> ranks,
                                 const Outlyingness& outlyingness);

// 1 for each node outside the hull of the bag and the median, enlarged about the median.
std::vector<double> outside_fence(const Sample& sample, std::span<const Eigen::Index> bag,
                                  const Eigen::VectorXd& median, double factor);

}  // namespace inward
