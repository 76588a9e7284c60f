#pragma once

#include <optional>

#include "common/search/options.hpp"

namespace minlp {

struct MemoryAlarm {
  bool is_at_limit = false;  ///< Otherwise memory is only short, and the search should go on depth first.
  double used_mb = 0;
};

/// Holds one process's memory against --memory-limit, and against what the process may use.
class MemoryWatch {
 public:
  explicit MemoryWatch(const Options& options) : options_(options) {}

  /// Each kind of alarm comes once.
  std::optional<MemoryAlarm> look();

 private:
  const Options& options_;
  std::optional<double> short_mb_;
  bool has_met_limit_ = false;
};

}  // namespace minlp
