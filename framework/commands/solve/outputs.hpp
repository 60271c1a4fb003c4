// The files that hold a solution: the options "out", "level-lines" and "levels".
#pragma once

#include "pictures/picture_format.hpp"
#include "problem/problem.hpp"

namespace inward {

// In lower case. Standard output and other devices count as `for_streams`.
std::string extension_of(const std::filesystem::path& path, const std::string& for_streams);

std::optional<PictureFormat> picture_format(const std::filesystem::path& path);

class Outputs {
 public:
  // Refuses a format that is unknown, or that cannot hold this problem's solution.
  Outputs(const Settings& settings, const Problem& problem);

  std::vector<std::filesystem::path> paths() const;
  // `title` heads the pictures.
  void write(const Array& u, const std::string& title) const;

 private:
  const Problem& problem_;
  std::vector<std::filesystem::path> solutions_, lines_;
  std::vector<double> levels_;
};

}  // namespace inward
