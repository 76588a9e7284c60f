// Prints the efficiency of the real master and workers on simulated clusters of 4 to 4,096 workers.
//
//   simulated_scaling [HEIGHT [NODE_MICROSECONDS [WORKERS...]]]
//
// A host has 32 workers, or all of them if they are fewer.

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "tests/support/simulation.hpp"

int main(int argc, char** argv) {
  using namespace minlp;
  constexpr int threads_on_a_host = 32;
  const test::SyntheticTree tree{.height = argc > 1 ? std::stod(argv[1]) : 10};
  test::SimulatedCluster cluster{.node_seconds = 1e-6 * (argc > 2 ? std::stod(argv[2]) : 2000),
                                 .measures_master = true};
  std::vector<int> sizes;
  for (int k = 3; k < argc; ++k) sizes.push_back(std::stoi(argv[k]));
  if (sizes.empty()) sizes = {4, 64, 256, 1024, 4096};

  fmt::print("Simulated: {} nodes of {:g} us, latency {:g} us plus up to {:g} us until the next poll\n",
             tree.count_nodes(), 1e6 * cluster.node_seconds, 1e6 * cluster.latency, 1e6 * cluster.longest_nap);
  fmt::print("{:<12}{:>8}{:>10}{:>12}{:>10}{:>14}{:>13}\n", "order", "workers", "seconds", "efficiency", "reports",
             "us a report", "master busy");
  for (const Method method : {Method::dak, Method::automatic}) {
    for (const int workers : sizes) {
      cluster.threads = std::min(workers, threads_on_a_host);
      cluster.workers = workers / cluster.threads * cluster.threads;
      const auto search = simulate(cluster, tree.problem(), tree.options(method), tree.root(), tree.solver());
      fmt::print("{:<12}{:>8}{:>10.2f}{:>11.1f}%{:>10}{:>14.1f}{:>12.0f}%\n",
                 method == Method::dak ? "depth first" : "best bound", cluster.workers, search.seconds,
                 100 * search.efficiency, search.messages,
                 1e6 * search.master_seconds / static_cast<double>(search.messages),
                 100 * search.master_seconds / search.seconds);
      std::fflush(stdout);
    }
  }
}
