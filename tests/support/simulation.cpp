#include "tests/support/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <deque>
#include <queue>
#include <random>
#include <tuple>

#include "common/transport/packets.hpp"
#include "master/supervisor.hpp"

namespace minlp::test {
namespace {

double processor_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// Messages on their way in one direction, which keep their order.
struct Line {
  std::deque<std::string> messages;
  double last_arrival = 0;

  std::string take() {
    std::string message = std::move(messages.front());
    messages.pop_front();
    return message;
  }
};

class Simulator final : private Transport {
 public:
  Simulator(const SimulatedCluster& cluster, const Problem& problem, const Options& options, SearchState state,
            const NodeSolverFactory& make_solver)
      : cluster_(cluster),
        random_(cluster.seed),
        setup_{
            problem,        options, {}, make_solver, [this](int worker, ToMaster m) { answer(worker, std::move(m)); },
            cluster.workers},
        hooks_{.on_warning = [this](const std::string&) { ++search_.warnings; }},
        master_(problem, options, std::move(state), *this, hooks_) {
    for (int worker = 0; worker < cluster.workers; ++worker) ranks_.emplace_back(setup_, worker);
  }

  SimulatedSearch run() {
    occupy_master([&] { master_.start(); });
    events_.push({0, Kind::tick});
    while (!master_.is_finished(now_)) {
      const Event event = events_.top();
      events_.pop();
      now_ = event.time;
      handle(event);
    }
    search_.result = master_.result();
    search_.last_state = master_.snapshot();
    search_.seconds = std::max(now_, master_free_);
    search_.efficiency = static_cast<double>(search_.result.statistics.nodes) * cluster_.node_seconds /
                         (cluster_.workers * search_.seconds);
    return search_;
  }

 private:
  enum class Kind : std::uint8_t { to_worker, to_master, node_done, tick };
  struct Event {
    double time = 0;
    Kind kind = Kind::tick;
    int worker = 0;
    bool operator<(const Event& other) const {
      return std::tie(time, kind, worker) > std::tie(other.time, other.kind, other.worker);
    }
  };
  struct Rank {
    Rank(const WorkerSetup& setup, int index) : worker(setup, index) {}
    Worker worker;
    Line inbound, outbound;
    int arrived = 0;
    bool is_solving = false;
  };

  int worker_count() const override { return cluster_.workers; }
  bool is_remote(int /*worker*/) const override { return true; }
  void send(int worker, ToWorker message) override {
    dispatch(worker, encode(Delivery{worker, std::move(message)}, links_[0]));
  }
  void broadcast(const ToWorker& message) override {
    const std::string bytes = encode(Delivery{all_workers, message}, links_[0]);
    for (int worker = 0; worker < cluster_.workers; ++worker) dispatch(worker, bytes);
  }

  void dispatch(int worker, std::string bytes) {
    charge_master(cluster_.message_seconds);
    travel(ranks_[worker].inbound, std::move(bytes), {master_free_, Kind::to_worker, worker});
  }

  void answer(int worker, ToMaster message) {
    const std::string bytes = encode(Answer{0, worker, std::move(message)}, links_[0]);
    for (int copies = cluster_.repeats_messages ? 2 : 1; copies > 0; --copies) {
      travel(ranks_[worker].outbound, bytes, {now_, Kind::to_master, worker});
    }
  }

  void travel(Line& line, std::string bytes, Event event) {
    line.messages.push_back(std::move(bytes));
    event.time = line.last_arrival =
        std::max(line.last_arrival, event.time + cluster_.latency + uniform() * cluster_.longest_nap);
    events_.push(event);
  }

  void handle(const Event& event) {
    Rank& rank = ranks_[event.worker];
    if (event.kind == Kind::tick) {
      occupy_master([&] { master_.tick(master_free_); });
      events_.push({now_ + Supervisor::tick_interval, Kind::tick});
    } else if (event.kind == Kind::to_master) {
      ++search_.messages;
      occupy_master([&] {
        charge_master(cluster_.message_seconds);
        master_.receive(event.worker, std::get<Answer>(decode(rank.outbound.take(), links_[0])).message, master_free_);
      });
      if (cluster_.observe) cluster_.observe(master_, master_free_);
    } else {
      if (event.kind == Kind::to_worker) ++rank.arrived;
      if (event.kind == Kind::node_done || !rank.is_solving) step(rank, event.worker);
    }
  }

  void step(Rank& rank, int index) {
    if (index == cluster_.stalled_worker && cluster_.stall_begin <= now_ && now_ < cluster_.stall_end) {
      rank.is_solving = true;
      return events_.push({cluster_.stall_end, Kind::node_done, index});
    }
    for (; rank.arrived > 0; --rank.arrived) {
      rank.worker.receive(std::get<Delivery>(decode(rank.inbound.take(), links_[0])).message, now_);
    }
    if (rank.worker.has_task()) rank.worker.advance(now_);
    rank.is_solving = rank.worker.has_task();
    if (rank.is_solving) events_.push({now_ + 2 * uniform() * cluster_.node_seconds, Kind::node_done, index});
  }

  /// The master does one thing at a time.
  template <class Work>
  void occupy_master(Work work) {
    master_free_ = std::max(master_free_, now_);
    if (cluster_.measures_master) charged_until_ = processor_seconds();
    work();
    charge_master(0);
  }

  void charge_master(double seconds) {
    if (cluster_.measures_master) {
      const double before = std::exchange(charged_until_, processor_seconds());
      seconds += charged_until_ - before;
    }
    master_free_ += seconds;
    search_.master_seconds += seconds;
  }

  double uniform() { return std::ldexp(random_() >> 11, -53); }

  const SimulatedCluster& cluster_;
  std::mt19937_64 random_;
  WorkerSetup setup_;
  RowLinks links_{1};
  SearchHooks hooks_;
  Master master_;
  std::deque<Rank> ranks_;
  std::priority_queue<Event> events_;
  double now_ = 0;
  double master_free_ = 0;
  double charged_until_ = 0;
  SimulatedSearch search_;
};

/// A node of a synthetic tree is named by a number in [0, 1), which also decides its rise.
double child_of(double name, int direction) {
  std::uint64_t z = static_cast<std::uint64_t>(std::ldexp(name, 53)) + (direction + 2) * 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
  return static_cast<double>((z ^ (z >> 31U)) >> 11U) * 0x1p-53;
}

double rise_of(double name) { return 2.2 * name * name; }

std::int64_t count_below(double name, double parent_bound, double height) {
  const double bound = parent_bound + rise_of(name);
  if (bound >= height) return 1;
  return 1 + count_below(child_of(name, -1), bound, height) + count_below(child_of(name, +1), bound, height);
}

class SyntheticSolver final : public NodeSolver {
 public:
  explicit SyntheticSolver(SyntheticTree tree) : tree_(tree) {}

  void solve(const Subproblem& node, NodeOutcome& outcome) override {
    const double bound = node.bound + rise_of(node.distance);
    if (bound >= tree_.height) {
      outcome.closed_bound = bound;
      return;
    }
    const auto start = std::make_shared<const WarmStart>(
        WarmStart{std::vector<double>(tree_.variables), std::vector<BasisStatus>(2 * std::size_t(tree_.variables))});
    const auto box = node.box();
    for (const int direction : {-1, +1}) {
      outcome.children.push_back({.path = box,
                                  .start = start,
                                  .branch = {0},
                                  .depth = node.depth + 1,
                                  .distance = child_of(node.distance, direction),
                                  .bound = bound});
    }
  }

 private:
  SyntheticTree tree_;
};

}  // namespace

SimulatedSearch simulate(const SimulatedCluster& cluster, const Problem& problem, const Options& options,
                         SearchState state, const NodeSolverFactory& make_solver) {
  return Simulator(cluster, problem, options, std::move(state), make_solver).run();
}

Problem SyntheticTree::problem() const {
  Problem problem{.convex = true};
  problem.original.variables.push_back({"x"});
  problem.original.objective.constant = height;
  problem.model = problem.original;
  problem.to_original.variables.push_back({.linear = {{0, 1}}});
  return problem;
}

SearchState SyntheticTree::root() const {
  return {{std::make_shared<const Solution>(Solution{height, {0}}), {.proving = {.is_planted = true}}},
          {Subproblem{.bound = 0}}};
}

NodeSolverFactory SyntheticTree::solver() const {
  return [tree = *this](SearchContext&) { return std::make_unique<SyntheticSolver>(tree); };
}

std::int64_t SyntheticTree::count_nodes() const { return count_below(0, 0, height); }

Options SyntheticTree::options(Method method) { return {.method = method, .relative_gap = 0, .absolute_gap = 0}; }

}  // namespace minlp::test
