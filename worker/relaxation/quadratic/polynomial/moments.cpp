#include "worker/relaxation/quadratic/polynomial/moments.hpp"

#include <algorithm>
#include <cmath>

#include "worker/relaxation/quadratic/children.hpp"
#include "worker/relaxation/quadratic/polynomial/moment_relaxation.hpp"
#include "worker/relaxation/quadratic/quadratic_model.hpp"
#include "worker/relaxation/quadratic/tolerances.hpp"
#include "worker/sdp/interior_point.hpp"

namespace minlp::quadratic {
namespace {

/// A node is split once its relaxation is solved to within this share of its distance from the cutoff.
constexpr double unsolved_share = 0.15;
/// The variance of a mixture of points keeps this share in an iteration.
constexpr double lasting_spread = 0.6;
/// For each term of the polynomials, and each entry of the localisers.
constexpr std::int64_t work_of_a_term = 1500;
constexpr std::int64_t work_of_an_entry = 120;

class MomentRelaxator final : public Relaxator {
 public:
  MomentRelaxator(PolynomialModel model, int moment_limit) : model_(std::move(model)), moment_limit_(moment_limit) {}

  std::string_view name() const override { return "engine/moments"; }

  BoxBound bound(const BoxRequest& request) override {
    const std::int64_t work_before = work();
    BoxBound result{.bound = infinity};
    const auto box = clip(model_.variables, model_.box, request.lower, request.upper);
    if (box && ((is_paused_ && is_inside(*box, box_)) || set_up(*box))) {
      solve(request, static_cast<double>(work_before) + request.work_limit, result);
      if (result.bound < request.cutoff && !result.is_paused) branch(*box, result);
    }
    is_paused_ = result.is_paused;
    result.work = work() - work_before;
    return result;
  }

 private:
  std::int64_t work() const { return work_ + solver_.work(); }

  /// False if the box holds no feasible point.
  bool set_up(const Box& box) {
    box_ = box;
    problem_ = restrict_to(model_, box, moment_limit_);
    work_ += work_of_a_term * std::ssize(model_.objective.terms);
    for (const PolynomialSide& side : model_.sides) work_ += work_of_a_term * std::ssize(side.body.terms);
    if (problem_.is_infeasible) return false;
    sdp::MomentProgram program = relaxation_.emplace(model_, problem_).release();
    for (const sdp::Localiser& localiser : program.inequalities)
      work_ += work_of_an_entry * std::ssize(localiser.moments);
    solver_.start(std::move(program));
    return true;
  }

  void solve(const BoxRequest& request, double work_limit, BoxBound& result) {
    for (bool goes_on = true; goes_on && !result.is_paused;) {
      goes_on = solver_.iterate(request.stop) && solver_.bound() < request.cutoff && !falls_short(request.cutoff);
      result.is_paused = goes_on && (static_cast<double>(work()) >= work_limit || request.stop.reached());
    }
    result.bound = solver_.bound();
    result.expected = solver_.infeasibility() > tolerance::nearly_feasible ? infinity : solver_.value();
  }

  /// While the moments close in on those of one point, the solve goes on: that point may be better than the incumbent.
  bool falls_short(double cutoff) {
    double spread = 0;
    for (int j = 0; j < box_.size(); ++j) spread += variance_of(j) + fraction_of(j, value_of(j));
    const bool is_mixture = spread > std::max(tolerance::least_spread, lasting_spread * spread_);
    spread_ = spread;
    const double room = std::min(cutoff - solver_.value(), std::abs(solver_.value()));
    return is_mixture && solver_.infeasibility() <= tolerance::nearly_feasible &&
           std::abs(solver_.value() - solver_.bound()) < unsolved_share * room;
  }

  double mean_of(const Polynomial& polynomial) const { return relaxation_->expectation(polynomial, solver_.moments()); }

  double value_of(int j) const {
    const double share = (1 + mean_of(problem_.coordinates[j])) / 2;
    return std::clamp(box_.lower[j] + share * (box_.upper[j] - box_.lower[j]), box_.lower[j], box_.upper[j]);
  }

  double variance_of(int j) const {
    const Polynomial& coordinate = problem_.coordinates[j];
    if (model_.is_nonlinear[j] == 0) return 0;
    return std::max(0.0, mean_of(product_on_cube(coordinate, coordinate)) - mean_of(coordinate) * mean_of(coordinate));
  }

  double fraction_of(int j, double x) const { return std::abs(x - model_.variables[j].nearest(x)); }
  bool is_fractional(int j, double x) const { return fraction_of(j, x) > tolerance::least_spread; }

  /// The most fractional variable goes first, and else the one whose variance weighs most.
  void branch(const Box& box, BoxBound& result) const {
    int best = -1;
    std::pair<double, double> best_score;
    std::vector<double>& point = result.points.emplace_back();
    for (int j = 0; j < box.size(); ++j) {
      const double x = std::clamp(value_of(j), box.lower[j], box.upper[j]);
      result.x.push_back(x);
      point.push_back(model_.variables[j].nearest(x));
      const double spread = problem_.weights[j] * (variance_of(j) + tolerance::least_spread);
      const std::pair score(is_fractional(j, x) ? fraction_of(j, x) : 0, spread);
      if (!(score > best_score) || !can_split(model_.variables[j], box[j])) continue;
      best_score = score;
      best = j;
    }
    if (best >= 0) result.children = split(model_.variables[best], best, box[best], result.x[best]);
  }

  const PolynomialModel model_;
  const int moment_limit_;
  std::int64_t work_ = 0;

  Box box_;  ///< In hand. A paused solve goes on with it, although a new incumbent may have narrowed the node.
  CubeProblem problem_;
  std::optional<MomentRelaxation> relaxation_;
  sdp::InteriorPointSolver solver_;
  double spread_ = 0;  ///< After the last iteration.
  bool is_paused_ = false;
};

}  // namespace

double count_moments(const PolynomialModel& model, int degree) {
  auto left = static_cast<int>(std::ranges::count(model.is_nonlinear, 1));
  const int linear = model.box.size() - left;
  for (const auto& [body, is_equation] : model.sides) {
    if (is_equation && body.degree() == 1 && is_among_nonlinear(model, body)) --left;
  }
  return count_monomials(std::max(0, left), degree) + linear;
}

std::unique_ptr<Relaxator> make_moment_relaxator(PolynomialModel model, int moment_limit) {
  return std::make_unique<MomentRelaxator>(std::move(model), moment_limit);
}

}  // namespace minlp::quadratic
