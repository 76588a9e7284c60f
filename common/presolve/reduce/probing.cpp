#include <array>

#include "common/model/propagation.hpp"
#include "common/presolve/reduce/coefficients.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// One pass of probing reads at most this many terms, plus so many for each nonzero.
constexpr long least_work = 50'000;
constexpr long work_per_nonzero = 40;
// It also ends when this part of those terms has brought nothing.
constexpr long patience_parts = 8;
constexpr long least_patience = 200'000;

// A value that propagation has fixed carries the rounding of its rows, which a small coefficient would magnify.
double meant_by(double value) {
  return matching_decimal({value, proof_tolerance::summation_error * std::abs(value)}).value_or(value);
}

void keep_fixings_and_discrete_bounds(Workspace& work, const Box& box) {
  for (int j = 0; j < work.model.variable_count(); ++j) {
    const Variable& variable = work.model.variables[j];
    if (work.is_removed(j) || box[j] == bounds_of(variable) || !(variable.is_discrete() || box[j].is_point())) continue;
    work.tighten(j, variable.is_discrete() ? box[j] : Interval::point(meant_by(box[j].lower)));
    if (!box[j].is_point()) work.count("tightened bounds");
  }
}

class Prober {
 public:
  explicit Prober(Workspace& work)
      : work_(work),
        model_(work.model),
        propagator_(model_, presolve_tolerance::least_propagated_share),
        tightener_(work),
        columns_(columns_of(model_)),
        rows_of_(model_.variables.size()),
        root_(model_),
        branches_{root_, root_} {
    for (int i = 0; i < model_.row_count(); ++i) {
      for (const LinearTerm& term : model_.rows[i].body.linear) {
        if (model_.variables[term.variable].is_discrete()) rows_of_[term.variable].push_back(i);
        work_limit_ += work_per_nonzero;
      }
    }
  }

  void run(const StopRule& stop) {
    work_.infeasible = !propagator_.propagate_all(root_.lower, root_.upper);
    branches_ = {root_, root_};
    last_success_ = work_done();
    for (int j = 0; j < model_.variable_count() && !work_.infeasible; ++j) {
      if (work_.is_removed(j) || !model_.variables[j].is_discrete()) continue;
      if (is_exhausted() || stop.reached()) break;
      shave(j, 1);
      shave(j, -1);
      if (is_binary(model_, root_, j)) probe(j);
    }
    if (work_.infeasible) return;
    keep_fixings_and_discrete_bounds(work_, root_);
    for (const auto& [variable, definition] : determined_) {
      if (root_[variable].is_point() || !work_.can_eliminate(variable, definition.linear)) continue;
      work_.eliminate(variable, definition);
      work_.count("aggregated variables");
    }
  }

 private:
  long work_done() const { return propagator_.work() + tightener_.work(); }
  bool is_exhausted() const {
    return work_done() > work_limit_ ||
           work_done() - last_success_ > std::max(least_patience, work_limit_ / patience_parts);
  }

  void set_everywhere(int j, Interval bounds) {
    for (Box* box : {&root_, &branches_[0], &branches_[1]}) {
      box->lower[j] = bounds.lower;
      box->upper[j] = bounds.upper;
    }
  }

  bool is_refuted(int j, Interval values) {
    Box& box = branches_[0];
    box.lower[j] = values.lower;
    box.upper[j] = values.upper;
    const bool feasible = propagator_.propagate(box.lower, box.upper, {&j, 1});
    for (const int k : propagator_.tightened()) set_everywhere(k, root_[k]);
    set_everywhere(j, root_[j]);
    return !feasible;
  }

  // Cuts refuted values off one end of a domain, in slices that double while they are refuted.
  void shave(int j, int end) {
    const Variable& variable = model_.variables[j];
    for (double width = 1; width >= 1 && !is_binary(model_, root_, j) && !is_exhausted();) {
      const Interval bounds = root_[j];
      const double outer = end > 0 ? bounds.upper : bounds.lower;
      const double inner = variable.nearest(outer - end * (width - 1));
      const double next = variable.step(inner, -end);
      if (!(std::abs(outer) <= presolve_tolerance::largest_shaved_bound)) return;
      if (bounds.contains(next) && is_refuted(j, hull(Interval::point(inner), Interval::point(outer)))) {
        set_everywhere(j, end > 0 ? Interval{bounds.lower, next} : Interval{next, bounds.upper});
        width *= 2;
        last_success_ = work_done();
      } else {
        width = width > 1 ? std::ceil(width / 4) : 0;
      }
    }
  }

  bool try_value(int binary, int value) {
    Box& box = branches_[value];
    box.lower[binary] = box.upper[binary] = value;
    const bool feasible = propagator_.propagate(box.lower, box.upper, {&binary, 1});
    touched_.insert(touched_.end(), propagator_.tightened().begin(), propagator_.tightened().end());
    return feasible;
  }

  void probe(int binary) {
    const std::size_t determined_before = determined_.size();
    const long changes_before = work_.change_count();
    touched_ = {binary};
    const std::array feasible{try_value(binary, 0), try_value(binary, 1)};
    if (!feasible[0] && !feasible[1]) work_.infeasible = true;
    if (feasible[0] && feasible[1]) {
      for (const int i : rows_of_[binary]) {
        for (const int value : {0, 1}) tightener_.tighten_at(i, binary, value, branches_[value]);
      }
      for (const int j : touched_) note_if_determined(j, binary);
    }
    if (!feasible[0] || !feasible[1] || determined_.size() > determined_before ||
        work_.change_count() > changes_before) {
      last_success_ = work_done();
    }
    for (const int j : touched_) {
      set_everywhere(
          j, hull(feasible[0] ? branches_[0][j] : empty_interval, feasible[1] ? branches_[1][j] : empty_interval));
    }
  }

  void note_if_determined(int j, int binary) {
    const Interval off = branches_[0][j];
    const Interval on = branches_[1][j];
    if (j == binary || !off.is_point() || !on.is_point()) return;
    const double step = settled(Rounded::derived(on.lower) - Rounded::derived(off.lower)).value_or(0);
    // Inside a function both values must come out exactly, for they may lie on the edge of its domain.
    if (!presolve_tolerance::stable_steps.contains(std::abs(step)) ||
        (columns_[j].is_nonlinear && off.lower + step != on.lower))
      return;
    determined_.emplace_back(j, Function{off.lower, {{binary, step}}});
  }

  Workspace& work_;
  const Model& model_;
  Propagator propagator_;
  CoefficientTightener tightener_;
  std::vector<Column> columns_;
  std::vector<std::vector<int>> rows_of_;
  Box root_;
  std::array<Box, 2> branches_;  // Equal to root_ between probes.
  std::vector<int> touched_;
  std::vector<std::pair<int, Function>> determined_;
  long work_limit_ = least_work;
  long last_success_ = 0;
};

}  // namespace

void tighten_by_propagation(Workspace& work) {
  Box box(work.model);
  if (!Propagator(work.model, presolve_tolerance::least_propagated_share).propagate_all(box.lower, box.upper)) {
    work.infeasible = true;
    return;
  }
  keep_fixings_and_discrete_bounds(work, box);
  CoefficientTightener tightener(work);
  for (int i = 0; i < work.model.row_count() && !work.must_stop(); ++i) tightener.tighten_row(i, box);
  remove_fixed_variables(work);
}

void probe(Workspace& work, const StopRule& stop) {
  Prober(work).run(stop);
  work.apply_eliminations();
  remove_fixed_variables(work);
}

}  // namespace minlp
