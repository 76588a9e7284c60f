#include "worker/search/limit_probe.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/model/limits/divergence.hpp"
#include "common/model/mix_bits.hpp"
#include "common/model/operators/handler.hpp"
#include "common/model/point_check.hpp"
#include "common/model/propagation.hpp"
#include "common/presolve/presolve.hpp"
#include "worker/relaxation/grg_relaxation.hpp"
#include "worker/tolerances.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

/// Attempts at a proof are this much rarer each time, and all the rarer on a model beyond the small size.
constexpr double proof_backoff = 1.2;
constexpr double small_size = 300;
constexpr double first_credit = 2e4;
constexpr double credit_for_each_call = 150;
/// A missing bound is taken to be this many times the size of the value away.
constexpr double reach = 10;
constexpr int few_digits = 8;
constexpr std::int64_t iterations_to_a_ray = 100;

double with_few_digits(double value) {
  const double scale = std::pow(10.0, few_digits - std::ceil(std::log10(1 + std::abs(value))));
  return scale >= 1 ? std::round(value * scale) / scale : std::round(value);
}

/// With these discrete values the model may be linear, and have a ray that moves many variables.
bool has_ray_with_discrete_values(SearchContext& context, std::span<const double> x) {
  Model fixed = context.problem().model;
  if (std::ranges::none_of(fixed.variables, &Variable::is_discrete)) return false;
  for (int j = 0; j < fixed.variable_count(); ++j) {
    if (fixed.variables[j].is_discrete()) fixed.variables[j].lower = fixed.variables[j].upper = x[j];
  }
  context.charge(work_rate::presolved_item * item_count(fixed));
  PresolveReport report;
  const Problem rest = presolve(std::move(fixed), {}, context.stop(), report);
  if (rest.infeasible || !rest.convex || rest.model.variables.empty()) return false;
  GrgRelaxation nlp(context, rest.model);
  const Box box(rest.model);
  const NlpResult result = nlp.solve({.lower = box.lower, .upper = box.upper, .iteration_limit = iterations_to_a_ray});
  return result.status == NlpStatus::unbounded && proves_unbounded(rest.model, nlp.x(), nlp.ray());
}

}  // namespace

LimitProbe::LimitProbe(SearchContext& context)
    : context_(context),
      model_(context.problem().model),
      credit_(first_credit),
      size_(model_.graph.size() + model_.variable_count()),
      random_(mix_bits(context.options().seed) + context.worker_index()) {
  for (const Row& row : model_.rows) size_ += static_cast<double>(row.body.linear.size());
  for (ExprId id = 0; id < model_.graph.size(); ++id) {
    const Op op = model_.graph.node(id).op;
    has_breaks_ = has_breaks_ || handler_of(op).shape == Shape::stepped || handler_of(op).domain != Interval{} ||
                  op == Op::divide || op == Op::power || op == Op::tan;
  }
}

// Presolve may have removed an obstacle to the proof, such as an equality, or added one, such as the rows of a kink.
bool LimitProbe::diverges_near(std::span<const double> x) const {
  const Problem& problem = context_.problem();
  return proves_divergence(model_, x) || proves_divergence(problem.original, problem.original_point(x));
}

bool LimitProbe::proves_unbounded(std::span<const double> x) {
  if (proof_calls_++ < next_proof_call_) return false;
  next_proof_call_ = std::llround(static_cast<double>(proof_calls_) * proof_backoff * (size_ > small_size ? 4 : 1));
  if (diverges_near(x)) return true;
  if (const Solution* best = context_.incumbent(); best != nullptr && best->objective < tried_incumbent_) {
    tried_incumbent_ = best->objective;
    if (diverges_near(best->x) || (size_ <= small_size && has_ray_with_discrete_values(context_, best->x))) return true;
  }
  if (size_ > small_size) return false;
  trial_.assign(x.begin(), x.end());
  move_at_random(Box(model_), 1);
  return diverges_near(trial_);
}

double LimitProbe::random_share() { return std::ldexp(static_cast<double>(random_() >> 11U), -53); }

/// Moves all variables or one, since rows may hold some in place.
void LimitProbe::move_at_random(const Box& box, double share) {
  const bool moves_all = random_() % 2 == 0;
  const auto chosen = static_cast<int>(random_() % trial_.size());
  for (int j = 0; j < model_.variable_count(); ++j) {
    double& value = trial_[j];
    const double far = reach * (1 + std::abs(value));
    const double target = std::lerp(std::isinf(box.lower[j]) ? value - far : box.lower[j],
                                    std::isinf(box.upper[j]) ? value + far : box.upper[j], random_share());
    if (moves_all || j == chosen) value += share * (target - value);
    value = std::min(std::max(model_.variables[j].nearest(value), box.lower[j]), box.upper[j]);
  }
}

void LimitProbe::look_beside(std::span<const double> x, const Box& box, bool is_lost) {
  credit_ += credit_for_each_call;
  if ((!has_breaks_ && !is_lost) || credit_ < search_tolerance::probe_shares.size() * size_) return;
  credit_ -= search_tolerance::probe_shares.size() * size_;
  for (const double share : search_tolerance::probe_shares) {
    trial_.assign(x.begin(), x.end());
    move_at_random(box, share);
    offer_trial();
  }
  // The optimum may lie on the very edge of a step, which the relaxation has rounded outward.
  trial_.assign(x.begin(), x.end());
  for (double& value : trial_) value = with_few_digits(value);
  offer_trial();
}

void LimitProbe::offer_trial() {
  const PointCheck check = check_point(model_, trial_);
  const Solution* best = context_.incumbent();
  if (check.feasible && check.violation <= search_tolerance::violation_at_a_jump &&
      (best == nullptr || check.objective < best->objective)) {
    context_.offer(trial_);
  }
}

}  // namespace minlp
