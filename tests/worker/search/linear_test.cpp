// The techniques for linear models, against dynamic programming and enumeration.
#include <algorithm>
#include <filesystem>

#include "common/presolve/presolve.hpp"
#include "common/search/known_point.hpp"
#include "tests/app/cluster/against_enumeration.hpp"
#include "tests/support/formulas.hpp"
#include "worker/search/automatic_solver.hpp"
#include "worker/worker.hpp"

namespace minlp::test {
namespace {

/// Two knapsacks over 120 items, most of which are poor.
RandomModel wide_knapsack(int seed) {
  constexpr int items = 120;
  constexpr int capacity = 90;
  Dice dice(seed);
  RandomModel random;
  Model& model = random.model;
  model.rows = {{.name = "first", .upper = capacity}, {.name = "second", .upper = capacity}};
  struct Packing {
    double cost = 0;
    std::vector<int> taken;
  };
  std::vector best(capacity + 1, std::vector<Packing>(capacity + 1));
  for (int j = 0; j < items; ++j) {
    const int a = dice.between(5, 25);
    const int b = dice.between(5, 25);
    const double cost = -(a + b) * dice.between(90, 100) + (dice.one_in(3) ? 0 : dice.between(100, 900));
    model.variables.push_back({"x" + std::to_string(j), 0, 1, Domain::integer});
    model.objective.linear.push_back({j, cost});
    model.rows[0].body.linear.push_back({j, 1.0 * a});
    model.rows[1].body.linear.push_back({j, 1.0 * b});
    for (int u = capacity; u >= a; --u) {
      for (int v = capacity; v >= b; --v) {
        if (best[u - a][v - b].cost + cost >= best[u][v].cost) continue;
        best[u][v] = best[u - a][v - b];
        best[u][v].cost += cost;
        best[u][v].taken.push_back(j);
      }
    }
  }
  random.optimum = best[capacity][capacity].cost;
  random.x.resize(items);
  for (const int j : best[capacity][capacity].taken) random.x[j] = 1;
  // One of three is chosen. Once the poor item is fixed, presolve replaces the spare by the other's opposite.
  for (int j = 0; j + 1 < items; j += 6) {
    if (random.x[j] + random.x[j + 1] > 1) continue;
    const int spare = model.variable_count();
    model.variables.push_back({"s" + std::to_string(j), 0, 1, Domain::integer});
    model.rows.push_back({"choice" + std::to_string(j), 1, 1, {.linear = {{j, 1}, {j + 1, 1}, {spare, 1}}}});
    random.x.push_back(1 - random.x[j] - random.x[j + 1]);
  }
  return random;
}

std::int64_t restarts_of(const SearchResult& result) {
  const auto found = result.profile.find("presolve/restarts");
  return found == result.profile.end() ? 0 : found->second.calls;
}

TEST(Restarts, KeepTheKnownOptimumWhetherItComesEarlyOrLate) {
  std::int64_t restarts = 0;
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel random = wide_knapsack(seed);
    Options options{.threads = 1, .known_point = std::make_shared<KnownPoint>(random.x, *random.optimum)};
    Levers& levers = options.levers;
    if (seed % 2 == 1) levers.rounding = levers.diving = levers.neighbourhood = levers.local_search = false;
    const SearchResult result = search(*Cluster::local(), random.model, options);
    expect_optimum(result, random);
    EXPECT_EQ(options.known_point->culprit(), "");
    restarts += restarts_of(result);
  }
  EXPECT_GE(restarts, 4);
}

TEST(Restarts, LetSeveralWorkersShareOneTree) {
  std::int64_t restarts = 0;
  for (int seed = 20; seed < 28; ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel random = wide_knapsack(seed);
    const SearchResult result =
        search(*Cluster::local(), random.model, {.threads = 3, .grain = 2, .deterministic = true});
    expect_optimum(result, random);
    restarts += restarts_of(result);
  }
  EXPECT_GE(restarts, 4);
}

/// Solves the task's first node, through all its stages, and returns the last report with all that was learnt.
Report first_node_on(int index, const Problem& problem, const Options& options, Task task) {
  Report last;
  Knowledge learnt;
  const auto take = [&](int, ToMaster message) {
    if (auto* report = std::get_if<Report>(&message)) last = std::move(*report);
  };
  const WorkerSetup setup{problem, options, {}, make_automatic_solver, take, 2};
  Worker worker(setup, index);
  task.budget.nodes = 1;
  do {
    worker.receive(task, 0);
    while (worker.has_task()) worker.advance(0);
    learnt.append_lasting(last.knowledge);
    task.nodes = last.open;
  } while (last.is_suspended);
  last.knowledge = std::move(learnt);
  return last;
}

TEST(Restarts, GiveAWorkerThatKnowsMoreFixingsTheSameColumnsAsTheOthers) {
  const Options options{.levers = {.cuts = false}};
  int compared = 0;
  for (int seed = 40; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    PresolveReport unused;
    const Problem problem = presolve(wide_knapsack(seed).model, options, {}, unused);
    Report root = first_node_on(0, problem, options, {.nodes = {.stack = {Subproblem{}}}});
    if (root.open.stack.empty() || root.open.stack.back().columns_id == 0) continue;
    int unfixed = 0;
    while (std::ranges::count(root.knowledge.bounds, unfixed, &BoundChange::variable) > 0) ++unfixed;
    root.knowledge.bounds.push_back({unfixed, 0, 0});
    const Subproblem child = root.open.stack.back();
    const News news{.pieces = {std::make_shared<const Knowledge>(root.knowledge)}};
    const Report other = first_node_on(1, problem, options, {.nodes = {.stack = {child}}, .news = news});
    if (other.open.stack.empty()) continue;
    EXPECT_EQ(other.open.stack.back().columns_id, child.columns_id);
    ++compared;
  }
  EXPECT_GT(compared, 0);
}

TEST(Knowledge, OfARootHasThePooledCutsThatAreSlackThere) {
  const Options options{.levers = {.restarts = false}};
  std::size_t active = 0;
  std::size_t pooled = 0;
  for (int seed = 40; seed < 44; ++seed) {
    PresolveReport unused;
    const Problem problem = presolve(wide_knapsack(seed).model, options, {}, unused);
    const Report root = first_node_on(0, problem, options, {.nodes = {.stack = {Subproblem{}}}});
    active += root.knowledge.cuts.size();
    pooled += root.knowledge.pooled_cuts.size();
  }
  EXPECT_GT(pooled, active);
}

TEST(Restarts, LeaveCheckpointsThatASearchWithoutThemCanResume) {
  const std::string file = testing::TempDir() + "restarts.checkpoint";
  int resumed_after_restart = 0;
  for (int seed = 30; seed < 36; ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel random = wide_knapsack(seed);
    const SearchResult first =
        search(*Cluster::local(), random.model, {.threads = 1, .node_limit = 150, .checkpoint_file = file});
    if (first.status != Status::node_limit) continue;
    if (restarts_of(first) > 0) ++resumed_after_restart;
    for (const bool presolves : {true, false}) {
      const Options options{.levers = {.presolve = presolves}, .threads = 1, .resume_file = file};
      expect_optimum(search(*Cluster::local(), random.model, options), random);
    }
  }
  std::filesystem::remove(file);
  EXPECT_GT(resumed_after_restart, 0);
}

/// Jobs on identical machines, with the makespan in halves. The point is the given assignment.
RandomModel identical_machines(std::span<const int> lengths, int machines, int assignment) {
  RandomModel random;
  Model& model = random.model;
  const auto jobs = static_cast<int>(lengths.size());
  std::vector<double> loads(machines);
  model.rows.resize(machines, {.name = "load", .upper = 0});
  for (int job = 0; job < jobs; ++job, assignment /= machines) {
    Row once{.name = "once", .lower = 1, .upper = 1};
    for (int machine = 0; machine < machines; ++machine) {
      once.body.linear.push_back({model.variable_count(), 1});
      model.rows[machine].body.linear.push_back({model.variable_count(), 1.0 * lengths[job]});
      model.variables.push_back({"x" + std::to_string(model.variable_count()), 0, 1, Domain::integer});
      random.x.push_back(assignment % machines == machine ? 1 : 0);
    }
    model.rows.push_back(once);
    loads[assignment % machines] += lengths[job] / 2.0;
  }
  for (int machine = 0; machine < machines; ++machine) model.rows[machine].body.linear.push_back({jobs * machines, -2});
  model.objective.linear = {{jobs * machines, 1}};
  model.variables.push_back({.name = "makespan", .lower = 0});
  random.optimum = random.x.emplace_back(std::ranges::max(loads));
  return random;
}

TEST(BlockSymmetry, KeepsAnImageOfEveryScheduleAndFindsTheShortest) {
  const std::vector lengths{7, 5, 4, 4, 3};
  std::optional<RandomModel> best;
  for (int assignment = 0; assignment < 3 * 3 * 3 * 3 * 3; ++assignment) {
    const RandomModel each = identical_machines(lengths, 3, assignment);
    const Options options{.known_point = std::make_shared<KnownPoint>(each.x, *each.optimum)};
    PresolveReport report;
    const Problem problem = presolve(each.model, options, {}, report);
    ASSERT_EQ(options.known_point->culprit(), "");
    const auto orders_blocks = [](const Row& row) { return row.name == "symmetry" && row.body.linear.size() > 2; };
    ASSERT_TRUE(std::ranges::any_of(problem.model.rows, orders_blocks));
    if (!best || *each.optimum < *best->optimum) best = each;
  }
  expect_optimum(search(*Cluster::local(), best.value().model, {.threads = 1}), best.value());
}

TEST(ObjectiveStep, IsCountedFromTheNextLevelAboveAStartThatLiesBetweenTwo) {
  // The optimum is 4, and the start has its schedule with a makespan of 4.3.
  RandomModel random = identical_machines(std::vector{7, 5, 4, 4, 3}, 3, 1 * 3 + 2 * 9 + 2 * 27 + 1 * 81);
  for (int j = 0; j < random.model.variable_count(); ++j) random.model.variables[j].initial = random.x[j];
  random.model.variables.back().initial = 4.3;
  expect_optimum(search(*Cluster::local(), random.model, {.levers = {.presolve = false}, .threads = 1}), random);
}

TEST(LinearProgram, IsSolvedByTheSimplexMethodAlone) {
  Sketch sketch;
  const Formula x = sketch.real(0);
  const Formula y = sketch.real(0);
  sketch.at_most(x + 2 * y, 4);
  sketch.at_most(3 * x + y, 6);
  sketch.minimise(-x - y);
  const SearchResult result = search(*Cluster::local(), sketch.model, {.threads = 1});
  expect_optimum(result, {.optimum = -2.8});
  EXPECT_EQ(result.statistics.grg_iterations, 0);
}

TEST(LinearProgram, ThatOnlyAnOrderedSetBoundsIsProved) {
  Sketch sketch;
  const Formula x = sketch.real(0);
  const Formula y = sketch.real(0);
  sketch.between(-2, x - y, 3);
  sketch.minimise(-x - y);
  sketch.model.ordered_sets.push_back({1, {0, 1}, {1, 2}});
  expect_optimum(search(*Cluster::local(), sketch.model, {.threads = 1}), {.optimum = -3});
}

}  // namespace
}  // namespace minlp::test
