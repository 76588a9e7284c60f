// Models whose binaries only choose among rows, against the enumeration of their cases.
#include "worker/domain/disjunctions.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <numeric>
#include <random>

#include "common/presolve/presolve.hpp"
#include "common/search/known_point.hpp"
#include "problems/mod/mod_reader.hpp"
#include "tests/truth/known_answer.hpp"

namespace minlp::truth {
namespace {

Model model_of(const std::string& text) { return parse_mod({{"typed.mod", text}}); }

std::size_t count_disjunctions(const std::string& text) {
  PresolveReport report;
  const Problem problem = presolve(model_of(text), {}, {}, report);
  return problem.convex ? find_disjunctions(problem.model).size() : 0;
}

/// Jobs on one machine. The cost grows with each job's end, so for a given order the earliest starts are the best.
class Schedule {
 public:
  Schedule(int count, unsigned seed, double unit) : unit_(unit) {
    std::mt19937 random(seed);
    const auto draw = [&](unsigned most) { return 1.0 + static_cast<double>(random() % most); };
    for (int k = 0; k < count; ++k) jobs_.push_back({draw(12), draw(9), draw(5)});
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    do {
      try_order(order);
    } while (std::next_permutation(order.begin(), order.end()));
  }

  std::string text(double big_m, bool has_upper_bounds) const {
    std::string variables;
    std::string cost = "0";
    std::string rows;
    for (std::size_t k = 0; k < jobs_.size(); ++k) {
      variables += fmt::format("var s{} >= {}{};", k, unit_ * jobs_[k].release,
                               has_upper_bounds ? fmt::format(" <= {}", unit_ * 90) : "");
      cost += fmt::format(" + {}*(s{}/{} + {})^2", jobs_[k].weight, k, unit_, jobs_[k].length);
    }
    for_each_pair([&](std::size_t a, std::size_t b) {
      variables += fmt::format("var y{}_{} binary;", a, b);
      rows += fmt::format(
          "s.t. before{0}_{1}: s{0} + {2} <= s{1} + {4}*(1 - y{0}_{1});"
          "s.t. after{0}_{1}: s{1} + {3} <= s{0} + {4}*y{0}_{1};",
          a, b, unit_ * jobs_[a].length, unit_ * jobs_[b].length, unit_ * big_m);
    });
    return fmt::format("{} minimize cost: {}; {}", variables, cost, rows);
  }

  double optimum() const { return optimum_; }

  std::shared_ptr<KnownPoint> known_point() const {
    std::vector<double> x = starts_;
    for (double& start : x) start *= unit_;
    for_each_pair([&](std::size_t a, std::size_t b) { x.push_back(starts_[a] < starts_[b] ? 1 : 0); });
    return std::make_shared<KnownPoint>(x, optimum_);
  }

 private:
  struct Job {
    double release, length, weight;
  };

  template <class Visit>
  void for_each_pair(Visit visit) const {
    for (std::size_t b = 0; b < jobs_.size(); ++b) {
      for (std::size_t a = 0; a < b; ++a) visit(a, b);
    }
  }

  void try_order(const std::vector<int>& order) {
    std::vector<double> starts(jobs_.size());
    double time = 0;
    double cost = 0;
    for (const int k : order) {
      starts[k] = std::max(time, jobs_[k].release);
      time = starts[k] + jobs_[k].length;
      cost += jobs_[k].weight * time * time;
    }
    if (cost >= optimum_) return;
    optimum_ = cost;
    starts_ = starts;
  }

  double unit_;
  std::vector<Job> jobs_;
  std::vector<double> starts_;
  double optimum_ = infinity;
};

/// The point nearest to (0.2, 0.1) that lies outside two overlapping rectangles.
std::string outside_rectangles(std::string_view choice) {
  return fmt::format(
      "var x >= -10 <= 10; var y >= -10 <= 10; var side {{1..2, 1..4}} binary;"
      "minimize f: (x - 0.2)^2 + (y - 0.1)^2; s.t. one {{r in 1..2}}: sum {{k in 1..4}} side[r,k] {0} 1;"
      "s.t. left {{r in 1..2}}: x <= -r + 100*(1 - side[r,1]); s.t. right {{r in 1..2}}: x >= r - 100*(1 - side[r,2]);"
      "s.t. below {{r in 1..2}}: y <= 2*r - 5 + 100*(1 - side[r,3]);"
      "s.t. above {{r in 1..2}}: y >= 5 - 2*r - 100*(1 - side[r,4]);",
      choice);
}

TEST(Disjunctions, GiveTheBestOrderOfJobsInAnyUnit) {
  unsigned seed = 0;
  for (const double unit : {1e-2, 1.0, 3600.0, 1e7}) {
    for (const double big_m : {100.0, 1e4, 1e7}) {
      for (int trial = 0; trial < 8; ++trial) {
        const Schedule schedule(3 + trial / 2, ++seed, unit);
        const Options options{.known_point = schedule.known_point()};
        expect_proof({schedule.text(big_m, trial % 2 == 0), schedule.optimum()}, options);
        EXPECT_EQ(options.known_point->culprit(), "") << "seed " << seed;
      }
    }
  }
  EXPECT_EQ(count_disjunctions(Schedule(5, 1, 1).text(100, true)), 10);
}

TEST(Disjunctions, OfFourCasesFindTheNotchBetweenTwoRectangles) {
  EXPECT_EQ(count_disjunctions(outside_rectangles("=")), 2);
  for (const char* choice : {"=", ">="}) {
    expect_proof({outside_rectangles(choice), 0.8 * 0.8 + 0.9 * 0.9});
    expect_proof({outside_rectangles(choice) + "s.t. band: -1.5 <= x - y/9 <= 0.5;", 1.2 * 1.2 + 0.9 * 0.9});
    expect_proof({.text = outside_rectangles(choice) + "s.t. disc: x^2 + y^2 <= 1.9;", .status = Status::infeasible});
  }
}

TEST(Disjunctions, AreNotUsedWhenABinaryHasACost) {
  const std::string rows = "s.t. a: x <= z - 1 + 9*b; s.t. c: x >= z + 2 - 9*(1 - b);";
  const std::string head = "var x >= -3 <= 3; var z >= -3 <= 3; var b binary; minimize f: x^2 + z^2";
  EXPECT_EQ(count_disjunctions(head + ";" + rows), 1);
  EXPECT_EQ(count_disjunctions(head + " - 2*b;" + rows), 0);
  expect_proof({head + ";" + rows, 0.5});
  expect_proof({head + " - 2*b;" + rows, 0});
}

TEST(Disjunctions, ResumeFromACheckpointOnOtherThreadsAndByOtherRules) {
  const Schedule schedule(8, 5, 1);
  const Model model = model_of(schedule.text(100, true));
  const auto file = std::filesystem::temp_directory_path() / fmt::format("disjunctions-{}.checkpoint", getpid());
  const Options first{.threads = 1, .node_limit = 10, .checkpoint_file = file};
  ASSERT_EQ(solve(model, first, *Cluster::local()).search.status, Status::node_limit);
  for (const Options& rest : {Options{.threads = 3, .resume_file = file},
                              Options{.criterion = Criterion::reliability, .threads = 1, .resume_file = file},
                              Options{.method = Method::dak, .threads = 2, .resume_file = file}}) {
    const Outcome outcome = solve(model, rest, *Cluster::local());
    EXPECT_EQ(outcome.search.status, Status::optimal);
    EXPECT_NEAR(outcome.objective.value_or(NAN), schedule.optimum(), 1e-4 * schedule.optimum());
  }
  std::filesystem::remove(file);
}

}  // namespace
}  // namespace minlp::truth
