#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "master/pool_segments.hpp"
#include "tests/support/simulation.hpp"

namespace minlp::test {
namespace {

const SyntheticTree tree{.height = 5, .variables = 4};

SimulatedSearch search_tree(const SimulatedCluster& cluster, const Options& options, SearchState state = tree.root()) {
  return simulate(cluster, tree.problem(), options, std::move(state), tree.solver());
}

void expect_whole_tree(const SimulatedSearch& search) {
  EXPECT_EQ(search.result.status, Status::optimal);
  EXPECT_EQ(search.result.statistics.nodes, tree.count_nodes());
}

class EitherOrder : public testing::TestWithParam<Method> {
 protected:
  Options options_ = SyntheticTree::options(GetParam());
};

INSTANTIATE_TEST_SUITE_P(Master, EitherOrder, testing::Values(Method::dak, Method::automatic));

TEST_P(EitherOrder, SolvesEachNodeOnceOnAnyNumberOfWorkers) {
  for (const int workers : {1, 2, 7, 64, 4096}) {
    for (const int grain : {0, 1, 5}) {
      options_.grain = grain;
      expect_whole_tree(search_tree({.workers = workers}, options_));
    }
  }
}

TEST_P(EitherOrder, SolvesEachNodeOnceOnHostsOfManyThreads) {
  for (const auto& [workers, threads] : {std::pair(4, 2), std::pair(96, 32), std::pair(256, 4)}) {
    const SimulatedSearch search = search_tree({.workers = workers, .threads = threads}, options_);
    expect_whole_tree(search);
    std::int64_t nodes = 0;
    for (const WorkerLoad& load : search.result.workers) nodes += load.nodes;
    EXPECT_EQ(nodes, tree.count_nodes());
  }
}

TEST_P(EitherOrder, HearsFromHostsAndNotFromEachOfTheirThreads) {
  const SyntheticTree large{.height = 8, .variables = 1};
  const SimulatedCluster cluster{.workers = 512, .threads = 32, .node_seconds = 2e-3, .message_seconds = 50e-6};
  const SimulatedSearch search = simulate(cluster, large.problem(), options_, large.root(), large.solver());
  EXPECT_GE(search.efficiency, 0.8);
  std::int64_t tasks = 0;
  for (const WorkerLoad& load : search.result.workers) tasks += load.tasks;
  EXPECT_LT(4 * search.messages, tasks);
}

TEST_P(EitherOrder, SurvivesOneThreadThatHangsOnAHostOfAnySize) {
  options_.stall_timeout = 0.3;
  for (const int threads : {1, 3}) {
    const SimulatedSearch search = search_tree(
        {.workers = 6, .threads = threads, .stalled_worker = 4, .stalls_whole_rank = false, .stall_begin = 0.1},
        options_);
    expect_whole_tree(search);
    EXPECT_EQ(search.warnings, 1);
  }
}

TEST_P(EitherOrder, EndsEvenIfEveryNodeOutlastsTheStallTimeout) {
  options_.stall_timeout = 0.1;
  const SyntheticTree small{.height = 2, .variables = 1};
  const SearchResult result =
      simulate({.node_seconds = 1}, small.problem(), options_, small.root(), small.solver()).result;
  EXPECT_EQ(result.statistics.nodes, small.count_nodes());
}

TEST_P(EitherOrder, AGrainOfOneMakesEachNodeATask) {
  options_.grain = 1;
  EXPECT_EQ(search_tree({}, options_).messages, tree.count_nodes());
}

TEST_P(EitherOrder, KeepsAThousandWorkersBusy) {
  const SyntheticTree large{.height = 8, .variables = 1};
  const SimulatedCluster cluster{.workers = 1024, .node_seconds = 100e-3, .message_seconds = 20e-6};
  EXPECT_GE(simulate(cluster, large.problem(), options_, large.root(), large.solver()).efficiency, 0.8);
}

TEST_P(EitherOrder, GivesAStalledWorkersTaskToAnother) {
  options_.stall_timeout = 1;
  const SimulatedSearch search = search_tree({.stalled_worker = 1, .stall_begin = 0.1}, options_);
  expect_whole_tree(search);
  EXPECT_EQ(search.warnings, 1);
}

TEST_P(EitherOrder, IgnoresAResultThatComesAfterItsTaskWasSettled) {
  options_.stall_timeout = 0.05;
  const SimulatedSearch search = search_tree({.stalled_worker = 1, .stall_begin = 0.1, .stall_end = 0.5}, options_);
  expect_whole_tree(search);
  EXPECT_GE(search.warnings, 1);
  EXPECT_GT(search.seconds, 0.6);
}

TEST_P(EitherOrder, LosesNoNodeAndCountsNoneTwiceWhenRanksDie) {
  std::mt19937 random(3);
  for (int run = 0; run < 25; ++run) {
    SCOPED_TRACE(run);
    const int threads = 1 + run % 3;
    options_.deterministic = run % 5 == 3;
    options_.grain = run % 5 == 4 ? 3 : 0;
    SimulatedCluster cluster{.workers = 4 * threads, .threads = threads, .seed = random()};
    const double earliest_end = 0.9 * cluster.node_seconds * static_cast<double>(tree.count_nodes()) / cluster.workers;
    for (int rank = 1 + run % 2; rank < 4; ++rank)
      cluster.deaths[rank] = earliest_end * static_cast<double>(random() % 100) / 100;
    const SimulatedSearch search = search_tree(cluster, options_);
    expect_whole_tree(search);
    EXPECT_EQ(search.warnings, std::ssize(cluster.deaths));
    EXPECT_LT(search.seconds, options_.stall_timeout);
  }
}

TEST_P(EitherOrder, SurvivesTheDeathOfARankWhoseTaskAnotherHasTakenOver) {
  options_.stall_timeout = 0.05;
  for (int step = 0; step < 10; ++step) {
    const double death = 0.12 + 0.02 * step;
    expect_whole_tree(
        search_tree({.stalled_worker = 1, .stall_begin = 0.1, .deaths = {{1 + step % 3, death}}}, options_));
  }
}

TEST_P(EitherOrder, PrunesByTheCutoffFromTheFirstNodeOnAnyTopology) {
  const SyntheticTree lower{.height = 3};
  options_.cutoff = lower.height;
  for (const auto& [workers, threads] : {std::pair(1, 1), std::pair(3, 3), std::pair(6, 2)}) {
    const SearchResult result = search_tree({.workers = workers, .threads = threads}, options_).result;
    EXPECT_EQ(result.status, Status::infeasible);
    EXPECT_FALSE(result.best);
    EXPECT_EQ(result.bound, lower.height);
    // The synthetic solver makes the children of a node beyond the cutoff, and the worker prunes them.
    EXPECT_EQ(result.statistics.nodes, lower.count_nodes());
  }
}

TEST_P(EitherOrder, IgnoresARepeatedResult) { expect_whole_tree(search_tree({.repeats_messages = true}, options_)); }

TEST_P(EitherOrder, StopsExactlyAtTheNodeLimit) {
  for (const int limit : {0, 1, 2, 100, 1001}) {
    options_.node_limit = limit;
    const SearchResult result = search_tree({.workers = 5}, options_).result;
    EXPECT_EQ(result.status, Status::node_limit);
    EXPECT_EQ(result.statistics.nodes, limit);
    EXPECT_LT(result.bound, tree.height);
  }
}

TEST_P(EitherOrder, ASnapshotAtAnyMomentHoldsExactlyWhatIsLeft) {
  std::vector<SearchState> snapshots;
  int messages = 0;
  const auto take_some = [&](const Master& master, double /*now*/) {
    if (messages++ % 200 == 0) snapshots.push_back(master.snapshot());
  };
  search_tree({.workers = 6, .observe = take_some}, options_);
  search_tree({.workers = 6, .threads = 2, .observe = take_some}, options_);
  ASSERT_GE(snapshots.size(), 3U);
  for (const SearchState& snapshot : snapshots) expect_whole_tree(search_tree({.workers = 3}, options_, snapshot));
}

TEST_P(EitherOrder, AStopKeepsTheTaskOfAWorkerThatNeverAnswers) {
  const auto stop_later = [](Master& master, double now) {
    if (now > 0.2) master.stop(Status::interrupted, now);
  };
  const SimulatedSearch stopped =
      search_tree({.stalled_worker = 2, .stall_begin = 0.1, .observe = stop_later}, options_);
  EXPECT_EQ(stopped.result.status, Status::interrupted);
  EXPECT_LT(stopped.seconds, 0.7);
  expect_whole_tree(search_tree({}, options_, stopped.last_state));
}

TEST_P(EitherOrder, TheBoundNeverFallsAndNeverPassesTheOptimum) {
  std::vector<double> bounds;
  search_tree({.observe = [&](const Master& master, double now) { bounds.push_back(master.progress(now).bound); }},
              options_);
  EXPECT_TRUE(std::ranges::is_sorted(bounds));
  EXPECT_LT(bounds.front(), tree.height);
  EXPECT_EQ(bounds.back(), tree.height);
}

TEST_P(EitherOrder, ADeterministicSearchDoesNotDependOnTiming) {
  const auto loads = [&](std::uint64_t timing) {
    std::vector<std::int64_t> counts;
    for (const WorkerLoad& load : search_tree({.workers = 5, .seed = timing}, options_).result.workers) {
      counts.insert(counts.end(), {load.nodes, load.tasks});
    }
    return counts;
  };
  EXPECT_NE(loads(1), loads(2));
  options_.deterministic = true;
  EXPECT_EQ(loads(1), loads(2));
}

TEST(Master, KeepsItsBoundWhenItRestartsASlowTree) {
  const SyntheticTree tall{.height = 8, .variables = 4};
  Options options = SyntheticTree::options(Method::automatic);
  options.levers.restarts = true;
  for (const auto& [workers, threads] : {std::pair(1, 1), std::pair(8, 1), std::pair(8, 4)}) {
    double bound = -infinity;
    const auto watch_the_bound = [&](Master& master, double now) {
      const double before = std::exchange(bound, master.progress(now).bound);
      EXPECT_GE(bound, before);
    };
    const SearchResult result = simulate({.workers = workers, .threads = threads, .observe = watch_the_bound},
                                         tall.problem(), options, tall.root(), tall.solver())
                                    .result;
    EXPECT_EQ(result.status, Status::optimal);
    // The synthetic nodes rise from the bound that the new root inherits.
    EXPECT_LT(result.statistics.nodes, tall.count_nodes() / 2);
  }
}

TEST(Master, BestBoundRaisesTheBoundSoonerAndDepthFirstStoresLess) {
  Options options = SyntheticTree::options(Method::automatic);
  options.node_limit = tree.count_nodes() / 2;
  const SearchResult best_bound = search_tree({.workers = 1}, options).result;
  const auto turn = [](Master& master, double /*now*/) { master.go_depth_first(); };
  const SearchResult depth_first = search_tree({.workers = 1, .observe = turn}, options).result;
  EXPECT_GT(best_bound.bound, depth_first.bound + 1);
  EXPECT_LT(5 * depth_first.peak_open_nodes, best_bound.peak_open_nodes);
}

TEST(NodeQueue, StaysInOrderOfBoundsWhileItAlsoServesTheBestEstimate) {
  std::mt19937 random(1);
  NodeQueue queue;
  for (int k = 0; k < 300; ++k) queue.push({.bound = 1.0 * (random() % 100), .estimate = 1.0 * (random() % 100)});
  int out_of_order = 0;
  while (queue.size() > 1) {
    const double least = queue.proved_bound();
    ASSERT_EQ(queue.best_bound(), least);
    if (queue.pop(true).bound > least) ++out_of_order;
  }
  EXPECT_GT(out_of_order, 0);
}

TEST(NodeQueue, HoldsWhatAPlainListDoesThroughPushesPopsAndPruning) {
  std::mt19937 random(2);
  NodeQueue queue;
  std::vector<Subproblem> list;
  const auto depths = [](const std::vector<Subproblem>& nodes) {
    std::multiset<int> found;
    for (const Subproblem& node : nodes) found.insert(node.depth);
    return found;
  };
  for (int step = 0; step < 2000; ++step) {
    const double bound = 1.0 * (random() % 100);
    if (step % 100 == 99) {
      ASSERT_EQ(queue.prune(bound), prune_nodes(list, bound));
    } else if (random() % 3 == 0 && !list.empty()) {
      const int depth = (random() % 2 == 0 ? queue.pop(true) : queue.pop_poor()).depth;
      ASSERT_EQ(std::erase_if(list, [&](const Subproblem& node) { return node.depth == depth; }), 1U);
    } else {
      queue.push(list.emplace_back(Subproblem{.depth = step, .bound = bound}));
    }
    ASSERT_EQ(queue.proved_bound(), least_proved_bound(list));
    std::vector<Subproblem> copy;
    queue.copy_to(copy);
    ASSERT_EQ(depths(copy), depths(list));
  }
  EXPECT_EQ(depths(queue.release()), depths(list));
  EXPECT_EQ(queue.proved_bound(), infinity);
}

TEST(TaskPlanner, GivesMoreOfTheBestNodesToAWorkerThatHadOnlyWorseOnesLeft) {
  const Options options;
  TaskPlanner planner(options, {.threads = 2});
  const OpenNodes open(std::vector<Subproblem>(1000), 2, true);
  for (int k = 0; k < 3; ++k) {
    planner.observe(0, {.open = {.queued = {{.bound = 6}, {.bound = 7}}}}, 5);
    planner.observe(1, {.open = {.queued = {{.bound = 5}, {.bound = 7}}}}, 5);
  }
  EXPECT_EQ(planner.portion(0, open, {}).from_queue, 8);
  EXPECT_EQ(planner.portion(1, open, {}).from_queue, 1);
}

TEST(PoolEncoder, KeepsTheMastersCopyExactAndSendsLittleMoreThanTheNewNodes) {
  std::mt19937 random(4);
  PoolEncoder encoder;
  std::vector<Subproblem> pool;
  std::vector<PoolSegment> copy;
  const auto bounds = [](const std::vector<Subproblem>& nodes) {
    std::multiset<double> found;
    for (const Subproblem& node : nodes) found.insert(node.bound);
    return found;
  };
  std::int64_t made = 0;
  std::int64_t sent = 0;
  for (int report = 0; report < 200; ++report) {
    std::erase_if(pool, [&](const Subproblem&) { return random() % 20 == 0; });
    for (int k = 0; k < 10; ++k, made += 2) {
      pool.insert(pool.end(), 2, {.path = std::make_shared<const BoundPath>(), .bound = 1.0 * (random() % 1000)});
    }
    std::vector<PoolSegment> segments = encoder.encode(pool);
    sent += std::ssize(segments.back().is_open);
    restore_bytes(segments, copy);
    copy = std::move(segments);
    ASSERT_EQ(bounds(decode_pool(copy)), bounds(pool));
  }
  EXPECT_GT(pool.size(), 300U);
  EXPECT_LT(sent, 2 * made);
}

TEST(KnowledgeRelay, PassesEachLessonOnceToEveryOtherWorker) {
  KnowledgeRelay relay(3, 3);
  relay.add(0, {.pseudocosts = {{.variable = 7}}}, true);
  relay.add(1, {.pseudocosts = {{.variable = 8}}}, false);
  EXPECT_EQ(relay.news_for(0).pieces.at(0)->pseudocosts[0].variable, 8);
  EXPECT_EQ(relay.news_for(1).pieces.at(0)->pseudocosts[0].variable, 7);
  EXPECT_EQ(relay.news_for(2).pieces.size(), 2U);
  EXPECT_TRUE(relay.news_for(2).pieces.empty());
}

TEST(KnowledgeRelay, ForgetsOldLessonsButNeitherARootsNorABound) {
  KnowledgeRelay relay(4096, 4096);
  relay.add(0, {.nogoods = {{1, 2}}}, true);
  relay.add(1, {.bounds = {{5, 0, 9}}}, false);
  relay.add(2, {.bounds = {{5, -1, 4}}}, false);
  for (int k = 0; k < 100; ++k) relay.add(1, {.pseudocosts = {{.variable = k}}}, false);
  const auto news = relay.news_for(3).pieces;
  EXPECT_LT(news.size(), 100U);
  EXPECT_EQ(news.at(0)->nogoods.size(), 1U);
  EXPECT_EQ(news.at(1)->bounds.at(0).lower, 0);
  EXPECT_EQ(news.at(1)->bounds.at(0).upper, 4);
  EXPECT_EQ(news.back()->pseudocosts.at(0).variable, 99);
}

TEST(KnowledgeRelay, GivesAForemanAllThatOthersSawOfAPseudocostInOneSampleAndTheShortestNogoods) {
  KnowledgeRelay relay(3, 4096, true);
  EXPECT_TRUE(relay.digest_for(2).pieces.empty());
  for (int turn = 0; turn < 2; ++turn) {
    for (int k = 0; k < 99; ++k) relay.add(k % 3, {.pseudocosts = {{7, -1, 1, 0.5}}}, false);
    Knowledge conflicts{.nogoods = std::vector(1000, std::vector{1, 2, 4})};
    conflicts.nogoods[900] = {6};
    relay.add(0, conflicts, false);
    const News news = relay.digest_for(2);
    ASSERT_EQ(news.pieces.size(), 1U);
    const Knowledge& digest = *news.pieces[0];
    ASSERT_EQ(digest.pseudocosts.size(), 1U);
    EXPECT_EQ(std::pair(digest.pseudocosts[0].count, digest.pseudocosts[0].total), std::pair(66, 33.0));
    EXPECT_LT(digest.nogoods.size(), 200U);
    EXPECT_EQ(std::ranges::count(digest.nogoods, std::vector{6}), 1);
  }
  EXPECT_TRUE(relay.digest_for(2).pieces.empty());
}

TEST(FinalStatus, ClaimsAProofOnlyWhenEveryClosedNodeHasOne) {
  const auto point = std::make_shared<const Solution>(Solution{10});
  const Options options;
  const ObjectiveLimit none(tree.problem(), options);
  EXPECT_EQ(final_status({point}, 9.9995, none), Status::optimal);
  EXPECT_EQ(final_status({point}, 9.99, none), Status::locally_optimal);
  EXPECT_EQ(final_status({point}, -infinity, none), Status::locally_optimal);
  EXPECT_EQ(final_status({}, infinity, none), Status::infeasible);
  EXPECT_EQ(final_status({}, -infinity, none), Status::locally_infeasible);
  const TreeFindings troubled{.exists = true, .dropped_nodes = 1};
  EXPECT_EQ(final_status({.trees = {.proving = troubled}}, 3, none), Status::failed);
  EXPECT_EQ(final_status({.trees = {troubled, {.exists = true}}}, 3, none), Status::locally_infeasible);
}

TEST(BoundPath, AMillionLinksAreReleasedWithoutRecursion) {
  auto path = std::make_shared<const BoundPath>();
  const std::weak_ptr<const BoundPath> root = path;
  for (int k = 0; k < 1'000'000; ++k) path = std::make_shared<const BoundPath>(path, std::vector<BoundChange>());
  path.reset();
  EXPECT_TRUE(root.expired());
}

}  // namespace
}  // namespace minlp::test
