// The block of width x width (x width) grid nodes centred on x.
#include <inward/plugin.hpp>

#include "geometry/lattice.hpp"

namespace {

using namespace inward;

class Window {
 public:
  static constexpr About about{.name = "window", .summary = "a square or cubic block of grid nodes"};
  static constexpr Parameter parameters[] = {integer("width", 7, 3, 255, "nodes along each axis; odd")};

  explicit Window(const Setup& setup) : reach_(setup.dimension(), setup.integer("width") / 2) {
    const int width = setup.integer("width");
    if (width % 2 == 0) {
      throw std::invalid_argument("width must be odd, so that x is at the centre; try width=" +
                                  std::to_string(width + 1));
    }
  }

  std::vector<int> steps() const {
    return lattice_steps(reach_, [](std::span<const int>) { return true; });
  }

 private:
  std::vector<int> reach_;
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Window>())
