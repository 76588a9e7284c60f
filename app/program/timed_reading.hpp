#pragma once

#include <functional>
#include <optional>

#include "app/program/process.hpp"
#include "common/search/result.hpp"
#include "common/search/stop_rule.hpp"

namespace minlp {

/// Runs `read` until it ends, or until a signal or a limit says to give up, and then returns that status. A reader may
/// wait on a pipe for ever, so it has a thread of its own, which is left running: `read` must own all that it touches.
/// Its exception is thrown again here.
std::optional<Status> read_in_time(std::function<void()> read, Signals& signals,
                                   StopRule::Clock::time_point deadline = StopRule::Clock::time_point::max(),
                                   double memory_limit_mb = infinity);

}  // namespace minlp
