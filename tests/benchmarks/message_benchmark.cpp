#include <benchmark/benchmark.h>

#include <thread>

#include "common/transport/mailbox.hpp"
#include "common/transport/packets.hpp"

namespace minlp {
namespace {

/// Two siblings at depth 20, which share the warm start of a model with as many rows as variables.
NodeBatch siblings(std::size_t variables) {
  Subproblem node{.start = std::make_shared<const WarmStart>(
                      WarmStart{std::vector<double>(variables), std::vector<BasisStatus>(2 * variables)})};
  for (int depth = 0; depth < 20; ++depth) {
    node.path = node.box();
    node.branch = {depth, 0, 0};
  }
  return {{node, node}};
}

/// A task and its report, each encoded and decoded: all that a round trip between ranks costs besides MPI.
void serialized_round_trip(benchmark::State& state) {
  const Packet sent = Delivery{1, Task{.nodes = siblings(state.range(0))}};
  RowRegister rows;
  RowLink link(rows, 0);
  for ([[maybe_unused]] const auto iteration : state) {
    Task task = std::get<Task>(std::get<Delivery>(decode(encode(sent, link), link)).message);
    benchmark::DoNotOptimize(decode(encode(Answer{1, 1, Report{.open = std::move(task.nodes)}}, link), link));
  }
  state.counters["task_bytes"] = static_cast<double>(encode(sent, link).size());
}
BENCHMARK(serialized_round_trip)->Arg(100)->Arg(1000);

/// A task to a sleeping thread, and its report back.
void thread_round_trip(benchmark::State& state) {
  Mailbox<Task> tasks;
  Mailbox<Report> reports;
  const std::jthread worker([&] {
    for (std::vector<Task> arrived; !tasks.is_closed();) {
      tasks.wait();
      tasks.collect(arrived);
      for (Task& task : arrived) reports.post({.open = std::move(task.nodes)});
    }
  });
  std::vector<Report> arrived{{.open = siblings(100)}};
  for ([[maybe_unused]] const auto iteration : state) {
    tasks.post({.nodes = std::move(arrived.front().open)});
    reports.wait();
    reports.collect(arrived);
  }
  tasks.close();
}
BENCHMARK(thread_round_trip)->UseRealTime();

}  // namespace
}  // namespace minlp
