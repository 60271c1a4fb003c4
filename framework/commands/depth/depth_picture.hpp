// The picture for --plot: a curve, a bagplot, a projection or a contact sheet, as suits the data.
#pragma once

#include "commands/depth/class_depth.hpp"
#include "pictures/picture_format.hpp"

namespace inward {

// Throws if the name's extension is not that of a picture.
PictureFormat depth_picture_format(const std::filesystem::path& path);

// Throws if there are more classes than a picture can show.
void check_class_count(std::size_t classes);

std::string draw_depth_picture(const Observations& data, std::span<const Class> classes,
                               std::span<const ClassSummary> summaries, const Scores& scores, bool by_pde,
                               PictureFormat format);

}  // namespace inward
