// The input's rows with their depths, as a file.
#pragma once

#include <inward/depth.hpp>

#include "commands/depth/observations.hpp"

namespace inward {

bool is_score_name(const std::string& name);

// Whether these are the columns of a table that `inward depth` wrote.
bool holds_scores(const std::vector<std::string>& names);

// Throws if the name's extension is not that of a format for scores.
void check_score_file(const std::filesystem::path& path);

// A .npy file has the scores alone. Anything else is CSV. `outlyingness` is null unless it was asked for.
std::string encode_scores(const std::filesystem::path& path, const Observations& input, const Scores& scores,
                          const std::vector<double>* outlyingness);

}  // namespace inward
