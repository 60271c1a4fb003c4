#include "commands/flow/law.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cfloat>
#include <cmath>

#include "formats/text.hpp"
#include "options/words.hpp"
#include "plugin/field_parameters.hpp"
#include "plugin/partners.hpp"
#include "problem/shape.hpp"
#include "runtime/scans.hpp"
#include "runtime/threads.hpp"

namespace inward::flows {

namespace {

constexpr Batch::Numbers zeros{};

Choice choose_law(const Domain& grid, Catalog& catalog, Settings& settings) {
  if (!settings.has("equation"))
    throw Error("give --equation, such as curvature, affine, eikonal or 'front:speed=kappa-1'");
  Choice choice = choose(catalog, INWARD_EQUATION, settings.text("equation"), settings);
  const Plugin& plugin = *choice.plugin;
  if (const std::string cause = unsuitability(catalog, plugin, grid); !cause.empty()) throw Error(cause);
  if ((plugin.raw.needs & (INWARD_PLANE | INWARD_MASS | INWARD_RASTER)) != 0)
    throw Error(fmt::format("{} integrates a density, and flow takes only local laws", plugin.title()));
  if (plugin.equation.continuous == nullptr) {
    throw Error(fmt::format(
        "{} has no continuous operator, from which flow takes the speed; its author can add the method "
        "`continuous`",
        plugin.title()));
  }
  std::vector<std::string> known = settings.option_names();
  for (const inward_parameter& parameter : plugin.parameters) known.emplace_back(parameter.name);
  for (const std::string& key : settings.extra_arrays()) {
    if (std::ranges::count(known, key) == 0) {
      throw Error(fmt::format("the array {} is for no option, and for no field of {}; {}", excerpt(key),
                              plugin.title(), suggest(key, known)));
    }
  }
  return choice;
}

void check_rhs(const Problem& problem, const Array* values) {
  for (std::size_t node = 0; node < (values == nullptr ? 1 : problem.domain.count); ++node) {
    if (const double f = values == nullptr ? problem.rhs.constant() : values->values[node]; !(f > 0)) {
      throw Error(fmt::format(
          "--rhs is {} at {}; it divides the speed, and must be positive. To move outward, give --grow", f,
          problem.domain.describe(node)));
    }
  }
}

}  // namespace

Law::Law(const Problem& problem, Catalog& catalog, Settings& settings)
    : problem_(problem),
      nodes_(problem.domain.raw()),
      vector_bytes_(vector_bytes()),
      batches_([this] { return first_batch(); }) {
  const Choice choice = choose_law(grid(), catalog, settings);
  fields_ = make_fields(choice, grid(), settings);
  const auto make = [&](int quasiconcave) {
    const inward_setup setup{
        .quasiconcave = quasiconcave, .domain = &nodes_, .thickness = thickness(problem)};
    return std::make_unique<Instance>(with_component_tables(choice, fields_, grid()), setup,
                                      settings.journal());
  };
  // An equation may have no scheme with the subdifferential test, and a flow needs none.
  try {
    equation_ = make(1);
  } catch (const Error& refusal) {
    if (refusal.status() != Status::bad_input) throw;
    equation_ = make(0);
  }
  // The front may go anywhere.
  Problem everywhere = problem;
  everywhere.roles.assign(grid().count, Role::unknown);
  check_ranges(*choice.plugin, fields_, everywhere);
  for (const Field& field : fields_) arrays_.push_back(field.array_on(grid()));
  arrays_.push_back(problem.rhs.array_on(grid()));
  check_rhs(problem, arrays_.back().get());
  examine_operator();
}

Batch Law::first_batch() const {
  Batch batch{.fields = std::vector<Batch::Numbers>(fields_.size())};
  for (std::size_t i = 0; i < fields_.size(); ++i) batch.fields[i].fill(fields_[i].constant());
  batch.rhs.fill(problem_.rhs.constant());
  for (int slot = 0; slot < Batch::capacity; ++slot) locate(batch, slot, {}, 1);
  return batch;
}

void Law::locate(Batch& batch, int slot, Cell cell, int count) const {
  const Domain& domain = grid();
  const int last = domain.dimension - 1;
  const auto room = static_cast<int>(domain.shape[last] - cell[last]) - 1;
  std::size_t node = 0;
  for (int axis = 0; axis <= last; ++axis) {
    node = node * domain.shape[axis] + cell[axis];
    const double lower = domain.lower[axis], spacing = domain.spacing[axis];
    const double first = static_cast<double>(cell[axis]) + 0.5;
    const int steps = axis == last ? room : 0;
    for (int i = 0; i < count; ++i)
      batch.position[axis][slot + i] = lower + (first + std::min(i, steps)) * spacing;
  }
  for (std::size_t field = 0; field < arrays_.size(); ++field) {
    Batch::Numbers& to = field < fields_.size() ? batch.fields[field] : batch.rhs;
    for (int i = 0; arrays_[field] && i < count; ++i)
      to[slot + i] = arrays_[field]->values[node + std::min(i, room)];
  }
}

// A law of motion sees only the level set through the point. So neither the value of u nor its second
// derivative across the level set may count.
void Law::examine_operator() {
  const int last = grid().dimension - 1;
  const double curvature = 0.07 / grid().spacing[0];
  enum Trial { plain, steeper, with_rhs, with_more_rhs, across, higher, trials = 8 };
  Batch batch = first_batch();
  Batch::Numbers rhs{}, value{}, out{};
  const Cell shape = extents(grid());
  for (int slot = 0; slot < Batch::capacity; ++slot) {
    const int trial = slot % trials, place = slot / trials;
    locate(batch, slot, {place * 37 % shape[0], place * 61 % shape[1], place * 23 % shape[2]}, 1);
    const double slope = trial == steeper ? 3 : 1;
    batch.normal[0][slot] = slope;
    for (int axis = 1; axis <= last; ++axis) batch.hessian[axis][slot] = -slope * curvature * axis;
    if (trial == across) batch.hessian[0][slot] = -curvature;
    rhs[slot] = trial == with_rhs ? 1 : trial == with_more_rhs ? 3 : 0;
    value[slot] = trial == higher ? 1 : 0;
  }
  call(batch, Batch::capacity, false, rhs.data(), value.data(), out.data());
  for (const double* f = out.data(); f != out.data() + out.size(); f += trials) {
    // What is NaN here is refused later, with its place.
    const auto differ = [&](double a, double b) {
      return std::abs(a - b) > 1e-6 * (std::abs(a) + std::abs(b));
    };
    if (differ(f[across], f[plain]) || differ(f[higher], f[plain])) {
      throw Error(fmt::format(
          "{} is no law of motion: it depends on {}, and not on the level set alone",
          equation_->plugin().title(),
          differ(f[higher], f[plain]) ? "the value of u" : "the second derivative along the gradient"));
    }
    if (differ(f[steeper], 3 * f[plain]) || differ(f[with_rhs], f[plain] - 1) ||
        differ(f[with_more_rhs], f[plain] - 3))
      explicit_ = false;
  }
}

void Law::evaluate(const Batch& batch, int count, bool flat, double* out) const {
  if (explicit_) {
    call(batch, count, flat, zeros.data(), zeros.data(), out);
    if (problem_.rhs_given)
      for (int i = 0; i < count; ++i) out[i] /= batch.rhs[i];
  } else {
    solve_for_speeds(batch, count, flat, out);
  }
  if (all_within(std::span<const double>(out, count), -DBL_MAX, DBL_MAX)) return;
  const auto slot = std::find_if(out, out + count, [](double speed) { return !std::isfinite(speed); }) - out;
  std::vector<double> place(grid().dimension);
  for (std::size_t axis = 0; axis < place.size(); ++axis) place[axis] = batch.position[axis][slot];
  throw Error(fmt::format("{} gives the speed {} at ({:g}), where the front is {}; it must be finite{}",
                          equation_->plugin().title(), std::isnan(out[slot]) ? "NaN" : "inf",
                          fmt::join(place, ", "), flat ? "flat" : "curved",
                          moves_dents() && !flat ? ", also for a negative curvature" : ""));
}

// For an operator of any other form: the slope at which it is 0, by bisection on the logarithm.
void Law::solve_for_speeds(const Batch& batch, int count, bool flat, double* out) const {
  constexpr double range = 0x1p100;
  constexpr int halvings = 48;
  Batch scaled = batch;
  Batch::Numbers slopes, residuals;
  slopes.fill(1);
  double factor = range;
  for (int halving = 0; halving < halvings; ++halving) {
    call(scaled, count, flat, batch.rhs.data(), zeros.data(), residuals.data());
    factor = std::sqrt(factor);
    for (int i = 0; i < count; ++i) {
      slopes[i] = residuals[i] >= 0 ? slopes[i] / factor : slopes[i] * factor;
      for (int k = 0; k < 3; ++k) scaled.normal[k][i] = slopes[i] * batch.normal[k][i];
      for (int k = 0; k < 6; ++k) scaled.hessian[k][i] = slopes[i] * batch.hessian[k][i];
    }
  }
  for (int i = 0; i < count; ++i)
    out[i] = slopes[i] > range / 2 ? 0 : slopes[i] < 2 / range ? HUGE_VAL : 1 / slopes[i];
}

void Law::call(const Batch& batch, int count, bool flat, const double* rhs, const double* value,
               double* out) const {
  const int rank = grid().dimension;
  const double *position[3], *gradient[3], *hessian[9];
  for (int i = 0; i < rank; ++i) {
    position[i] = batch.position[i].data();
    gradient[i] = batch.normal[i].data();
    for (int j = 0; j < rank; ++j)
      hessian[i * rank + j] = (flat ? zeros : batch.hessian[Batch::entry(i, j)]).data();
  }
  std::vector<const double*> fields(batch.fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) fields[i] = batch.fields[i].data();

  const inward_equation_calls& calls = equation_->plugin().equation;
  Failure failure;
  int status = 0;
  if (calls.block_continuous != nullptr) {
    const inward_jets jets{sizeof jets, vector_bytes_, rank,  count,    position,
                           rhs,         fields.data(), value, gradient, hessian};
    status = calls.block_continuous(equation_->self(), &jets, out, &failure);
  } else {
    double x[3], g[3], h[9];
    std::vector<double> own(fields.size());
    for (int slot = 0; slot < count && status == 0; ++slot) {
      for (int i = 0; i < rank; ++i) x[i] = position[i][slot];
      for (int i = 0; i < rank; ++i) g[i] = gradient[i][slot];
      for (int i = 0; i < rank * rank; ++i) h[i] = hessian[i][slot];
      for (std::size_t i = 0; i < own.size(); ++i) own[i] = fields[i][slot];
      const inward_jet jet{sizeof jet, rank, x, rhs[slot], own.data(), value[slot], g, h, 0};
      status = calls.continuous(equation_->self(), &jet, out + slot, &failure);
    }
  }
  if (status != 0) throw equation_->fault("", "its continuous operator failed: " + failure.text());
}

}  // namespace inward::flows
