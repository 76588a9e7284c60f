#include <optional>

#include "app/cluster/rank_roles.hpp"
#include "worker/worker_threads.hpp"

namespace minlp {
namespace {

// Exchange::poll naps far less than this anyway.
constexpr double poll_seconds = 1;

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

/// This rank's workers in one search. Rank 0 watches the time, and stops them.
class Crew {
 public:
  Crew(Exchange& exchange, const Job& job, std::span<const BlackBox> black_boxes, const NodeSolverFactory& make_solver)
      : problem_(decode_problem(job.problem, black_boxes)),
        options_(job.options),
        workers_({problem_,
                  options_,
                  {},
                  make_solver,
                  [&exchange, id = job.id](int worker, ToMaster message) {
                    exchange.post(0, Answer{id, worker, std::move(message)});
                  },
                  exchange.size() * options_.threads},
                 exchange.rank() * options_.threads, options_.threads,
                 [&exchange, id = job.id](const std::exception_ptr& error) {
                   exchange.post(0, Failure{id, describe(error)});
                 }) {}

  void deliver(Delivery delivery) {
    if (delivery.worker == all_workers) {
      workers_.deliver_to_all(delivery.message);
    } else {
      workers_.deliver(delivery.worker, std::move(delivery.message));
    }
  }

 private:
  Problem problem_;
  Options options_;
  WorkerThreads workers_;
};

}  // namespace

void serve_searches(Exchange& exchange, std::span<const BlackBox> black_boxes, const NodeSolverFactory& make_solver) {
  std::optional<Crew> crew;
  int job_id = 0;
  for (bool is_dismissed = false; !is_dismissed;) {
    for (Letter& letter : exchange.poll(poll_seconds)) {
      try {
        if (const auto* job = std::get_if<Job>(&letter.packet)) {
          job_id = job->id;
          crew.emplace(exchange, *job, black_boxes, make_solver);
        } else if (auto* delivery = std::get_if<Delivery>(&letter.packet)) {
          if (crew) crew->deliver(std::move(*delivery));
        } else {
          crew.reset();
          is_dismissed = std::holds_alternative<Farewell>(letter.packet);
        }
      } catch (...) {
        exchange.post(0, Failure{job_id, describe(std::current_exception())});
      }
    }
  }
  exchange.post(0, Farewell{});
  do {
    exchange.poll(poll_seconds);
  } while (exchange.channel().is_busy());
}

}  // namespace minlp
