#include <mutex>
#include <optional>
#include <stdexcept>

#include "app/cluster/rank_roles.hpp"
#include "master/foreman.hpp"
#include "worker/worker_threads.hpp"

namespace minlp {
namespace {

// Exchange::poll naps far less than this anyway.
constexpr double poll_seconds = 1;
constexpr double seconds_between_looks = 0.02;

std::string describe(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::exception& exception) {
    return exception.what();
  } catch (...) {
    return "an exception of an unknown type";
  }
}

/// This rank's workers in one search, and their foreman if they have one. Rank 0 watches the time, and stops them.
class RankWorkers final : private Transport {
 public:
  RankWorkers(Exchange& exchange, const Job& job, std::span<const BlackBox> black_boxes,
              const NodeSolverFactory& make_solver)
      : exchange_(exchange),
        job_(job.id),
        problem_(decode_problem(job.problem, black_boxes)),
        options_(job.options),
        all_(Topology::of(exchange.size(), options_)),
        first_worker_(exchange.rank() * all_.threads),
        workers_({problem_,
                  options_,
                  {},
                  make_solver,
                  [this](int worker, ToMaster message) { answer(worker, std::move(message)); },
                  all_.worker_count()},
                 first_worker_, all_.threads, [this](const std::exception_ptr& error) {
                   exchange_.post(0, Failure{job_, describe(error)});
                 }) {
    if (!all_.has_foremen) return;
    foreman_.emplace(problem_, options_, static_cast<Transport&>(*this), [this](ToMaster message) {
      exchange_.post(0, Answer{job_, all_.foreman_of(exchange_.rank()), std::move(message)});
    });
  }

  void deliver(Delivery delivery) {
    if (foreman_) {
      const std::lock_guard lock(mutex_);
      foreman_->receive_from_master(std::move(delivery.message), clock_.seconds());
    } else if (delivery.client == all_clients) {
      workers_.deliver_to_all(delivery.message);
    } else {
      workers_.deliver(delivery.client, std::move(delivery.message));
    }
  }

  void tick() {
    const double now = clock_.seconds();
    if (now >= next_look_) {
      next_look_ = now + seconds_between_looks;
      if (const std::optional<MemoryAlarm> alarm = memory_.look()) exchange_.post(0, Shortage{job_, *alarm});
    }
    // A thread that holds the lock is doing the same. It may share this core, so waiting for it would cost a switch.
    if (const std::unique_lock lock(mutex_, std::try_to_lock); lock && foreman_) foreman_->tick(clock_.seconds());
  }

 private:
  Topology topology() const override { return {.threads = all_.threads}; }
  void send(int client, ToWorker message) override { workers_.deliver(first_worker_ + client, std::move(message)); }
  void broadcast(const ToWorker& message) override { workers_.deliver_to_all(message); }

  void answer(int worker, ToMaster message) {
    if (!all_.has_foremen) return exchange_.post(0, Answer{job_, worker, std::move(message)});
    const std::lock_guard lock(mutex_);
    foreman_->receive_from_thread(worker - first_worker_, std::move(message), clock_.seconds());
  }

  Exchange& exchange_;
  int job_;
  Problem problem_;
  Options options_;
  Topology all_;
  int first_worker_;
  Stopwatch clock_;
  MemoryWatch memory_{options_};
  double next_look_ = 0;
  std::mutex mutex_;  ///< Of the foreman.
  std::optional<Foreman> foreman_;
  WorkerThreads workers_;  ///< Last, so that the threads end first.
};

}  // namespace

void serve_searches(Exchange& exchange, std::span<const BlackBox> black_boxes, const NodeSolverFactory& make_solver) {
  std::optional<RankWorkers> workers;
  int job_id = 0;
  for (bool is_dismissed = false; !is_dismissed;) {
    for (Letter& letter : exchange.poll(poll_seconds)) {
      if (std::holds_alternative<RankLost>(letter.packet)) {
        throw std::runtime_error("rank 0 has died; resume from its last checkpoint");
      }
      try {
        if (const auto* job = std::get_if<Job>(&letter.packet)) {
          job_id = job->id;
          workers.emplace(exchange, *job, black_boxes, make_solver);
        } else if (auto* delivery = std::get_if<Delivery>(&letter.packet)) {
          if (workers) workers->deliver(std::move(*delivery));
        } else {
          workers.reset();
          const auto* farewell = std::get_if<Farewell>(&letter.packet);
          is_dismissed = farewell != nullptr;
          if (is_dismissed && farewell->follows_a_death) exchange.channel().note_a_death();
        }
      } catch (...) {
        exchange.post(0, Failure{job_id, describe(std::current_exception())});
      }
    }
    if (workers) workers->tick();
  }
  exchange.post(0, Farewell{});
  do {
    exchange.poll(poll_seconds);
  } while (exchange.channel().is_busy());
}

}  // namespace minlp
