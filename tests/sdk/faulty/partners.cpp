// Neighborhoods, stencils and integrals with one fault each.
#include <inward/plugin.hpp>

#include <numeric>
#include <random>

namespace {

using namespace inward;

struct ZeroStep {
  static constexpr About about{.name = "zero-step", .max_dimension = 2};
  std::vector<int> steps() const { return {1, 0, 0, 0, -1, 0}; }
};

struct OwnRow {
  static constexpr About about{.name = "own-row"};
  void neighbours(std::uint32_t /*node*/, std::vector<std::uint32_t>& rows) const { rows = {7}; }
};

struct PastTheEnd {
  static constexpr About about{.name = "past-the-end"};
  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const { rows = {node + 1}; }
};

struct Shuffled {
  static constexpr About about{.name = "shuffled"};
  std::uint32_t count;
  explicit Shuffled(const Setup& setup) : count(setup.domain().size()) {}
  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    rows = {(node + 1 + std::random_device()() % (count - 1)) % count};
  }
};

void add_all(const Patch& patch, Layout& layout) {
  for (int j = 0; j < patch.size(); ++j) layout.add_direction(j);
}

struct Extrapolating {
  static constexpr About about{.name = "extrapolating", .provides = feature::behind};
  void build(const Patch& patch, Layout& layout) const {
    add_all(patch, layout);
    layout.add_direction(layout.add_mixture({{0, 1.25}, {1, -0.25}}));
  }
};

struct Leaking {
  static constexpr About about{.name = "leaking", .provides = feature::behind};
  void build(const Patch& patch, Layout& layout) const {
    add_all(patch, layout);
    layout.add_direction(layout.add_mixture({{0, 0.5}, {1, 0.4}}));
  }
};

struct OneSided {
  static constexpr About about{.name = "one-sided", .provides = feature::behind};
  void build(const Patch& patch, Layout& layout) const {
    for (int j = 0; j < patch.size(); ++j) {
      if (patch.offset(j)[0] > 0) layout.add_direction(j);
    }
  }
};

struct Overreaching {
  static constexpr About about{.name = "overreaching", .provides = feature::behind};
  void build(const Patch& patch, Layout& layout) const { layout.add_direction(patch.size()); }
};

struct Frameless {
  static constexpr About about{.name = "frameless", .provides = feature::behind | feature::across};
  void build(const Patch& patch, Layout& layout) const { add_all(patch, layout); }
};

// Turns steps by a right angle, which turns offsets by one only if the spacings are equal.
struct Skewed {
  static constexpr About about{
      .name = "skewed", .domains = grids, .max_dimension = 2, .provides = feature::behind | feature::across};
  void build(const Patch& patch, Layout& layout) const {
    const auto find = [&](int x, int y) {
      int j = 0;
      while (patch.step(j)[0] != x || patch.step(j)[1] != y) ++j;
      return j;
    };
    for (int j = 0; j < patch.size(); ++j) {
      const auto step = patch.step(j);
      layout.add_direction(j);
      layout.add_frame({find(-step[1], step[0]), find(step[1], -step[0])});
    }
  }
};

struct Negative {
  static constexpr About about{.name = "negative"};
  double plane(Vector /*x*/, Vector unit) const { return unit[0]; }
};

struct Constant {
  static constexpr About about{.name = "constant"};
  double plane(Vector /*x*/, Vector /*unit*/) const { return 1; }
};

// The mass ahead of x, in place of that behind.
struct Ahead {
  static constexpr About about{.name = "ahead"};
  Nodes cells;
  Vector weights;
  explicit Ahead(const Setup& setup) : cells(setup.measure()), weights(setup.masses()) {}
  double mass(Vector x, Vector unit) const {
    double sum = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      double rise = 0;
      for (int axis = 0; axis < cells.dimension(); ++axis)
        rise += unit[axis] * (cells.coordinate(i, axis) - x[axis]);
      if (rise > 0) sum += weights[i];
    }
    return sum;
  }
};

// The right masses, and a promise that holds only for some densities.
struct Gappy {
  static constexpr About about{.name = "gappy"};
  Ahead ahead;
  explicit Gappy(const Setup& setup) : ahead(setup) { setup.set_gapless(true); }
  double mass(Vector x, Vector unit) const {
    return std::max(0.0,
                    std::accumulate(ahead.weights.begin(), ahead.weights.end(), 0.0) - ahead.mass(x, unit));
  }
};

struct GlobalReach {
  static constexpr About about{.name = "global-reach", .max_dimension = 2};
  static constexpr Parameter parameters[] = {integer("reach", 1, 1, 9, "")};
  static inline int reach = 0;
  explicit GlobalReach(const Setup& setup) { reach = setup.integer("reach"); }
  std::vector<int> steps() const { return {reach, 0, -reach, 0, 0, reach, 0, -reach}; }
};

struct Refusing {
  static constexpr About about{.name = "refusing"};
  Refusing() { throw std::invalid_argument("no domain will do"); }
  double plane(Vector /*x*/, Vector /*unit*/) const { return 1; }
};

}  // namespace

INWARD_EXPORT(neighborhood<ZeroStep>(), neighborhood<OwnRow>(), neighborhood<PastTheEnd>(),
              neighborhood<Shuffled>(), stencil<Extrapolating>(), stencil<Leaking>(), stencil<OneSided>(),
              stencil<Overreaching>(), stencil<Frameless>(), stencil<Skewed>(), integral<Negative>(),
              integral<Constant>(), integral<Ahead>(), integral<Refusing>(), integral<Gappy>(),
              neighborhood<GlobalReach>())
