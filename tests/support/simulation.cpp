#include "tests/support/simulation.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <deque>
#include <map>
#include <random>
#include <utility>

#include "common/model/mix_bits.hpp"
#include "common/transport/packets.hpp"
#include "master/foreman.hpp"
#include "master/supervisor.hpp"

namespace minlp::test {
namespace {

constexpr double longest_poll_interval = 1e-3;
// Real workers have a cache each, and these share one. So each runs this long at a time, and reads its mail that late.
constexpr double shortest_turn = 2e-3;
constexpr double work_of_a_synthetic_node = 1e4;

double processor_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// All ranks share one heap here, so the workers take what the master frees, and it would pay a page fault for each
/// message. This takes the faults between events instead, where they are charged to nobody.
class WarmHeap {
 public:
  WarmHeap() {
    mallopt(M_TOP_PAD, growth);
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
  }

  void touch_new_pages() {
    char* const end = static_cast<char*>(sbrk(0));
    if (end <= end_) return;
    char* const first_page = end_ - reinterpret_cast<std::uintptr_t>(end_) % getpagesize();
    madvise(first_page, end - first_page, MADV_POPULATE_WRITE);
    end_ = end;
  }

 private:
  static constexpr int growth = 64 << 20;
  char* end_ = static_cast<char*>(sbrk(0));
};

/// Events in the order of their times, and at one time in the order in which they were planned.
class Agenda {
 public:
  double now() const { return now_; }
  void plan(double time, std::function<void()> action) { events_.emplace(time, std::move(action)); }

  void do_next() {
    const auto event = events_.extract(events_.begin());
    now_ = event.key();
    event.mapped()();
  }

 private:
  std::multimap<double, std::function<void()>> events_;
  double now_ = 0;
};

/// The time of something that does one thing at a time: a worker, or the master or a foreman under its lock.
class Timeline {
 public:
  explicit Timeline(bool is_measured) : is_measured_(is_measured) {}

  /// Starts as soon as `now` has come and the work before it is done. Returns how long it took.
  template <class Work>
  double occupy(double now, Work work) {
    const double start = time_ = std::max(time_, now);
    if (is_measured_) charged_until_ = processor_seconds();
    work();
    return charge(0) - start;
  }

  /// Within some work: adds `seconds` to what was measured, and returns the time.
  double charge(double seconds) {
    if (is_measured_) {
      const double before = std::exchange(charged_until_, processor_seconds());
      seconds += charged_until_ - before;
    }
    return time_ += seconds;
  }

  void delay(double now, double seconds) { time_ = std::max(time_, now) + seconds; }
  double time() const { return time_; }

 private:
  bool is_measured_;
  double time_ = 0;
  double charged_until_ = 0;
};

class Simulator final : private Transport {
 public:
  Simulator(const SimulatedCluster& cluster, const Problem& problem, const Options& options, SearchState state,
            const NodeSolverFactory& make_solver)
      : cluster_(cluster),
        options_(options),
        topology_(Topology::of(cluster.workers / cluster.threads, options_)),
        random_(cluster.seed),
        setup_{
            problem,        options_, {}, make_solver, [this](int worker, ToMaster m) { answer(worker, std::move(m)); },
            cluster.workers},
        hooks_{.on_warning = [this](const std::string&) { ++search_.warnings; }},
        master_(problem, options_, std::move(state), *this, hooks_) {
    for (int worker = 0; worker < cluster.workers; ++worker) threads_.emplace_back(*this, worker);
    for (int rank = 0; rank < topology_.ranks; ++rank) ranks_.emplace_back(*this, rank);
  }

  SimulatedSearch run() {
    occupy(ranks_[0], [&] { master_.start(); });
    tick(ranks_[0]);
    for (const auto& [rank, time] : cluster_.deaths)
      agenda_.plan(time, [this, &victim = ranks_[rank]] { kill(victim); });
    std::optional<WarmHeap> heap;
    if (cluster_.measures_master) heap.emplace();
    while (!master_.is_finished(agenda_.now())) {
      if (heap) heap->touch_new_pages();
      agenda_.do_next();
    }
    search_.result = master_.result();
    search_.last_state = master_.snapshot();
    search_.seconds = std::max(agenda_.now(), ranks_[0].lock.time());
    const auto nodes = static_cast<double>(search_.result.statistics.nodes);
    search_.efficiency =
        (is_real() ? working_seconds_ : nodes * cluster_.node_seconds) / (cluster_.workers * search_.seconds);
    return search_;
  }

 private:
  struct Thread {
    Thread(Simulator& all, int index) : worker(all.setup_, index), timeline(all.is_real()) {}
    Worker worker;
    Timeline timeline;
    std::vector<ToWorker> mail;
    bool is_awake = false;
  };

  struct Rank final : Transport {
    Rank(Simulator& simulator, int rank)
        : all(simulator), index(rank), lock(all.cluster_.measures_master), links(all.topology_.ranks) {
      if (index == 0 || !all.topology_.has_foremen) return;
      foreman.emplace(all.setup_.problem, all.options_, *this, [this](ToMaster message) {
        all.send_up(*this, all.topology_.foreman_of(index), std::move(message));
      });
    }

    Topology topology() const override { return {.threads = all.cluster_.threads}; }
    void send(int client, ToWorker message) override {
      all.post(first_worker() + client, std::move(message), lock.charge(0));
    }
    void broadcast(const ToWorker& message) override {
      for (int client = 0; client < all.cluster_.threads; ++client) send(client, message);
    }
    int first_worker() const { return index * all.cluster_.threads; }

    Simulator& all;
    int index;
    Timeline lock;
    RowLinks links;
    std::optional<Foreman> foreman;
    double last_arrival = 0;
    double last_arrival_at_master = 0;
    bool is_ticking = false;
    bool is_dead = false;
  };

  bool is_real() const { return cluster_.node_seconds == 0; }
  Rank& rank_of(int worker) { return ranks_[worker / cluster_.threads]; }

  // The master's messages.

  Topology topology() const override { return topology_; }

  void send(int client, ToWorker message) override {
    if (!topology_.is_remote(client)) return ranks_[0].send(client, std::move(message));
    Rank& to = ranks_[topology_.rank_of(client)];
    send_down(to, encode(Delivery{client, std::move(message)}, ranks_[0].links[to.index]));
  }

  void broadcast(const ToWorker& message) override {
    ranks_[0].broadcast(message);
    const std::string bytes = encode(Delivery{all_clients, message}, ranks_[0].links[0]);
    for (int rank = 1; rank < topology_.ranks; ++rank) send_down(ranks_[rank], bytes);
  }

  void send_down(Rank& to, std::string bytes) {
    travel(ranks_[0], to, to.last_arrival, std::move(bytes), [this, &to](Packet packet) {
      auto& [client, message] = std::get<Delivery>(packet);
      if (to.foreman) {
        to.foreman->receive_from_master(std::move(message), to.lock.time());
        if (!std::exchange(to.is_ticking, true)) agenda_.plan(to.lock.time(), [this, &to] { tick(to); });
      } else if (client == all_clients) {
        to.broadcast(message);
      } else {
        to.send(client - to.first_worker(), std::move(message));
      }
    });
  }

  // The workers' messages.

  void answer(int worker, ToMaster message) {
    Rank& rank = rank_of(worker);
    const double sent = threads_[worker].timeline.charge(0);
    plan_on(rank, sent, [this, &rank, worker, message = std::move(message)]() mutable {
      running_worker_ = worker;
      occupy(rank, [&] {
        if (rank.index == 0) return give_to_master(worker, std::move(message));
        if (!rank.foreman) return send_up(rank, worker, std::move(message));
        rank.foreman->receive_from_thread(worker - rank.first_worker(), std::move(message), rank.lock.time());
      });
      running_worker_ = -1;
      threads_[worker].timeline.delay(rank.lock.time(), 0);
    });
  }

  void send_up(Rank& from, int client, ToMaster message) {
    travel(from, ranks_[0], from.last_arrival_at_master, encode(Answer{0, client, std::move(message)}, from.links[0]),
           [this, client](Packet packet) { give_to_master(client, std::move(std::get<Answer>(packet).message)); });
  }

  void give_to_master(int client, ToMaster message) {
    ++search_.messages;
    const double now = ranks_[0].lock.time();
    if (cluster_.repeats_messages) master_.receive(client, message, now);
    master_.receive(client, std::move(message), now);
    if (cluster_.observe) cluster_.observe(master_, now);
  }

  // Ranks and threads.

  /// Messages in one direction keep their order. The thread that receives them takes its time from a worker.
  void travel(Rank& from, Rank& to, double& last_arrival, std::string bytes, std::function<void(Packet)> take) {
    search_.bytes += std::ssize(bytes);
    const double sent = from.lock.charge(cluster_.message_seconds);
    last_arrival = std::max(last_arrival, sent + cluster_.latency + uniform() * cluster_.longest_nap);
    plan_on(to, last_arrival, [this, &from, &to, bytes = std::move(bytes), take = std::move(take)] {
      const double seconds = occupy(to, [&] {
        to.lock.charge(cluster_.message_seconds);
        take(decode(bytes, to.links[from.index]));
      });
      threads_[to.first_worker()].timeline.delay(agenda_.now(), seconds);
    });
  }

  template <class Work>
  double occupy(Rank& rank, Work work) {
    const double seconds = rank.lock.occupy(agenda_.now(), work);
    if (rank.index == 0) search_.master_seconds += seconds;
    return seconds;
  }

  void plan_on(const Rank& rank, double time, std::function<void()> action) {
    const bool is_frozen = rank.index > 0 && cluster_.stalls_whole_rank &&
                           rank.index == cluster_.stalled_worker / cluster_.threads && is_in_stall(time);
    agenda_.plan(is_frozen ? cluster_.stall_end : time, [&rank, action = std::move(action)] {
      if (!rank.is_dead) action();
    });
  }

  void kill(Rank& rank) {
    rank.is_dead = true;
    agenda_.plan(std::max(agenda_.now(), rank.last_arrival_at_master) + cluster_.latency,
                 [this, &rank] { occupy(ranks_[0], [&] { master_.lose_rank(rank.index, ranks_[0].lock.time()); }); });
  }

  bool is_in_stall(double time) const { return cluster_.stall_begin <= time && time < cluster_.stall_end; }

  void tick(Rank& rank) {
    double interval = Supervisor::tick_interval;
    if (rank.index == 0) {
      occupy(rank, [&] { master_.tick(rank.lock.time()); });
    } else {
      occupy(rank, [&] { rank.foreman->tick(rank.lock.time()); });
      interval = std::max(longest_poll_interval, cluster_.node_seconds / 2);
    }
    plan_on(rank, agenda_.now() + interval, [this, &rank] { tick(rank); });
  }

  void post(int worker, ToWorker message, double time) {
    const double waking = worker == running_worker_ ? 0 : cluster_.wake_seconds;
    agenda_.plan(time, [this, worker, waking, message = std::move(message)]() mutable {
      Thread& thread = threads_[worker];
      thread.mail.push_back(std::move(message));
      if (!std::exchange(thread.is_awake, true)) plan_step(worker, agenda_.now() + waking);
    });
  }

  void plan_step(int worker, double time) {
    if (worker == cluster_.stalled_worker && is_in_stall(time)) time = cluster_.stall_end;
    plan_on(rank_of(worker), time, [this, worker] { step(worker); });
  }

  void step(int worker) {
    Thread& thread = threads_[worker];
    Timeline& timeline = thread.timeline;
    if (timeline.time() > agenda_.now()) return plan_step(worker, timeline.time());
    working_seconds_ += timeline.occupy(agenda_.now(), [&] {
      for (ToWorker& message : std::exchange(thread.mail, {})) thread.worker.receive(std::move(message), agenda_.now());
      const double end = agenda_.now() + (is_real() ? shortest_turn : 0);
      for (double time = timeline.charge(0); thread.worker.has_task();) {
        thread.worker.advance(time);
        if ((time = timeline.charge(0)) >= end) break;
      }
      if (thread.worker.has_task()) timeline.charge(2 * uniform() * cluster_.node_seconds);
    });
    thread.is_awake = thread.worker.has_task();
    if (thread.is_awake) plan_step(worker, timeline.time());
  }

  double uniform() { return std::ldexp(random_() >> 11, -53); }

  const SimulatedCluster& cluster_;
  Options options_;
  Topology topology_;
  std::mt19937_64 random_;
  WorkerSetup setup_;
  SearchHooks hooks_;
  Master master_;
  Agenda agenda_;
  std::deque<Thread> threads_;
  std::deque<Rank> ranks_;
  int running_worker_ = -1;  ///< The one that runs the master or its foreman at the moment.
  double working_seconds_ = 0;
  SimulatedSearch search_;
};

/// A node of a synthetic tree is named by a number in [0, 1), which also decides its rise.
double child_of(double name, int direction) {
  const std::uint64_t z = static_cast<std::uint64_t>(std::ldexp(name, 53)) + (direction + 2) * 0x9e3779b97f4a7c15U;
  return static_cast<double>(mix_bits(z) >> 11U) * 0x1p-53;
}

double rise_of(double name) { return 2.2 * name * name; }

std::int64_t count_below(double name, double parent_bound, double height) {
  const double bound = parent_bound + rise_of(name);
  if (bound >= height) return 1;
  return 1 + count_below(child_of(name, -1), bound, height) + count_below(child_of(name, +1), bound, height);
}

class SyntheticSolver final : public NodeSolver {
 public:
  SyntheticSolver(SyntheticTree tree, SearchContext& context) : tree_(tree), context_(context) {}

  void solve(const Subproblem& node, NodeOutcome& outcome) override {
    context_.charge(work_of_a_synthetic_node);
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
  SearchContext& context_;
};

}  // namespace

SimulatedSearch simulate(const SimulatedCluster& cluster, const Problem& problem, const Options& options,
                         SearchState state, const NodeSolverFactory& make_solver) {
  Options settled = options;
  settled.threads = cluster.threads;
  return Simulator(cluster, problem, settled, std::move(state), make_solver).run();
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
  return {{std::make_shared<const Solution>(Solution{height, {0}}), {.proving = {.exists = true}}},
          {Subproblem{.bound = 0}}};
}

NodeSolverFactory SyntheticTree::solver() const {
  return [tree = *this](SearchContext& context) { return std::make_unique<SyntheticSolver>(tree, context); };
}

std::int64_t SyntheticTree::count_nodes() const { return count_below(0, 0, height); }

Options SyntheticTree::options(Method method) {
  return {.method = method, .levers = {.restarts = false}, .relative_gap = 0, .absolute_gap = 0};
}

}  // namespace minlp::test
