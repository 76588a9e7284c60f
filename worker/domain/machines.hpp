#pragma once

#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// Tasks of which no two overlap, as rows say it: for each two, a binary chooses which ends before the other starts.
struct Machine {
  struct Task {
    int start = 0;  ///< A variable.
    double duration = 0;
  };
  /// With this value of the binary, one task comes before another.
  struct Order {
    int binary = 0;
    int value = 0;
  };

  std::vector<Task> tasks;
  std::vector<Order> orders;

  const Order& order(int before, int after) const { return orders[before * tasks.size() + after]; }
};

/// Those of three tasks or more. A task's duration is the least delay that it imposes on another of its machine.
std::vector<Machine> find_machines(const Model& model);

}  // namespace minlp
