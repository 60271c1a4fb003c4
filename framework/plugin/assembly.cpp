#include "plugin/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/text.hpp"
#include "options/words.hpp"
#include "plugin/field_parameters.hpp"
#include "plugin/partners.hpp"
#include "problem/blocks.hpp"
#include "problem/shape.hpp"

namespace inward {

namespace {

constexpr std::uint64_t needs_measure = INWARD_PLANE | INWARD_MASS | INWARD_RASTER;
constexpr std::uint64_t needs_integral = INWARD_PLANE | INWARD_MASS;

Choice choose_equation(const Domain& domain, Catalog& catalog, Settings& settings) {
  if (!settings.has("equation")) {
    throw Error(fmt::format("give --equation, with one that runs on this domain; {}",
                            alternatives(catalog, INWARD_EQUATION, domain)));
  }
  Choice choice = choose(catalog, INWARD_EQUATION, settings.text("equation"), settings);
  if (const std::string cause = unsuitability(catalog, *choice.plugin, domain); !cause.empty())
    throw Error(cause);
  return choice;
}

// An equation may give up a trait that it declares, for the sake of its stencil or its parameters.
void require_optional_test(const Assembly& assembly, Catalog& catalog, const Settings& settings) {
  const Problem& problem = assembly.problem();
  const Plugin& equation = assembly.equation().plugin();
  const bool optional = assembly.has_trait(INWARD_TEST_OPTIONAL | INWARD_NO_TEST),
             declared = (equation.raw.traits & INWARD_TEST_OPTIONAL) != 0;
  const auto others = [&] {
    return alternatives(catalog, INWARD_EQUATION, problem.domain, 0, INWARD_TEST_OPTIONAL);
  };
  if (!assembly.quasiconcave() && !optional) {
    const std::string refusal = fmt::format("{} does not allow --quasiconcave off", equation.title());
    if (!declared) throw Error(fmt::format("{}; {}", refusal, others()));
    const std::string advice = settings.has("stencil") ? assembly.advice() : "";
    if (advice.empty()) throw Error(refusal + " with these parameters");
    throw Error(fmt::format("{} with stencil '{}'{}", refusal, spec_name(settings.text("stencil")), advice));
  }
  if (!problem.has_walls) return;
  const char* walls = problem.open_edges ? "--edges open" : "an obstacle (an infinite f or boundary value)";
  // A sample on either side of x has no meaning beside a wall.
  if (assembly.is_second_order()) {
    throw Error(
        fmt::format("{} needs a first-order equation, and {} is of second order", walls, equation.title()));
  }
  if (!optional && !declared) {
    throw Error(fmt::format("{} needs --quasiconcave off, which {} does not allow; {}", walls,
                            equation.title(), others()));
  }
  if (assembly.quasiconcave())
    throw Error(fmt::format("{} needs --quasiconcave off, since the level sets are then not convex", walls));
}

void require_sign_of_rhs(const Assembly& assembly) {
  const Problem& problem = assembly.problem();
  if (!problem.negative_rhs || assembly.has_trait(INWARD_SIGNED_RHS)) return;
  throw Error(fmt::format("--rhs is {} at {}; it cannot be negative for {}",
                          problem.rhs.at(problem.domain, *problem.negative_rhs),
                          problem.domain.describe(*problem.negative_rhs),
                          assembly.equation().plugin().title()));
}

void require_boundary(const Assembly& assembly) {
  const Problem& problem = assembly.problem();
  const bool bounded = (problem.domain.is_grid() && !problem.open_edges) ||
                       comm().any(std::ranges::find(problem.roles, Role::boundary) != problem.roles.end());
  if (!bounded && !assembly.has_trait(INWARD_NEEDS_NO_BOUNDARY)) {
    const bool grid = problem.domain.is_grid();
    throw Error(
        fmt::format("the {} has no boundary node, so no front starts; give a --domain that is 0 or less at "
                    "the nodes where u is known{}",
                    grid ? "grid" : "cloud", grid ? "" : ", or --detect-boundary 0.1"));
  }
}

void warn_of_surprises(const Assembly& assembly, const Settings& settings) {
  const Problem& problem = assembly.problem();
  const std::string title = assembly.equation().plugin().title();
  Journal& journal = settings.journal();
  if (!problem.convex && assembly.quasiconcave()) {
    journal.warn(fmt::format("the domain is not convex, and only the convex parts of the front move{}",
                             assembly.has_trait(INWARD_TEST_OPTIONAL)
                                 ? "; give --quasiconcave off to move all of it"
                             : assembly.is_second_order() ? "; 'inward flow' moves all of it"
                                                          : ""));
  }
  if (!problem.convex && assembly.quasiconcave() && assembly.needs(INWARD_CHORDS) &&
      problem.domain.dimension == 3)
    journal.warn(
        "in 3-D, u is too low within a chord's length of a hole or a dent, by up to the time to cross that "
        "width");
  if (assembly.has_trait(INWARD_NO_TEST) && settings.text("quasiconcave") == "on")
    journal.warn(fmt::format("--quasiconcave on is ignored: {} has no subdifferential test", title));
  if (problem.rhs_given && assembly.has_trait(INWARD_IGNORES_RHS)) {
    journal.warn(
        fmt::format("--rhs is ignored: {} does not read it{}", title,
                    assembly.needs(needs_integral) ? "; its right-hand side comes from --density" : ""));
  }
  for (const char* key : {"density", "weights", "integral"}) {
    if (settings.has(key) && !assembly.needs(needs_integral))
      journal.warn(fmt::format("--{} is ignored: {} needs no integral", key, title));
  }
}

void refuse_unused_arrays(const Settings& settings, const std::vector<const Choice*>& choices) {
  std::vector<std::string> known = settings.option_names();
  for (const Choice* choice : choices) {
    for (const inward_parameter& parameter : choice->plugin->parameters) {
      if (is_field(parameter) || parameter.type == INWARD_TABLE) known.emplace_back(parameter.name);
    }
  }
  for (const std::string& key : settings.extra_arrays()) {
    if (std::find(known.begin(), known.end(), key) != known.end()) continue;
    throw Error(
        fmt::format("the array {} is for no option, and for no field or table of the chosen plugins; {}",
                    excerpt(key), suggest(key, known)));
  }
}

std::string shell_word(const std::string& text) {
  return text.find_first_of(" ;()*<>?&|") == std::string::npos ? text : fmt::format("'{}'", text);
}

// A raster spreads mass up to a cell beyond a curved edge. In the plane a half-space at the boundary then
// holds a mass of order h^1.5, which is the largest error of u near 100 x 100. Half the spacing cuts it to a
// third.
Measure measure_for_masses(const Problem& problem, Journal& journal) {
  constexpr std::size_t most_nodes = 1 << 22;
  const Domain grid = problem.domain.whole();
  const Field& source = problem.density ? *problem.density : problem.level;
  if (grid.shape.size() != 2 || grid.count > most_nodes || source.is_constant() ||
      (problem.density && source.is_array())) {
    return make_measure(problem, journal);
  }
  Problem finer = problem;
  finer.domain = with_shape(problem.domain, {2 * grid.shape[0], 2 * grid.shape[1]});
  Measure measure = make_measure(finer, journal);
  measure.nodes = finer.domain.whole();
  return measure;
}

}  // namespace

Assembly::Assembly(const Problem& problem, Catalog& catalog, Settings& settings)
    : Assembly(problem, catalog, settings, Advice::given) {}

Assembly::Assembly(const Problem& problem, Catalog& catalog, Settings& settings, Advice advice)
    : problem_(problem), quasiconcave_(settings.choice("quasiconcave", {"on", "off"}) == "on") {
  Journal& journal = settings.journal();
  const Choice equation = choose_equation(problem.domain, catalog, settings);
  fields_ = make_fields(equation, problem.domain, settings);
  if (settings.has("stencil")) {
    setup_.provides = sure_features(catalog.find(INWARD_STENCIL, spec_name(settings.text("stencil"))));
  }
  make_equation(equation, journal);
  if (advice == Advice::given)
    advice_ = [this, &catalog, settings] { return working_partners(catalog, settings); };
  require_optional_test(*this, catalog, settings);
  if (has_trait(INWARD_NO_TEST) && needs(INWARD_CHORDS) && !problem.domain.is_grid()) {
    throw Error(
        fmt::format("{} has no direction, and so needs a grid: on a cloud the short chords are too rough for "
                    "a second difference",
                    equation.plugin->title()));
  }
  require_sign_of_rhs(*this);
  require_boundary(*this);

  const Matchmaker matchmaker(catalog, *equation.plugin, setup_.needs, problem.domain, measure_.is_raster);
  const Combination specs = matchmaker.complete(
      {settings.text("neighborhood"), settings.text("stencil"), settings.text("integral")});
  if (const std::string cause = matchmaker.conflict(specs); !cause.empty())
    throw Error(cause + this->advice());
  const Choice neighborhood = choose(catalog, INWARD_NEIGHBORHOOD, specs.neighborhood, settings);
  const Choice stencil = choose(catalog, INWARD_STENCIL, specs.stencil, settings);
  std::vector<const Choice*> choices{&equation, &neighborhood, &stencil};
  if (!specs.integral.empty())
    choices.push_back(&integral_choice_.emplace(choose(catalog, INWARD_INTEGRAL, specs.integral, settings)));
  refuse_unused_arrays(settings, choices);
  warn_of_surprises(*this, settings);
  journal.lap("assembly");
  make_partners(neighborhood, stencil, journal);
}

Assembly::Assembly(const Problem& coarse, const Assembly& fine, Journal& journal)
    : problem_(coarse),
      quasiconcave_(fine.quasiconcave_),
      integral_choice_(fine.integral_choice_),
      fields_(fine.fields_) {
  for (Field& field : fields_) field = for_coarser_grid(field, coarse.domain);
  setup_.provides = sure_features(fine.stencil().plugin());
  make_equation(fine.equation().choice(), journal);
  make_partners(fine.neighborhood().choice(), fine.stencil().choice(), journal);
}

// Each row of the equation's partners is tried on this very problem, so that the advice is true.
std::string Assembly::working_partners(Catalog& catalog, const Settings& refused) const {
  std::vector<Combination> rows = default_partners(equation().plugin(), problem_.domain);
  // The chosen neighborhood may have an array of its own, which no other would take.
  for (std::size_t i = 0, count = rows.size(); i < count && refused.has("neighborhood"); ++i)
    rows.push_back({refused.text("neighborhood"), rows[i].stencil, rows[i].integral});
  for (const Combination& row : rows) {
    Journal quiet;
    Settings settings(refused, quiet);
    settings.replace("neighborhood", row.neighborhood);
    settings.replace("stencil", row.stencil);
    if (!row.integral.empty()) settings.replace("integral", row.integral);
    try {
      const Assembly trial(problem_, catalog, settings, Advice::none);
      const bool integrates = trial.integral_choice_.has_value();
      // An integral refuses only once it is made, which is later than this trial goes.
      if (integrates && integral_choice_ && integral_choice_->spec() == trial.integral_choice_->spec() &&
          stencil_ && stencil().choice().spec() == trial.stencil().choice().spec())
        break;
      return fmt::format(". This would work: --equation {} --neighborhood {} --stencil {}{}{}",
                         shell_word(settings.text("equation")), row.neighborhood, row.stencil,
                         integrates ? " --integral " : "", integrates ? row.integral : "");
    } catch (const Error&) {
      continue;
    }
  }
  return {};
}

void Assembly::make_equation(const Choice& choice, Journal& journal) {
  domain_nodes_ = whole_.raw();
  setup_.quasiconcave = quasiconcave_ ? 1 : 0;
  setup_.domain = &domain_nodes_;
  setup_.thickness = thickness(problem_);
  setup_.has_dents = problem_.convex ? 0 : 1;
  setup_.needs = choice.plugin->raw.needs;
  if ((setup_.needs & needs_measure) != 0) attach_measure(journal);
  setup_.needs = 0;
  const bool by_node =
      problem_.domain.partition && has_table_by_node(*choice.plugin, fields_, whole_.dimension);
  equation_ = std::make_unique<Instance>(with_component_tables(choice, fields_, problem_.domain),
                                         by_node ? setup_on_window() : setup_, journal);
  setup_.needs = equation_->terms().needs;
  if (has_trait(INWARD_NO_TEST)) quasiconcave_ = false;
  setup_.quasiconcave = quasiconcave_ ? 1 : 0;
  if (!needs(needs_measure)) {
    setup_.measure = nullptr;
    setup_.masses = nullptr;
  } else if (setup_.measure == nullptr) {
    attach_measure(journal);
  }
  check_ranges(*choice.plugin, fields_, problem_);
}

const inward_setup& Assembly::setup_on_window() {
  window_ = problem_.domain;
  for (int axis = 0; axis < window_.dimension; ++axis) {
    window_.lower[axis] += static_cast<double>(window_.first[axis]) * window_.spacing[axis];
    window_.upper[axis] =
        window_.lower[axis] + static_cast<double>(window_.shape[axis]) * window_.spacing[axis];
  }
  window_nodes_ = window_.raw();
  window_setup_ = setup_;
  window_setup_.domain = &window_nodes_;
  return window_setup_;
}

void Assembly::attach_measure(Journal& journal) {
  measure_ = (setup_.needs & INWARD_MASS) != 0 ? measure_for_masses(problem_, journal)
                                               : make_measure(problem_, journal);
  if (measure_.nodes) measure_nodes_ = measure_.nodes->raw();
  setup_.measure = measure_.nodes ? &measure_nodes_ : &domain_nodes_;
  setup_.masses = measure_.masses.data();
}

std::unique_ptr<Instance> Assembly::make_partner(const Choice& choice, Journal& journal) const {
  try {
    return std::make_unique<Instance>(choice, setup_, journal);
  } catch (const Error& refusal) {
    if (refusal.status() != Status::bad_input) throw;
    throw Error(refusal.what() + advice());
  }
}

void Assembly::make_partners(const Choice& neighborhood, const Choice& stencil, Journal& journal) {
  setup_.provides = stencil.plugin->raw.provides;
  neighborhood_ = make_partner(neighborhood, journal);
  journal.lap("neighborhood");
  stencil_ = make_partner(stencil, journal);
  journal.lap("stencil");
}

std::vector<const Instance*> Assembly::instances() const {
  std::vector<const Instance*> all{&equation(), &neighborhood(), &stencil()};
  if (integral() != nullptr) all.push_back(integral());
  return all;
}

void Assembly::make_integral(std::span<const double> shared_units, Journal& journal) {
  if (!needs(needs_integral) || !integral_choice_) return;
  integral_.reset();
  shared_units_.assign(shared_units.begin(), shared_units.end());
  setup_.direction_count = static_cast<std::int32_t>(shared_units_.size() / problem_.domain.dimension);
  setup_.directions = shared_units_.empty() ? nullptr : shared_units_.data();
  integral_ = make_partner(*integral_choice_, journal);
}

}  // namespace inward
