#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "common/transport/transport.hpp"
#include "master/knowledge_relay.hpp"
#include "master/leases.hpp"
#include "master/task_planner.hpp"

namespace minlp {

/// Knows which client holds which task, and which clients wait for one. The master has one for its clients, and each
/// foreman one for its threads.
class Dispatcher {
 public:
  /// The relay also serves `listeners`, numbered after the clients.
  Dispatcher(const Options& options, Transport& transport, int listeners = 0);

  Leases& leases() { return leases_; }
  const Leases& leases() const { return leases_; }
  KnowledgeRelay& relay() { return relay_; }
  /// The clients that have no node, whether they wait or assist.
  std::int64_t idle_count() const { return std::ssize(waiting_) + leases_.assist_count(); }
  bool awaits_a_report() const { return reports_awaited_ > 0; }
  bool can_assist() const;
  /// How long a task may take before it counts as stalled.
  double timeout() const;
  void allow_for(double task_seconds) { longest_task_ = std::max(longest_task_, task_seconds); }
  /// For Task::is_race.
  void set_race(bool is_race) { is_race_ = is_race; }
  /// In a deterministic search the next tasks carry it, and otherwise it goes to all clients at once.
  void spread(const std::shared_ptr<const Solution>& incumbent);

  /// False for a report that has been delivered before, or is of a lost client. Completes a foreman's.
  bool acknowledge(int client, Report& report);
  /// Ends the report's lease. Empty if another client was quicker. A client that keeps no node is idle from now on.
  std::optional<Lease> settle(int client, const Report& report, double now);

  /// The client gets no more tasks. Returns the lease that it held, if that is still to be done.
  std::optional<Lease> remove(int client);

  /// Gives idle clients the stalled tasks, and then those that `next` opens, until that returns null.
  void serve_idle_clients(const std::function<Lease*(int client)>& next, double now);
  void enlist_assistants(const TaskPlanner& planner, double now);
  /// If the last client to report is one of the seekers and has something to try, it assists next. Returns that client.
  std::optional<int> enlist_seeker(const TaskPlanner& planner, double now);
  void issue(Lease& lease, int client, double now);
  /// Each of them is given to a second client, and the first report counts.
  std::vector<const Lease*> find_stalled(double now);

 private:
  struct Client {
    std::int64_t task = 0;  ///< In its hands; 0 if there is none.
    double incumbent_sent = infinity;
    double idle_since = 0;
    std::int64_t news_sent = 0;            ///< news_count() at its last task.
    std::int64_t cannot_assist_until = 0;  ///< In terms of news_count().
    std::vector<PoolSegment> pool;         ///< Of a foreman's last report.
    bool is_lost = false;
  };

  /// Grows with each event that may give an assistant something new to try.
  std::int64_t news_count() const { return incumbent_count_ + relay_.lasting_count(); }
  Lease* next_stalled();
  void issue_assist(int client, const TaskPlanner& planner, double now);

  const Options& options_;
  Transport& transport_;
  Topology topology_;
  Leases leases_;
  KnowledgeRelay relay_;
  std::vector<Client> clients_;
  std::vector<int> waiting_;  ///< The last to report is the first to be served.
  std::vector<std::int64_t> stalled_;
  std::int64_t reports_awaited_ = 0;
  std::shared_ptr<const Solution> incumbent_;
  std::int64_t incumbent_count_ = 0;
  double longest_task_ = 0;
  double next_enlisting_ = 0;
  bool is_race_ = false;
};

}  // namespace minlp
