// A variable whose values lie far from zero, such as a Unix time, is counted from a whole number beside them. The
// search then computes with the digits that matter.
#include "common/model/algebra/affine_sum.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/box.hpp"
#include "common/presolve/normalise/rules.hpp"
#include "common/presolve/tolerances.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

// A nonlinear term is rewritten only if the move takes it at least this much nearer to zero.
constexpr double least_cancellation = 100;
constexpr int estimating_passes = 4;
constexpr int most_plans = 3;

void estimate_from(const Function& body, double sign, double side, Box& box) {
  if (std::isinf(side)) return;
  const auto least_of = [&](const LinearTerm& term) { return (sign * term.coefficient * box[term.variable]).lower; };
  double slack = sign * (side - body.constant);
  int unbounded = 0;
  for (const LinearTerm& term : body.linear) {
    const double least = least_of(term);
    unbounded += std::isinf(least) ? 1 : 0;
    slack -= std::isinf(least) ? 0 : least;
  }
  for (const LinearTerm& term : body.linear) {
    const double least = least_of(term);
    if (unbounded > (std::isinf(least) ? 1 : 0)) continue;
    const Interval allowed =
        1 / (sign * term.coefficient) * Interval{-infinity, slack + (std::isinf(least) ? 0 : least)};
    const Interval narrowed = intersection(box[term.variable], allowed);
    if (!narrowed.is_empty()) box.set(term.variable, narrowed);
  }
}

// Where nothing bounds a variable, a term such as (x - 1e9)² tells where it lives.
void estimate_from_terms(const Model& model, Box& box) {
  const auto is_free = [&](int j) { return j >= 0 && box[j] == Interval{}; };
  std::vector<ExprId> roots;
  for (int k = 0; k <= model.row_count(); ++k) roots.push_back(model.function(k).nonlinear);
  NodeFacts facts(model);
  for (const ExprId id : affine_operands(facts, roots)) {
    if (!is_free(facts.sole_variable(id))) continue;
    const Terms sum = terms_of(model.graph, id);
    if (sum.terms.size() == 1) box.set(facts.sole_variable(id), Interval::point(-sum.constant / sum.terms[0].weight));
  }
}

// Zero for a variable that stays. Any origin is valid, so the implied bounds need only be about right.
std::vector<double> choose_origins(const Workspace& work) {
  const Model& model = work.model;
  Box box(model);
  for (int pass = 0; pass < estimating_passes; ++pass) {
    for (int k = 0; k < model.row_count(); ++k) {
      const Row& row = model.rows[pass % 2 == 0 ? k : model.row_count() - 1 - k];
      if (!row.body.is_linear()) continue;
      estimate_from(row.body, 1, row.upper, box);
      estimate_from(row.body, -1, row.lower, box);
    }
  }
  estimate_from_terms(model, box);
  std::vector<double> origins(model.variables.size());
  for (int j = 0; j < model.variable_count(); ++j) {
    const double origin = std::floor(std::clamp(0.0, box.lower[j], box.upper[j]));
    const double width = box.upper[j] - box.lower[j];
    const bool is_far =
        std::abs(origin) >= presolve_tolerance::nearest_origin && (std::isinf(width) || width <= std::abs(origin));
    const bool may_move = model.variables[j].domain != Domain::finite_set && work.can_eliminate(j);
    if (is_far && may_move && Rounded::is_whole(origin)) origins[j] = origin;
  }
  return origins;
}

// A whole side cancels the sum's whole part exactly, which spares the digits of the rest.
void move_sum_into_sides(Row& row, RoundedSum constant) {
  const double whole = std::trunc(constant.total().value);
  const auto is_exact = [&](double side) {
    return std::isinf(side) || (Rounded::is_whole(side) && Rounded::is_whole(side - whole));
  };
  if (Rounded::is_whole(whole) && is_exact(row.lower) && is_exact(row.upper)) {
    row.lower -= whole;
    row.upper -= whole;
    constant.add(-whole);
  }
  move_into_sides(row, constant.total());
}

class OriginMover {
 public:
  OriginMover(Workspace& work, std::vector<double> origins)
      : work_(work), model_(work.model), graph_(model_.graph), facts_(model_), origins_(std::move(origins)) {}

  void run() {
    for (int attempt = 1; !plan(); ++attempt) {
      if (attempt < most_plans) continue;
      for (int k = 0; k <= model_.row_count(); ++k) obstacles_.push_back(model_.function(k).nonlinear);
    }
    if (std::ranges::all_of(origins_, [](double origin) { return origin == 0; })) return;
    rewrite_functions();
    move_variables();
  }

 private:
  /// An affine node at the new origin, and how much of that is due to the move.
  struct Offset {
    Rounded value;
    double moved = 0;

    bool stays_far() const { return moved > 0 && least_cancellation * std::abs(value.value) > moved; }
  };

  /// A function at the new origin. Its products with a factor that stays far are multiplied out.
  struct Plan {
    std::vector<LinearTerm> linear;
    RoundedSum constant;
    std::vector<WeightedTerm> products;
    std::vector<WeightedTerm> others;
  };

  /// False if it met obstacles, whose variables the next call leaves where they are.
  bool plan() {
    for (const ExprId id : nodes_below(graph_, std::exchange(obstacles_, {}))) {
      if (graph_.node(id).op == Op::variable) origins_[graph_.node(id).index] = 0;
    }
    offsets_.clear();
    for (ExprId id = 0; id < graph_.size(); ++id) offsets_.push_back(offset_of(id));
    plans_.clear();
    atoms_.clear();
    for (int k = 0; k <= model_.row_count(); ++k) plans_.push_back(plan_of(model_.function(k)));
    for (const ExprId id : affine_operands(facts_, atoms_)) {
      if (offsets_[id].stays_far()) obstacles_.push_back(id);
    }
    return obstacles_.empty();
  }

  Offset offset_of(ExprId id) {
    const ExprNode& node = graph_.node(id);
    if (node.op == Op::constant) return {Rounded::datum(node.value)};
    if (node.op == Op::variable) {
      return node.index < model_.variable_count() ? Offset{{origins_[node.index]}, std::abs(origins_[node.index])}
                                                  : Offset{};
    }
    const auto operands = graph_.operands(id);
    Offset sum;
    for (const ExprId operand : operands)
      sum = {sum.value + offsets_[operand].value, sum.moved + offsets_[operand].moved};
    if (facts_.degree(id) != 1 || node.op == Op::sum) return sum;
    const Offset& first = offsets_[operands[0]];
    const Offset& last = offsets_[operands.back()];
    if (node.op == Op::negate) return {-first.value, first.moved};
    if (node.op == Op::divide) return {first.value / last.value, first.moved / std::abs(last.value.value)};
    if (node.op == Op::power) return first;
    return {first.value * last.value,
            first.moved * std::abs(last.value.value) + last.moved * std::abs(first.value.value)};
  }

  Plan plan_of(const Function& function) {
    Plan plan{.linear = function.linear};
    AffineSum affine;
    affine.constant.add(function.constant);
    for (const auto& [j, coefficient] : function.linear)
      affine.constant.add(Rounded::datum(coefficient) * Rounded{origins_[j]});
    if (!function.is_linear() && offsets_[function.nonlinear].moved > 0) {
      const Terms nonlinear = terms_of(graph_, function.nonlinear);
      affine.constant.add(nonlinear.constant);
      for (const WeightedTerm& term : nonlinear.terms) {
        const auto factors = facts_.affine_factors(term.expression);
        const bool is_far = factors && (offsets_[factors->first].stays_far() || offsets_[factors->second].stays_far());
        (is_far ? plan.products : plan.others).push_back(term);
        if (!is_far) atoms_.push_back(term.expression);
      }
    }
    if (!plan.products.empty() && !multiply_out(plan, affine)) {
      for (const WeightedTerm& term : plan.products) obstacles_.push_back(term.expression);
    }
    plan.constant = affine.constant;
    return plan;
  }

  /// (u + a)(v + b) is u v + b u + a v + a b. That pays only where the user has multiplied out before, so that the
  /// linear terms now cancel.
  bool multiply_out(Plan& plan, AffineSum& affine) {
    std::vector<int> touched;
    double before = 0;
    for (const auto& [j, coefficient] : plan.linear) affine.add(j, Rounded::datum(coefficient));
    for (const auto& [weight, product] : plan.products) {
      const auto [left, right] = facts_.affine_factors(product).value();
      affine.constant.add(Rounded::datum(weight) * offsets_[left].value * offsets_[right].value);
      for (const auto& [factor, other] : {std::pair(left, right), std::pair(right, left)}) {
        for (const auto& [slope, variable] : terms_of(graph_, factor).terms) {
          const Rounded part = Rounded::datum(weight) * offsets_[other].value * Rounded::datum(slope);
          affine.add(touched.emplace_back(graph_.node(variable).index), part);
          before += std::abs(part.value);
        }
      }
    }
    std::optional<std::vector<LinearTerm>> linear = affine.settled_terms();
    if (!linear) return false;
    plan.linear = std::move(*linear);
    std::ranges::sort(touched);
    double after = 0;
    for (const auto& [j, coefficient] : plan.linear)
      after += std::ranges::binary_search(touched, j) ? std::abs(coefficient) : 0;
    return least_cancellation * after <= before;
  }

  /// A constant inside a term has no safe side. Its error is that with which the user's own term is evaluated.
  static double nearest(Rounded constant) { return matching_decimal(constant).value_or(constant.value); }

  ExprId with_constant(ExprId affine, double constant) {
    return sum_of(graph_, terms_of(graph_, affine).terms, constant);
  }

  void rewrite_functions() {
    std::vector<ExprId> moved(offsets_.size(), no_expression);
    for (const ExprId id : affine_operands(facts_, atoms_)) {
      if (offsets_[id].moved > 0) moved[id] = with_constant(id, nearest(offsets_[id].value));
    }
    const std::vector<ExprId> copies = copy_expressions(graph_, atoms_, graph_, [&](ExprId id) { return moved[id]; });
    auto copy = copies.begin();
    for (int k = 0; k <= model_.row_count(); ++k) {
      Plan& plan = plans_[k];
      for (WeightedTerm& term : plan.others) term.expression = *copy++;
      for (const auto& [weight, product] : plan.products) {
        const auto [left, right] = facts_.affine_factors(product).value();
        const ExprId u = with_constant(left, 0);
        const ExprId v = left == right ? graph_.constant(2) : with_constant(right, 0);
        plan.others.push_back({weight, graph_.apply(left == right ? Op::power : Op::multiply, {u, v})});
      }
      Function& function = k < model_.row_count() ? model_.rows[k].body : model_.objective;
      if (!plan.others.empty()) function.nonlinear = sum_of(graph_, plan.others);
      function.linear = std::move(plan.linear);
      if (k == model_.row_count()) {
        function.constant = nearest(plan.constant.total());
      } else {
        move_sum_into_sides(model_.rows[k], plan.constant);
      }
    }
  }

  void move_variables() {
    for (int j = 0; j < model_.variable_count(); ++j) {
      if (origins_[j] == 0) continue;
      Variable& variable = model_.variables[j];
      const Interval bounds = shifted_outward(bounds_of(variable), {-origins_[j]});
      variable.lower = bounds.lower;
      variable.upper = bounds.upper;
      if (variable.initial) *variable.initial -= origins_[j];
      if (work_.watched) work_.watched->x[j] -= origins_[j];
      work_.restore_as(j, {origins_[j], {{j, 1}}});
      work_.count("origins moved");
    }
  }

  Workspace& work_;
  Model& model_;
  ExpressionGraph& graph_;
  NodeFacts facts_;
  std::vector<double> origins_;
  std::vector<Offset> offsets_;    ///< By node. Of a node that is not affine, only `moved` means something.
  std::vector<Plan> plans_;        ///< By function.
  std::vector<ExprId> atoms_;      ///< The `others` of all plans, in their order.
  std::vector<ExprId> obstacles_;  ///< Nodes whose variables cannot move.
};

}  // namespace

void move_origins(Workspace& work) {
  std::vector<double> origins = choose_origins(work);
  if (std::ranges::any_of(origins, [](double origin) { return origin != 0; }))
    OriginMover(work, std::move(origins)).run();
}

}  // namespace minlp
