#pragma once

#include "common/transport/messages.hpp"

namespace minlp {

/// Who the master deals with. Workers are numbered rank by rank. A seat is a worker, or the foreman of another rank,
/// who stands for all of that rank's workers.
struct Seating {
  int ranks = 1;
  int threads = 1;  ///< On each rank.
  bool has_foremen = false;

  /// Only the master itself can keep an order of tasks, a count of nodes or BBB's bound on the stacks.
  static Seating of(int ranks, const Options& options) {
    // For a lone thread a foreman only hides the round trip, which is little beside the long tasks of many ranks.
    constexpr int most_ranks_of_one_thread = 64;
    const bool pays = options.threads > 1 || ranks <= most_ranks_of_one_thread;
    return {ranks, options.threads,
            ranks > 1 && pays && !options.deterministic && options.grain == 0 && options.node_limit == unlimited &&
                options.method != Method::bbb};
  }

  int worker_count() const { return ranks * threads; }
  int seat_count() const { return has_foremen ? threads + ranks - 1 : worker_count(); }
  /// Whether a message costs far more than a call.
  bool is_remote(int seat) const { return seat >= threads; }
  bool is_foreman(int seat) const { return has_foremen && is_remote(seat); }
  int width(int seat) const { return is_foreman(seat) ? threads : 1; }
  int rank_of(int seat) const { return is_foreman(seat) ? seat - threads + 1 : seat / threads; }
  int first_worker(int seat) const { return is_foreman(seat) ? rank_of(seat) * threads : seat; }
  int foreman_of(int rank) const { return threads + rank - 1; }
};

/// The way to the seats: threads, MPI ranks or a simulation. No call waits for a seat, and each seat gets its messages
/// in the order in which they were sent.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual Seating seating() const = 0;
  virtual void send(int seat, ToWorker message) = 0;
  virtual void broadcast(const ToWorker& message) = 0;
};

}  // namespace minlp
