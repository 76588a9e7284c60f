#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

#include "common/search/stop_rule.hpp"

namespace minlp::grg {

/// Counts the iterations of one solve against its limits.
struct Effort {
  const StopRule* stop = nullptr;
  std::int64_t limit = 0;
  std::int64_t iterations = 0;
  bool stopped = false;
  const std::function<void(double, double)>* on_progress = nullptr;
  StopRule::Clock::time_point next_report{};

  /// Counts an iteration, if one is still allowed.
  bool spend() {
    if (iterations >= limit || out_of_time()) return false;
    ++iterations;
    return true;
  }
  bool out_of_time() { return stopped = stopped || stop->reached(); }
  bool exhausted() const { return stopped || iterations >= limit; }

  /// Whether it is time to call on_progress. The first call starts the clock.
  bool is_report_due() {
    if (on_progress == nullptr) return false;
    const auto now = StopRule::Clock::now();
    if (now < next_report) return false;
    const bool started = next_report != StopRule::Clock::time_point();
    next_report = now + std::chrono::milliseconds(500);
    return started;
  }
};

}  // namespace minlp::grg
