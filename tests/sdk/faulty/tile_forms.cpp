// Equations with a vector form: one that is sound, and others with one fault each.
#include <inward/block.hpp>
#include <inward/jets.hpp>
#include <inward/tile.hpp>

namespace {

using namespace inward;

// |grad u| = f (1 + drag + x), with a backward difference.
struct Sound {
  static constexpr About about{
      .name = "sound", .domains = grids, .traits = trait::test_optional | trait::strict};
  static constexpr Parameter parameters[] = {field("drag", 1, 0, 10, "")};
  static constexpr Partners partners[] = {{.neighborhood = "window:width=5", .stencil = "wide"}};

  FieldId drag;

  explicit Sound(const Setup& setup) : drag(setup.field("drag")) {}

  auto cost(const auto& x) const {
    return x.rhs() * (1 + x.field(drag) + abs(x.position()[0] - 2 * x.position()[x.dimension() - 1]));
  }
  auto root(const auto& x, Direction p) const { return x.behind(p) + p.length() * cost(x); }
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - cost(x); }
};

struct FirstOnly : Sound {
  static constexpr About about{.name = "first-only", .domains = grids, .traits = Sound::about.traits};
  using Sound::Sound;

  void relax(const Tile& tile) const {
    tile.lower([&](const auto& x) { return root(x, tile.site().direction(0)); });
  }
};

struct Undefined : Sound {
  static constexpr About about{.name = "undefined", .domains = grids, .traits = Sound::about.traits};
  using Sound::Sound;

  static void relax(const Tile& tile) {
    tile.lower([&](const auto& x) { return sqrt(-x.rhs()); });
  }
};

// -u_xx = f. Its block form takes the two arms for equal, which they are not beside the boundary.
struct EvenBlock {
  static constexpr About about{.name = "even-block", .domains = grids, .traits = trait::isotropic};
  double residual(const Site& x, double t) const { return -x.along_axis(0).second_difference(t) - x.rhs(); }
  auto block_root(const auto& x) const {
    const int plus = x.layout().axes[0], minus = x.layout().axes[1];
    return 0.5 *
           (x.value(plus) + x.value(minus) + x.rhs() / (x.inverse_length(plus) * x.inverse_length(minus)));
  }
};

struct OtherJets {
  static constexpr About about{.name = "other-jets", .domains = grids};
  double residual(const Site& x, Direction p, double t) const { return x.slope(p, t) - x.rhs(); }
  auto continuous(const auto& u) const {
    return u.slope() - u.rhs() * (std::is_same_v<decltype(u.slope()), double> ? 1.0 : 1.001);
  }
};

}  // namespace

INWARD_EXPORT(equation<Sound>(), equation<FirstOnly>(), equation<Undefined>(), equation<EvenBlock>(),
              equation<OtherJets>())
