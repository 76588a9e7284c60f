#include "common/model/limits/divergence.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "common/model/algebra/terms.hpp"
#include "common/model/intervals/node_facts.hpp"
#include "common/model/limits/path.hpp"
#include "common/model/limits/periods.hpp"
#include "common/model/point_check.hpp"
#include "common/model/tolerances.hpp"

namespace minlp {
namespace {

/// In visits to nodes and terms. A germ costs as much as so many values.
constexpr std::int64_t most_work = 400'000;
constexpr std::int64_t work_of_a_germ = 8;
/// A variable that runs off to keep a row does so this many times faster, in orders of magnitude, than the last.
constexpr double speed_up = 8;
constexpr int most_helpers = 4;
/// Poles are sought between so many values of a variable, up to this many times its size away.
constexpr int grid_steps = 12;
constexpr double reach = 10;
constexpr int halvings = 40;
/// tan and atanh keep their sign this near a pole.
constexpr double near_pole = 0.1;

/// A node whose gauge is zero at a pole of `op`. For Op::divide that is its own value.
struct Suspect {
  ExprId node;
  Op op;

  double gauge(double u) const { return op == Op::tan ? std::cos(u) : (op == Op::atanh ? 1 - std::abs(u) : u); }
  Interval gauge(Interval u) const {
    return op == Op::tan ? image(Op::cos, u) : (op == Op::atanh ? -absolute(u) + 1 : u);
  }
};

class DivergenceSearch {
 public:
  DivergenceSearch(const Model& model, std::span<const double> point)
      : model_(model), graph_(model.graph), x_(point.begin(), point.begin() + model.variable_count()) {
    size_ = graph_.size() + model.variable_count();
    for (const Row& row : model.rows) size_ += 1 + std::ssize(row.body.linear);
    for (int j = 0; j < model.variable_count(); ++j) {
      const Variable& variable = model.variables[j];
      x_[j] = std::min(std::max(variable.nearest(x_[j]), variable.lower), variable.upper);
    }
  }

  bool run() {
    const auto is_in_domain = [&](int j) { return std::isfinite(x_[j]) && model_.variables[j].floor(x_[j]) == x_[j]; };
    for (int j = 0; j < model_.variable_count(); ++j) {
      if (!is_in_domain(j)) return false;
    }
    if (!model_.ordered_sets.empty() || !graph_.black_boxes().empty()) return false;
    if (improves_over_periods(model_, x_)) return true;
    std::vector<int> variables;
    if (!model_.objective.is_linear()) variables = variables_of(graph_, model_.objective.nonlinear);
    const std::vector<ExprId> suspects = find_suspects();
    if (!suspects.empty() && std::ranges::any_of(variables, [&](int j) { return meets_pole(j, suspects); }))
      return true;
    for (const LinearTerm& term : model_.objective.linear) variables.push_back(term.variable);
    return std::ranges::any_of(variables, [&](int j) { return runs_off(j, 1) || runs_off(j, -1); });
  }

 private:
  bool affords(std::int64_t passes) { return (work_ += passes * size_) <= most_work; }

  bool is_open(int j, int direction) const {
    const Variable& variable = model_.variables[j];
    return variable.domain != Domain::finite_set && std::isinf(direction > 0 ? variable.upper : variable.lower);
  }

  bool improves_without_end(const Path& path) const {
    return path.of(model_.objective).diverges(model_.sense == Sense::minimise ? -1 : 1);
  }

  /// The variables of a row that holds only within rounding, and on which the path stands still. Empty otherwise.
  std::vector<int> variables_if_nearly_met(const Path& path, const Row& row) const {
    std::vector<int> variables;
    const Germ body = path.of(row.body);
    double size = 0;
    if (!row.body.is_linear()) {
      variables = variables_of(graph_, row.body.nonlinear);
      size = absolute(path[row.body.nonlinear].range).upper;
    }
    for (const auto& [j, coefficient] : row.body.linear) {
      variables.push_back(j);
      size += std::abs(coefficient * x_[j]);
    }
    const double miss = std::max(row.lower - body.range.lower, body.range.upper - row.upper);
    const bool is_met = body.is_defined && miss <= std::min(propagation_slack * size, feasibility_tolerance);
    if (!is_met || std::ranges::any_of(variables, [&](int j) { return path.moves(j); })) variables.clear();
    return variables;
  }

  /// The first row that the path is not shown to keep; the number of rows if the objective fails; none for a proof.
  /// The variables of a row that is only nearly met are uncertain, and the proof must hold for all their values.
  std::optional<int> obstacle(Path path) {
    if (!affords(2 * work_of_a_germ)) return model_.row_count();
    path.evaluate();
    if (!improves_without_end(path)) return model_.row_count();
    Path blurred = path;
    std::vector<int> kept;
    for (int i = 0; i < model_.row_count(); ++i) {
      const std::vector<int> uncertain = variables_if_nearly_met(path, model_.rows[i]);
      const bool is_kept = path.keeps(model_.rows[i]);
      if (!is_kept && uncertain.empty()) return i;
      if (uncertain.empty()) kept.push_back(i);
      for (const int j : is_kept ? std::vector<int>{} : uncertain) {
        if (model_.variables[j].is_discrete()) continue;
        const double radius = feasibility_tolerance * std::max(1.0, std::abs(x_[j]));
        blurred.move(j, Germ::within(intersection({x_[j] - radius, x_[j] + radius}, bounds_of(model_.variables[j]))));
      }
    }
    blurred.evaluate();
    if (improves_without_end(blurred) &&
        std::ranges::all_of(kept, [&](int i) { return blurred.keeps(model_.rows[i]); })) {
      return std::nullopt;
    }
    return model_.row_count();
  }

  /// A row that stands in the way may have a linear variable that can outrun the rest.
  bool is_proof(Path path, int helpers = 0) {
    const std::optional<int> failed = obstacle(path);
    if (!failed) return true;
    if (*failed == model_.row_count() || helpers == most_helpers) return false;
    const Row& row = model_.rows[*failed];
    if (std::isfinite(row.lower) == std::isfinite(row.upper)) return false;
    return std::ranges::any_of(row.body.linear, [&](const LinearTerm& term) {
      const int direction = (term.coefficient > 0) == std::isfinite(row.lower) ? 1 : -1;
      if (path.moves(term.variable) || !is_open(term.variable, direction) || !affords(1)) return false;
      Path helped = path;
      helped.move(term.variable, Germ::power_of_parameter(direction, -std::pow(speed_up, helpers + 1)));
      return is_proof(std::move(helped), helpers + 1);
    });
  }

  bool runs_off(int j, int direction) {
    if (!is_open(j, direction) || !affords(1)) return false;
    Path path(model_, x_);
    path.move(j, Germ::power_of_parameter(direction, -1));
    return is_proof(std::move(path));
  }

  /// The objective's tan and atanh nodes, and all that lies below its divisors and logarithms.
  std::vector<ExprId> find_suspects() const {
    if (model_.objective.is_linear()) return {};
    std::vector<ExprId> suspects;
    std::vector<ExprId> divisors;
    for (const ExprId id : nodes_below(graph_, {&model_.objective.nonlinear, 1})) {
      const Op op = graph_.node(id).op;
      const std::span<const ExprId> operands = graph_.operands(id);
      if (op == Op::tan || op == Op::atanh) suspects.push_back(id);
      if (op == Op::divide || op == Op::log || op == Op::log10) divisors.push_back(operands.back());
      if (op == Op::power && constant_value(graph_, operands[1]).value_or(-1) < 0) divisors.push_back(operands[0]);
    }
    for (const ExprId id : nodes_below(graph_, divisors)) {
      if (graph_.node(id).op != Op::constant) suspects.push_back(id);
    }
    return suspects;
  }

  Suspect suspect_at(ExprId id) const {
    const Op op = graph_.node(id).op;
    return op == Op::tan || op == Op::atanh ? Suspect{graph_.operands(id)[0], op} : Suspect{id, Op::divide};
  }

  std::vector<double> values_with(int j, double value) const {
    std::vector<double> x = x_;
    x[j] = value;
    return evaluate_graph(graph_, x);
  }

  Germ germ_with(ExprId node, int j, Interval range) const {
    Path path(model_, x_);
    path.move(j, Germ::within(range));
    path.evaluate();
    return path[node];
  }

  std::vector<double> grid_of(int j) const {
    const Interval bounds = bounds_of(model_.variables[j]);
    const double far = reach * (1 + std::abs(x_[j]));
    const Interval range{std::isinf(bounds.lower) ? x_[j] - far : bounds.lower,
                         std::isinf(bounds.upper) ? x_[j] + far : bounds.upper};
    std::vector<double> grid{range.upper, x_[j], std::clamp(0.0, range.lower, range.upper)};
    for (int k = 0; k < grid_steps; ++k) grid.push_back(range.lower + (range.upper - range.lower) * k / grid_steps);
    std::ranges::sort(grid);
    grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
    return grid;
  }

  bool meets_pole(int j, std::span<const ExprId> suspects) {
    if (model_.variables[j].is_discrete() || !affords(grid_steps)) return false;
    const std::vector<double> grid = grid_of(j);
    std::vector<std::vector<double>> values;
    values.reserve(grid.size());
    for (const double value : grid) values.push_back(values_with(j, value));
    for (const ExprId id : suspects) {
      const Suspect suspect = suspect_at(id);
      for (std::size_t k = 0; k + 1 < grid.size(); ++k) {
        for (const auto& [from, to] : {std::pair(k, k + 1), std::pair(k + 1, k)}) {
          const double start = suspect.gauge(values[from][suspect.node]);
          const double end = suspect.gauge(values[to][suspect.node]);
          if (!std::isfinite(start) || start == 0 || (start > 0 ? end > 0 : end < 0)) continue;
          if (meets_pole_between(j, id, start > 0 ? 1 : -1, grid[from], grid[to], end == 0)) return true;
        }
      }
    }
    return false;
  }

  /// The gauge has this sign at `from`, and not at `to`.
  bool meets_pole_between(int j, ExprId id, int sign, double from, double to, bool ends_at_root) {
    if (!affords(halvings + 3 * work_of_a_germ)) return false;
    const Suspect suspect = suspect_at(id);
    const double step = to - from;
    for (int k = 0; k < halvings && !ends_at_root; ++k) {
      const double middle = from + (to - from) / 2;
      (sign * suspect.gauge(values_with(j, middle)[suspect.node]) > 0 ? from : to) = middle;
    }
    const Variable& variable = model_.variables[j];
    const double margin = std::copysign(model_tolerance::bracket_share * (std::abs(to) + std::abs(step)), step);
    from = std::clamp(to - margin, variable.lower, variable.upper);
    if (!ends_at_root) to = std::clamp(to + margin, variable.lower, variable.upper);

    // By the intermediate value theorem the gauge has a first root in the bracket, and the path approaches that.
    const Interval bracket{std::min(from, to), std::max(from, to)};
    const Germ inside = germ_with(suspect.node, j, bracket);
    if (!inside.is_defined || !inside.is_continuous) return false;
    const auto gauge_at = [&](double t) { return sign * suspect.gauge(germ_with(suspect.node, j, {t, t}).range); };
    // 1000 x - 1 is meant to be zero at 0.001, but 1 - tanh x is not at 20.
    const bool is_meant_as_root = ends_at_root && NodeFacts(model_).degree(suspect.node) == 1;
    if (gauge_at(from).lower <= 0 || (gauge_at(to).upper > 0 && !is_meant_as_root)) return false;

    Path path(model_, x_);
    path.move(j, Germ::within(bracket));
    if (suspect.op == Op::divide) {
      path.assume(id, Germ::power_of_parameter(sign, 1));
    } else {
      if (inside.range.upper - inside.range.lower > near_pole || (suspect.op == Op::atanh && sign < 0)) return false;
      const double above = suspect.op == Op::tan ? std::sin(inside.range.lower) : inside.range.lower;
      path.assume(id, Germ::diverging(above > 0 ? sign : -sign));
    }
    return is_proof(std::move(path));
  }

  const Model& model_;
  const ExpressionGraph& graph_;
  std::vector<double> x_;
  std::int64_t size_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace

bool proves_divergence(const Model& model, std::span<const double> point) {
  return DivergenceSearch(model, point).run();
}

}  // namespace minlp
