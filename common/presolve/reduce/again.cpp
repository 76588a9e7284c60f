#include "common/presolve/reduce/again.hpp"

#include <utility>

#include "common/presolve/reduce/rules.hpp"
#include "common/search/known_point.hpp"

namespace minlp {
namespace {

constexpr int most_rounds_again = 6;
/// A round is repeated if it changed the model at least once for so many rows.
constexpr long rows_per_change = 50;

void reduce_in_rounds(Workspace& work) {
  for (int round = 0; round < most_rounds_again; ++round) {
    const long changes_before = work.change_count();
    for (const auto rule : {simplify_rows, merge_parallel_rows, aggregate_variables, tighten_by_propagation}) {
      if (!work.infeasible) rule(work);
    }
    if ((work.change_count() - changes_before) * rows_per_change <= work.model.row_count()) return;
  }
}

}  // namespace

Problem presolve_again(Model model, const Options& options, const StopRule& stop) {
  PresolveLimits limits(options, stop);
  Workspace work(model, options, limits);
  if (options.known_point) work.watched.emplace(options.known_point->x, work.model);
  if (!work.infeasible) remove_fixed_variables(work);
  reduce_in_rounds(work);
  const long changes_before = work.change_count();
  if (!work.infeasible && options.levers.probing) probe(work, stop);
  if (!work.infeasible) merge_cliques(work);
  if (work.change_count() != changes_before) reduce_in_rounds(work);
  if (work.watched) work.watched->check("presolve", work.model, work.infeasible);

  Problem problem{.original = std::move(model),
                  .convex = true,
                  .infeasible = work.infeasible,
                  .tolerance = options.feasibility_tolerance};
  if (!work.infeasible) work.finish(problem);
  if (work.watched && !work.watched->culprit().empty()) options.known_point->report(work.watched->culprit());
  if (work.watched) options.known_point->x = std::move(work.watched->x);
  return problem;
}

}  // namespace minlp
