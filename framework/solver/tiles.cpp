// Sweeps from above, a tile of a grid at a time, lowest tile first. Each tile is relaxed until nothing in it
// moves, and wakes the tiles beside it that can then fall. Without the subdifferential test a strict scheme
// has one solution, and this finds it. With the test it is a lower bound, and is the solution if it passes.
//
// A round takes the waiting tiles that are lower than all the waiting ones that they touch. No two of those
// touch, so they can be relaxed at once, and the result does not depend on the number of threads. The
// processes exchange their halos after each round.
#include <atomic>

#include "solver/iteration.hpp"

namespace inward {

namespace {

// A fall below this share of tolerance x lift counts as none.
constexpr double quiet_share = 0.1;

class Scheduler {
 public:
  Scheduler(Iteration& iteration, Tiles& tiles)
      : iteration_(iteration),
        tiles_(tiles),
        quiet_(quiet_share * iteration.tolerance() * iteration.lift()),
        calls_(tiles.count()),
        settled_(tiles.count()) {}

  bool run() {
    for (int tile = 0; iteration_.resumed && tile < tiles_.count(); ++tile)
      wake({tile, tiles_.least_value(tile), 0});
    if (!relax_from(tiles_.beside_boundary()) || !relax_from(tiles_.confirm(quiet_))) return false;
    return !iteration_.scheme.properties().test_raises || passes_test();
  }

 private:
  bool relax_from(const std::vector<int>& first_tiles) {
    for (const int tile : first_tiles) wake({tile, iteration_.scheme.floor(), 0});
    std::vector<Tiles::Call> round;
    std::vector<Tiles::Visit> visits;
    while (comm().any(!waiting_.empty())) {
      if (iteration_.exhausted()) return false;
      take_round(round);
      if (visits.size() < round.size()) visits.resize(round.size());
      parallel_ranges(round.size(), 1, [&](std::size_t first, std::size_t last) {
        for (std::size_t i = first; i < last; ++i) tiles_.relax(round[i], quiet_, settled_.data(), visits[i]);
      });
      for (const Tiles::Call& call : round) settled_[call.tile] = 1;
      for (std::size_t i = 0; i < round.size(); ++i) {
        iteration_.count_solves(visits[i].solves);
        for (const Tiles::Call& call : visits[i].calls) wake(call);
      }
      for (const Tiles::Call& call :
           tiles_.notice(halo_.exchange(iteration_.u.data()), quiet_, settled_.data()))
        wake(call);
      iteration_.journal.progress("solve", static_cast<double>(seen_) / tiles_.count());
    }
    return true;
  }

  bool is_waiting(int tile) const { return calls_[tile].has_value(); }
  std::pair<double, int> key(int tile) const { return {calls_[tile]->value, tile}; }

  void wake(const Tiles::Call& call) {
    if (!is_waiting(call.tile)) {
      waiting_.push_back(call.tile);
      seen_ += std::exchange(settled_[call.tile], 0) == 0 ? 1 : 0;
    } else if (call.value >= calls_[call.tile]->value) {
      return;
    }
    calls_[call.tile] = call;
  }

  void take_round(std::vector<Tiles::Call>& round) {
    round.clear();
    std::erase_if(waiting_, [&](int tile) {
      const auto goes_first = [&](int other) { return is_waiting(other) && key(other) < key(tile); };
      if (std::ranges::any_of(tiles_.around(tile), goes_first)) return false;
      round.push_back(*calls_[tile]);
      return true;
    });
    for (const Tiles::Call& call : round) calls_[call.tile].reset();
  }

  bool passes_test() {
    std::atomic<bool> raised = false;
    parallel_ranges(settled_.size(), 1, [&](std::size_t first, std::size_t last) {
      iteration_.journal.progress("solve", 1);
      for (std::size_t tile = first; tile < last && !raised; ++tile) {
        if (tiles_.is_raised(static_cast<int>(tile), quiet_ / quiet_share)) raised = true;
      }
    });
    iteration_.count_solves(iteration_.graph.unknown_count());
    return !comm().any(raised);
  }

  Iteration& iteration_;
  Tiles& tiles_;
  Halo halo_{iteration_.graph.links()};
  double quiet_;
  std::vector<std::optional<Tiles::Call>> calls_;  // the lowest for each waiting tile
  std::vector<int> waiting_;
  std::vector<std::uint8_t> settled_;
  int seen_ = 0;
};

bool run(Iteration& iteration) {
  if (!iteration.resumed) iteration.u = iteration.scheme.start(unreached);
  return Scheduler(iteration, *iteration.scheme.tiles(iteration.u.data())).run();
}

std::string refusal(const Properties& scheme, Start start) {
  if (!scheme.has_tiles)
    return "it needs a 2-D or 3-D grid, and an equation with a tile form for this stencil";
  if (!scheme.sourced) return "it needs an equation with trait::strict, and f > 0 at every node";
  if (start == Start::initial || start == Start::coarse)
    return "it starts at the boundary, and has no use for --initial or --start coarse";
  return "";
}

}  // namespace

const Solver tiles_solver{"tiles", refusal, run};

}  // namespace inward
