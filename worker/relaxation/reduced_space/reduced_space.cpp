#include "worker/relaxation/reduced_space/reduced_space.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/lifting/solved_forms.hpp"
#include "worker/relaxation/reduced_space/back_substitution.hpp"
#include "worker/relaxation/reduced_space/balls.hpp"
#include "worker/relaxation/reduced_space/big_m_kinks.hpp"
#include "worker/relaxation/reduced_space/configurations.hpp"
#include "worker/relaxation/reduced_space/epigraphs.hpp"
#include "worker/relaxation/reduced_space/explicit_rows.hpp"
#include "worker/relaxation/reduced_space/unit_box_qp.hpp"

namespace minlp::reduced_space {
namespace {

using Order = BackSubstitution::Order;
using Residuals = BackSubstitution::Residuals;

/// Near the root every node offers a start for a local solve.
constexpr int deepest_start = 6;
/// The values of θ in use_curvature_of_residuals.
constexpr std::array curvature_shares{1.0 / 16, 0.5};
constexpr int work_of_a_value = 25;
constexpr int work_of_a_node = 500;
/// The units that this folder counts in take about two of the work clock's.
constexpr int work_of_a_unit = 2;

class ReducedSpace final : public Relaxator {
 public:
  ReducedSpace(const Model& model, Program program, std::vector<Epigraph> epigraphs, std::vector<BigMKink> kinks,
               const StopRule& stop)
      : model_(model),
        program_(std::move(program)),
        epigraphs_(std::move(epigraphs)),
        kinks_(std::move(kinks)),
        n_(program_.independent_count),
        models_(program_, stop),
        backward_(program_, models_),
        qp_(n_),
        values_(program_.size()) {}

  std::string_view name() const override { return "engine/reduced_space"; }

  BoxBound bound(const BoxRequest& request) override {
    result_ = {.work = work_of_a_node};
    cutoff_ = request.cutoff;
    if (!enclose(request)) {
      result_.bound = infinity;
    } else if (bound_objective()) {
      offer_point(request.depth);
      report_tightenings();
      branch();
    }
    result_.work = work_of_a_unit * (result_.work + models_.take_work() + backward_.take_work() + qp_.take_work());
    return std::move(result_);
  }

 private:
  /// weight × (step - limit) ≤ 0.
  struct Constraint {
    int step;
    double weight;
    double limit;
  };

  bool is_open() const { return result_.bound < cutoff_; }

  /// The program has moved each epigraph's variable as far as it goes, and fixed each kink's binary at 0. Both may be
  /// out of the node's box.
  bool enclose(const BoxRequest& request) {
    lower_.assign(request.lower.begin(), request.lower.end());
    upper_.assign(request.upper.begin(), request.upper.end());
    for (const Epigraph& epigraph : epigraphs_) {
      if (epigraph.falls) lower_[epigraph.variable] = -infinity;
      if (!epigraph.falls) upper_[epigraph.variable] = infinity;
    }
    for (const BigMKink& kink : kinks_) lower_[kink.binary] = 0;
    return models_.enclose(lower_, upper_);
  }

  /// Any nonnegative multipliers give a bound. A small QP over the steps' planes suggests them, and the point at which
  /// the estimators are to be tight. Returns whether the node stays open.
  bool bound_objective() {
    std::fill_n(unit_box_.begin(), n_, Interval{-1, 1});
    result_.bound = models_[program_.objective()].range.lower;
    if (!is_open()) return false;
    collect_constraints();
    backward_.linearise_at({});
    Polynomial estimate = backward_.underestimate(objective_, Order::second, Residuals::dropped);
    if (program_.has_residuals) {
      without_residuals_ = tangent_of(estimate);
      add_multiple(estimate.data(), 1, backward_.residual_squares().planes);
    }
    const bool seems_feasible = qp_.minimise(estimate, rows_);
    point_ = qp_.point();
    backward_.linearise_at(point_);
    Function lagrangian = weighted_constraints();
    if (!seems_feasible) {
      if (is_positive(lagrangian)) result_.bound = infinity;
      lagrangian = {};
    } else if (!program_.has_residuals) {
      use(qp_.tangent(), true);
    }
    lagrangian.linear.push_back({program_.objective(), 1});
    const bool has_second_order = program_.has_residuals || !is_linear(estimate);
    if (is_open() && has_second_order) bound_lagrangian(lagrangian, Order::second);
    if (is_open()) bound_lagrangian(lagrangian, Order::first);
    return is_open();
  }

  void collect_constraints() {
    constraints_.clear();
    rows_.clear();
    for (int s = n_; s < program_.size(); ++s) {
      if (!program_.steps[s].is_constraint) continue;
      const TaylorModels::Enclosure& own = models_[s];
      if (!is_bounded(own.nonlinear) || own.linear_radius == 0) continue;
      for (const double sign : {1.0, -1.0}) {
        const double limit = (sign * own.limits).upper;
        const double least = sign * models_.polynomial(s)[0] + (sign * own.nonlinear).lower - limit;
        if (least + own.linear_radius <= 0) continue;
        const double weight = sign / own.linear_radius;
        Plane& row = rows_.emplace_back(Plane{least / own.linear_radius});
        add_multiple(row.slopes.data(), weight, models_.polynomial(s).subspan(1, n_));
        constraints_.push_back({s, weight, sign * limit});
      }
    }
  }

  /// By the QP's multipliers. It is at most zero at every feasible point.
  Function weighted_constraints() const {
    Function sum;
    for (std::size_t k = 0; k < constraints_.size(); ++k) {
      if (!(qp_.multipliers()[k] > 0)) continue;
      const double weight = qp_.multipliers()[k] * constraints_[k].weight;
      sum.linear.push_back({constraints_[k].step, weight});
      sum.constant -= weight * constraints_[k].limit + rounding_allowance * std::abs(weight * constraints_[k].limit);
    }
    return sum;
  }

  /// By more than propagation would forgive the constraints.
  bool is_positive(const Function& sum) {
    double slack = 0;
    for (const auto& [step, weight] : sum.linear) {
      slack += propagation_slack * std::abs(weight) * std::max(1.0, magnitude(models_[step].range));
    }
    return std::ranges::any_of(std::array{Order::second, Order::first}, [&](Order order) {
      return lowest_of(tangent_of(backward_.underestimate(sum, order, Residuals::absent))) > slack;
    });
  }

  bool is_linear(const Polynomial& polynomial) const {
    return std::all_of(&polynomial[n_ + 1], polynomial.data() + coefficient_count(n_), [](double c) { return c == 0; });
  }

  Plane tangent_of(const Polynomial& polynomial) {
    if (!is_linear(polynomial)) {
      qp_.minimise(polynomial);
      return qp_.tangent();
    }
    Plane plane{polynomial[0]};
    std::copy_n(&polynomial[1], n_, plane.slopes.begin());
    return plane;
  }

  double lowest_of(const Plane& plane) const {
    double lowest = plane.constant;
    double size = std::abs(plane.constant);
    for (int i = 0; i < n_; ++i) {
      lowest += (plane.slopes[i] * unit_box_[i]).lower;
      size += std::abs(plane.slopes[i]);
    }
    return size < largest_number ? lowest - rounding_allowance * size : -infinity;
  }

  void bound_lagrangian(const Function& lagrangian, Order order) {
    const Polynomial& estimate = backward_.underestimate(lagrangian, order, Residuals::tangents);
    const Plane plane = tangent_of(estimate);
    use(plane, !is_linear(estimate));
    if (!program_.has_residuals || !is_open()) return;
    use(with_shorter_residuals(plane), false);
    if (order == Order::second && is_open()) use_curvature_of_residuals(estimate);
  }

  /// What a residual's tangent leaves out is (r - p)² ≥ θ (A - p)² - θ ν² / (1 - θ), for any θ in [0, 1). This
  /// Gauss-Newton term confines the parameters that enter linearly, without any branching on them.
  void use_curvature_of_residuals(const Polynomial& tangents) {
    const BackSubstitution::Squares squares = backward_.residual_squares();
    for (const double share : curvature_shares) {
      Polynomial sum = tangents;
      add_multiple(sum.data(), share, squares.planes);
      sum[0] -= share / (1 - share) * squares.rests + rounding_allowance * (squares.rests + std::abs(sum[0]));
      if (is_open()) use(tangent_of(sum), !is_linear(sum));
      if (is_open()) use_within_ball(sum);
    }
  }

  /// The box lies in the ball Σ e² ≤ n. With a multiplier for that, the directions in which the polynomial is flat no
  /// longer blur what it says of the others.
  void use_within_ball(Polynomial polynomial) {
    const double multiplier = (cutoff_ - lowest_of(tangent_of(polynomial))) / n_;
    if (!(multiplier > 0 && multiplier < infinity)) return;
    for (int i = 0, place = n_ + 1; i < n_; place += n_ - i++) polynomial[place] += multiplier;
    polynomial[0] -= n_ * multiplier;
    qp_.minimise(polynomial);
    use(qp_.tangent(), true);
  }

  /// The tangents at t times the residuals lose only t times as much to their nonlinearity. That plane lies between
  /// this one and the one without residuals, and is higher by t (1 - t) times their sum of squares.
  Plane with_shorter_residuals(const Plane& plane) const {
    const double sum = backward_.residual_sum() * (1 - allowance_for_sum(program_.steps.size()));
    const double best = (lowest_of(plane) - lowest_of(without_residuals_) + sum) / (2 * sum);
    if (!(best > 0 && best < 1)) return without_residuals_;
    Plane mixed{best * plane.constant + (1 - best) * (without_residuals_.constant + best * sum)};
    double size = std::abs(plane.constant) + std::abs(without_residuals_.constant) + sum;
    for (int i = 0; i < n_; ++i) {
      mixed.slopes[i] = best * plane.slopes[i] + (1 - best) * without_residuals_.slopes[i];
      size += std::abs(plane.slopes[i]) + std::abs(without_residuals_.slopes[i]);
    }
    mixed.constant -= rounding_allowance * size;
    return mixed;
  }

  /// Takes the bound of a plane below the objective, and cuts off what it lifts above the cutoff. If it is the QP's
  /// tangent, the curvature cuts off more.
  void use(const Plane& plane, bool is_tangent_of_qp) {
    const double lowest = lowest_of(plane);
    result_.bound = std::max(result_.bound, lowest);
    const double excess = (cutoff_ - lowest) * (1 + rounding_allowance);
    if (!is_open() || !(excess < infinity)) return;
    for (int i = 0; i < n_; ++i) {
      Interval& range = unit_box_[i];
      const double reach = excess / std::abs(plane.slopes[i]) + rounding_allowance;
      if (plane.slopes[i] > 0) range.upper = std::min(range.upper, range.lower + reach);
      if (plane.slopes[i] < 0) range.lower = std::max(range.lower, range.upper - reach);
      if (!is_tangent_of_qp) continue;
      range = intersection(range, (qp_.reach(i, excess) + rounding_allowance) * Interval{-1, 1} + qp_.point()[i]);
      if (range.is_empty()) result_.bound = cutoff_;
    }
  }

  const Variable& variable(int i) const { return model_.variables[program_.steps[i].variable]; }
  double in_own_units(int i, double e) const { return models_.polynomial(i)[0] + models_[i].linear_radius * e; }

  void offer_point(int depth) {
    if (depth > deepest_start && !(backward_.predicted(program_.objective()) < cutoff_)) return;
    for (int i = 0; i < n_; ++i) {
      const double value = in_own_units(i, point_[i]);
      values_[i] = variable(i).is_discrete() ? variable(i).nearest(value) : value;
      values_[i] = std::clamp(values_[i], models_[i].range.lower, models_[i].range.upper);
    }
    program_.evaluate(values_);
    result_.work += std::int64_t{work_of_a_value} * program_.size();
    result_.x.resize(model_.variables.size());
    bool is_better = values_.back() < cutoff_;
    for (int s = 0; s < program_.size(); ++s) {
      const Interval limits = program_.steps[s].range;
      const double nearest =
          std::isnan(values_[s]) ? middle_of(limits) : std::clamp(values_[s], limits.lower, limits.upper);
      if (program_.steps[s].is_constraint && !(std::abs(values_[s] - nearest) <= feasibility_tolerance))
        is_better = false;
      if (program_.steps[s].variable >= 0) result_.x[program_.steps[s].variable] = nearest;
    }
    for (const BigMKink& kink : kinks_) result_.x[kink.binary] = kink.case_at(result_.x);
    if (is_better) result_.points.push_back(result_.x);
  }

  void report_tightenings() {
    for (int i = 0; i < n_; ++i) {
      Interval& range = ranges_[i] = models_[i].range;
      if (width(unit_box_[i]) > 2 * (1 - least_tightening)) continue;
      const double error = proof_tolerance::function_rounding * models_[i].size;
      Interval kept{in_own_units(i, unit_box_[i].lower) - error, in_own_units(i, unit_box_[i].upper) + error};
      if (variable(i).is_discrete()) kept = {variable(i).ceiling(kept.lower), variable(i).floor(kept.upper)};
      if (kept.lower <= range.lower) kept.lower = -infinity;
      if (kept.upper >= range.upper) kept.upper = infinity;
      range = intersection(range, kept);
      if (range.is_empty()) {
        result_.bound = cutoff_;
        result_.changes.clear();
        return;
      }
      result_.changes.push_back({program_.steps[i].variable, kept.lower, kept.upper});
    }
  }

  /// Halves the variable that is most to blame. The child with the point comes first in the search.
  void branch() {
    if (!is_open()) return;
    Vector scores{};
    backward_.blame(scores);
    const double most = *std::max_element(scores.begin(), scores.begin() + n_);
    int best = -1;
    for (int i = 0; i < n_; ++i) {
      if (width(ranges_[i]) <= (variable(i).is_discrete() ? 0 : narrowest_range * magnitude(ranges_[i]))) continue;
      const double blame = most > 0 && most < infinity ? scores[i] / most : 0;
      // The factors of a product share its blame evenly, and the wider one has more to gain.
      const double share_left = width(ranges_[i]) / width(program_.steps[i].range);
      scores[i] = blame * width(unit_box_[i]) / 2 * std::sqrt(share_left) + width_blame * share_left;
      if (best < 0 || scores[i] > scores[best]) best = i;
    }
    if (best < 0) return;
    const Interval range = ranges_[best];
    const bool is_discrete = variable(best).is_discrete();
    const double below = is_discrete ? variable(best).floor(midpoint(range)) : midpoint(range);
    const double above = is_discrete ? variable(best).step(below, 1) : below;
    const int j = program_.steps[best].variable;
    result_.children = {{{j, -infinity, below}}, {{j, above, infinity}}};
    if (in_own_units(best, point_[best]) <= below) std::swap(result_.children[0], result_.children[1]);
  }

  const Model& model_;
  const Program program_;
  const std::vector<Epigraph> epigraphs_;
  const std::vector<BigMKink> kinks_;
  const int n_;
  const Function objective_{.linear = {{program_.objective(), 1}}};
  TaylorModels models_;
  BackSubstitution backward_;
  UnitBoxQp qp_;

  // About the node in hand.
  BoxBound result_;
  double cutoff_ = infinity;
  std::vector<Constraint> constraints_;
  std::vector<Plane> rows_;  ///< The constraints, relaxed.
  Vector point_{};
  Plane without_residuals_;                             ///< Below the objective.
  std::array<Interval, most_independents> unit_box_{};  ///< Holds the points below the cutoff.
  std::array<Interval, most_independents> ranges_{};    ///< The same in the variables' own units.
  std::vector<double> lower_, upper_, values_;
};

bool defines_all(const Program& program, std::span<const Epigraph> epigraphs) {
  const std::span independents(program.steps.data(), program.independent_count);
  return std::ranges::all_of(epigraphs, [&](const Epigraph& epigraph) {
    return std::ranges::find(independents, epigraph.variable, &Step::variable) == independents.end();
  });
}

bool is_worthwhile(const Program& program, Demands demands) {
  const auto pieces = std::ranges::count_if(program.steps, [](const Step& step) { return step.piece != nullptr; });
  return program.independent_count <= demands.most_independents &&
         pieces >= std::int64_t{demands.least_pieces_for_each_independent} * program.independent_count &&
         std::int64_t{program.size()} * coefficient_count(program.independent_count) <= most_coefficients;
}

std::int64_t count_open(const Model& model) {
  return std::ranges::count_if(model.variables, [](const Variable& each) { return each.lower < each.upper; });
}

}  // namespace

std::unique_ptr<Relaxator> make_within(const Model& model, Demands demands, const StopRule& stop) {
  // Each row defines one variable at most.
  if (!model.ordered_sets.empty() || count_open(model) - model.row_count() > most_independents) return nullptr;
  std::vector<BigMKink> kinks = find_big_m_kinks(model);
  if (std::ranges::count_if(model.variables, &Variable::is_discrete) - std::ssize(kinks) > most_independents) {
    return nullptr;
  }
  Model closed = model;
  restate_as_extrema(closed, kinks);
  std::vector<Epigraph> epigraphs = find_epigraphs(closed);
  for (const Epigraph& epigraph : epigraphs) close_epigraph(closed, epigraph);
  if (count_open(closed) - std::ranges::count_if(closed.rows, is_equation) > demands.most_independents) return nullptr;
  make_rows_explicit(closed);
  std::optional<Lifting> lifting = lift(closed, {.rlt = false}, stop);
  if (!lifting || lifting->is_infeasible) return nullptr;
  std::optional<Program> program = eliminate(std::move(*lifting));
  if (!program || !is_worthwhile(*program, demands) || !defines_all(*program, epigraphs)) return nullptr;
  auto space = std::make_unique<ReducedSpace>(model, std::move(*program), std::move(epigraphs), std::move(kinks), stop);
  return stop.reached() ? nullptr : std::move(space);
}

}  // namespace minlp::reduced_space

namespace minlp {

std::unique_ptr<Relaxator> make_reduced_space(const Model& model, const StopRule& stop) {
  using namespace reduced_space;
  std::unique_ptr<Relaxator> by_configuration = make_configuration_space(model, stop);
  if (by_configuration) return by_configuration;
  return make_within(model, {most_independents, least_pieces_for_each_independent}, stop);
}

std::unique_ptr<Relaxator> make_reduced_space_of_kinks(const Model& model, const StopRule& stop) {
  using namespace reduced_space;
  if (find_big_m_kinks(model).empty()) return nullptr;
  return make_within(model, {most_independents, least_pieces_for_each_independent}, stop);
}

}  // namespace minlp
