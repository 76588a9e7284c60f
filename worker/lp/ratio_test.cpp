#include "worker/lp/ratio_test.hpp"

#include <algorithm>
#include <limits>

namespace minlp {
namespace {

/// A shorter step is taken if the long one would have a pivot below this share of the shorter one's.
constexpr double least_pivot_share = 1e-3;

}  // namespace

const RatioTest::Breakpoint* RatioTest::choose(double violation, double primal_tolerance, double dual_tolerance) {
  const std::size_t count = breakpoints_.size();
  const Breakpoint* steadiest = nullptr;
  std::size_t passed_before_steadiest = 0;
  for (passed_ = 0; passed_ < count;) {
    double reach = std::numeric_limits<double>::infinity();
    for (std::size_t k = passed_; k < count; ++k) {
      reach = std::min(reach, (std::max(breakpoints_[k].room, 0.0) + dual_tolerance) / breakpoints_[k].rate);
    }
    std::size_t end = passed_;
    for (std::size_t k = passed_; k < count; ++k) {
      if (breakpoints_[k].room / breakpoints_[k].rate > reach) continue;
      violation -= breakpoints_[k].rate * breakpoints_[k].range;
      std::swap(breakpoints_[k], breakpoints_[end++]);
    }
    const Breakpoint* best =
        &*std::ranges::max_element(std::span(breakpoints_).subspan(passed_, end - passed_), {}, &Breakpoint::rate);
    if (steadiest == nullptr || best->rate >= least_pivot_share * std::min(1.0, steadiest->rate)) {
      steadiest = best;
      passed_before_steadiest = passed_;
    }
    if (violation <= primal_tolerance) {
      passed_ = passed_before_steadiest;
      return steadiest;
    }
    passed_ = end;
  }
  return nullptr;
}

}  // namespace minlp
