// Integrals of the density from its projections onto lines: Z(x,p) is the distribution function of p.y at
// p.x, and the hyperplane integral is its derivative. This file chooses the method that suits the density and
// the directions.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "integrals/projection.cpp"
#include <hwy/foreach_target.h>

#include "integrals/profile_lanes.hpp"

#if HWY_ONCE

#include <inward/plugin.hpp>

#include <functional>

#include "geometry/box_section.hpp"
#include "integrals/direction_lattice.hpp"
#include "integrals/profile_tables.hpp"
#include "integrals/raster_projection.hpp"
#include "integrals/sample_ranks.hpp"

namespace {

using namespace inward;

HWY_EXPORT(profile_values);

using Answer = std::function<void(const Query&)>;
using Tables = std::shared_ptr<const ProfileTables>;

// An answer from value(position, query, slot).
template <class Value>
Answer one_by_one(const Value& value) {
  return [value](const Query& query) {
    for (int place = 0; place < query.place_count(); ++place) {
      for (int slot = 0; slot < query.slot_count(); ++slot) {
        query.answers(place)[slot] = value(query.position(place), query, slot);
      }
    }
  };
}

// The density is constant on each cell, so a cell's mass spreads along the line as a box's does.
Profile raster_profile(const Profile& centres, Vector unit, Vector spacing, double smoothing) {
  std::vector<double> widths(unit.size());
  for (std::size_t i = 0; i < unit.size(); ++i) widths[i] = std::abs(unit[i]) * spacing[i];
  const BoxSection cell(widths);
  Profile behind = accumulated(centres, cell.reach(), [&](double s) { return cell.share(s); });
  if (smoothing == 0) return behind;
  std::vector<double> middles, masses;
  for (std::size_t k = 1; k < behind.values.size(); ++k) {
    middles.push_back(behind.knot(k) - behind.step / 2);
    masses.push_back(behind.values[k] - behind.values[k - 1]);
  }
  // A kernel that is narrower than a step would turn the bins into spikes.
  return bandwidth(middles, masses, smoothing) < behind.step ? behind : smoothed(middles, masses, smoothing);
}

Tables make_tables(const Setup& setup, const Lines& lines, double smoothing) {
  constexpr auto complement = ProfileTables::Opposite::complement;
  const Nodes measure = setup.measure();
  if (measure.is_grid()) {
    const auto finish = [&](Vector unit, const Profile& centres) {
      return raster_profile(centres, unit, measure.spacing(), smoothing);
    };
    return std::make_shared<ProfileTables>(lines, project_raster(setup, lines, finish), measure.lower(),
                                           complement);
  }
  const Sample sample(measure, setup.masses());
  std::vector<Profile> profiles(lines.size());
  setup.parallel_for(Sample::block_count(lines), [&](std::size_t block) {
    std::size_t line = block * Sample::lines_in_block;
    for (const auto& places : sample.project(measure, lines, block)) {
      profiles[line++] = smoothed(places, sample.masses(), smoothing);
    }
  });
  return std::make_shared<ProfileTables>(lines, std::move(profiles), sample.centre(), complement);
}

// In many dimensions p.x costs more than the look-up, so each node's answers are kept.
Answer tabulated_masses(const Setup& setup, const Lines& lines, const Tables& tables) {
  const Sample sample(setup.measure(), setup.masses());
  const auto table = std::make_shared<NodeTable<double>>(setup.domain().size(), lines, 1.0);
  setup.parallel_for(Sample::block_count(lines), [&](std::size_t block) {
    const std::size_t first = block * Sample::lines_in_block;
    std::vector<std::vector<BothSides<double>>> columns;
    for (const std::vector<double>& places : sample.project(setup.domain(), lines, block)) {
      const Profile& profile = tables->profiles()[first + columns.size()];
      auto& column = columns.emplace_back();
      for (const double place : places) {
        const double behind = profile.at(place);
        column.push_back({behind, profile.values.back() - behind});
      }
    }
    table->store(lines, first, columns);
  });
  return [table, tables](const Query& query) {
    table->answer(query, [&](Vector x, std::size_t direction) { return tables->value(x, direction); });
  };
}

template <class Count>
Answer ranked_masses(const Setup& setup, const Counts& counts) {
  const auto ranks =
      std::make_shared<SampleRanks<Count>>(setup, Sample(setup.measure(), setup.masses()), counts);
  return [ranks](const Query& query) { ranks->masses(query); };
}

Answer ranked_masses(const Setup& setup) {
  const Counts counts(setup.masses());
  if (!counts.whole) return ranked_masses<double>(setup, counts);
  if (counts.total > UINT16_MAX) return ranked_masses<std::uint32_t>(setup, counts);
  return ranked_masses<std::uint16_t>(setup, counts);
}

// The plain sum over a sample, of mass times kernel(p.x - p.y, bandwidth).
template <class Kernel>
Answer summed_over_sample(const Setup& setup, double smoothing, Kernel kernel) {
  return [sample = Sample(setup.measure(), setup.masses()), smoothing, kernel](const Query& query) {
    for (int slot = 0; slot < query.slot_count(); ++slot) {
      const Vector unit = query.unit(slot);
      const std::vector<double> places = sample.project(unit);
      const double width = smoothing > 0 ? bandwidth(places, sample.masses(), smoothing) : 0;
      const Tie tie = sample.tie(unit);
      for (int place = 0; place < query.place_count(); ++place) {
        const double s = tie.above(sample.along(unit, query.position(place)));
        double sum = 0;
        for (std::size_t i = 0; i < places.size(); ++i)
          sum += sample.masses()[i] * kernel(s - places[i], width);
        query.answers(place)[slot] = sum;
      }
    }
  };
}

class Projection {
 public:
  static constexpr About about{
      .name = "projection", .summary = "the density projected onto each direction: tables, or sorted rows"};
  static constexpr Parameter parameters[] = {
      real("smoothing", 0, 0, 10,
           "a Gaussian's width, in standard deviations of each projection; with 0, masses are exact and a "
           "sample's plane integral takes Silverman's width")};

  explicit Projection(const Setup& setup) : smoothing_(setup.real("smoothing")) {
    const Vector masses = setup.has_measure() ? setup.masses() : Vector();
    if (std::none_of(masses.begin(), masses.end(), [](double mass) { return mass > 0; })) {
      throw std::invalid_argument("the density has no mass; give a --density that is positive somewhere");
    }
    if (setup.measure().is_grid()) {
      use_tables(setup, smoothing_);
    } else {
      use_sample(setup);
    }
  }

  void planes(const Query& query) const { planes_(query); }
  void masses(const Query& query) const { masses_(query); }

 private:
  void use_sample(const Setup& setup) {
    const double width = smoothing_ > 0 ? smoothing_ : reference_smoothing(setup.masses());
    if (setup.equation_needs(feature::plane)) setup.note("smoothing", width);
    planes_ = summed_over_sample(setup, width, [](double s, double h) { return normal_density(s / h) / h; });
    const bool shared = setup.direction_count() > 0;
    const bool can_tabulate = shared || setup.dimension() <= Whitening::most_dimensions;
    if (smoothing_ > 0) {
      masses_ = summed_over_sample(setup, width, [](double s, double h) { return normal_share(s / h); });
      if (can_tabulate) use_tables(setup, width);
    } else {
      if (can_tabulate && setup.equation_needs(feature::plane)) use_tables(setup, width);
      masses_ = shared && setup.equation_needs(feature::mass)
                    ? ranked_masses(setup)
                    : summed_over_sample(setup, 0, [](double s, double) { return s >= 0 ? 1.0 : 0.0; });
      setup.set_gapless(false);
      if (!shared && setup.equation_needs(feature::mass)) {
        setup.warn(
            "each mass is a sum over the whole sample, which is slow; --stencil directions lets it sort "
            "once");
      }
    }
    // The slab from a neighbour to x holds the mass of x itself.
    const auto positive = [](double mass) { return mass > 0; };
    if (setup.measure_is_on_domain() && std::all_of(setup.masses().begin(), setup.masses().end(), positive)) {
      setup.set_gapless(true);
    }
  }

  void use_tables(const Setup& setup, double smoothing) {
    const Tables tables =
        setup.direction_count() > 0 ? use_shared(setup, smoothing) : use_lattice(setup, smoothing);
    setup.set_gapless(std::none_of(tables->profiles().begin(), tables->profiles().end(), has_gap));
  }

  Tables use_shared(const Setup& setup, double smoothing) {
    const Lines lines(setup);
    Tables tables = make_tables(setup, lines, smoothing);
    planes_ = one_by_one(
        [tables](Vector x, const Query& query, int slot) { return tables->slope(x, query.direction(slot)); });
    masses_ = [tables](const Query& query) { HWY_DYNAMIC_DISPATCH(profile_values)(*tables, query); };
    if (setup.dimension() > 3 && !setup.domain().is_grid() && smoothing_ > 0 &&
        setup.equation_needs(feature::mass)) {
      masses_ = tabulated_masses(setup, lines, tables);
    }
    return tables;
  }

  Tables use_lattice(const Setup& setup, double smoothing) {
    if (setup.dimension() > Whitening::most_dimensions) {
      throw std::invalid_argument(
          "a raster in over 3 dimensions needs shared directions; use --stencil directions");
    }
    const auto lattice = std::make_shared<const DirectionLattice>(setup);
    Tables tables = make_tables(setup, lattice->lines(), smoothing);
    planes_ = one_by_one([lattice, tables](Vector x, const Query& query, int slot) {
      double sum = 0;
      lattice->blend(query.unit(slot), [&](std::size_t line, double weight, double stretch) {
        sum += weight * stretch * tables->slope(x, line);
      });
      return sum;
    });
    masses_ = one_by_one([lattice, tables](Vector x, const Query& query, int slot) {
      double behind = 0, ahead = 0;
      const bool reversed = lattice->blend(query.unit(slot), [&](std::size_t line, double weight, double) {
        const double mass = tables->value(x, line);
        behind += weight * mass;
        ahead += weight * (tables->profiles()[line].values.back() - mass);
      });
      return reversed ? ahead : behind;
    });
    return tables;
  }

  double smoothing_;
  Answer planes_, masses_;
};

}  // namespace

INWARD_EXPORT(inward::integral<Projection>())

#endif
