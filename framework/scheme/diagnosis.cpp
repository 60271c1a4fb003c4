#include "scheme/diagnosis.hpp"

#include <fmt/format.h>

#include "problem/blocks.hpp"
#include "runtime/scans.hpp"
#include "solver/iteration.hpp"

namespace inward {

namespace {

// The unknown nodes with a value, among `count` nodes from `first` on.
std::vector<Node> reached_unknowns(const Graph& graph, const std::vector<double>& u, std::size_t first,
                                   std::size_t count) {
  std::vector<Node> nodes;
  for (std::size_t node = first; node < std::min(u.size(), first + count); ++node) {
    if (graph.is_unknown(node) && is_reached(u[node])) nodes.push_back(node);
  }
  return nodes;
}

// Calls visit(nodes) on all the unknown nodes with a value, in rising order, and shows progress between
// calls.
template <class Visit>
void in_stretches(const Graph& graph, const std::vector<double>& u, Journal& journal, const Visit& visit) {
  constexpr std::size_t stretch = 1 << 17;
  for (std::size_t first = 0; first < u.size(); first += stretch) {
    journal.progress("residual", static_cast<double>(first) / static_cast<double>(u.size()));
    visit(reached_unknowns(graph, u, first, stretch));
  }
}

std::vector<Operator::Residual> residuals_at(Block nodes, const Operator& scheme,
                                             const std::vector<double>& u, double threshold) {
  std::vector<Operator::Residual> found(nodes.size());
  for_each_block(nodes, [&](Block block, std::size_t first) {
    scheme.residual(block, u.data(), 4 * threshold, found.data() + first);
  });
  return found;
}

std::string direction_name(int axis, int dimension) {
  return dimension > 3 ? fmt::format("direction_x{}", axis + 1) : fmt::format("direction_{}", "xyz"[axis]);
}

}  // namespace

void warn_if_not_monotone(const SchemeOperator& scheme, Journal& journal) {
  if (scheme.graph().unknown_count() == 0) return;
  const Role* roles = scheme.graph().roles();
  const Node node = std::find(roles, roles + scheme.graph().size(), Role::unknown) - roles;
  scheme.for_each(
      {&node, 1}, Values::constant(scheme.floor()), [&](LocalSolver& local, std::size_t /*first*/) {
        SiteBuilder& site = local.site();
        if (site.all().empty()) return;
        EquationCall& equation = site.select(site.all());
        const std::span<const double> first = equation.residuals(scheme.floor());
        const std::vector<double> before(first.begin(), first.end());
        const std::span<const double> after = equation.residuals(scheme.floor() + 1e-3 * site.some_length());
        const auto holds = [](double was, double is) { return !(is < was - 1e-9 * (1 + std::abs(was))); };
        if (std::ranges::equal(before, after, holds)) return;
        // An equation that finds its own roots may refuse its parameters there, and knows the cause better.
        if (equation.has_roots()) {
          equation.set_guess(HUGE_VAL);
          equation.roots(HUGE_VAL, false);
        }
        journal.warn(fmt::format(
            "{} is not monotone, so u may be wrong: F_h falls as t rises. It must be the left side "
            "minus the right, as in slope - f; 'inward check' gives a counterexample",
            scheme.scheme().assembly.equation().plugin().title()));
      });
}

void require_reached(const Scheme& scheme, const Operator& solved, const std::vector<double>& u,
                     Journal& journal) {
  const Mesh& mesh = scheme.mesh;
  const Assembly& assembly = scheme.assembly;
  if (comm().all(extremes_of_unknowns(u, mesh.roles()).all_reached)) return;
  std::vector<Node> lost;
  for (Node node = 0; node < mesh.size(); ++node) {
    if (!is_reached(u[node]) && mesh.is_unknown(node)) lost.push_back(node);
  }
  const Census census = take_census(mesh.domain(), lost.size(), lost.empty() ? 0 : mesh.index(lost[0]));
  if (assembly.problem().has_walls) {
    return journal.warn(fmt::format("no front reaches {} nodes, whose values are inf; one is {}",
                                    census.count, census.first));
  }
  std::vector<double> lifted(lost.size());
  solved.update(lost, Values::constant(scheme.floor), {}, nullptr, lifted.data());
  for (std::size_t i = 0; i < lost.size(); ++i) {
    if (is_reached(lifted[i]) || scheme.stencils.at(lost[i]).layout->direction_count == 0) continue;
    SiteBuilder site(scheme);
    site.load(lost[i], Values::constant(scheme.floor));
    throw site.fault({0, "F_h", "F_h has no root: it is < 0 for every t, in this direction and the others"});
  }
  throw Error(
      fmt::format("the scheme has no solution at {} of the nodes, such as {}: {} gives them no direction "
                  "with only reached nodes behind it. Thicken the boundary, widen the neighborhood, or give "
                  "the stencil a margin if it takes one",
                  census.count, census.first, assembly.stencil().plugin().title()));
}

ResidualSummary measure_residual(const Operator& scheme, const std::vector<double>& u, double threshold,
                                 bool only_mean, Journal& journal) {
  constexpr std::size_t most_unsampled = 16384, sample_size = 2048;
  const Graph& graph = scheme.graph();
  const bool sampled = only_mean && comm().count(graph.unknown_count()) > most_unsampled;
  const std::vector<Node> sample = sampled ? sample_of_unknowns(graph, sample_size) : std::vector<Node>();
  // The sum goes by pieces of 32 places. That order fixes the last bits of the mean in a report.
  const auto piece_of = [&](Node node) -> std::size_t {
    return (sampled ? std::ranges::lower_bound(sample, node) - sample.begin() : node) / 32;
  };
  ResidualSummary summary;
  std::size_t count = 0;
  const auto tally = [&](const std::vector<Node>& nodes) {
    const std::vector<Operator::Residual> found = residuals_at(nodes, scheme, u, threshold);
    double piece = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto [value, relative, held] = found[i];
      piece += std::isfinite(value) ? std::abs(value) : 0;
      if (i + 1 == nodes.size() || piece_of(nodes[i + 1]) != piece_of(nodes[i]))
        summary.mean += std::exchange(piece, 0);
      count += std::isfinite(value) ? 1 : 0;
      summary.empty_subdifferentials += held ? 1 : 0;
      if (-relative < summary.shortfall) continue;
      summary.shortfall = -relative;
      summary.shortest = nodes[i];
    }
  };
  if (sampled) {
    std::vector<Node> reached = sample;
    std::erase_if(reached, [&](Node node) { return !is_reached(u[node]); });
    tally(reached);
  } else {
    in_stretches(graph, u, journal, tally);
  }
  count = comm().count(count);
  summary.mean = count > 0 ? comm().sum(summary.mean) / static_cast<double>(count) : 0;
  summary.empty_subdifferentials = comm().count(summary.empty_subdifferentials);
  return summary;
}

std::vector<double> residuals(const Operator& scheme, const std::vector<double>& u, double threshold,
                              Journal& journal) {
  std::vector<double> values(u.size());
  for (Node node = 0; node < u.size(); ++node) values[node] = scheme.graph().is_unknown(node) ? NAN : 0;
  in_stretches(scheme.graph(), u, journal, [&](const std::vector<Node>& nodes) {
    const std::vector<Operator::Residual> found = residuals_at(nodes, scheme, u, threshold);
    for (std::size_t i = 0; i < nodes.size(); ++i) values[nodes[i]] = found[i].value;
  });
  return values;
}

std::vector<Series> diagnose(const Scheme& scheme, const Operator& solved, const std::vector<double>& u,
                             double threshold, Journal& journal) {
  const int rank = scheme.mesh.dimension();
  std::vector<Series> arrays{
      {"u", u}, {"residual", residuals(solved, u, threshold, journal)}, {"change"}, {"set_by"}};
  for (int axis = 0; axis < rank; ++axis) arrays.push_back({direction_name(axis, rank)});
  for (Series& array : arrays) array.numbers.resize(u.size());
  std::vector<double>&change = arrays[2].numbers, &set_by = arrays[3].numbers;
  const std::span<Series> direction = std::span(arrays).last(rank);
  for (Node node = 0; node < u.size(); ++node) {
    if (!is_reached(u[node])) arrays[0].numbers[node] = HUGE_VAL;
    if (!scheme.mesh.is_unknown(node)) continue;
    change[node] = NAN;
    set_by[node] = static_cast<double>(SetBy::nothing);
  }

  std::vector<Hint> hints(u.size());
  const auto examine = [&](Block block, std::size_t /*first*/) {
    std::vector<double> next(block.size()), unit(rank);
    solved.update(block, {u.data()}, {}, hints.data(), next.data());
    SiteBuilder site(scheme);
    for (std::size_t i = 0; i < block.size(); ++i) {
      const Node node = block[i];
      const int p = hints[node] - 1;
      change[node] = is_reached(next[i]) ? next[i] - u[node] : HUGE_VAL;
      if (p < 0 || !is_reached(next[i])) continue;
      site.load(node, {u.data()});
      const bool copied =
          scheme.test_raises && SubdifferentialTest(scheme, site, site.values()).highest_behind(p) >= next[i];
      set_by[node] = static_cast<double>(copied ? SetBy::test : SetBy::equation);
      const inward_layout& layout = site.geometry().layout();
      if (layout.chord_count > 0 || !has_unit_vectors(layout)) continue;
      direction_unit(layout, site.geometry().patch(), p, unit.data());
      for (int axis = 0; axis < rank; ++axis) direction[axis].numbers[node] = unit[axis] + 0.0;  // no "-0"
    }
  };
  in_stretches(scheme.mesh, u, journal,
               [&](const std::vector<Node>& nodes) { for_each_block(nodes, examine); });
  for (Series& array : arrays) array.numbers = scheme.mesh.collect(std::move(array.numbers));
  return arrays;
}

}  // namespace inward
