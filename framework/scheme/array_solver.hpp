// LocalSolver's work at many nodes in step, so that they share each call of an ArrayEquation. Each thread has
// its own.
#pragma once

#include "scheme/array_equation.hpp"
#include "scheme/local_solver.hpp"
#include "scheme/root_search.hpp"

namespace inward {

class ArraySolver {
 public:
  // A node that is loaded.
  struct Member {
    explicit Member(const Scheme& scheme)
        : local(scheme, 0), room(scheme.stencils.most_directions() + spare_room) {}

    SiteBuilder& site() { return local.site(); }
    double least_value() { return std::isnan(lowest) ? lowest = site().least_value() : lowest; }

    LocalSolver local;  // for its site and its tests
    std::vector<std::int32_t> room;
    Node node = 0;
    std::size_t place = 0;                    // in the block
    std::optional<SubdifferentialTest> test;  // with none, M_p is left out
    LocalSolver::Root best{};
    int first = -1;             // the direction to try first
    double enough = -HUGE_VAL;  // if that gives no more, no other is tried
    double lowest = NAN;        // of the neighbours, once it is known
  };
  using Members = std::span<Member* const>;

  ArraySolver(const Scheme& scheme, double precision);

  // Loads the nodes, and calls body(members) on a part of them at a time. It leaves out those that
  // `prepare(member)` returns false for.
  template <class Prepare, class Body>
  void in_parts(Block nodes, Values u, Mixing mixing, const Prepare& prepare, const Body& body) {
    for (std::size_t place = 0; place < nodes.size();) {
      std::size_t count = 0;
      for (; place < nodes.size() && count < capacity_; ++place) {
        if (count == members_.size()) members_.push_back(&pool_.emplace_back(scheme_));
        Member& member = *members_[count];
        member.node = nodes[place];
        member.place = place;
        member.test.reset();
        member.enough = -HUGE_VAL;
        member.lowest = NAN;
        member.site().load(member.node, u, mixing);
        count += prepare(member) ? 1 : 0;
      }
      body(Members(members_.data(), count));
    }
  }

  // Lowers each member's `best` to the least max(M_p, r_p).
  void solve(Members members);
  // Lowers `best` to max(least(member), r_p), for the member's first direction alone.
  void solve_first(Members members, const std::function<double(const Member&)>& least);

  // Adds entries for the next call, at most once for a member. The batch must stay as it is until then.
  void enlist(Member& member, Directions batch, double t);
  // Calls visit(member, p, F_h) for each of them. Unless it `allows_nan`, it throws on a NaN.
  template <class Visit>
  void evaluate(const Visit& visit, bool allows_nan = false) {
    call(entries_, &ArrayEquation::residuals);
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      if (!allows_nan) require_number(values_[i], i, "F_h");
      visit(*owners_[i], direction(i), values_[i]);
    }
    clear();
  }

 private:
  int direction(std::size_t entry) const { return entries_[entry].site->directions[entries_[entry].slot]; }
  void call(std::span<const ArrayEntry> entries, decltype(&ArrayEquation::residuals) form);
  void require_number(double value, std::size_t entry, const char* form) const {
    if (std::isnan(value)) [[unlikely]]
      refuse_nan(entry, form);
  }
  [[noreturn]] void refuse_nan(std::size_t entry, const char* form) const;
  void clear();

  Directions other_directions(Member& member) const;
  double floor_of(std::size_t entry) const;
  void improve();
  void drop_hopeless();
  void begin_search(std::size_t entry);
  void finish_searches();
  void offer(std::size_t entry, double value);

  const Scheme& scheme_;
  const ArrayEquation& equation_;
  const bool has_roots_;
  const double precision_;
  const std::size_t capacity_;
  std::deque<Member> pool_;
  std::vector<Member*> members_;

  std::vector<ArrayEntry> entries_, trials_;
  std::vector<Member*> owners_;  // for each entry
  std::vector<double> values_;
  std::vector<std::pair<std::size_t, RootSearch>> searches_;  // with their entries
};

}  // namespace inward
