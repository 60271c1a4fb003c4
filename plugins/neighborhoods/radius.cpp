// The nodes y with inner <= |y - x| <= outer, other than copies of x.
#include <inward/plugin.hpp>
#include <inward/search.hpp>

#include <optional>
#include <sstream>

#include "geometry/lattice.hpp"

namespace {

using namespace inward;

constexpr double tie = 1e-9;  // a node that is on either sphere, up to rounding, is a neighbour

// The defaults match the paper's 7 x 7 window and its 30 neighbours.
constexpr double default_cells = 3;
constexpr std::size_t default_neighbours = 30;

// The median, over evenly spaced rows, of the radius that holds default_neighbours points.
double usual_radius(const Setup& setup) {
  const Nodes cloud = setup.domain();
  std::vector<double> radii(std::min<std::size_t>(cloud.size(), 63));
  setup.parallel_for(radii.size(), [&](std::size_t i) {
    const double* x = cloud.point(i * cloud.size() / radii.size()).data();
    std::vector<double> squared;
    for (std::size_t row = 0; row < cloud.size(); ++row) {
      const double value = squared_distance(x, cloud.point(row).data(), cloud.dimension());
      if (value > 0) squared.push_back(value);
    }
    if (squared.empty()) return;
    const std::size_t kth = std::min(default_neighbours, squared.size()) - 1;
    std::nth_element(squared.data(), &squared[kth], squared.data() + squared.size());
    radii[i] = std::sqrt(squared[kth]);
  });
  std::sort(radii.begin(), radii.end());
  return radii[radii.size() / 2];
}

[[noreturn]] void refuse(const auto&... pieces) {
  std::ostringstream message;
  (message << ... << pieces);
  throw std::invalid_argument(message.str());
}

class Radius {
 public:
  static constexpr About about{.name = "radius", .summary = "the nodes in a ball or a shell around x"};
  static constexpr Parameter parameters[] = {
      real("outer", 0, 0, infinity, "a length; 0 takes 3 cells, or what usually holds 30 points of a cloud"),
      real("inner", 0, 0, infinity, "a length; nearer nodes are left out")};

  explicit Radius(const Setup& setup)
      : nodes_(setup.domain()), inner_(setup.real("inner")), outer_(setup.real("outer")) {
    if (outer_ == 0) {
      outer_ = nodes_.is_grid() ? default_cells * widest_spacing() : usual_radius(setup);
      setup.note("outer", outer_);
    }
    if (inner_ > outer_) refuse("inner is ", inner_, " and outer is ", outer_, "; inner must be the smaller");
    if (nodes_.is_grid()) return;
    const std::uint32_t* first_rows = search_.emplace(setup).first_rows();
    next_copies_.assign(nodes_.size(), INWARD_NO_NODE);
    for (auto row = static_cast<std::uint32_t>(nodes_.size()); row-- > 0;) {
      if (first_rows[row] != row) next_copies_[row] = std::exchange(next_copies_[first_rows[row]], row);
    }
  }

  std::vector<int> steps() const {
    std::vector<int> found =
        lattice_steps(lattice_reach(nodes_.spacing(), outer_ * (1 + tie)),
                      [&](std::span<const int> step) { return holds(step_length(step, nodes_.spacing())); });
    if (found.empty()) {
      refuse("no node is between ", inner_, " and ", outer_, " from another, with a spacing of ",
             widest_spacing(), "; try outer=", inner_ + default_cells * widest_spacing());
    }
    return found;
  }

  void neighbours(std::uint32_t node, std::vector<std::uint32_t>& rows) const {
    search_->within(nodes_.point(node), outer_ * (1 + 2 * tie), [&](std::uint32_t row, double squared) {
      if (!holds(std::sqrt(squared))) return;
      for (; row != INWARD_NO_NODE; row = next_copies_[row]) rows.push_back(row);
    });
  }

 private:
  bool holds(double length) const { return length >= inner_ * (1 - tie) && length <= outer_ * (1 + tie); }
  double widest_spacing() const {
    return *std::max_element(nodes_.spacing().begin(), nodes_.spacing().end());
  }

  Nodes nodes_;
  double inner_, outer_;
  std::optional<CloudSearch> search_;
  std::vector<std::uint32_t> next_copies_;  // the next row at the same place
};

}  // namespace

INWARD_EXPORT(inward::neighborhood<Radius>())
