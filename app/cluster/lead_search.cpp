#include <fmt/format.h>

#include <set>
#include <stdexcept>

#include "app/cluster/rank_roles.hpp"
#include "master/supervisor.hpp"
#include "worker/worker_threads.hpp"

namespace minlp {
namespace {

// How long rank 0 waits for the others after its last search. A rank that takes longer has stalled.
constexpr double farewell_seconds = 10;

/// Joins the master to its clients.
class Lead final : private Transport {
 public:
  Lead(Exchange& exchange, int job, const Problem& problem, const Options& options, SearchState state,
       const StopRule& stop, const SearchHooks& hooks, const NodeSolverFactory& make_solver)
      : exchange_(exchange),
        job_(job),
        topology_(Topology::of(exchange.size(), options)),
        supervisor_(problem, options, std::move(state), *this, stop, hooks, [this] { exchange_.wake(); }),
        workers_({problem, options, stop, make_solver,
                  [this](int worker, ToMaster message) { supervisor_.receive(worker, std::move(message)); },
                  topology_.worker_count()},
                 0, topology_.threads, [this](std::exception_ptr error) { supervisor_.fail(std::move(error)); }) {}

  SearchResult run() {
    const double earlier_seconds = exchange_.busy_seconds();
    try {
      for (const int rank : exchange_.lost_ranks()) supervisor_.lose_rank(rank);
      supervisor_.start();
      while (supervisor_.tick()) {
        for (Letter& letter : exchange_.poll(Supervisor::tick_interval)) open(std::move(letter));
      }
    } catch (...) {
      supervisor_.fail(std::current_exception());
    }
    workers_.deliver_to_all(Stop{});
    exchange_.post(all_other_ranks, EndOfJob{});
    exchange_.poll(0);
    SearchResult result = supervisor_.finish();
    master_tally_of(result.profile).seconds += exchange_.busy_seconds() - earlier_seconds;
    return result;
  }

 private:
  Topology topology() const override { return topology_; }

  void send(int client, ToWorker message) override {
    if (topology_.is_remote(client)) {
      exchange_.post(topology_.rank_of(client), Delivery{client, std::move(message)});
    } else {
      workers_.deliver(client, std::move(message));
    }
  }

  void broadcast(const ToWorker& message) override {
    workers_.deliver_to_all(message);
    if (exchange_.size() > 1) exchange_.post(all_other_ranks, Delivery{all_clients, message});
  }

  /// Packets of an earlier job may still arrive.
  void open(Letter letter) {
    if (auto* answer = std::get_if<Answer>(&letter.packet); answer != nullptr && answer->job == job_) {
      supervisor_.receive(answer->client, std::move(answer->message));
    } else if (const auto* failure = std::get_if<Failure>(&letter.packet); failure != nullptr && failure->job == job_) {
      throw std::runtime_error(fmt::format("rank {}: {}", letter.rank, failure->what));
    } else if (const auto* lack = std::get_if<Shortage>(&letter.packet); lack != nullptr && lack->job == job_) {
      supervisor_.heed(lack->alarm, letter.rank);
    } else if (std::holds_alternative<RankLost>(letter.packet)) {
      supervisor_.lose_rank(letter.rank);
    }
  }

  Exchange& exchange_;
  int job_;
  Topology topology_;
  Supervisor supervisor_;
  WorkerThreads workers_;
};

}  // namespace

SearchResult lead_search(Exchange& exchange, int job, const Problem& problem, const Options& options, SearchState state,
                         const StopRule& stop, const SearchHooks& hooks, const NodeSolverFactory& make_solver) {
  if (exchange.size() > 1) exchange.post(all_other_ranks, Job{job, options, encode_problem(problem)});
  return Lead(exchange, job, problem, options, std::move(state), stop, hooks, make_solver).run();
}

void dismiss_ranks(Exchange& exchange) {
  if (exchange.size() == 1) return;
  exchange.post(all_other_ranks, Farewell{!exchange.lost_ranks().empty()});
  const Stopwatch clock;
  std::set<int> gone(exchange.lost_ranks().begin(), exchange.lost_ranks().end());
  const auto waiting = [&] { return exchange.size() - 1 - std::ssize(gone); };
  while (waiting() > 0 || exchange.channel().is_busy()) {
    for (const Letter& letter : exchange.poll(farewell_seconds)) {
      if (std::holds_alternative<Farewell>(letter.packet) || std::holds_alternative<RankLost>(letter.packet)) {
        gone.insert(letter.rank);
      }
    }
    if (exchange.channel().owns_job() && clock.seconds() > farewell_seconds) {
      return exchange.channel().abort(fmt::format("the search is over, but {} of the ranks do not answer", waiting()));
    }
  }
}

}  // namespace minlp
