// The files that hold a flow: the options "out" and "fronts".
#pragma once

#include <inward/flow.hpp>

#include "commands/flow/motion.hpp"

namespace inward::flows {

class FlowFiles {
 public:
  // Refuses a format that is unknown, or that cannot hold this flow. The arguments must outlive this.
  FlowFiles(const Settings& settings, const Problem& problem, const Request& request);

  // With those of each time, where a format holds only one.
  std::vector<std::filesystem::path> paths() const;
  // `start` is the image, or the shape's level-set function.
  void write(const Flow& flow, std::span<const double> start, const std::string& title) const;

 private:
  struct File {
    std::filesystem::path path;
    std::string extension;
    bool of_fronts;
    std::vector<std::filesystem::path> parts = {};  // for each time
  };

  void add(const std::filesystem::path& path, bool of_fronts);
  std::string encode(const File& file, const Flow& flow, std::size_t first, std::size_t last) const;
  std::string picture(const File& file, const Flow& flow, std::span<const double> start,
                      const std::string& title) const;

  const Problem& problem_;
  const Request& request_;
  std::vector<File> files_;
};

}  // namespace inward::flows
