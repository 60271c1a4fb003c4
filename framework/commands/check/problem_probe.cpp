#include "commands/check/problem_probe.hpp"

#include <algorithm>

#include "commands/check/properties.hpp"
#include "commands/solve/attempt.hpp"
#include "mesh/boundary_detection.hpp"

namespace inward::checking {

namespace {

// The tests take up to every fourth draw, so each extreme node comes four times in a row.
constexpr std::size_t spread_nodes = 511, repeats = 4;
// The range of a step, as a share of the fall of u along the shortest arm. It keeps a raised state near one
// that the problem has.
constexpr double least_step = 0.002, most_step = 0.03;

Problem posed_problem(Catalog& catalog, Settings& settings) {
  Problem problem = read_problem(settings);
  detect_boundary(problem, catalog, settings);
  check_given_solutions(problem, settings.journal());
  return problem;
}

}  // namespace

ProblemProbe::ProblemProbe(const Exam& exam, Settings& settings)
    : options_(read_solver_options(settings)),
      problem_(posed_problem(exam.catalog, settings)),
      assembly_(problem_, exam.catalog, settings),
      operator_(assembly_, options_.tolerance, exam.journal) {
  plan(operator_.properties(), options_);  // to refuse a --solver that cannot take the problem
  solve(exam);
  choose_nodes();
}

void ProblemProbe::solve(const Exam& exam) {
  exam.begin("a solve");
  const Scheme& scheme = operator_.scheme();
  try {
    Assembly own(problem_, assembly_, exam.journal);
    Outcome outcome = run_solver(own, options_, exam.journal);
    if (!outcome.converged) failure_ = not_converged(outcome, options_).what();
    solution_ = std::move(outcome.u);
    u_ = scheme.start([&](Node node) { return std::min(solution_[scheme.mesh.index(node)], unreached); });
  } catch (const Error& error) {
    pass_on_interruption(error);
    failure_ = error.what();
    u_ = scheme.start(std::isfinite(scheme.floor) ? scheme.floor : 0);
  }
}

void ProblemProbe::choose_nodes() {
  const Scheme& scheme = operator_.scheme();
  const Mesh& mesh = scheme.mesh;
  const std::size_t field_count = scheme.fields.size(), count = field_count + mesh.dimension() + 3;
  using Record = std::pair<double, Node>;
  std::vector<Record> least(count, {infinity, 0}), largest(count, {-infinity, 0});
  std::vector<double> sizes(count), values(mesh.most_neighbours());
  NodeGeometry geometry(scheme);
  const auto is_usable = [&](Node node) {
    return is_reached(u_[node]) && scheme.stencils.at(node).layout->direction_count > 0;
  };
  for (const Node node : mesh.unknowns()) {
    if (!is_usable(node)) continue;
    double buffer[max_grid_dimension], slope = 0;
    mesh.gather(node, u_.data(), values.data());
    geometry.load(node);
    for (int j = 0; j < mesh.neighbour_count(node); ++j)
      slope = std::max(slope, (u_[node] - values[j]) / geometry.lengths()[j]);
    sizes[0] = u_[node], sizes[1] = slope, sizes[2] = scheme.read_fields(node, sizes.data() + 3);
    std::copy_n(mesh.position(node, buffer), mesh.dimension(), &sizes[3 + field_count]);
    for (std::size_t i = 0; i < count; ++i) {
      least[i] = std::min(least[i], {sizes[i], node});
      largest[i] = std::max(largest[i], {sizes[i], node});
    }
  }
  if (least[0].first == infinity) throw Counterexample("the solve fails\nno front reaches any node");
  // Of a cloud in many dimensions, the first three coordinates will do.
  for (std::size_t i = 0; i < std::min(count, field_count + 6); ++i) {
    for (const Record& record : {largest[i], least[i]}) nodes_.insert(nodes_.end(), repeats, record.second);
  }
  // In an order in which any run of them is spread over the domain.
  const std::vector<Node> spread = mesh.some_unknowns(spread_nodes);
  for (const int i : Random().some(static_cast<int>(spread.size()), spread_nodes)) {
    if (is_usable(spread[i])) nodes_.push_back(spread[i]);
  }
}

const Star& ProblemProbe::star_at(NodeGeometry& geometry) const {
  const int rank = problem_.domain.dimension;
  const double* offsets = geometry.offsets();
  const Neighbours near{.dimension = rank, .offsets = {offsets, offsets + rank * geometry.neighbour_count()}};
  const Node key = problem_.domain.is_grid() ? 0 : geometry.node();
  return stars_.try_emplace(key, geometry.layout(), near).first->second;
}

State ProblemProbe::state_at(Node node, Random& random) const {
  State state;
  operator_.for_each({&node, 1}, {u_.data()}, [&](LocalSolver& local, std::size_t /*first*/) {
    SiteBuilder& builder = local.site();
    const Star& star = star_at(builder.geometry());
    // Mostly a direction that passes the test, as the one that gave the node its value does.
    std::vector<std::int32_t> room(star.direction_count() + spare_room);
    Directions directions = local.test().passing(u_[node], room.data());
    if (directions.empty() || (!is_tested() && random.one_in(4))) directions = builder.all();
    state = plain_state(star, directions[random.below(directions.size())]);

    const bool planes = assembly_.needs(INWARD_PLANE);
    const inward_site& site = builder.select(planes ? builder.all() : builder.only(state.p)).site();
    state.node = node;
    state.t = u_[node];
    state.rhs = site.rhs;
    state.position.assign(site.position, site.position + site.dimension);
    state.fields.assign(site.fields, site.fields + operator_.scheme().fields.size());
    if (planes) std::copy_n(site.planes, star.direction_count(), state.planes.begin());
    for (int j = 0; j < star.sample_count(); ++j) {
      state.values[j] = builder.sample(j);
      if (const double share = site.lengths[j] / state.lengths[j]; share < 1 - 1e-12) state.set_arm(j, share);
      if (j < site.neighbour_count)
        state.neighbour_rhs[j] = site.neighbour_rhs != nullptr ? site.neighbour_rhs[j] : site.rhs;
    }
  });
  state.floor = assembly_.has_trait(INWARD_SIGNED_RHS)
                    ? -far_root
                    : std::min({operator_.floor(), state.t, std::ranges::min(state.values)});
  return state;
}

State ProblemProbe::blank(Random& random, bool /*vary*/) const {
  const State real = state_at(nodes_[random.below(nodes_.size())], random);
  State state = plain_state(*real.star, random.below(real.star->direction_count()));
  state.node = real.node;
  state.position = real.position;
  state.fields = real.fields;
  return state;
}

Draw ProblemProbe::draw(Random& random, int index) const {
  State state = state_at(nodes_[index % nodes_.size()], random);
  const double arm = std::ranges::min(state.lengths), slope = state.slope();
  // Where u is flat, as at the start, the slope to come is likely to be about f.
  double step = arm * (slope > 0 ? slope : state.rhs != 0 ? 10 * std::abs(state.rhs) : 1);
  step *= random.magnitude(least_step, most_step);
  return {state, std::max(step, 1e-6 * std::abs(state.t))};
}

std::vector<double> ProblemProbe::masses(const State& state, std::span<const std::int32_t> directions) const {
  const int neighbours = state.star->neighbours().count();
  std::vector<double> rows((neighbours + 1) * directions.size());
  operator_.for_each({&state.node, 1}, {u_.data()}, [&](LocalSolver& local, std::size_t /*first*/) {
    const inward_site& site = local.site().select(directions).site();
    for (std::size_t slot = 0; slot < directions.size(); ++slot) {
      const Masks masks{site.behind_masks, site.mask_stride};
      for (int j = -1; j < neighbours; ++j) {
        const int row = j >= 0 && masks.is_behind(directions[slot], j) ? site.mass_rows[j] : 0;
        rows[(j + 1) * directions.size() + slot] = site.masses[row * site.mass_stride + slot];
      }
    }
  });
  return rows;
}

}  // namespace inward::checking
