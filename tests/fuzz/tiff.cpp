#include "formats/tiff.hpp"

#include "target.hpp"

void read_input(std::string_view bytes) {
  const inward::Volume volume = inward::parse_tiff(bytes, "input");
  require_sound(volume.array);
  require(volume.voxels.spacing.size() == volume.array.shape.size());
  for (const double size : volume.voxels.spacing) require(size >= 0);
}
