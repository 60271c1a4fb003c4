// Which neighborhood, stencil and integral go with an equation on a domain.
#pragma once

#include "plugin/catalog.hpp"
#include "problem/domain.hpp"

namespace inward {

// Three SPECs. An empty one is not chosen, or not needed.
struct Combination {
  std::string neighborhood, stencil, integral;
};

// What a plugin provides on any domain. A stencil with shared directions sees no neighbours on a cloud, and
// so has samples only on a grid.
std::uint64_t sure_features(const Plugin& plugin);
std::uint64_t provisions(const Plugin& plugin, bool grid);

// The equation's rows of partners that suit the domain, in its own order.
std::vector<Combination> default_partners(const Plugin& equation, const Domain& domain);

class Matchmaker {
 public:
  // `needs` are those of the equation's instance, and `raster` says whether the density is on a grid.
  Matchmaker(Catalog& catalog, const Plugin& equation, std::uint64_t needs, const Domain& domain, bool raster)
      : catalog_(catalog), equation_(equation), needs_(needs), domain_(domain), raster_(raster) {}

  // Fills in what the user left open, from the equation's rows of partners. If none fits, the nearest.
  Combination complete(const Combination& chosen) const;

  // Why these cannot work together, or nothing.
  std::string conflict(const Combination& combination) const;

 private:
  // The rows that suit the domain, with those first that name more of what was chosen.
  std::vector<Combination> rows(const Combination& chosen) const;

  Catalog& catalog_;
  const Plugin& equation_;
  std::uint64_t needs_;
  const Domain& domain_;
  bool raster_;
};

// Why the plugin cannot run on the domain, and which of its kind can. It is empty if the plugin suits.
std::string unsuitability(Catalog& catalog, const Plugin& plugin, const Domain& domain);

// As in "the stencils that do are a, b": those that suit the domain, provide `features` and have `traits`.
std::string alternatives(Catalog& catalog, std::uint32_t kind, const Domain& domain,
                         std::uint64_t features = 0, std::uint64_t traits = 0);

}  // namespace inward
