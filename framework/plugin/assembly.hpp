// The plugins of one run: chosen, checked against one another, and made for one problem.
#pragma once

#include <span>

#include "plugin/instance.hpp"
#include "problem/measure.hpp"

namespace inward {

// The problem and the catalog must outlive it.
class Assembly {
 public:
  // Reads the options "equation", "neighborhood", "stencil", "integral" and "quasiconcave". A refusal names a
  // combination that would work.
  Assembly(const Problem& problem, Catalog& catalog, Settings& settings);
  // The same choices, for the same problem on a coarser grid.
  Assembly(const Problem& coarse, const Assembly& fine, Journal& journal);
  Assembly(const Assembly&) = delete;
  Assembly& operator=(const Assembly&) = delete;

  // The integral is made last, since it is told the unit vectors that all nodes share, if they do. This does
  // nothing if the equation needs no integral.
  void make_integral(std::span<const double> shared_units, Journal& journal);

  // Once the mesh has the neighbours, the plugin's own lists of them are a waste of memory.
  void release_neighborhood() { neighborhood_->release(); }

  const Problem& problem() const { return problem_; }
  const Instance& equation() const { return *equation_; }
  const Instance& neighborhood() const { return *neighborhood_; }
  const Instance& stencil() const { return *stencil_; }
  // Null before make_integral, and if the equation needs none.
  const Instance* integral() const { return integral_.get(); }
  // The three or four above, in that order.
  std::vector<const Instance*> instances() const;
  // The equation's field parameters, in the order of inward_site.fields. They are in range at every unknown.
  const std::vector<Field>& fields() const { return fields_; }

  bool quasiconcave() const { return quasiconcave_; }
  bool needs(std::uint64_t any_of) const { return (equation_->terms().needs & any_of) != 0; }
  // Whether F_h reads samples on both sides of x.
  bool is_second_order() const { return needs(INWARD_ACROSS | INWARD_FRAMES | INWARD_CHORDS | INWARD_AHEAD); }
  bool has_trait(std::uint64_t any_of) const { return (equation_->terms().traits & any_of) != 0; }
  bool stencil_provides(std::uint64_t any_of) const {
    return (stencil_->plugin().raw.provides & any_of) != 0;
  }

  // A sentence that names partners that would work, to follow a plugin's refusal. It may be empty.
  std::string advice() const { return advice_ ? advice_() : ""; }

 private:
  enum class Advice { given, none };

  Assembly(const Problem& problem, Catalog& catalog, Settings& settings, Advice advice);
  std::string working_partners(Catalog& catalog, const Settings& refused) const;
  const inward_setup& setup_on_window();
  void attach_measure(Journal& journal);
  void make_equation(const Choice& choice, Journal& journal);
  void make_partners(const Choice& neighborhood, const Choice& stencil, Journal& journal);
  std::unique_ptr<Instance> make_partner(const Choice& choice, Journal& journal) const;

  const Problem& problem_;
  bool quasiconcave_ = true;
  // Plugins see the whole grid, so that all processes make the same choices. Only an equation whose table has
  // a row for each node sees the window, as a grid of its own.
  Domain whole_ = problem_.domain.whole(), window_;
  inward_nodes domain_nodes_ = {}, window_nodes_ = {}, measure_nodes_ = {};
  inward_setup setup_ = {}, window_setup_ = {};
  Measure measure_;
  std::vector<double> shared_units_;
  std::optional<Choice> integral_choice_;
  std::vector<Field> fields_;
  std::function<std::string()> advice_;
  std::unique_ptr<Instance> equation_, neighborhood_, stencil_, integral_;
};

}  // namespace inward
