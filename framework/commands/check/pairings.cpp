#include "commands/check/pairings.hpp"

#include <fmt/format.h>

#include "commands/check/trial.hpp"
#include "plugin/assembly.hpp"

namespace inward {

namespace {

using namespace checking;

constexpr double patience = 10;

// Sends the title of each partner that the equation takes on such a domain.
void try_partners(Catalog& catalog, const Plugin& equation, bool grid, const Send& send) {
  const int most = equation.raw.max_dimension;
  const int dimension = std::max(equation.raw.min_dimension, most == 1 ? 1 : 2);
  if (!equation.suits(grid, dimension)) return;
  Journal quiet;
  const Options none;
  Trial trial({catalog, equation, "", none, quiet}, {grid, dimension, 6},
              Options().set("equation", equation.name()).set("density", "1"));
  // The equation's needs, if it assembles so.
  const auto assemble = [&](const std::string& key, const std::string& value, bool off) {
    Settings settings(trial.settings(), quiet);
    settings.replace(key, value);
    if (off) settings.replace("quasiconcave", "off");
    try {
      return std::optional(Assembly(trial.problem(), catalog, settings).equation().terms().needs);
    } catch (const Error&) {
      return std::optional<std::uint64_t>();
    }
  };
  const auto usual = assemble("equation", equation.name(), false),
             untested = assemble("equation", equation.name(), true);
  if (untested) send(without_test);
  const bool integrates = (usual.value_or(0) & (INWARD_PLANE | INWARD_MASS)) != 0;
  for (const Plugin* partner : catalog.all()) {
    const std::uint32_t kind = partner->raw.kind;
    if (kind == INWARD_EQUATION || (kind == INWARD_INTEGRAL && !integrates) ||
        !partner->suits(grid, dimension))
      continue;
    // A neighborhood may need a parameter, and asks nothing of an equation.
    if (kind == INWARD_NEIGHBORHOOD
            ? usual || untested
            : assemble(kind_name(kind), partner->name(), !usual && untested).has_value())
      send(partner->title());
  }
}

}  // namespace

Pairings find_pairings(Catalog& catalog, const Plugin& equation, Journal& journal) {
  Pairings found;
  const auto work = [&](const Send& send) {
    for (const char domain : {'g', 'c'}) {
      try {
        try_partners(catalog, equation, domain == 'g',
                     [&](const std::string& title) { send(domain + title); });
      } catch (const Error&) {
        continue;  // there is no such domain, as for a grid in many dimensions
      }
    }
  };
  const auto receive = [&](const std::string& message) {
    found[message.substr(1)] |= message[0] == 'g' ? INWARD_GRIDS : INWARD_CLOUDS;
  };
  if (!run_in_child(work, receive, patience).empty())
    journal.warn(
        fmt::format("{} crashed or hung as it was made; 'inward check' says more", equation.title()));
  return found;
}

}  // namespace inward
