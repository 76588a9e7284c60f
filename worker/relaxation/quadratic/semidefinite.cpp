// Branch and bound on semidefinite bounds follows BiqMac (Rendl, Rinaldi and Wiegele, 2010).
#include "worker/relaxation/quadratic/semidefinite.hpp"

#include <algorithm>
#include <cmath>

#include "worker/relaxation/quadratic/children.hpp"
#include "worker/relaxation/quadratic/matrix_bound.hpp"
#include "worker/relaxation/quadratic/narrow_rows.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"
#include "worker/sdp/rounding.hpp"

namespace minlp::quadratic {
namespace {

/// The factor is rounded once in so many rounds, by so many hyperplanes.
constexpr int rounding_period = 8;
constexpr int root_hyperplanes = 30;
constexpr int node_hyperplanes = 5;
/// Splitting a range gains about this share of what fixing a sign does.
constexpr double range_gain = 0.5;

/// Without linear terms, as in max-cut, s and -s are equally good. Returns the heaviest sign then, and else 0.
int mirror_sign(const Cube& cube, const sdp::Form& objective) {
  if (std::ranges::count(cube.signs(), 0) > 0) return 0;
  std::vector<double> weights(cube.size());
  for (const auto& [a, b, q] : objective.terms) {
    if (a == b) continue;
    weights[a] += std::abs(q);
    weights[b] += std::abs(q);
  }
  if (weights[0] > objective.error) return 0;
  return static_cast<int>(std::ranges::max_element(weights) - weights.begin());
}

/// Moves each variable along which the objective only rises, or only falls, to its better bound. False if there is
/// none.
bool fix_monotone(const Cube& cube, const sdp::Form& objective, Box& box, std::vector<BoundChange>& changes) {
  std::vector<double> slopes(cube.size()), swings(cube.size());
  for (const auto& [a, b, q] : objective.terms) {
    if (a == 0) slopes[b] += q;
    if (a == 0 || (a == b && cube.signs()[a] != 0)) continue;
    swings[a] += std::abs(q);
    swings[b] += std::abs(q);
  }
  const std::size_t before = changes.size();
  for (int a = 1; a < cube.size(); ++a) {
    if (std::abs(slopes[a]) <= swings[a] + 2 * objective.error) continue;
    const int j = cube.variable_of(a);
    const double end = slopes[a] > 0 ? box.lower[j] : box.upper[j];
    box.set(j, {end, end});
    changes.push_back({j, end, end});
  }
  return changes.size() > before;
}

class SemidefiniteRelaxator final : public Relaxator {
 public:
  explicit SemidefiniteRelaxator(QuadraticModel model) : model_(std::move(model)) {}

  std::string_view name() const override { return "engine/semidefinite"; }

  BoxBound bound(const BoxRequest& request) override {
    const std::int64_t work_before = work();
    BoxBound result{.bound = infinity};
    if (const auto box = clip(model_.variables, model_.box, request.lower, request.upper);
        box && (resumes(*box) || set_up(*box, request.start))) {
      result.changes = changes_;
      solve(request, static_cast<double>(work_before) + request.work_limit, result);
    }
    is_paused_ = result.is_paused;
    result.work = work() - work_before;
    return result;
  }

 private:
  std::int64_t work() const { return work_ + matrix_.work(); }

  bool resumes(const Box& box) const {
    const auto is_box = [&](const Box& other) { return box.lower == other.lower && box.upper == other.upper; };
    return is_paused_ && (is_box(asked_) || is_box(cube_.box()));
  }

  sdp::Form objective_on(const Box& box) {
    cube_ = Cube(model_, box);
    work_ += 40 * std::ssize(model_.objective);
    return cube_.form_of(model_.objective);
  }

  /// False if the box holds no feasible point.
  bool set_up(Box box, std::string_view parents_start) {
    if (is_paused_) widest_start_ = pack(matrix_.end_of(cube_));
    asked_ = box;
    changes_.clear();
    sdp::Form objective = objective_on(box);
    while (model_.is_unconstrained() && fix_monotone(cube_, objective, box, changes_)) objective = objective_on(box);
    if (const int sign = model_.is_unconstrained() ? mirror_sign(cube_, objective) : 0; sign != 0) {
      const int j = cube_.variable_of(sign);
      box.upper[j] = box.lower[j];
      changes_.push_back({j, box.lower[j], box.upper[j]});
      // The half that is left out may be better by twice the linear terms, which are 0 only to within their error.
      const double asymmetry = 4 * objective.error;
      objective = objective_on(box);
      objective.error += asymmetry;
    }
    std::optional<MatrixStart> start = unpack(parents_start, model_, box);
    if (!start) start = unpack(widest_start_, model_, box);
    is_cold_ = !start;
    return matrix_.start(model_, cube_, objective, start ? &*start : nullptr);
  }

  void solve(const BoxRequest& request, double work_limit, BoxBound& result) {
    if (cube_.size() == 1) {
      result.points.push_back(cube_.box().lower);
      result.bound = model_.grid.round_up(matrix_.program().constant() - matrix_.program().error());
      return;
    }
    for (bool goes_on = true; goes_on && !result.is_paused;) {
      goes_on = matrix_.run_round(target(request), request.stop);
      if (matrix_.rounds() % rounding_period == 2) look_for_point(request, result);
      result.is_paused = goes_on && (static_cast<double>(work()) >= work_limit || request.stop.reached());
    }
    matrix_.settle(target(request), !result.is_paused, request.stop);
    result.bound = model_.grid.round_up(matrix_.bound());
    if (result.bound >= request.cutoff) result.is_paused = false;
    if (result.bound >= request.cutoff || result.is_paused) return;
    offer_mean(result);
    branch(result);
    result.start = pack(matrix_.end_of(cube_));
    if (is_cold_) widest_start_ = result.start;
  }

  /// The bound that would close the node.
  double target(const BoxRequest& request) const {
    const double own = best_value_ == infinity ? infinity : best_value_ - tolerance::own_gap * std::abs(best_value_);
    return model_.grid.enough_for(best_value_ < request.cutoff ? own : request.cutoff);
  }

  std::vector<double> nearest_point(std::vector<double> x) const {
    for (int j = 0; j < model_.size(); ++j) x[j] = model_.variables[j].nearest(x[j]);
    return x;
  }

  void look_for_point(const BoxRequest& request, BoxBound& result) {
    if (!model_.is_unconstrained()) return;
    const int trials = request.depth == 0 ? root_hyperplanes : node_hyperplanes;
    const sdp::RoundedPoint point = sdp::round_factor(matrix_.program(), matrix_.solver().factor(), trials, random_);
    work_ += point.work;
    if (!(point.objective < std::min(best_value_, request.cutoff))) return;
    std::vector<double> x = nearest_point(cube_.point_at(point.s));
    const double value = value_of(model_.objective, x);
    if (value >= best_value_) return;
    best_value_ = value;
    result.points = {std::move(x)};
  }

  void offer_mean(BoxBound& result) const {
    const float* mean = matrix_.solver().products()[0];
    result.x = cube_.point_at(std::vector<double>(mean, mean + cube_.size()));
    if (!model_.is_unconstrained()) result.points.push_back(nearest_point(result.x));
  }

  /// Without rows the cost alone counts: the multipliers of the cuts would drown the lightest coordinates in noise.
  double weight_of(int a) const {
    if (!model_.is_unconstrained()) return matrix_.solver().weights()[a];
    double squares = 0;
    for (const double entry : matrix_.program().cost().row(a)) squares += entry * entry;
    return std::sqrt(squares);
  }

  /// Y - s s' is the covariance of a mixture of points. The coordinate that explains most of it is split.
  void branch(BoxBound& result) const {
    const sdp::Matrix<float>& y = matrix_.solver().products();
    const auto covariance = [&](int a, int b) { return y[a][b] - y[0][a] * y[0][b]; };
    int best = unit_variable;
    double best_score = 0;
    for (int a = 1; a < cube_.size(); ++a) {
      const int j = cube_.variable_of(a);
      if (!can_split(model_.variables[j], cube_.box()[j])) continue;
      double score = tolerance::least_covariance;
      for (int b = 1; b < cube_.size(); ++b) score += covariance(a, b) * covariance(a, b);
      score *= weight_of(a) * (cube_.signs()[a] != 0 ? 1 : range_gain);
      if (score <= best_score) continue;
      best_score = score;
      best = j;
    }
    if (best != unit_variable) result.children = split(model_.variables[best], best, cube_.box()[best], result.x[best]);
  }

  const QuadraticModel model_;
  Random random_{1};
  std::string widest_start_;      ///< From the last paused or cold solve, for nodes that bring none.
  double best_value_ = infinity;  ///< Of the feasible points that were handed out.
  std::int64_t work_ = 0;

  Box asked_;                         ///< The box in hand,
  std::vector<BoundChange> changes_;  ///< what dominance and symmetry take from it,
  Cube cube_;                         ///< and the rest.
  MatrixBound matrix_;
  bool is_cold_ = false;
  bool is_paused_ = false;
};

}  // namespace

std::unique_ptr<Relaxator> make_semidefinite_relaxator(QuadraticModel model) {
  square_narrow_rows(model);
  return std::make_unique<SemidefiniteRelaxator>(std::move(model));
}

}  // namespace minlp::quadratic
