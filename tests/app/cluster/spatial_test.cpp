#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "app/solve.hpp"
#include "common/search/known_point.hpp"
#include "tests/app/cluster/nonconvex.hpp"
#include "tests/support/simulation.hpp"
#include "tests/truth/oracle.hpp"
#include "worker/search/automatic_solver.hpp"

namespace minlp::test {
namespace {

/// Three hosts of two workers, whose nodes take so long that idle workers assist at every root.
SearchResult search_on_hosts(Model model, const Options& options, std::uint64_t timing) {
  PresolveReport report;
  const Problem problem = presolve(std::move(model), options, {}, report);
  SearchState state = initial_state(problem);
  add_missing_trees(problem, options, state);
  return simulate({.workers = 6, .threads = 2, .node_seconds = 0.05, .seed = timing}, problem, options,
                  std::move(state), make_automatic_solver)
      .result;
}

TEST(SpatialSearch, SharesComponentsAmongTheWorkersOfAllHosts) {
  // On the sphere of radius √3, x y z is at least -1. The second shift makes the blocks' values cancel.
  for (const int shift : {0, 78}) {
    const std::string text = fmt::format(
        "set K := 1..12; var x{{K, 1..3}} >= -2, <= 2.5;"
        "minimize f: {} + sum{{k in K}} k * x[k,1] * x[k,2] * x[k,3];"
        "s.t. sphere{{k in K}}: sum{{i in 1..3}} x[k,i]^2 = 3;",
        shift);
    Options options{.global = GlobalEffort::on, .absolute_gap = 1e-3};
    options.levers.symmetry = false;
    const SearchResult result = search_on_hosts(parse_mod({{"blocks.mod", text}}), options, shift);
    ASSERT_EQ(result.status, Status::optimal);
    EXPECT_NEAR(result.best.value().objective, shift - 78, 1e-2);
    EXPECT_LE(result.bound, shift - 78 + 1e-9);
    EXPECT_GT(result.profile.at("engine/components, assisting").successes, 0);
  }
}

TEST(SpatialSearch, OnSeveralHostsLosesNoSampledPointOfGeneratedModels) {
  int trees = 0;
  for (int seed = 0; seed < 1000; ++seed) {
    const truth::TypedModel typed = truth::generate(seed);
    const std::optional<truth::Witness> witness = truth::find_witness(typed);
    if (!witness || !typed.is_bounded()) continue;
    SCOPED_TRACE(typed.text());
    const Options options{.known_point = std::make_shared<KnownPoint>(witness->x, witness->objective)};
    Model model;
    try {
      model = parse_mod({{"typed.mod", typed.text()}});
    } catch (const ModelError&) {
      continue;
    }
    const SearchResult result = search_on_hosts(std::move(model), options, seed);
    EXPECT_EQ(options.known_point->culprit(), "");
    EXPECT_LE(result.bound, witness->objective + 1e-6 * (1 + std::abs(witness->objective)));
    if (result.statistics.nodes > 4) ++trees;
  }
  EXPECT_GT(trees, 2);
}

TEST(SpatialSearch, UsesEveryHost) {
  const SearchResult result = search_on_hosts(spread(13), for_a_spatial_tree({}), 1);
  expect_spread_to_be_proved(result, 13);
  for (const WorkerLoad& load : result.workers) EXPECT_GT(load.nodes, 0);
}

TEST(SpatialSearch, RepeatsItselfWhenDeterministic) { expect_a_spatial_search_to_repeat_itself(*Cluster::local(), 3); }

TEST(SpatialSearch, GoesOnFromItsBoundOnAnyNumberOfThreads) {
  const std::string file = testing::TempDir() + "minlp_spatial_" + std::to_string(getpid());
  Options options = for_a_spatial_tree({.node_limit = 100, .checkpoint_file = file});
  SearchResult result{.status = Status::node_limit, .bound = -infinity};
  int jobs = 0;
  while (result.status == Status::node_limit) {
    options.threads = 1 + jobs++ % 3;
    const double before = result.bound;
    result = search(*Cluster::local(), spread(13), options);
    EXPECT_GE(result.bound, before);
    EXPECT_LE(result.bound, optimum_of_spread(13) * (1 - 1e-6));
    options.resume_file = file;
  }
  std::filesystem::remove(file);
  EXPECT_GT(jobs, 2);
  expect_spread_to_be_proved(result, 13);
}

/// Resumes a fixture of tests/master, which must have kept its nodes and its count, and must draw no warning.
SearchResult resume_version_two(const std::string& name, Options options, std::int64_t stored_nodes) {
  const std::string stem = MINLP_SOURCE_DIR "/tests/master/version_2_" + name;
  const std::string text = (std::ostringstream() << std::ifstream(stem + ".mod").rdbuf()).str();
  const SearchHooks hooks{.on_warning = [](const std::string& warning) { ADD_FAILURE() << warning; }};
  const auto resume = [&](std::int64_t node_limit) {
    options.resume_file = stem + ".checkpoint";
    options.node_limit = node_limit;
    return search(*Cluster::local(), parse_mod({{name + ".mod", text}}), options, {}, hooks);
  };
  const SearchResult stored = resume(0);
  EXPECT_EQ(stored.status, Status::node_limit);
  EXPECT_EQ(stored.statistics.nodes, stored_nodes);
  EXPECT_TRUE(stored.best);
  EXPECT_GT(stored.bound, -infinity);
  return resume(unlimited);
}

TEST(CheckpointOfVersionTwo, WithASpatialTreeResumesToItsProof) {
  expect_spread_to_be_proved(resume_version_two("spatial", for_a_spatial_tree({.threads = 2}), 25), 9);
}

/// The least miss of version_2_convex.mod, over all its 7^6 points.
double enumerate_sizes() {
  double best = infinity;
  for (int code = 0; code < 117'649; ++code) {
    std::array<double, 7> size{};
    double sum = 0;
    double cost = 0;
    for (int i = 1, rest = code; i <= 6; ++i, rest /= 7) {
      sum += size[i] = rest % 7;
      cost += (2 * i + 1) * size[i];
    }
    double miss = std::pow(sum - 12.5, 2);
    for (int i = 1; i <= 5; ++i) miss += std::pow(size[i] + 0.75 * size[i + 1] - 1.375 * i, 2);
    if (cost <= 117.5) best = std::min(best, miss);
  }
  return best;
}

TEST(CheckpointOfVersionTwo, OfAConvexModelResumesToItsProof) {
  const SearchResult result = resume_version_two("convex", {.threads = 1}, 3);
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.best.value().objective, enumerate_sizes(), 1e-9);
}

TEST(SpatialSearch, ObeysACutoffOnEitherSideOfTheOptimum) {
  Options options = for_a_spatial_tree({.threads = 2, .cutoff = optimum_of_spread(7) + 1e-4});
  expect_spread_to_be_proved(search(*Cluster::local(), spread(7), options), 7);
  options.cutoff = optimum_of_spread(7) - 1e-2;
  const SearchResult result = search(*Cluster::local(), spread(7), options);
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_EQ(result.bound, options.cutoff);
  options.global = GlobalEffort::off;
  EXPECT_EQ(search(*Cluster::local(), spread(7), options).status, Status::locally_infeasible);
}

TEST(SpatialSearch, ALimitAfterTheLocalSearchGivesItsStatusWithAProvedGap) {
  for (const int threads : {1, 3}) {
    Options options = for_a_spatial_tree({.threads = threads, .node_limit = 30});
    options.global = GlobalEffort::automatic;
    const Outcome outcome = solve(spread(15), options, *Cluster::local());
    EXPECT_EQ(outcome.search.status, Status::locally_optimal);
    EXPECT_TRUE(outcome.search.gave_up_proof);
    EXPECT_LT(outcome.bound.value(), optimum_of_spread(15));
  }
}

TEST(LocalSearch, HasNotEndedIfItsRootsHeuristicsWereCutShort) {
  for (const GlobalEffort global : {GlobalEffort::off, GlobalEffort::automatic}) {
    // The root's solve leads to the first point, and the other starts come after it.
    Model model = parse_mod({{"wave.mod", "var x >= 0, <= 20, := 30; minimize f: sin(x) - x / 10 + x^2 / 100;"}});
    std::atomic<bool> cancelled = false;
    const SearchHooks hooks{.on_incumbent = [&](const Solution&, const Progress& now) { cancelled = now.seconds > 0; }};
    const SearchResult result =
        search(*Cluster::local(), std::move(model), {.global = global, .threads = 1}, {.cancelled = &cancelled}, hooks);
    EXPECT_EQ(result.status, Status::interrupted);
  }
}

}  // namespace
}  // namespace minlp::test
