#pragma once

#include <span>
#include <vector>

namespace minlp {

/// The dual ratio test, with Harris's tolerance and long steps past constraints that can change sides.
class RatioTest {
 public:
  /// An active constraint whose multiplier falls towards zero as the step grows.
  struct Breakpoint {
    int position;
    double rate;   ///< Positive.
    double room;   ///< The multiplier, signed so that it should be positive.
    double range;  ///< Between the constraint's two bounds.
  };

  void clear() { breakpoints_.clear(); }
  void add(const Breakpoint& breakpoint) { breakpoints_.push_back(breakpoint); }

  /// The constraint to release, or null if a `violation` is left with all of them at their other bounds.
  const Breakpoint* choose(double violation, double primal_tolerance, double dual_tolerance);
  /// The constraints that the chosen step passes.
  std::span<const Breakpoint> passed() const { return std::span(breakpoints_).first(passed_); }

 private:
  std::vector<Breakpoint> breakpoints_;
  std::size_t passed_ = 0;
};

}  // namespace minlp
