#include "worker/relaxation/quadratic/power_flow/power_flow.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/algebra/signed_squares.hpp"
#include "common/model/proof_tolerances.hpp"
#include "worker/lp/dual_simplex.hpp"
#include "worker/relaxation/quadratic/children.hpp"
#include "worker/relaxation/quadratic/power_flow/cone_model.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"

namespace minlp::quadratic {
namespace {

using proof_tolerance::function_rounding;

/// Rounds of tangents end once so many have together moved the bound by a negligible share.
constexpr int root_tangent_window = 12;
constexpr int node_tangent_window = 2;
/// Between two looks at the work limit.
constexpr int pivots_at_a_time = 300;
/// A round is given up after so many.
constexpr std::int64_t pivots_per_column = 50;
/// Beyond so many, the slack ones are removed.
constexpr int tangents_per_cone = 5;

class PowerFlowRelaxator final : public Relaxator {
 public:
  PowerFlowRelaxator(const Model& model, ConeModel cones)
      : variables_(model.variables), cones_(std::move(cones)), simplex_(cones_.cost, cones_.rows) {
    simplex_.set_pricing(Pricing::steepest_edge);
    for (int j = 0; j < cones_.box.size(); ++j) simplex_.set_bounds(j, cones_.box.lower[j], cones_.box.upper[j]);
    // Without a tangent at the angle 0, a line could make power from nothing.
    for (const auto& [ends, line] : cones_.lines) add_tangent(ends, line, 1, 0, 0);
  }

  std::string_view name() const override { return "engine/power flow"; }

  BoxBound bound(const BoxRequest& request) override {
    const std::int64_t work_before = work();
    set_bounds(request);
    if (!is_paused_) bounds_.clear();
    BoxBound result;
    for (bool goes_on = true; goes_on && !result.is_paused;) {
      goes_on = run_round(request, result);
      result.is_paused =
          goes_on && (static_cast<double>(work() - work_before) >= request.work_limit || request.stop.reached());
    }
    is_paused_ = result.is_paused;
    if (!is_paused_ && result.bound < request.cutoff) branch(request, result);
    result.work = work() - work_before;
    return result;
  }

 private:
  std::int64_t work() const { return work_ + simplex_.work(); }

  void set_bounds(const BoxRequest& request) {
    for (int j = 0; j < std::ssize(variables_); ++j) simplex_.set_bounds(j, request.lower[j], request.upper[j]);
    for (const auto& [j, column] : cones_.squares) {
      const Interval range = range_of_square({request.lower[j], request.upper[j]});
      simplex_.set_bounds(column, range.lower, range.upper);
    }
    work_ += 20 * std::int64_t{cones_.box.size()};
  }

  /// Returns whether to go on.
  bool run_round(const BoxRequest& request, BoxBound& result) {
    const LpResult solved = simplex_.solve(request.cutoff - cones_.constant, pivots_at_a_time, request.stop);
    const double bound = solved.status == LpStatus::infeasible ? infinity : solved.bound + cones_.constant;
    result.bound = std::max(result.bound, bound - (std::isfinite(bound) ? function_rounding * std::abs(bound) : 0));
    if (result.bound >= request.cutoff) return false;
    if (solved.status == LpStatus::stopped) return true;
    if (solved.status == LpStatus::iteration_limit)
      return (pivots_ += solved.iterations) < pivots_per_column * cones_.box.size();
    pivots_ = 0;
    if (solved.status != LpStatus::optimal) return false;
    bounds_.push_back(bound);
    const int window = request.depth == 0 ? root_tangent_window : node_tangent_window;
    const bool is_slow = std::ssize(bounds_) > window &&
                         !(bound - bounds_.end()[-1 - window] > tolerance::least_cone_progress * std::abs(bound));
    if (!is_slow && separate()) return true;
    // The cliques' cuts are denser, and wait until those of the lines have given what they can.
    if (std::exchange(cuts_cliques_, true)) return false;
    bounds_.clear();
    return separate();
  }

  void add_cut(std::vector<LinearTerm> terms, double upper) {
    std::erase_if(terms, [](const LinearTerm& term) { return term.coefficient == 0; });
    std::ranges::sort(terms, {}, &LinearTerm::variable);
    simplex_.add_cut(scaled_row({.terms = std::move(terms), .upper = upper}));
  }

  /// The cone is |(2c, 2s, u² - v²)| <= u² + v², and (a, b, d) has length 1.
  void add_tangent(std::pair<int, int> ends, ConeModel::Line line, double a, double b, double d) {
    const int from = cones_.buses[ends.first], to = cones_.buses[ends.second];
    add_cut({{line.real, 2 * a}, {line.imaginary, 2 * b}, {from, d - 1}, {to, -d - 1}},
            proof_tolerance::summation_error * (cones_.box.upper[from] + cones_.box.upper[to]));
  }

  /// z* W z >= 0, for the z = p + i q that makes it most negative.
  void cut_clique(std::span<const int> buses, std::span<const double> x) {
    const int size = static_cast<int>(buses.size());
    std::vector<QuadraticTerm> form;
    double trace = 0;
    for (int a = 0; a < size; ++a) {
      trace += cones_.box.upper[cones_.buses[buses[a]]];
      for (const int part : {a, size + a}) form.push_back({part, part, x[cones_.buses[buses[a]]]});
      for (int b = a + 1; b < size; ++b) {
        const auto [real, imaginary] = cones_.lines.at({buses[a], buses[b]});
        form.insert(form.end(), {{a, b, 2 * x[real]},
                                 {size + a, size + b, 2 * x[real]},
                                 {a, size + b, -2 * x[imaginary]},
                                 {b, size + a, 2 * x[imaginary]}});
      }
    }
    std::vector<double> p(2 * buses.size());
    const std::vector<LinearTerm> direction = lowest_eigenvector(form);
    double length = 0;
    for (const LinearTerm& term : direction) length = std::hypot(length, term.coefficient);
    for (const auto& [k, entry] : direction) p[k] = entry / length;
    const auto q = std::span(p).subspan(size);
    std::vector<LinearTerm> terms;
    for (int a = 0; a < size; ++a) {
      terms.push_back({cones_.buses[buses[a]], -(p[a] * p[a] + q[a] * q[a])});
      for (int b = a + 1; b < size; ++b) {
        const auto [real, imaginary] = cones_.lines.at({buses[a], buses[b]});
        terms.push_back({real, -2 * (p[a] * p[b] + q[a] * q[b])});
        terms.push_back({imaginary, 2 * (p[a] * q[b] - q[a] * p[b])});
      }
    }
    work_ += 200 * std::int64_t{size} * size * size;
    if (activity(terms, x.data()) <= tolerance::clique_violation * trace) return;
    add_cut(std::move(terms), proof_tolerance::summation_error * trace);
  }

  /// Replaces the slack tangents by those that the LP's point violates. False if there is none.
  bool separate() {
    const std::vector<double> x(simplex_.values().begin(), simplex_.values().begin() + cones_.box.size());
    if (simplex_.lp().cut_count() > tangents_per_cone * (std::ssize(cones_.lines) + std::ssize(cones_.squares))) {
      remove_slack_cuts();
    }
    const int before = simplex_.lp().cut_count();
    for (const auto& [ends, line] : cones_.lines) {
      const double from = x[cones_.buses[ends.first]], to = x[cones_.buses[ends.second]];
      const double c = 2 * x[line.real], s = 2 * x[line.imaginary], d = from - to;
      const double length = std::hypot(c, s, d);
      if (length <= (1 + tolerance::cone_violation) * std::abs(from + to)) continue;
      add_tangent(ends, line, c / length, s / length, d / length);
    }
    for (const std::vector<int>& buses : cones_.cliques) {
      if (cuts_cliques_) cut_clique(buses, x);
    }
    for (const auto& [j, column] : cones_.squares) {
      const double square = x[j] * x[j];
      if (square - x[column] <= tolerance::square_violation * cones_.box.upper[column]) continue;
      add_cut({{j, 2 * x[j]}, {column, -1}}, square * (1 + function_rounding));
    }
    work_ += 300 * std::int64_t{cones_.box.size()};
    return simplex_.lp().cut_count() > before;
  }

  void remove_slack_cuts() {
    std::vector<int> slack;
    for (int i = simplex_.lp().first_cut(); i < simplex_.lp().constraint_count(); ++i) {
      if (simplex_.lp().row(i) != nullptr && !simplex_.is_active(i)) slack.push_back(i);
    }
    simplex_.remove_cuts(slack);
  }

  /// On the discrete variable that is farthest from its domain.
  void branch(const BoxRequest& request, BoxBound& result) const {
    double farthest = feasibility_tolerance;
    for (int j = 0; j < std::ssize(variables_); ++j) {
      const Interval range{request.lower[j], request.upper[j]};
      const double x = std::clamp(simplex_.values()[j], range.lower, range.upper);
      const double distance = std::abs(x - variables_[j].nearest(x));
      if (!(distance > farthest) || !std::isfinite(range.upper - range.lower)) continue;
      farthest = distance;
      result.children = split(variables_[j], j, range, x);
    }
  }

  const std::vector<Variable>& variables_;
  const ConeModel cones_;
  DualSimplex simplex_;
  std::vector<double> bounds_;  ///< After each round on the box in hand.
  std::int64_t pivots_ = 0;     ///< Of the round in hand.
  bool cuts_cliques_ = false;
  bool is_paused_ = false;
  std::int64_t work_ = 0;
};

}  // namespace

std::unique_ptr<Relaxator> make_power_flow_relaxator(const Model& model) {
  auto cones = read_cone_model(model);
  return cones ? std::make_unique<PowerFlowRelaxator>(model, std::move(*cones)) : nullptr;
}

}  // namespace minlp::quadratic
