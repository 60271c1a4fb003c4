// Stahel and Donoho's outlyingness: the most median deviations that a row lies from the median, along any of
// a set of directions. It is too noisy to report, but no cluster of under half of the rows can mislead it.
#pragma once

#include "commands/depth/points.hpp"

namespace inward {

// Of rows with their repeats: along the axes, and from the middle towards some of the rows.
Eigen::ArrayXd projection_outlyingness(Points rows);

// The same, raised along directions that part a cluster from the other rows whatever the frame. In many
// columns, chance clusters raise it for clean rows too.
Eigen::ArrayXd with_clusters_sought(const Points& rows, Eigen::ArrayXd outlyingness);

// Whether each row is so far out, by that measure, that it can be no part of the same population.
Eigen::ArrayX<bool> remote_rows(const Eigen::ArrayXd& outlyingness);

}  // namespace inward
