// Tasks that share a machine. The rows order them two at a time, and this propagates what follows for sets of them:
// edge finding (Carlier and Pinson, 1989; in the form of Nuijten, 1994), and the end of each task's predecessors. The
// rows alone enforce the constraint.
#include <algorithm>
#include <numeric>

#include "common/model/intervals/rounding.hpp"
#include "worker/domain/machines.hpp"
#include "worker/handlers/handler.hpp"
#include "worker/work_rates.hpp"

namespace minlp {
namespace {

class MachineHandler final : public Handler, private Explainer {
 public:
  MachineHandler(const HandlerContext& context, std::vector<Machine> machines)
      : search_(context.search),
        domain_(context.domain),
        machines_(std::move(machines)),
        machines_of_(domain_.box().size()),
        is_changed_(machines_.size()),
        tally_(tally_of(search_.profile(), "propagator/machines")) {
    for (int m = 0; m < std::ssize(machines_); ++m) {
      for (const Machine::Task& task : machines_[m].tasks) machines_of_[task.start].push_back(m);
    }
  }

  bool propagate(NodeDomain::Mark since, double /*cutoff*/) override {
    std::ranges::fill(is_changed_, 0);
    for (const BoundChange& change : domain_.changes_since(since)) {
      for (const int m : machines_of_[change.variable]) is_changed_[m] = 1;
    }
    return propagate_changed();
  }

  bool propagate_all(double /*cutoff*/) override {
    std::ranges::fill(is_changed_, 1);
    return propagate_changed();
  }

 private:
  /// When a task can run. With `direction_` -1 time runs backwards, so that the same rules lower the latest ends.
  struct Window {
    int task = 0;
    double earliest_start = 0;
    double latest_end = 0;
    double duration = 0;
    double end_of_rest = 0;  ///< The earliest end of the set's tasks from this one on.
  };
  static constexpr int failure = -1;

  bool propagate_changed() {
    TimedCall call(tally_);
    const NodeDomain::Mark before = domain_.mark();
    for (std::size_t m = 0; m < machines_.size(); ++m) {
      if (is_changed_[m] == 0) continue;
      machine_ = &machines_[m];
      search_.charge(work_rate::pair_of_tasks * static_cast<double>(machine_->orders.size()));
      if (!sweep(1) || !sweep(-1)) return !call.succeeds_if(true);
    }
    call.succeeds_if(domain_.mark() > before);
    return true;
  }

  bool sweep(double direction) {
    direction_ = direction;
    windows_.clear();
    double size = 0;
    for (int k = 0; k < std::ssize(machine_->tasks); ++k) {
      const auto [start, duration] = machine_->tasks[k];
      const auto [lower, upper] = domain_.box()[start];
      windows_.push_back(direction > 0 ? Window{k, lower, upper + duration, duration}
                                       : Window{k, -upper - duration, -lower, duration});
      size += duration + (std::isfinite(lower) ? std::abs(lower) : 0) + (std::isfinite(upper) ? std::abs(upper) : 0);
    }
    error_ = rounding_allowance * size;
    std::ranges::sort(windows_, {}, [](const Window& window) { return std::pair(window.earliest_start, window.task); });
    return std::ranges::all_of(
        windows_, [&](const Window& window) { return find_edges(window.latest_end) && follow_predecessors(window); });
  }

  /// Whether a set of tasks cannot end by then, even if each row is missed by the tolerance.
  bool misses(double end, double deadline) const {
    return end > deadline + error_ + feasibility_tolerance * static_cast<double>(windows_.size());
  }

  /// The set is the tasks that must end by the deadline. Another that cannot fit in with a part of it comes after that.
  bool find_edges(double deadline) {
    double work = 0;
    double end = -infinity;
    int first = 0;
    for (int k = static_cast<int>(windows_.size()) - 1; k >= 0; --k) {
      Window& window = windows_[k];
      if (window.latest_end <= deadline) {
        work += window.duration;
        if (window.earliest_start + work > end) first = k;
        end = std::max(end, window.earliest_start + work);
      }
      window.end_of_rest = end;
    }
    if (misses(end, deadline)) {
      list_set(first, deadline);
      return fail();
    }
    for (int k = 0; k < std::ssize(windows_); ++k) {
      const Window& window = windows_[k];
      if (window.latest_end <= deadline) {
        work -= window.duration;
        continue;
      }
      const bool follows_all = first < k && misses(end + window.duration, deadline);
      if (!follows_all && !misses(window.earliest_start + work + window.duration, deadline)) continue;
      const double earliest = follows_all ? end : window.end_of_rest;
      if (!gains(window, earliest)) continue;
      list_set(follows_all ? first : k, deadline);
      bounds_.push_back(earliest_of(window));
      if (!raise(window, earliest)) return false;
    }
    return true;
  }

  bool follow_predecessors(const Window& later) {
    const auto order_of = [&](const Window& other) {
      return direction_ > 0 ? machine_->order(other.task, later.task) : machine_->order(later.task, other.task);
    };
    const auto precedes = [&](const Window& other) {
      return &other != &later && domain_.box()[order_of(other).binary] == Interval::point(order_of(other).value);
    };
    double end = -infinity;
    auto first = windows_.end();
    for (auto other = windows_.begin(); other != windows_.end(); ++other) {
      if (!precedes(*other)) continue;
      if (other->earliest_start >= end) first = other;
      end = std::max(end, other->earliest_start) + other->duration;
    }
    if (!gains(later, end)) return true;
    bounds_.clear();
    for (auto other = first; other != windows_.end(); ++other) {
      if (!precedes(*other)) continue;
      bounds_.insert(bounds_.end(), {earliest_of(*other), {order_of(*other).binary, order_of(*other).value == 1}});
    }
    return raise(later, end);
  }

  bool gains(const Window& window, double earliest) const { return earliest - error_ > window.earliest_start; }
  ColumnBound earliest_of(const Window& window) const { return {machine_->tasks[window.task].start, direction_ > 0}; }
  ColumnBound latest_of(const Window& window) const { return {machine_->tasks[window.task].start, direction_ < 0}; }

  void list_set(int first, double deadline) {
    bounds_.clear();
    for (const Window& window : std::span(windows_).subspan(first)) {
      if (window.latest_end <= deadline) bounds_.insert(bounds_.end(), {earliest_of(window), latest_of(window)});
    }
  }

  /// For the reason in `bounds_`.
  bool raise(const Window& window, double earliest) {
    const Interval starts = direction_ > 0 ? Interval{earliest - error_, infinity}
                                           : Interval{-infinity, error_ - earliest - window.duration};
    const NodeDomain::Mark position = domain_.mark();
    if (!domain_.tighten(machine_->tasks[window.task].start, starts, {this, static_cast<int>(position)})) {
      bounds_.push_back(latest_of(window));
      return fail();
    }
    if (domain_.mark() == position) return true;
    reasons_.resize(std::max(reasons_.size(), position + 1));
    reasons_[position] = bounds_;
    return true;
  }

  bool fail() {
    domain_.set_failure({this, failure});
    return false;
  }

  void explain(int constraint, std::optional<ColumnBound> /*deduced*/, Explanation& explanation) const override {
    for (const ColumnBound bound : constraint == failure ? bounds_ : reasons_[constraint]) explanation.add(bound);
  }

  SearchContext& search_;
  NodeDomain& domain_;
  const std::vector<Machine> machines_;
  std::vector<std::vector<int>> machines_of_;  ///< By column.
  std::vector<char> is_changed_;
  Tally& tally_;

  const Machine* machine_ = nullptr;
  double direction_ = 1;
  double error_ = 0;             ///< Covers the rounding of any sum of the machine's times.
  std::vector<Window> windows_;  ///< By earliest start.
  std::vector<ColumnBound> bounds_;
  std::vector<std::vector<ColumnBound>> reasons_;  ///< By position on the trail.
};

}  // namespace

void add_machine_handler(const HandlerContext& context, Handlers& handlers) {
  if (!context.search.options().levers.propagation) return;
  std::vector<Machine> machines = find_machines(context.domain.model());
  if (!machines.empty()) handlers.push_back(std::make_unique<MachineHandler>(context, std::move(machines)));
}

}  // namespace minlp
