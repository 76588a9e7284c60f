#include "common/search/memory_watch.hpp"

#include <algorithm>

#include "common/search/node_queue.hpp"
#include "common/search/resources.hpp"

namespace minlp {
namespace {

// Memory is short at this share of --memory-limit, or else at this share of what the process may use.
constexpr double short_of_limit = 0.75;
constexpr double short_of_usable = 0.5;

}  // namespace

std::optional<MemoryAlarm> MemoryWatch::look() {
  if (!short_mb_) {
    const double is_short = std::min(short_of_limit * options_.memory_limit_mb, short_of_usable * usable_memory_mb());
    short_mb_ = is_best_bound(options_) ? is_short : infinity;
  }
  const double used = resident_memory_mb();
  if (used >= *short_mb_) {
    short_mb_ = infinity;
    return MemoryAlarm{false, used};
  }
  if (used < options_.memory_limit_mb || has_met_limit_) return std::nullopt;
  has_met_limit_ = true;
  return MemoryAlarm{true, used};
}

}  // namespace minlp
