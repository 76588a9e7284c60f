#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "tests/support/simulation.hpp"

namespace minlp::test {
namespace {

constexpr double optimum = 100;
constexpr int endless = 60;
constexpr double node_seconds = 2e-3;

/// A full binary tree, whose nodes at one depth all prove the same.
struct Shape {
  int depth = endless;
  double leaves_prove = -infinity;
  double root_proves = -infinity;
  double rise_per_level = 0;
  int slices_of_root = 0;
};

class TwoTrees : public testing::Test {
 protected:
  class Solver final : public NodeSolver {
   public:
    Solver(TwoTrees& test, SearchContext& context) : test_(test), context_(context) {}

    void solve(const Subproblem& node, NodeOutcome& outcome) override {
      const Shape& shape = test_.shapes_[node.tree];
      test_.order_.push_back(node.tree);
      ++tally_of(context_.profile(), "engine/test").calls;
      context_.charge(node_seconds * work_in_a_second);
      if (node.depth == 0) test_.workers_at_root_[node.tree].push_back(context_.worker_index());
      if (node.depth == 0 && node.stage < (context_.racer() > 0 ? 1 : shape.slices_of_root)) {
        outcome.is_suspended = true;
        ++outcome.children.emplace_back(node).stage;
      } else if (node.depth == shape.depth) {
        outcome.closed_bound = shape.leaves_prove;
      } else {
        if (node.depth == 0 && node.tree == Tree::proving) outcome.lack_bounds = {0};
        const double bound = shape.root_proves + node.depth * shape.rise_per_level;
        outcome.children.assign(2, {.branch = {7, 0, 1}, .depth = node.depth + 1, .bound = bound});
      }
    }

    bool races(int /*racer*/) override { return context_.worker_index() == test_.racing_worker_; }
    bool assist() override { return ++test_.assists_[context_.worker_index()] < 5; }

   private:
    TwoTrees& test_;
    SearchContext& context_;
  };

  TwoTrees() {
    problem_.convex = false;
    state_.findings.trees.local.exists = true;
    state_.open = {{.tree = Tree::local}, {.tree = Tree::proving}};
  }

  SimulatedSearch search(int workers = 1, std::uint64_t timing = 0, int threads = 1) {
    order_.clear();
    const auto watch_the_time = [this](Master& master, double now) {
      if (now >= options_.time_limit) master.stop(Status::time_limit, now);
    };
    return simulate({.workers = workers,
                     .threads = threads,
                     .node_seconds = node_seconds * slowdown_,
                     .latency = 0,
                     .longest_nap = 0,
                     .seed = timing,
                     .observe = watch_the_time},
                    problem_, options_, state_,
                    [this](SearchContext& context) { return std::make_unique<Solver>(*this, context); });
  }

  void forget_the_point() {
    state_.findings.incumbent.reset();
    problem_.original.rows = {{.lower = 1, .body = {.linear = {{0, 1}}}}};  // Nor is the initial one feasible.
  }

  double proving_share() const {
    return static_cast<double>(std::ranges::count(order_, Tree::proving)) / static_cast<double>(order_.size());
  }

  Problem problem_ = SyntheticTree{optimum}.problem();
  SearchState state_ = SyntheticTree{optimum}.root();
  Options options_{.levers = {.restarts = false}};
  int racing_worker_ = -1;  ///< Its root takes one slice.
  double slowdown_ = 1;     ///< Of the machine, against the work clock.
  PerTree<Shape> shapes_{.proving = {.root_proves = 1, .rise_per_level = 1}, .local = {.depth = 3}};
  std::vector<Tree> order_;
  PerTree<std::vector<int>> workers_at_root_;
  std::map<int, int> assists_;
};

TEST_F(TwoTrees, AProofInEitherEndsTheSearchAtOnce) {
  for (const Tree tree : both_trees) {
    shapes_ = {};
    shapes_[tree] = {.depth = 0, .leaves_prove = optimum};
    const SearchResult result = search().result;
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_EQ(result.statistics.nodes, tree == Tree::local ? 1 : 2);
    EXPECT_FALSE(result.gave_up_proof);
  }
}

TEST_F(TwoTrees, TheProvingTreeAloneProvesInfeasibility) {
  forget_the_point();
  shapes_.proving = {.depth = 8, .leaves_prove = infinity};
  EXPECT_EQ(search(3).result.status, Status::infeasible);
}

TEST_F(TwoTrees, OneThatEndsWithoutAProofLeavesTheOtherToGoOn) {
  shapes_ = {.proving = {.depth = 1, .leaves_prove = 30}, .local = {.depth = 6, .leaves_prove = 20}};
  const SearchResult result = search(2).result;
  EXPECT_EQ(result.status, Status::locally_optimal);
  EXPECT_EQ(result.statistics.nodes, 3 + 127);
  EXPECT_EQ(result.profile.at("engine/test").calls, 3 + 127);
  EXPECT_EQ(result.bound, 30);
  EXPECT_FALSE(result.gave_up_proof);
}

TEST_F(TwoTrees, TheProofGetsTenSecondsOnAnyNumberOfWorkers) {
  shapes_.proving.rise_per_level = 3;
  shapes_.proving.root_proves = -60;
  for (const int workers : {1, 4}) {
    const SimulatedSearch ended = search(workers);
    EXPECT_EQ(ended.result.status, Status::locally_optimal);
    EXPECT_TRUE(ended.result.gave_up_proof);
    EXPECT_GT(ended.result.bound, -60);
    EXPECT_TRUE(ended.result.lack_bounds.empty());
    EXPECT_NEAR(ended.seconds, 10.25, 0.25);
  }
}

TEST_F(TwoTrees, OnAFastMachineTheProofGetsAllOfAShortTimeLimit) {
  shapes_.proving.rise_per_level = 3;
  shapes_.proving.root_proves = -60;
  slowdown_ = 0.8;
  EXPECT_LT(search().seconds, 9);
  options_.time_limit = 10;
  const SimulatedSearch ended = search();
  EXPECT_EQ(ended.result.status, Status::locally_optimal);
  EXPECT_NEAR(ended.seconds, 10, 0.3);
}

TEST_F(TwoTrees, AWideningTreeWithoutABoundIsGivenUpSooner) {
  shapes_.proving = {.depth = 1'000'000};
  const SimulatedSearch ended = search();
  EXPECT_NEAR(ended.seconds, 6, 0.5);
  EXPECT_EQ(ended.result.lack_bounds, std::vector{0});
}

TEST_F(TwoTrees, ALimitAfterTheLocalSearchKeepsItsStatusUnlessTheProofWasAskedFor) {
  options_.node_limit = 500;
  EXPECT_EQ(search().result.status, Status::locally_optimal);
  forget_the_point();
  EXPECT_EQ(search().result.status, Status::locally_infeasible);
  options_ = {.global = GlobalEffort::on, .node_limit = 8000};
  const SimulatedSearch ended = search();
  EXPECT_EQ(ended.result.status, Status::node_limit);
  EXPECT_GT(ended.seconds, 15);
}

TEST_F(TwoTrees, TheProofLeavesALocalSearchTheNodesThatItNeeds) {
  for (const int workers : {1, 3}) {
    for (const auto& [depth, limit] : {std::pair{0, 1}, {1, 3}, {6, 145}}) {
      shapes_.local.depth = depth;
      options_.node_limit = limit;
      EXPECT_EQ(search(workers).result.status, Status::locally_optimal) << workers << " " << limit;
    }
  }
}

TEST_F(TwoTrees, TheProofGivesWayAtHalfTheTimeLimitToALocalSearchThatCanEnd) {
  shapes_.local.depth = 8;  // 511 nodes, or a second.
  options_.time_limit = 4;
  options_.levers.best_bound = false;
  EXPECT_EQ(search().result.status, Status::locally_optimal);
}

TEST_F(TwoTrees, TheProofKeepsMostOfTheTimeLimitFromALocalSearchThatCannot) {
  shapes_.local = {.root_proves = 1, .rise_per_level = 1e-3};
  options_.time_limit = 4;
  EXPECT_EQ(search().result.status, Status::time_limit);
  EXPECT_GT(proving_share(), 0.7);
}

TEST_F(TwoTrees, TheProvingTreeGetsHalfWithoutAPointAndMostWithOne) {
  shapes_.local = {};
  for (const int workers : {1, 3}) {
    options_.time_limit = 8;
    options_.global = GlobalEffort::on;
    forget_the_point();
    search(workers);
    EXPECT_NEAR(proving_share(), 0.5, 0.05);
    state_.findings.incumbent = SyntheticTree{optimum}.root().findings.incumbent;
    search(workers);
    EXPECT_NEAR(proving_share(), 0.93, 0.03);
  }
}

TEST_F(TwoTrees, ALongLocalSearchIsNotHeldUpByMuchMoreThanTheAllowance) {
  shapes_.local.depth = 13;
  const double alone = 16383 * 2e-3;
  const SimulatedSearch ended = search();
  EXPECT_EQ(ended.result.status, Status::locally_optimal);
  EXPECT_LT(ended.seconds, 1.15 * alone + 10);
}

TEST_F(TwoTrees, WithGlobalOffAStoredProvingTreeIsKeptButNotSearched) {
  options_.global = GlobalEffort::off;
  state_.open.back().bound = 42;
  const SimulatedSearch ended = search(2);
  EXPECT_EQ(proving_share(), 0);
  EXPECT_EQ(ended.result.bound, 42);
  EXPECT_EQ(ended.last_state.open.size(), 1U);
}

TEST_F(TwoTrees, ADeterministicSearchEndsAtTheSameNodeWhateverTheTiming) {
  options_.deterministic = true;
  shapes_.proving.slices_of_root = 5;
  const SearchResult first = search(3, 1).result;
  const SearchResult again = search(3, 2).result;
  EXPECT_TRUE(first.gave_up_proof);
  EXPECT_EQ(again.statistics.nodes, first.statistics.nodes);
  EXPECT_EQ(again.bound, first.bound);
}

TEST_F(TwoTrees, OneWorkerTakesTheSameNodesInTheSameOrderOnASlowMachine) {
  shapes_.local.depth = 9;
  ASSERT_TRUE(search(1, 1).result.gave_up_proof);
  const std::vector<Tree> order = order_;
  slowdown_ = 7;
  search(1, 2);
  EXPECT_EQ(order_, order);
}

TEST_F(TwoTrees, MoreCoresAreSaidToHelpAWideTreeAndNotALongRoot) {
  shapes_.proving = {.depth = 11, .leaves_prove = optimum};
  const CoreUse wide = core_use_of(search(4).result).value();
  EXPECT_GT(wide.on_nodes, 0.9);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "More cores would help:", describe(wide));
  shapes_.proving = {.depth = 1, .leaves_prove = optimum, .slices_of_root = 1000};
  const CoreUse narrow = core_use_of(search(4).result).value();
  EXPECT_NEAR(narrow.on_nodes, 0.25, 0.03);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "would help little", describe(narrow));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "master was busy 90%", describe({1, 1, 0.9}));
}

TEST_F(TwoTrees, ARootInSlicesStaysWithItsWorkerWhileTheOthersAssist) {
  shapes_.proving = {.depth = 1, .leaves_prove = optimum, .slices_of_root = 200};
  const SearchResult result = search(4).result;
  EXPECT_EQ(result.statistics.nodes, 15 + 3);
  EXPECT_EQ(workers_at_root_.proving, std::vector(201, 1));
  EXPECT_EQ(assists_, (std::map<int, int>{{0, 5}, {2, 5}, {3, 5}}));
}

TEST_F(TwoTrees, TheFirstRacerToSolveTheRootGivesTheTreeFromAnyHost) {
  shapes_.proving = {.depth = 4, .leaves_prove = optimum, .slices_of_root = 500};
  for (const int threads : {1, 4}) {
    for (const int racer : {2, 3, 5, 7}) {
      SCOPED_TRACE(testing::Message() << threads << " threads, racer " << racer);
      racing_worker_ = racer;
      workers_at_root_ = {};
      const SearchResult result = search(8, 0, threads).result;
      EXPECT_EQ(result.status, Status::optimal);
      EXPECT_EQ(result.statistics.nodes, 15 + 31);
      EXPECT_LT(workers_at_root_.proving.size(), 100U);
    }
  }
}

TEST_F(TwoTrees, ASlowProvingTreeIsRestartedOnceAndThenSearchedInFull) {
  shapes_.proving = {.depth = 11, .leaves_prove = optimum, .root_proves = 1, .rise_per_level = 1};
  options_ = {.global = GlobalEffort::on};
  for (const auto& [workers, threads] : {std::pair(2, 1), std::pair(8, 1), std::pair(8, 4)}) {
    workers_at_root_ = {};
    const SearchResult result = search(workers, 0, threads).result;
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_EQ(workers_at_root_.proving.size(), 2U);
    EXPECT_GE(result.statistics.nodes, 1000 + 4095);
  }
}

TEST_F(TwoTrees, ARacerThatClosesTheRootWithoutAProofLeavesItToItsHolder) {
  shapes_.proving = {.depth = 0, .slices_of_root = 200};
  racing_worker_ = 2;
  EXPECT_EQ(search(4).result.status, Status::locally_optimal);
  EXPECT_EQ(std::ranges::count(workers_at_root_.proving, 1), 201);
}

}  // namespace
}  // namespace minlp::test
