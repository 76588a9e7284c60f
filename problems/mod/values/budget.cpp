#include "problems/mod/values/budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

namespace minlp::mod {
namespace {

// A forecast is made each time the number of passes has doubled. A loop whose first passes are dear and the rest cheap
// must not be refused, so it waits for several passes and a fair share of the limit, prices every pass to come as the
// cheapest since the last forecast, and leaves a margin.
constexpr std::int64_t passes_before_forecast = 4;
constexpr std::int64_t share_before_forecast = 50;
constexpr double forecast_margin = 2;

}  // namespace

void Budget::expect(double steps, Location where) const {
  if (steps > static_cast<double>(limits_.steps - steps_)) refuse_steps(where);
}

void Budget::refuse_steps(Location where) const {
  fail(where, fmt::format("the model is too large, or a loop never ends: this passes the limit of {} evaluation steps",
                          limits_.steps));
}

void Budget::refuse_memory(Location where) const {
  fail(where, fmt::format("the model is too large: this passes the limit of {} MB of sets, values and expressions",
                          limits_.memory_bytes >> 20));
}

Budget::Forecast::Forecast(const Budget& budget, std::int64_t passes, Location where)
    : budget_(budget), passes_(passes), where_(where) {
  budget.expect(static_cast<double>(passes), where);
}

void Budget::Forecast::end_pass() {
  steps_.end_pass(budget_.steps_);
  bytes_.end_pass(budget_.bytes_);
  if (++done_ < passes_before_forecast || !std::has_single_bit(static_cast<std::uint64_t>(done_))) return;
  if (bytes_.overshoots(passes_ - done_, budget_.limits_.memory_bytes)) budget_.refuse_memory(where_);
  if (steps_.overshoots(passes_ - done_, budget_.limits_.steps)) budget_.refuse_steps(where_);
}

void Budget::Forecast::Pace::end_pass(std::int64_t now) {
  cheapest_pass = std::min(cheapest_pass, now - latest);
  latest = now;
}

bool Budget::Forecast::Pace::overshoots(std::int64_t passes_left, std::int64_t limit) {
  const auto price = static_cast<double>(std::exchange(cheapest_pass, Pace().cheapest_pass));
  return (latest - at_start) * share_before_forecast > limit &&
         price * static_cast<double>(passes_left) > forecast_margin * static_cast<double>(limit);
}

void Nested::refuse(int limit, Location where) {
  fail(where, fmt::format("this is nested too deeply: the limit is {} levels", limit));
}

}  // namespace minlp::mod
