#include "scheme/diagnosis.hpp"

#include <fmt/format.h>

#include "runtime/scans.hpp"
#include "runtime/threads.hpp"

namespace inward {

void warn_if_not_monotone(const SchemeOperator& scheme, Journal& journal) {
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
        journal.warn(fmt::format(
            "{} is not monotone, so u may be wrong: F_h falls as t rises. It must be the left side "
            "minus the right, as in slope - f; 'inward check' gives a counterexample",
            scheme.scheme().assembly.equation().plugin().title()));
      });
}

void require_reached(const SchemeOperator& scheme, const std::vector<double>& u, Journal& journal) {
  const Mesh& mesh = scheme.scheme().mesh;
  const Assembly& assembly = scheme.scheme().assembly;
  if (extremes_of_unknowns(u, mesh.roles()).all_reached) return;
  std::vector<Node> lost;
  for (Node node = 0; node < mesh.size(); ++node) {
    if (!is_reached(u[node]) && mesh.is_unknown(node)) lost.push_back(node);
  }
  if (assembly.problem().has_walls) {
    return journal.warn(fmt::format("no front reaches {} nodes, whose values are inf; one is {}", lost.size(),
                                    mesh.describe(lost[0])));
  }
  scheme.for_each(lost, Values::constant(scheme.floor()), [&](LocalSolver& local, std::size_t /*i*/) {
    if (local.site().all().empty() || is_reached(local.solve(local.test(), unreached).value)) return;
    throw EquationFailure{0, "F_h",
                          "F_h has no root: it is < 0 for every t, in this direction and the others"};
  });
  throw Error(
      fmt::format("the scheme has no solution at {} of the nodes, such as {}: {} gives them no direction "
                  "with only reached nodes behind it. Thicken the boundary, widen the neighborhood, or give "
                  "the stencil a margin if it takes one",
                  lost.size(), mesh.describe(lost[0]), assembly.stencil().plugin().title()));
}

ResidualSummary measure_residual(const Operator& scheme, const std::vector<double>& u, double threshold,
                                 bool only_mean, Journal& journal) {
  // Sums are taken over fixed pieces, so that they do not depend on the number of threads.
  constexpr std::size_t piece_size = 32, pieces_at_once = 8192;
  struct Tally {
    double sum = 0;
    std::size_t count = 0, empty = 0;
    std::pair<double, Node> shortfall = {0, 0};

    void add(const Tally& other) {
      *this = {sum + other.sum, count + other.count, empty + other.empty,
               std::max(shortfall, other.shortfall)};
    }
  } total;
  constexpr std::size_t most_unsampled = 16384, sample_size = 2048;
  const Graph& graph = scheme.graph();
  const bool sampled = only_mean && graph.unknown_count() > most_unsampled;
  const std::vector<Node> sample = sampled ? graph.some_unknowns(sample_size) : std::vector<Node>();
  const std::size_t size = sampled ? sample.size() : u.size();
  const auto tally_of = [&](std::size_t first) {
    Node nodes[piece_size];
    Operator::Residual residuals[piece_size];
    std::size_t count = 0;
    for (std::size_t i = first; i < std::min(size, first + piece_size); ++i) {
      const Node node = sampled ? sample[i] : i;
      if (graph.is_unknown(node) && is_reached(u[node])) nodes[count++] = node;
    }
    Tally tally;
    if (count > 0) scheme.residual({nodes, count}, u.data(), 4 * threshold, residuals);
    for (std::size_t i = 0; i < count; ++i) {
      const auto [value, relative, held] = residuals[i];
      const bool finite = std::isfinite(value);
      tally.add({finite ? std::abs(value) : 0, finite ? 1U : 0U, held ? 1U : 0U, {-relative, nodes[i]}});
    }
    return tally;
  };
  std::vector<Tally> tallies;
  for (std::size_t first = 0; first < size; first += piece_size * pieces_at_once) {
    journal.progress("residual", static_cast<double>(first) / static_cast<double>(size));
    tallies.resize(std::min(pieces_at_once, (size - first + piece_size - 1) / piece_size));
    parallel_ranges(tallies.size(), 32, [&](std::size_t begin, std::size_t end) {
      for (std::size_t piece = begin; piece < end; ++piece)
        tallies[piece] = tally_of(first + piece * piece_size);
    });
    for (const Tally& tally : tallies) total.add(tally);
  }
  return {total.count > 0 ? total.sum / static_cast<double>(total.count) : 0, total.empty,
          total.shortfall.first, total.shortfall.second};
}

}  // namespace inward
