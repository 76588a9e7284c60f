#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zlib.h>

#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "common/presolve/presolve.hpp"
#include "master/checkpoint/checkpoint_file.hpp"
#include "master/checkpoint/format.hpp"
#include "master/checkpoint/old_versions.hpp"
#include "tests/support/random_models.hpp"
#include "tests/support/simulation.hpp"
#include "worker/paper/paper_solver.hpp"

namespace minlp::test {
namespace {

namespace fs = std::filesystem;

const RandomModel sample = random_convex_model(5, {.discrete = 6, .members = 6, .continuous = 2, .finite_sets = true});

Problem presolved(Model model) {
  PresolveReport report;
  return presolve(std::move(model), {.method = Method::dak}, {}, report);
}

SimulatedSearch search(const Problem& problem, const Options& options, SearchState state, int workers = 1) {
  return simulate({.workers = workers}, problem, options, std::move(state),
                  [](SearchContext& context) { return std::make_unique<PaperSolver>(context); });
}

std::string content_of(const std::string& path) { return (std::ostringstream() << std::ifstream(path).rdbuf()).str(); }

/// Gives altered bytes the checksum that fits them.
std::string resealed(std::string bytes) {
  const std::size_t size = bytes.size() - 4;
  const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), size);
  for (std::size_t k = 0; k < 4; ++k) bytes[size + k] = static_cast<char>(checksum >> (8 * k));
  return bytes;
}

template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "no error";
}

#define EXPECT_ERROR(statement, words) EXPECT_PRED_FORMAT2(testing::IsSubstring, words, error_of([&] { statement; }))

class CheckpointFile : public testing::Test {
 protected:
  CheckpointFile() {
    fs::create_directories(folder_);
    write_checkpoint(path_, problem_, state_);
  }
  ~CheckpointFile() override { fs::remove_all(folder_); }

  void resume_from(const std::string& bytes) {
    std::ofstream(path_) << bytes;
    resume_from_checkpoint({.resume_file = path_}, problem_);
  }

  fs::path folder_ = fs::path(testing::TempDir()) / ("minlp_checkpoint_" + std::to_string(getpid()));
  std::string path_ = folder_ / "search.checkpoint";
  Problem problem_ = presolved(sample.model);
  SearchState state_ = search(problem_, {.method = Method::bbb, .node_limit = 9}, initial_state(problem_)).last_state;
};

TEST_F(CheckpointFile, ReadsBackWhatWasWrittenWithItsSharing) {
  ASSERT_GE(state_.open.size(), 3U);
  const SearchState state = resume_from_checkpoint({.method = Method::bbb, .resume_file = path_}, problem_);
  ASSERT_EQ(state.open.size(), state_.open.size());
  for (std::size_t k = 1; k < state.open.size(); ++k) {
    EXPECT_EQ(state.open[k].start->x, state_.open[k].start->x);
    EXPECT_EQ(state.open[k].start == state.open[k - 1].start, state_.open[k].start == state_.open[k - 1].start);
  }
  EXPECT_EQ(state.findings.statistics.nodes, 9);
  const std::string before = content_of(path_);
  write_checkpoint(path_, problem_, state);
  EXPECT_EQ(content_of(path_), before);
}

TEST_F(CheckpointFile, ResumesToTheOptimumByEitherMethodOnAnyNumberOfWorkers) {
  for (int seed = 0; seed < 24; ++seed) {
    const RandomModel random = random_convex_model(seed, {.members = 9, .equalities = true});
    Problem problem = presolved(random.model);
    const Options first{.method = Method::bbb, .node_limit = 1 + seed % 5};
    write_checkpoint(path_, problem, search(problem, first, initial_state(problem)).last_state);
    const Options second{.method = seed % 3 == 0 ? Method::bbb : Method::dak, .resume_file = path_};
    SearchState state = resume_from_checkpoint(second, problem);
    const SearchResult result = search(problem, second, std::move(state), 1 + seed % 4).result;
    EXPECT_EQ(result.status, Status::optimal) << "seed " << seed;
    EXPECT_NEAR(result.best.value().objective, random.optimum.value(), 1e-2) << "seed " << seed;
  }
}

// The fixture is the search of CheckpointFile, as the first release wrote it. Never write it again.
TEST(CheckpointFormat, VersionOneStillResumes) {
  const Options options{.method = Method::bbb, .resume_file = MINLP_SOURCE_DIR "/tests/master/version_1.checkpoint"};
  // The model's last digits depend on the platform's exp, so it is taken from the file.
  Problem problem{.original = decode_checkpoint(content_of(options.resume_file)).problem.original};
  std::string warning;
  SearchState state = resume_from_checkpoint(options, problem, {.on_warning = [&](auto& text) { warning = text; }});
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "older than this release's corrections", warning);
  EXPECT_EQ(state.findings.statistics.nodes, 9);
  const SearchResult result = search(problem, options, std::move(state)).result;
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.best.value().objective, sample.optimum.value(), 1e-3);
}

/// The least cost of version_1_nonconvex.mod, over all its 7^6 points.
double enumerate_tanks() {
  double best = infinity;
  for (int code = 0; code < 117'649; ++code) {
    std::array<double, 7> size{};
    double cost = 0;
    double room = 0;
    for (int i = 1, rest = code; i <= 6; ++i, rest /= 7) {
      size[i] = rest % 7;
      cost += (1 + i / 4.0) * std::sqrt(size[i] + 1) + std::pow(size[i] - 0.55 * i, 2);
      room += (2 * i + 1) * size[i];
    }
    if (size[1] * size[2] + size[3] * size[4] + size[5] * size[6] >= 23.5 && room <= 137.5) best = std::min(best, cost);
  }
  return best;
}

class NonconvexVersionOne : public testing::Test {
 protected:
  Options options_{.method = Method::dak,
                   .resume_file = MINLP_SOURCE_DIR "/tests/master/version_1_nonconvex.checkpoint"};
  Checkpoint checkpoint_ = decode_checkpoint(content_of(options_.resume_file));
  Problem today_ = checkpoint_.problem;
};

TEST_F(NonconvexVersionOne, ResumesToItsEndAndItsLocalBoundsProveNothing) {
  SearchState state = resume_from_checkpoint(options_, today_);
  ASSERT_EQ(state.open.size(), 3U);
  for (const Subproblem& node : state.open) {
    EXPECT_EQ(node.bound, -infinity);
    EXPECT_GT(node.rank(), 0);
  }
  const SearchResult result = search(today_, options_, std::move(state), 2).result;
  EXPECT_EQ(result.status, Status::locally_optimal);
  EXPECT_EQ(result.bound, -infinity);
  EXPECT_NEAR(result.best.value().objective, enumerate_tanks(), 1e-9);
}

TEST_F(NonconvexVersionOne, GetsAProvingTreeOnlyIfTodaysPresolveAgrees) {
  Problem same = today_;
  EXPECT_FALSE(resume_from_checkpoint(options_, same).findings.trees.proving.exists);
  today_.model.variables[0].upper += 1;
  SearchState state = resume_from_checkpoint(options_, today_);
  add_missing_trees(today_, {}, state);
  EXPECT_EQ(state.open.size(), 3U);
  EXPECT_EQ(state.findings.trees.proving.closed_bound, -infinity);
}

TEST_F(NonconvexVersionOne, LosesAConvexityThatIsNoLongerRecognised) {
  checkpoint_.problem.convex = true;
  for (Subproblem& node : checkpoint_.state.open) node = {.bound = node.objective};
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "--assume-convex", withdraw_old_claims(checkpoint_, today_).value());
  EXPECT_FALSE(checkpoint_.problem.convex);
  EXPECT_EQ(least_proved_bound(checkpoint_.state.open), -infinity);
}

TEST_F(NonconvexVersionOne, StartsAfreshIfItsIncumbentIsNoLongerAccepted) {
  checkpoint_.state.findings.incumbent = std::make_shared<Solution>(Solution{1, std::vector(6, 0.0)});
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "starts afresh", withdraw_old_claims(checkpoint_, today_).value());
  EXPECT_FALSE(checkpoint_.state.findings.incumbent);
  EXPECT_EQ(checkpoint_.state.open.at(0).depth, 0);
}

TEST_F(NonconvexVersionOne, BecomesThePresentVersionWithBothTreesAndTheBoundsOfAuxiliaryColumns) {
  SearchState state = resume_from_checkpoint(options_, today_);
  state.findings.trees.proving = {true, 30.5, 2};
  const auto path = std::make_shared<const BoundPath>(nullptr, std::vector<BoundChange>{{90, 0, 5}, {90, 1, 7}});
  state.open.push_back({.path = path, .branch = {91, 2, 3}, .bound = 28, .columns_id = 77, .stage = 4});
  std::string bytes;
  encode_checkpoint(today_, state, [&](std::string_view piece) { bytes += piece; });
  const SearchState read = decode_checkpoint(bytes).state;
  EXPECT_EQ(read.findings.trees.proving.closed_bound, 30.5);
  EXPECT_EQ(read.findings.trees.local.closed_bound, -infinity);
  EXPECT_EQ(read.open.front().rank(), state.open.front().rank());
  const Subproblem& node = read.open.back();
  std::vector<double> lower(92, -9);
  std::vector<double> upper(92, 9);
  node.narrow(lower, upper);
  EXPECT_EQ(std::tuple(lower[90], upper[90], lower[91], upper[91]), std::tuple(1, 5, 2, 3));
  EXPECT_EQ(std::tuple(node.tree, node.bound, node.columns_id, node.stage), std::tuple(Tree::proving, 28, 77U, 0));
}

/// Hands out one lesson, and keeps those that it is given.
class Pupil final : public NodeSolver {
 public:
  Pupil(Knowledge lesson, std::vector<Knowledge>& learned) : lesson_(std::move(lesson)), learned_(learned) {}
  void solve(const Subproblem& node, NodeOutcome& outcome) override {
    outcome.children.assign(2, {.depth = node.depth + 1});
  }
  Knowledge take_knowledge() override { return std::exchange(lesson_, {}); }
  void learn(const Knowledge& from_others) override { learned_.push_back(from_others); }

 private:
  Knowledge lesson_;
  std::vector<Knowledge>& learned_;
};

class StoredKnowledge : public CheckpointFile {
 protected:
  StoredKnowledge() { write_checkpoint(path_, problem_, run(initial_state(problem_))); }

  SearchState run(SearchState state) {
    return simulate({.workers = 1}, problem_, options_, std::move(state),
                    [this](SearchContext&) { return std::make_unique<Pupil>(lesson_, learned_); })
        .last_state;
  }

  /// Column 50 is an auxiliary one.
  Knowledge lesson_{.pseudocosts = {{1, -1, 2, 3.5}, {50, 1, 1, 1}},
                    .cuts = {{{{0, 1}, {50, -2}}, 0, 4}},
                    .bounds = {{50, 0, 9}},
                    .nogoods = {{1, 2}},
                    .relaxation = 2};
  Options options_{.node_limit = 3, .cutoff = 1e3, .checkpoint_file = path_, .resume_file = path_};
  std::vector<Knowledge> learned_;
};

TEST_F(StoredKnowledge, ReachesEvenALoneWorkerAndAddsUpOverRuns) {
  const SearchState later = run(resume_from_checkpoint(options_, problem_));
  ASSERT_EQ(learned_.size(), 1U);
  const auto& [pseudocosts, cuts, pooled_cuts, bounds, nogoods, relaxation, components, standings, restart] =
      learned_[0];
  EXPECT_EQ(pooled_cuts.size(), cuts.size());
  EXPECT_EQ(pseudocosts.size(), 2U);
  EXPECT_EQ(std::tuple(cuts.at(0).terms.at(1).coefficient, cuts[0].upper, bounds.at(0).upper), std::tuple(-2, 4, 9));
  EXPECT_EQ(nogoods, lesson_.nogoods);
  EXPECT_EQ(relaxation, 2);
  EXPECT_EQ(std::tuple(later.knowledge.pseudocosts.at(0).count, later.knowledge.pseudocosts[0].total),
            std::tuple(4, 7));
}

TEST_F(StoredKnowledge, CutsOffNothingUnderAnotherBuildOtherLeversOrALooserCutoff) {
  const auto expect_only_pseudocosts = [&](const Options& options, std::size_t count) {
    const Knowledge kept = resume_from_checkpoint(options, problem_).knowledge;
    EXPECT_EQ(kept.pseudocosts.size(), count);
    EXPECT_TRUE(kept.cuts.empty() && kept.bounds.empty() && kept.nogoods.empty() && kept.relaxation == 0);
  };
  Options other = options_;
  other.levers.splitting = false;
  expect_only_pseudocosts(other, 1);
  other = options_;
  other.cutoff = 2e3;
  expect_only_pseudocosts(other, 2);
  SearchState of_another_build = decode_checkpoint(content_of(path_)).state;
  ++of_another_build.relaxation_id;
  write_checkpoint(path_, problem_, of_another_build);
  expect_only_pseudocosts(options_, 1);
}

class StoredBases : public CheckpointFile {
 protected:
  void start_from(int node, const LpBasis& basis) {
    state_.open.at(node).start =
        std::make_shared<const WarmStart>(WarmStart{.lp_basis = std::make_shared<const LpBasis>(basis)});
  }

  /// Gives the first two nodes a basis each, with one cut in common.
  void write_with_cut_on(int column) {
    const auto cut = std::make_shared<const LpRow>(LpRow{{{column, 2}}, 0, 4});
    start_from(0, {sides_, {{cut, Side::upper}}, 3});
    start_from(1, {sides_, {{cut, Side::inactive}}, 3});
    write_checkpoint(path_, problem_, state_);
  }

  const std::vector<Side> sides_{Side::lower, Side::free, Side::inactive, Side::upper};
  Options options_{.method = Method::bbb, .resume_file = path_};
};

TEST_F(StoredBases, ComeBackAndStillShareTheirCuts) {
  write_with_cut_on(2);
  const SearchState state = resume_from_checkpoint(options_, problem_);
  const auto [sides, cuts, column_count, packed_rows] = *state.open[0].start->lp_basis;
  const LpBasis::Cut other = state.open[1].start->lp_basis->cuts.at(0);
  EXPECT_EQ(std::tuple(sides, column_count, cuts.at(0).side), std::tuple(sides_, 3, Side::upper));
  EXPECT_EQ(std::tuple(other.row, other.side), std::tuple(cuts[0].row, Side::inactive));
  EXPECT_EQ(std::tuple(other.row->terms.at(0).variable, other.row->upper), std::tuple(2, 4));
}

TEST_F(StoredBases, AreLeftOutIfTheyHaveLocalRows) {
  start_from(0, {sides_, {{std::make_shared<const LpRow>(LpRow{.is_local = true}), Side::upper}}, 3});
  start_from(1, {sides_, {{nullptr, Side::upper}}, 3, "from another rank"});
  write_checkpoint(path_, problem_, state_);
  const SearchState state = resume_from_checkpoint(options_, problem_);
  for (const int k : {0, 1}) EXPECT_EQ(state.open[k].start->lp_basis, nullptr);
}

TEST_F(StoredBases, AreDroppedUnderOtherLevers) {
  write_with_cut_on(2);
  options_.levers.splitting = false;
  const SearchState state = resume_from_checkpoint(options_, problem_);
  EXPECT_EQ(state.open[0].start, nullptr);
  EXPECT_EQ(state.open.at(2).start->x, state_.open[2].start->x);
}

TEST_F(StoredBases, AreRefusedWithACutBeyondTheirColumns) {
  write_with_cut_on(3);
  EXPECT_ERROR(resume_from_checkpoint(options_, problem_), "impossible cut");
}

TEST_F(CheckpointFile, StartsAgainIfTheBestPointFailsThisRunsTolerance) {
  state_ = search(problem_, {.method = Method::dak}, initial_state(problem_)).last_state;
  Solution wrong = *state_.findings.incumbent;
  wrong.x.back() = 1e3;
  wrong.objective -= 1;
  state_.findings.incumbent = std::make_shared<const Solution>(wrong);
  write_checkpoint(path_, problem_, state_);
  const Options options{.method = Method::dak, .resume_file = path_};
  std::string warning;
  SearchState state = resume_from_checkpoint(options, problem_, {.on_warning = [&](auto& text) { warning = text; }});
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "not feasible within this run's tolerance", warning);
  const SearchResult result = search(problem_, options, std::move(state)).result;
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.best.value().objective, sample.optimum.value(), 1e-3);
}

TEST_F(CheckpointFile, RefusesDamageWithTheCause) {
  const std::string good = content_of(path_);
  std::string flipped = good;
  flipped[good.size() / 2] ^= 4;
  std::string newer = good;
  newer[checkpoint_signature.size()] = 4;
  EXPECT_ERROR(resume_from(""), "search.checkpoint: cannot resume: it is empty");
  EXPECT_ERROR(resume_from("g3 1 1 0"), "not a checkpoint");
  EXPECT_ERROR(resume_from(good.substr(0, 10)), "cut short");
  EXPECT_ERROR(resume_from(good.substr(0, good.size() - 1)), "cut short");
  EXPECT_ERROR(resume_from(flipped), "damaged");
  EXPECT_ERROR(resume_from(resealed(newer)), "version 4");
  EXPECT_ERROR(resume_from_checkpoint({.resume_file = path_ + "?"}, problem_), "No such file");
  EXPECT_ERROR(resume_from_checkpoint({.resume_file = folder_}, problem_), "not a regular file");
}

TEST_F(CheckpointFile, RefusesAnIndexOutOfRangeBehindAValidChecksum) {
  state_.open.back().branch.variable = problem_.model.variable_count();
  write_checkpoint(path_, problem_, state_);
  EXPECT_ERROR(resume_from(content_of(path_)), "impossible branch");
}

TEST_F(CheckpointFile, RefusesAnotherModelAndNamesTheDifference) {
  const auto resume_after = [&](auto change) {
    Problem changed = problem_;
    change(changed.original);
    resume_from_checkpoint({.resume_file = path_}, changed);
  };
  EXPECT_ERROR(resume_after([](Model& m) { m.rows.pop_back(); }), "another model: it has 8 variables and 7 rows");
  EXPECT_ERROR(resume_after([](Model& m) { m.variables[1].upper += 1; }), "'x1' differ");
  EXPECT_ERROR(resume_after([](Model& m) { m.rows[2].body.nonlinear = m.rows[1].body.nonlinear; }), "row 'c2' differs");
  EXPECT_ERROR(resume_after([](Model& m) { m.objective.constant += 1e-9; }), "objective differs");
  EXPECT_ERROR(resume_after([](Model& m) { m.variables[0].name = "renamed"; }), "no error");
}

TEST_F(CheckpointFile, AFailedWriteKeepsTheLastGoodFile) {
  const std::string good = content_of(path_);
  // A limit on the size of files fails a write halfway, as a full disk does.
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{good.size() / 2, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string error = error_of([&] { write_checkpoint(path_, problem_, {}); });
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "cannot write the checkpoint: File too large", error);
  EXPECT_EQ(content_of(path_), good);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder_), {}), 1);
}

TEST_F(CheckpointFile, ABadPathIsFoundBeforeTheSearch) {
  EXPECT_ERROR(check_checkpoint_path({.checkpoint_file = folder_ / "missing" / "file"}), "No such file");
  EXPECT_ERROR(check_checkpoint_path({.checkpoint_file = folder_}), "not a regular file");
  EXPECT_TRUE(check_checkpoint_path({.checkpoint_file = path_}));
  EXPECT_FALSE(check_checkpoint_path({.checkpoint_file = path_, .resume_file = path_}));
  std::ofstream(path_) << "var x;";
  EXPECT_ERROR(check_checkpoint_path({.checkpoint_file = path_}), "not a checkpoint");
  EXPECT_EQ(content_of(path_), "var x;");
}

}  // namespace
}  // namespace minlp::test
