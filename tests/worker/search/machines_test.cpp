// Tasks that share machines, against the enumeration of their orders.
#include "worker/domain/machines.hpp"

#include <algorithm>
#include <numeric>

#include "common/search/known_point.hpp"
#include "tests/app/cluster/against_enumeration.hpp"
#include "tests/support/formulas.hpp"

namespace minlp::test {
namespace {

struct Job {
  double release = 0;
  double length = 0;
  double last_start = 0;
  double weight = 0;
};

/// How the same schedule is written.
struct Spelling {
  double origin = 0;
  double direction = 1;  ///< At -1 the variables are the negated ends of the jobs.
  double row_unit = 1;
  double big_m = 1000;
};

/// The starts if no job waits, or none if one is late.
std::optional<std::vector<double>> starts_in(std::span<const Job> jobs, std::span<const int> order) {
  std::vector<double> starts(jobs.size());
  double time = 0;
  for (const int i : order) {
    starts[i] = std::max(time, jobs[i].release);
    if (starts[i] > jobs[i].last_start) return std::nullopt;
    time = starts[i] + jobs[i].length;
  }
  return starts;
}

/// The weighted sum of the starts on one machine.
RandomModel one_machine(const std::vector<Job>& jobs, const Spelling& spelling) {
  const auto spelled = [&](const Job& job, double start) {
    return spelling.origin + (spelling.direction > 0 ? start : -start - job.length);
  };
  Sketch sketch;
  std::vector<Formula> starts;
  Formula cost = 0;
  for (const Job& job : jobs) {
    const double first = spelled(job, job.release);
    const double last = spelled(job, job.last_start);
    const Formula moved = sketch.real(std::min(first, last), std::max(first, last)) - spelling.origin;
    cost = cost + job.weight * starts.emplace_back(spelling.direction > 0 ? moved : 0 - moved - job.length);
  }
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k) {
      const Formula is_before = sketch.binary();
      const double unit = spelling.row_unit;
      sketch.at_most(unit * (starts[i] + jobs[i].length - starts[k] - spelling.big_m * (1 - is_before)), 0);
      sketch.at_least(unit * (starts[i] - jobs[k].length - starts[k] + spelling.big_m * is_before), 0);
    }
  }
  sketch.minimise(cost);
  RandomModel random{sketch.model};
  std::vector<int> order(jobs.size());
  std::iota(order.begin(), order.end(), 0);
  do {
    const std::optional<std::vector<double>> times = starts_in(jobs, order);
    if (!times) continue;
    double total = 0;
    for (std::size_t i = 0; i < jobs.size(); ++i) total += jobs[i].weight * (*times)[i];
    if (random.optimum && total >= *random.optimum) continue;
    random.optimum = total;
    random.x.clear();
    for (std::size_t i = 0; i < jobs.size(); ++i) random.x.push_back(spelled(jobs[i], (*times)[i]));
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      for (std::size_t k = 0; k < i; ++k) random.x.push_back((*times)[i] < (*times)[k] ? 1 : 0);
    }
  } while (std::ranges::next_permutation(order).found);
  return random;
}

/// Quarters add up exactly, so that many windows are met to the last digit.
std::vector<Job> random_jobs(Dice& dice) {
  std::vector<Job> jobs(6);
  for (Job& job : jobs) {
    job.release = dice.between(0, 40) / 4.0;
    job.length = dice.between(2, 24) / 4.0;
    job.last_start = job.release + dice.between(12, 70) / 4.0;
    job.weight = dice.between(1, 5);
  }
  return jobs;
}

TEST(Machines, KeepTheBestScheduleHoweverItIsWritten) {
  constexpr int models = 300;
  int feasible = 0;
  std::int64_t deductions = 0;
  for (int seed = 0; seed < models; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Spelling spelling{dice.pick<double>({0, 0, -7.5, 1e6}), dice.pick<double>({1, -1}),
                            dice.pick<double>({1, 1, 0.1, 60}), dice.pick<double>({40, 1e3, 1e5})};
    const RandomModel random = one_machine(random_jobs(dice), spelling);
    Options options{.levers = {.presolve = seed % 3 == 0}, .threads = 1};
    if (random.optimum) options.known_point = std::make_shared<KnownPoint>(random.x, *random.optimum);
    Levers& levers = options.levers;
    if (seed % 2 == 1) levers.rounding = levers.diving = levers.neighbourhood = levers.local_search = false;
    SearchResult result = search(*Cluster::local(), random.model, options);
    expect_optimum(result, random);
    if (random.optimum) ++feasible;
    EXPECT_EQ(random.optimum ? options.known_point->culprit() : "", "");
    deductions += result.profile["propagator/machines"].successes;
  }
  EXPECT_GT(feasible, models / 4);
  EXPECT_LT(feasible, models);
  EXPECT_GT(deductions, models);
}

TEST(Machines, RefuteAnOverloadWithoutBranching) {
  const RandomModel random = one_machine(std::vector(8, Job{0, 3, 20.5, 1}), {});
  const SearchResult result = search(*Cluster::local(), random.model, {.levers = {.presolve = false}, .threads = 1});
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_LE(result.statistics.nodes, 1);
}

TEST(Machines, HaveOnlyTheTasksOfWhichEachTwoAreKeptApart) {
  Model model = one_machine({{0, 1, 50, 1}, {0, 2, 50, 1}, {0, 3, 50, 1}, {0, 4, 50, 1}}, {}).model;
  ASSERT_EQ(find_machines(model).size(), 1);
  EXPECT_EQ(find_machines(model)[0].tasks.size(), 4);
  // The last two jobs may now overlap, in one of their orders.
  model.rows.pop_back();
  const std::vector<Machine> machines = find_machines(model);
  ASSERT_EQ(machines.size(), 1);
  ASSERT_EQ(machines[0].tasks.size(), 3);
  for (const Machine::Task& task : machines[0].tasks) EXPECT_EQ(task.duration, task.start + 1);
}

TEST(Machines, OfManyTasksAreSplitWithoutRepeatingAPair) {
  constexpr int tasks = 130;
  Model model;
  for (int i = 0; i < tasks; ++i) model.variables.push_back({.lower = 0, .upper = 500});
  for (int i = 0; i < tasks; ++i) {
    for (int k = 0; k < i; ++k) {
      const Function gap{.linear = {{k, -1}, {i, 1}, {model.variable_count(), 1000}}};
      model.variables.push_back({.lower = 0, .upper = 1, .domain = Domain::integer});
      model.rows.push_back({.lower = 1, .upper = 999, .body = gap});
    }
  }
  std::size_t pairs = 0;
  for (const Machine& machine : find_machines(model)) pairs += machine.orders.size() - machine.tasks.size();
  EXPECT_GT(pairs, tasks * (tasks - 1) / 2);
  EXPECT_LE(pairs, tasks * (tasks - 1));
}

}  // namespace
}  // namespace minlp::test
