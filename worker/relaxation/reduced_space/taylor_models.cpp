#include "worker/relaxation/reduced_space/taylor_models.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/relaxation/reduced_space/balls.hpp"

namespace minlp::reduced_space {
namespace {

constexpr int work_of_a_step = 80;
constexpr int work_of_an_operand = 6;
constexpr int work_of_an_opaque_operation = 100;

/// Zero times infinity is zero.
double scaled(double factor, double size) { return factor == 0 ? 0 : std::abs(factor) * size; }

/// Of slope × e + curvature × e² on [-1, 1].
double lowest_on_unit_range(double slope, double curvature) {
  return std::abs(slope) < 2 * curvature ? -slope * (slope / (4 * curvature)) : curvature - std::abs(slope);
}

/// The linear steps that an error can reach along several paths, and whose range a nonlinear step depends on. None if
/// tracing them all would cost too much.
std::vector<char> steps_to_trace(const Program& program) {
  // -1 without an error; otherwise how many sums have mixed errors on the way.
  std::vector<int> depths(program.size(), -1);
  std::vector<char> is_traced(program.size());
  std::vector<std::int64_t> operands_before{0};
  std::int64_t cost = 0;
  for (int s = 0; s < program.size(); ++s) {
    const Step& step = program.steps[s];
    operands_before.push_back(operands_before.back() + std::ssize(step.operands));
    for (const auto& [operand, coefficient] : step.operands) {
      const bool mixes_errors = depths[operand] >= 0 && step.piece == nullptr && step.operands.size() > 1;
      depths[s] = std::max({depths[s], depths[operand] + (mixes_errors ? 1 : 0), step.piece != nullptr ? 0 : -1});
      if (step.piece == nullptr || program.steps[operand].piece != nullptr || depths[operand] < 2) continue;
      if (std::exchange(is_traced[operand], 1) == 0) cost += operands_before[operand];
    }
  }
  return cost <= most_traced_operands ? is_traced : std::vector<char>(program.size());
}

}  // namespace

TaylorModels::TaylorModels(const Program& program, const StopRule& stop)
    : program_(program),
      n_(program.independent_count),
      stride_(coefficient_count(n_)),
      enclosures_(program.size()),
      links_(program.size()),
      polynomials_(static_cast<std::size_t>(program.size()) * stride_),
      link_polynomials_(polynomials_.size()),
      is_traced_(steps_to_trace(program)),
      adjoints_(program.size()) {
  const auto curve_count = static_cast<int>(std::ranges::count(program.steps, StepKind::curve, &Step::kind));
  const int cells = std::clamp(cell_budget / std::max(curve_count, 1), least_cells, most_cells);
  for (const Step& step : program.steps) {
    curve_of_.push_back(static_cast<int>(curves_.size()));
    if (step.kind != StepKind::curve || stop.reached()) continue;
    curves_.emplace_back(*step.piece->formula(), program.steps[step.operands[0].variable].range, cells);
  }
}

std::int64_t TaylorModels::take_work() { return std::exchange(work_, 0); }

double* TaylorModels::start(std::vector<double>& all, int step) const {
  double* coefficients = &all[static_cast<std::size_t>(step) * stride_];
  std::fill_n(coefficients, stride_, 0.0);
  return coefficients;
}

Plane TaylorModels::plane(int step, double offset) const {
  const double* coefficients = polynomial(step).data();
  const Interval nonlinear = enclosures_[step].nonlinear;
  Plane plane{coefficients[0] + offset + (is_bounded(nonlinear) ? midpoint(nonlinear) : 0)};
  std::copy_n(coefficients + 1, n_, plane.slopes.begin());
  return plane;
}

bool TaylorModels::enclose(std::span<const double> lower, std::span<const double> upper) {
  for (int s = 0; s < program_.size(); ++s) {
    const Step& step = program_.steps[s];
    Enclosure& own = enclosures_[s];
    own = {.limits = step.range};
    if (const int j = step.variable; j >= 0) own.limits = intersection(own.limits, {lower[j], upper[j]});
    if (own.limits.is_empty()) return false;
    work_ += work_of_a_step + 2 * stride_;
    if (step.kind == StepKind::independent) {
      enclose_independent(s);
    } else if (!finish(s, step.kind == StepKind::linear ? enclose_linear(s) : enclose_nonlinear(s))) {
      return false;
    }
  }
  return true;
}

void TaylorModels::enclose_independent(int step) {
  Enclosure& own = enclosures_[step];
  double* coefficients = start(polynomials_, step);
  own.range = own.limits;
  own.length = n_ + 1;
  own.nonlinear = {0, 0};
  coefficients[0] = midpoint(own.range);
  coefficients[1 + step] = own.linear_radius = radius(own.range);
  own.size = std::abs(coefficients[0]) + own.linear_radius;
}

Interval TaylorModels::enclose_linear(int step) {
  const Step& definition = program_.steps[step];
  Enclosure& own = enclosures_[step];
  double* coefficients = start(polynomials_, step);
  coefficients[0] = midpoint(definition.constant);
  own.size = magnitude(definition.constant);
  Interval range = definition.constant;
  Interval sizes = Interval::point(own.size);
  for (const auto& [operand, coefficient] : definition.operands) {
    const Enclosure& term = enclosures_[operand];
    add_multiple(coefficients, coefficient, polynomial(operand));
    own.length = std::max(own.length, term.length);
    own.remainder += std::abs(coefficient) * term.remainder;
    own.size += std::abs(coefficient) * term.size;
    const Interval part = coefficient * term.range;
    range = range + part;
    sizes = {sizes.lower + std::abs(part.lower), sizes.upper + std::abs(part.upper)};
    work_ += work_of_an_operand + term.length / 2;
  }
  const double allowance = allowance_for_sum(definition.operands.size());
  own.own_error = radius(definition.constant) + allowance * own.size;
  own.remainder += own.own_error;
  double reach = 0;
  for (int i = 1; i <= n_; ++i) reach += std::abs(coefficients[i]);
  if (is_traced_[step] != 0 && own.remainder > least_traced_share * reach && own.remainder < largest_number) {
    own.remainder = std::min(own.remainder, traced_remainder(step));
  }
  links_[step].size = own.size;
  return without_overflow(range + Interval{-allowance * sizes.lower, allowance * sizes.upper});
}

/// Follows each earlier step's own error along all its paths at once, so that they can cancel. Adding up their sizes
/// layer by layer is the wrapping effect.
double TaylorModels::traced_remainder(int step) {
  adjoints_[step] = 1;
  double remainder = 0;
  double size = 0;
  for (int s = step; s >= n_; --s) {
    const double weight = std::exchange(adjoints_[s], 0);
    if (weight == 0) continue;
    const Enclosure& own = enclosures_[s];
    remainder += std::abs(weight) * own.own_error;
    if (own.is_cut_off) continue;
    const Step& definition = program_.steps[s];
    if (definition.kind == StepKind::linear) {
      for (const auto& [operand, coefficient] : definition.operands) adjoints_[operand] += weight * coefficient;
    } else {
      for (const int k : {0, 1}) {
        if (links_[s].slopes[k] != 0) adjoints_[definition.operands[k].variable] += weight * links_[s].slopes[k];
      }
    }
    size += std::abs(weight) * own.size;  // No remainder of an operand exceeds its size.
    work_ += work_of_an_operand + 2 * std::ssize(definition.operands);
  }
  work_ += step;
  return remainder + allowance_for_sum(step) * size;
}

Interval TaylorModels::enclose_nonlinear(int step) {
  const Step& definition = program_.steps[step];
  Link& link = links_[step] = {};
  Interval range;
  switch (definition.kind) {
    case StepKind::product:
      range = link_product(step);
      break;
    case StepKind::square:
      range = link_square(step);
      break;
    case StepKind::curve:
      range = link_curve(step);
      break;
    default:
      range = link_opaque(step);
  }
  if (range.is_empty()) return range;
  if (!(link.size < largest_number)) {
    link = {};
    link_constant(step, range);
  }
  Enclosure& own = enclosures_[step];
  double* coefficients = start(polynomials_, step);
  std::ranges::copy(link_polynomial(step), coefficients);
  own.length = link.length;
  for (std::size_t k = 0; k < link.slopes.size(); ++k) {
    if (link.slopes[k] == 0) continue;
    const int operand = definition.operands[k].variable;
    add_multiple(coefficients, link.slopes[k], polynomial(operand));
    own.length = std::max(own.length, enclosures_[operand].length);
    own.remainder += std::abs(link.slopes[k]) * enclosures_[operand].remainder;
    link.size += std::abs(link.slopes[k]) * enclosures_[operand].size;
  }
  link.error += rounding_allowance * link.size;
  own.own_error = link.error;
  own.remainder += link.error;
  own.size = link.size;
  return range;
}

/// The link's slopes are set already.
void TaylorModels::link_constant(int step, Interval constant) {
  Link& link = links_[step];
  const bool is_finite = is_bounded(constant);
  start(link_polynomials_, step)[0] = is_finite ? midpoint(constant) : 0;
  link.error = is_finite ? radius(constant) : infinity;
  link.size = is_finite ? magnitude(constant) : infinity;
}

/// Adds weight × (first operand - its centre) × (last operand - its centre), by the planes of the two.
void TaylorModels::link_quadratic(int step, double weight, std::array<double, 2> centres, double error) {
  const Step& definition = program_.steps[step];
  const Plane a = plane(definition.operands.front().variable, -centres[0]);
  const Plane b = plane(definition.operands.back().variable, -centres[1]);
  add_product(n_, &link_polynomials_[static_cast<std::size_t>(step) * stride_], weight, a, b);
  Link& link = links_[step];
  link.length = stride_;
  link.error += error;
  link.size += error + std::abs(weight) *
                           (std::abs(a.constant) + enclosures_[definition.operands.front().variable].linear_radius) *
                           (std::abs(b.constant) + enclosures_[definition.operands.back().variable].linear_radius);
  work_ += 2 * std::int64_t{stride_};
}

/// Of replacing two steps, less their centres, by their planes in a product.
double TaylorModels::truncation_error(std::array<int, 2> factors, std::array<double, 2> centres) const {
  std::array<double, 2> planes{};
  std::array<double, 2> rests{};
  for (const int k : {0, 1}) {
    const Enclosure& factor = enclosures_[factors[k]];
    if (!is_bounded(factor.nonlinear)) return infinity;
    planes[k] = std::abs(polynomial(factors[k])[0] - centres[k] + midpoint(factor.nonlinear)) + factor.linear_radius;
    rests[k] = radius(factor.nonlinear) + proof_tolerance::function_rounding * (factor.size + std::abs(centres[k]));
  }
  return planes[0] * rests[1] + rests[0] * (planes[1] + rests[1]);
}

/// x y = b x + a y - a b + (x - a)(y - b), about the middle (a, b).
Interval TaylorModels::link_product(int step) {
  const std::array factors{program_.steps[step].operands[0].variable, program_.steps[step].operands[1].variable};
  const Interval x = enclosures_[factors[0]].range;
  const Interval y = enclosures_[factors[1]].range;
  const Interval range = rounded_outward(x * y);
  if (!is_bounded(x) || !is_bounded(y)) {
    link_constant(step, range);
    return range;
  }
  const std::array centres{midpoint(x), midpoint(y)};
  links_[step].slopes = {centres[1], centres[0]};
  const double linear_error = radius(x) * radius(y);
  const double error = truncation_error(factors, centres);
  const bool is_quadratic = error < quadratic_error_share * linear_error;
  link_constant(step, (is_quadratic ? 0 : linear_error) * Interval{-1, 1} + -centres[0] * centres[1]);
  if (is_quadratic) link_quadratic(step, 1, centres, error);
  return range;
}

/// (x + offset)² = m² + 2 m (x - a) + (x - a)², where a is the middle of x and m = a + offset.
Interval TaylorModels::link_square(int step) {
  const int operand = program_.steps[step].operands[0].variable;
  const double offset = program_.steps[step].constant.lower;
  const Interval x = enclosures_[operand].range;
  const Interval range = rounded_outward(power(x + offset, 2));
  if (!is_bounded(x)) {
    link_constant(step, range);
    return range;
  }
  const double a = midpoint(x);
  const double m = a + offset;
  links_[step].slopes = {2 * m, 0};
  const Interval excess{0, radius(x) * radius(x)};
  const double error = truncation_error({operand, operand}, {a, a});
  const bool is_quadratic = error < quadratic_error_share * radius(excess);
  link_constant(step, (is_quadratic ? Interval{0, 0} : excess) + m * (m - 2 * a));
  links_[step].size += m * m;
  if (is_quadratic) link_quadratic(step, 1, {a, a}, error);
  return range;
}

Interval TaylorModels::link_curve(int step) {
  const int operand = program_.steps[step].operands[0].variable;
  CurveEnclosure& curve = curves_[curve_of_[step]];
  curve.focus(enclosures_[operand].range);
  work_ += curve.take_work();
  const double a = curve.centre();
  const std::optional<CurveEnclosure::Expansion>& parabola = curve.parabola();
  const double error = parabola ? scaled(parabola->curvature, truncation_error({operand, operand}, {a, a})) : 0;
  const bool is_quadratic =
      parabola && error + radius(parabola->error) < quadratic_error_share * radius(curve.line().error);
  const CurveEnclosure::Expansion& chosen = is_quadratic ? *parabola : curve.line();
  links_[step].slopes = {chosen.slope, 0};
  link_constant(step, chosen.error + -chosen.slope * a);
  if (is_quadratic) link_quadratic(step, chosen.curvature, {a, a}, error);
  return curve.values();
}

Interval TaylorModels::link_opaque(int step) {
  const Step& definition = program_.steps[step];
  std::vector<Interval> box{Interval{}};
  for (const LinearTerm& operand : definition.operands) box.push_back(enclosures_[operand.variable].range);
  definition.piece->narrow(box);
  work_ += std::int64_t{work_of_an_opaque_operation} * definition.piece->formula()->size();
  link_constant(step, box[0]);
  return box[0];
}

/// Finds the ranges of the step's polynomial, and meets them with `range`, which intervals gave.
bool TaylorModels::finish(int step, Interval range) {
  if (range.is_empty()) return false;
  Enclosure& own = enclosures_[step];
  const double* coefficients = polynomial(step).data();
  const double* quadratic = coefficients + n_ + 1;
  Interval separable = Interval::point(coefficients[0]);
  Interval squares{0, 0};
  double spread = own.remainder;
  for (int i = 0; i < n_; ++i) {
    const double slope = coefficients[1 + i];
    const double curvature = *quadratic++;
    own.linear_radius += std::abs(slope);
    separable = separable + Interval{lowest_on_unit_range(slope, curvature), -lowest_on_unit_range(slope, -curvature)};
    squares = squares + Interval{std::min(curvature, 0.0), std::max(curvature, 0.0)};
    for (int j = i + 1; j < n_; ++j) spread += std::abs(*quadratic++);
  }
  own.nonlinear = squares + Interval{-spread, spread};
  const bool is_finite = own.size < largest_number && is_bounded(own.nonlinear);
  if (is_finite) range = intersection(range, separable + Interval{-spread, spread});
  own.range = intersection(range, own.limits);
  if (own.range.is_empty()) return is_within_slack(step, range);
  if (!is_finite || own.remainder > width(range)) make_constant(step, range);
  return true;
}

/// Whether a range that misses the step's limits does so by no more than propagation forgives.
bool TaylorModels::is_within_slack(int step, Interval range) {
  Enclosure& own = enclosures_[step];
  if (range.is_empty()) return false;
  const double nearest = range.lower > own.limits.upper ? own.limits.upper : own.limits.lower;
  const double miss = std::max(range.lower - nearest, nearest - range.upper);
  own.range = Interval::point(nearest);
  make_constant(step, own.range);
  return miss <= propagation_slack * std::max(1.0, std::abs(nearest));
}

void TaylorModels::make_constant(int step, Interval range) {
  Enclosure& own = enclosures_[step];
  const bool is_finite = is_bounded(range);
  start(polynomials_, step)[0] = is_finite ? midpoint(range) : 0;
  own.length = 1;
  own.linear_radius = 0;
  own.remainder = is_finite ? radius(range) : infinity;
  own.own_error = own.remainder;
  own.is_cut_off = true;
  own.nonlinear = {-own.remainder, own.remainder};
  own.size = is_finite ? magnitude(range) : infinity;
}

}  // namespace minlp::reduced_space
