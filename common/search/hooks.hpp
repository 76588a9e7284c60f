#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "common/search/result.hpp"

namespace minlp {

/// How a caller watches and steers a search. Callbacks come one at a time, on any thread of rank 0, and any may be
/// empty.
struct SearchHooks {
  std::function<void(const Progress&)> on_progress;  ///< About ten times a second, and at the end.
  std::function<void(const Solution&, const Progress&)> on_incumbent;
  std::function<void(const std::string&)> on_warning;
  /// Where a long NLP solve stands: its minimised objective and its infeasibility. At most twice a second.
  std::function<void(double objective, double infeasibility)> on_iterate;
  /// Raised by the caller to ask for a checkpoint without stopping; lowered by the search.
  std::atomic<bool>* checkpoint_requested = nullptr;
};

}  // namespace minlp
