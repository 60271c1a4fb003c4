// The bagplot's rule (Rousseeuw, Ruts and Tukey, 1999), in any dimension.
#pragma once

#include <span>

#include "commands/depth/sample.hpp"

namespace inward {

// The bag is the hull of the deeper half of the rows, and the fence is the bag enlarged about `median`.
// Returns 1 for each node of the sample that is outside the fence.
std::vector<std::uint8_t> find_outliers(const Sample& sample, std::span<const double> depths,
                                        const Eigen::VectorXd& median);

}  // namespace inward
