#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <utility>

#include "common/search/stop_rule.hpp"
#include "worker/grg/iterate.hpp"

namespace minlp::grg {

/// Counts the iterations of one solve against its limits.
struct Effort {
  const StopRule* stop = nullptr;
  std::int64_t limit = 0;
  const WorkCount* work = nullptr;
  double work_limit = infinity;
  std::int64_t iterations = 0;
  bool stopped = false;
  const std::function<void(double, double)>* on_progress = nullptr;
  StopRule::Clock::time_point next_report{};

  /// Counts an iteration, if one is still allowed.
  bool spend() {
    if (is_at_a_limit() || out_of_time()) return false;
    ++iterations;
    return true;
  }
  bool out_of_time() { return stopped = stopped || stop->reached(); }
  bool is_at_a_limit() const { return iterations >= limit || (work != nullptr && work->total() >= work_limit); }
  void lift_limits() {
    limit = std::numeric_limits<std::int64_t>::max();
    work_limit = infinity;
  }
  bool exhausted() const { return stopped || is_at_a_limit(); }

  /// Runs a part of the solve with at most `allowance` more iterations.
  template <class Part>
  auto within(std::int64_t allowance, Part&& part) {
    const std::int64_t whole = std::exchange(limit, iterations + std::min(limit - iterations, allowance));
    const auto result = part();
    limit = whole;
    return result;
  }

  /// Calls on_progress if it is time to. The first call starts the clock.
  void report(const Iterate& iterate) {
    if (on_progress == nullptr) return;
    const auto now = StopRule::Clock::now();
    if (now < next_report) return;
    if (next_report != StopRule::Clock::time_point()) (*on_progress)(iterate.nlp.objective(), iterate.infeasibility());
    next_report = now + std::chrono::milliseconds(500);
  }
};

}  // namespace minlp::grg
