#include "worker/relaxation/grg_relaxation.hpp"

#include <algorithm>

#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// A relaxation is solved to this share of the gap, so that its bound can close the node that holds the optimum.
constexpr double accuracy_share_of_gap = 0.1;

}  // namespace

GrgRelaxation::GrgRelaxation(SearchContext& context)
    : GrgRelaxation(context, context.problem().model, context.problem().convex) {}

GrgRelaxation::GrgRelaxation(SearchContext& context, const Model& model, bool is_convex)
    : context_(context),
      is_exact_(&model == &context.problem().model),
      grg_(model, is_convex),
      tally_(tally_of(context.profile(), "engine/grg")),
      accuracy_(std::max(search_tolerance::finest_accuracy, accuracy_share_of_gap * context.options().relative_gap)) {}

NlpResult GrgRelaxation::solve(const NlpRequest& request) {
  NlpRequest adjusted = request;
  adjusted.accuracy = std::min(request.accuracy, accuracy_);
  adjusted.work_limit = std::min(request.work_limit, context_.work_left());
  adjusted.on_progress = [this](double objective, double violation) { context_.report_iterate(objective, violation); };
  TimedCall call(tally_);
  const NlpResult result = grg_.solve(adjusted, context_.stop());
  call.succeeds_if(result.status != NlpStatus::stalled);
  context_.statistics().grg_iterations += result.iterations;
  context_.charge(result.work);
  return result;
}

std::shared_ptr<const WarmStart> start_at(std::span<const double> x) {
  return std::make_shared<const WarmStart>(WarmStart{.x = {x.begin(), x.end()}});
}

}  // namespace minlp
