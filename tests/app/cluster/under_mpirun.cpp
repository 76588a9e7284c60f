// Rank 0 runs these tests, and the other ranks serve it through a communicator that the caller owns.

#include <mpi.h>

#include "tests/app/cluster/nonconvex.hpp"
#include "tests/worker/search/structured_models.hpp"

namespace minlp::test {
namespace {

Cluster* cluster = nullptr;

/// An endless tree whose objective calls a black box, which throws on every rank but 0.
Model failing_model(int rank, const std::string& name = "fragile") {
  Model model = full_tree(50);
  const auto evaluate = [rank](std::span<const double> /*x*/, std::span<double> gradient) {
    if (rank != 0) throw std::runtime_error("no licence");
    std::ranges::fill(gradient, 0);
    return 0.0;
  };
  const ExprId call =
      model.graph.call(model.graph.add_black_box({name, evaluate}), std::vector{model.graph.variable(0)});
  model.objective.nonlinear = model.graph.apply(Op::sum, {model.objective.nonlinear, call});
  return model;
}

std::string error_of(Model model) {
  try {
    search(*cluster, std::move(model), {.method = Method::dak, .assume_convex = true});
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

// These come first, to show that the ranks can still work afterwards.
TEST(Mpi, AnErrorOnAnotherRankEndsTheSearchWithItsMessage) {
  EXPECT_PRED_FORMAT2(testing::IsSubstring, ": no licence", error_of(failing_model(0)));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "'unknown', which this process", error_of(failing_model(0, "unknown")));
}

TEST(Mpi, MatchesEnumeration) { expect_every_method_to_match_enumeration(*cluster, {}, 200, 16); }

TEST(Mpi, MatchesEnumerationAtAGrainOfOne) {
  expect_every_method_to_match_enumeration(*cluster, {.grain = 1}, 216, 16);
}

TEST(Mpi, TheDefaultSearchMatchesEnumerationWithCutsSentBetweenRanks) {
  for (int seed = 0; seed < 16; ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel random = structured_model(seed);
    expect_optimum(search(*cluster, random.model, {.grain = 1}), random);
  }
}

TEST(Mpi, EveryThreadOfEveryRankSolvesNodes) {
  const SearchResult result = search(*cluster, full_tree(11), {.method = Method::bbb, .threads = 2, .grain = 10});
  EXPECT_EQ(result.statistics.nodes, 4095);
  ASSERT_EQ(std::ssize(result.workers), 2 * cluster->size());
  for (const WorkerLoad& load : result.workers) EXPECT_GT(load.nodes, 0);
}

TEST(Mpi, ADeterministicSearchRepeatsItself) {
  const Model model = random_convex_model(1, {.discrete = 9, .members = 3, .continuous = 6}).model;
  const SearchResult first = search(*cluster, model, {.deterministic = true});
  const SearchResult again = search(*cluster, model, {.deterministic = true});
  EXPECT_EQ(again.statistics.nodes, first.statistics.nodes);
  EXPECT_EQ(again.statistics.grg_iterations, first.statistics.grg_iterations);
  EXPECT_EQ(again.best.value().x, first.best.value().x);
}

TEST(Mpi, ProvesANonconvexModel) {
  expect_spread_to_be_proved(search(*cluster, spread(11), for_a_spatial_tree({.threads = 2})), 11);
  expect_spread_to_be_proved(search(*cluster, spread(9), for_a_spatial_tree({.grain = 1})), 9);
}

TEST(Mpi, ADeterministicSpatialSearchRepeatsItself) { expect_a_spatial_search_to_repeat_itself(*cluster, 1); }

TEST(Mpi, ADeadlineStopsEveryRank) {
  const StopRule stop{.deadline = StopRule::Clock::now() + std::chrono::milliseconds(100)};
  EXPECT_EQ(search(*cluster, full_tree(50), {.method = Method::dak}, stop).status, Status::time_limit);
}

int play_part() {
  const auto ranks = Cluster::from_communicator(MPI_Comm_c2f(MPI_COMM_WORLD));
  cluster = ranks.get();
  if (ranks->rank() == 0) return RUN_ALL_TESTS();
  const Model local = failing_model(ranks->rank());
  ranks->serve(&local);
  return 0;
}

}  // namespace
}  // namespace minlp::test

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  testing::InitGoogleTest(&argc, argv);
  const int code = minlp::test::play_part();
  MPI_Finalize();
  return code;
}
