#include <fmt/format.h>

#include <stdexcept>

#include "app/cluster/rank_roles.hpp"
#include "master/supervisor.hpp"
#include "worker/worker_threads.hpp"

namespace minlp {
namespace {

// How long rank 0 waits for the others after its last search. A rank that takes longer has stalled.
constexpr double farewell_seconds = 10;

/// Joins the master to its seats.
class Lead final : private Transport {
 public:
  Lead(Exchange& exchange, int job, const Problem& problem, const Options& options, SearchState state,
       const StopRule& stop, const SearchHooks& hooks, const NodeSolverFactory& make_solver)
      : exchange_(exchange),
        job_(job),
        seating_(Seating::of(exchange.size(), options)),
        supervisor_(problem, options, std::move(state), *this, stop, hooks, [this] { exchange_.wake(); }),
        workers_({problem, options, stop, make_solver,
                  [this](int worker, ToMaster message) { supervisor_.receive(worker, std::move(message)); },
                  seating_.worker_count()},
                 0, seating_.threads, [this](std::exception_ptr error) { supervisor_.fail(std::move(error)); }) {}

  SearchResult run() {
    try {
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
    return supervisor_.finish();
  }

 private:
  Seating seating() const override { return seating_; }

  void send(int seat, ToWorker message) override {
    if (seating_.is_remote(seat)) {
      exchange_.post(seating_.rank_of(seat), Delivery{seat, std::move(message)});
    } else {
      workers_.deliver(seat, std::move(message));
    }
  }

  void broadcast(const ToWorker& message) override {
    workers_.deliver_to_all(message);
    if (exchange_.size() > 1) exchange_.post(all_other_ranks, Delivery{all_seats, message});
  }

  /// Packets of an earlier job may still arrive.
  void open(Letter letter) {
    if (auto* answer = std::get_if<Answer>(&letter.packet); answer != nullptr && answer->job == job_) {
      supervisor_.receive(answer->seat, std::move(answer->message));
    } else if (const auto* failure = std::get_if<Failure>(&letter.packet); failure != nullptr && failure->job == job_) {
      throw std::runtime_error(fmt::format("rank {}: {}", letter.rank, failure->what));
    } else if (const auto* lack = std::get_if<Shortage>(&letter.packet); lack != nullptr && lack->job == job_) {
      supervisor_.heed(lack->alarm, letter.rank);
    }
  }

  Exchange& exchange_;
  int job_;
  Seating seating_;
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
  exchange.post(all_other_ranks, Farewell{});
  const Stopwatch clock;
  for (int waiting = exchange.size() - 1; waiting > 0 || exchange.channel().is_busy();) {
    for (const Letter& letter : exchange.poll(farewell_seconds)) {
      if (std::holds_alternative<Farewell>(letter.packet)) --waiting;
    }
    if (exchange.channel().owns_job() && clock.seconds() > farewell_seconds) {
      return exchange.channel().abort(fmt::format("the search is over, but {} of the ranks do not answer", waiting));
    }
  }
}

}  // namespace minlp
