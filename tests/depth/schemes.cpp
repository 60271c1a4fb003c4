// The choice of plugins, which `depth` hands to the solver.
#include "samples.hpp"

TEST_CASE("pde_depth is what solve gives for the same points, with a density of mass 1") {
  const Array sample = gaussian(200, 2);
  const Flags scheme{{"equation", "tukey"}, {"neighborhood", "knn:k=12"}, {"stencil", "directions:count=32"}};
  const Numbers solved = support::solve(scheme + Flags{{"points", sample}}).u;
  for (const char* solver : {"ordered", "jacobi"}) {
    const DepthRun run = depth_of(sample, scheme + Flags{{"scale", "none"}, {"solver", solver}});
    CHECK(support::max_difference(run.pde_depth, solved) < 1e-5);
  }
}

TEST_CASE("each plugin flag changes the scheme, and leaves halfspace_depth") {
  const Array sample = gaussian(200, 2);
  const DepthRun usual = depth_of(sample);
  const support::Flag wide{"stencil", "wide:margin=0.7"};
  for (const Flags& flags : std::vector<Flags>{{{"neighborhood", "radius:outer=1"}},
                                               {wide},
                                               {{"integral", "projection:smoothing=0.2"}},
                                               {{"equation", "tukey-classic"}, wide}}) {
    CAPTURE(flags[0].key);
    const DepthRun run = depth_of(sample, flags);
    CHECK(run.told.text("classes/0/solve/options/" + flags[0].key)
              .starts_with(std::get<std::string>(flags[0].value)));
    CHECK(run.pde_depth != usual.pde_depth);
    CHECK(rank_correlation(run.pde_depth, nearness(sample)) > 0.7);
    CHECK(run.halfspace_depth == usual.halfspace_depth);
  }
  CHECK(depth_of(sample, {{"equation", "eikonal-classic"}, wide}).told.warned("is not a share"));
  CHECK_REFUSED(depth_of(Array{{1}, {1}}, {{"stencil", "directions:cout=8"}}), "did you mean 'count'");
}

TEST_CASE("a graph counts the rows of the input") {
  const Array sample = gaussian(40, 2);
  Array edges{{39, 2}, {}};
  for (int row = 0; row < 39; ++row) edges.values.insert(edges.values.end(), {row + 0.0, row + 1.0});
  const Flags scheme{
      {"equation", "tukey"}, {"neighborhood", "graph"}, {"file", edges}, {"stencil", "directions:count=32"}};
  CHECK(support::max_difference(depth_of(sample, scheme + Flags{{"scale", "none"}}).pde_depth,
                                support::solve(scheme + Flags{{"points", sample}}).u) < 1e-12);
  CHECK_REFUSED(depth_of(sample, scheme + Flags{{"by", "1"}}), "cannot go with --by");
}

TEST_CASE("ranks follow the depth that is asked for, and then the outlyingness") {
  for (const std::string name : {"pde", "halfspace"}) {
    const inward::DetailedDepths run =
        inward::detailed_depth(support::options_of({{"data", example("faithful.csv")}, {"rank-by", name}}));
    const Numbers& depths = name == "pde" ? run.data.pde_depth : run.data.halfspace_depth;
    const auto key = [&](std::size_t row) { return std::pair(-depths[row], run.outlyingness[row]); };
    Numbers ranks(depths.size(), 1);
    for (std::size_t row = 0; row < ranks.size(); ++row)
      for (std::size_t other = 0; other < ranks.size(); ++other) ranks[row] += key(other) < key(row) ? 1 : 0;
    CHECK(run.data.rank == ranks);
  }
}

TEST_CASE("the observer can stop a run") {
  const inward::Observer stop{.progress = [](const std::string&, double) { return false; }};
  CHECK_REFUSED(inward::depth(support::options_of({{"data", gaussian(50, 2)}}), stop), "interrupted");
}
