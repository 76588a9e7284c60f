#include "worker/relaxation/quadratic/switched/switched_model.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/model/proof_tolerances.hpp"

namespace minlp::quadratic {
namespace {

constexpr int always = SwitchedRow::always;

/// constant + Σ terms >= 0, or = 0.
struct Affine {
  std::map<int, double> terms;
  double constant = 0;
};

/// A side with continuous variables, for each value of its switch.
struct Cases {
  int side = 0;
  int switch_number = always;
  std::array<Affine, 2> bodies;
  int sole_variable = -1;
};

double power_of_two_near(double size) { return std::isnormal(size) ? std::exp2(std::ilogb(size)) : 1; }

class SwitchedReader {
 public:
  explicit SwitchedReader(const QuadraticModel& model) : source_(model), numbers_(model.size(), always) {}

  std::optional<SwitchedModel> read(int largest_dimension) {
    if (source_.has_ordered_sets || !find_switches() || !read_costs()) return std::nullopt;
    for (int k = 0; k < std::ssize(source_.sides); ++k) {
      if (!read_side(k)) return std::nullopt;
    }
    find_slacks();
    if (result_.dimension() > largest_dimension) return std::nullopt;
    add_rows();
    scale_rows();
    result_.source = source_;
    return std::move(result_);
  }

 private:
  bool is_switch(int j) const { return j != unit_variable && numbers_[j] != always; }

  bool find_switches() {
    for (int j = 0; j < source_.size(); ++j) {
      const Variable& variable = source_.variables[j];
      if (!variable.is_discrete()) continue;
      if (variable.domain != Domain::integer || variable.lower != 0 || variable.upper != 1) return false;
      numbers_[j] = static_cast<int>(result_.switches.size());
      result_.switches.push_back(j);
    }
    return true;
  }

  bool read_costs() {
    result_.cost.resize(result_.switches.size());
    return std::ranges::all_of(std::span(source_.objective).subspan(1), [&](const QuadraticTerm& term) {
      if (is_product(term) || !is_switch(term.second)) return false;
      result_.cost[numbers_[term.second]] = term.coefficient;
      return true;
    });
  }

  bool read_side(int k) {
    const Side& side = source_.sides[k];
    const auto terms = std::span(side.body).subspan(1);
    const double constant = side.body.front().coefficient;
    if (side.is_linear && std::ranges::all_of(terms, [&](const auto& term) { return is_switch(term.second); })) {
      LpRow row{.lower = -constant, .upper = side.is_equation ? -constant : infinity};
      for (const QuadraticTerm& term : terms) row.terms.push_back({numbers_[term.second], term.coefficient});
      result_.switch_rows.push_back(std::move(row));
      return true;
    }
    Cases cases{.side = k};
    for (const auto& [i, j, q] : side.body) {
      const auto [binary, other] = is_switch(j) ? std::pair(j, i) : std::pair(i, j);
      if (is_switch(other) || (binary != unit_variable && !is_switch(binary))) return false;
      if (is_switch(binary) && cases.switch_number != always && cases.switch_number != numbers_[binary]) return false;
      if (is_switch(binary)) cases.switch_number = numbers_[binary];
      for (int value = is_switch(binary) ? 1 : 0; value < 2; ++value) {
        Affine& body = cases.bodies[value];
        (other == unit_variable ? body.constant : body.terms[other]) += q;
      }
    }
    if (cases.bodies[1].terms.size() == 1) cases.sole_variable = cases.bodies[1].terms.begin()->first;
    for (Affine& body : cases.bodies) std::erase_if(body.terms, [](const auto& term) { return term.second == 0; });
    cases_.push_back(std::move(cases));
    return true;
  }

  /// Whether the side leaves the variable a slack: as a bound under its one switch, or as its one side without any.
  bool absorb(const Cases& cases, SwitchedModel::Slack& slack) {
    if (cases.sole_variable < 0) {
      if (slack.side >= 0 || cases.switch_number != always || slack_of_side_.contains(cases.side)) return false;
      slack.side = cases.side;
      return true;
    }
    if (cases.switch_number == always ||
        (slack.switch_number != always && slack.switch_number != cases.switch_number)) {
      return false;
    }
    slack.switch_number = cases.switch_number;
    for (int value = 0; value < 2; ++value) {
      const auto& [terms, constant] = cases.bodies[value];
      if (terms.empty() && constant != 0) return false;
      if (terms.empty()) continue;
      const double a = terms.begin()->second;
      const bool is_equation = source_.sides[cases.side].is_equation;
      Interval& range = slack.ranges[value];
      if (a > 0 || is_equation) range.lower = std::max(range.lower, -constant / a);
      if (a < 0 || is_equation) range.upper = std::min(range.upper, -constant / a);
      if (range.lower > range.upper) return false;
    }
    return true;
  }

  void find_slacks() {
    std::vector<std::vector<const Cases*>> uses(source_.size());
    for (const Cases& cases : cases_) {
      for (const auto& term : cases.bodies[1].terms) uses[term.first].push_back(&cases);
      for (const auto& term : cases.bodies[0].terms) {
        if (!cases.bodies[1].terms.contains(term.first)) uses[term.first].push_back(&cases);
      }
    }
    for (int j = 0; j < source_.size(); ++j) {
      if (is_switch(j)) continue;
      const Interval range = bounds_of(source_.variables[j]);
      SwitchedModel::Slack slack{.variable = j, .ranges = {range, range}};
      if (std::ranges::all_of(uses[j], [&](const Cases* cases) { return absorb(*cases, slack); }) && slack.side >= 0) {
        slack_of_side_[slack.side] = slack;
        result_.slacks.push_back(slack);
      } else {
        places_[j] = result_.dimension();
        result_.coordinates.push_back(j);
      }
    }
  }

  /// sign × body >= 0.
  void add_row(const Affine& body, double sign, int switch_number, int value) {
    if (sign * body.constant == infinity || (body.terms.empty() && sign * body.constant >= 0)) return;
    SwitchedRow row{std::vector<double>(result_.dimension()), sign * body.constant, switch_number, value == 1};
    for (const auto& [j, a] : body.terms) row.normal[places_.at(j)] = -sign * a;
    result_.rows.push_back(std::move(row));
  }

  void add_rows_of(const Cases& cases) {
    const auto slack = slack_of_side_.find(cases.side);
    const bool has_slack = slack != slack_of_side_.end();
    const int switch_number = has_slack ? slack->second.switch_number : cases.switch_number;
    for (int value = 0; value < (switch_number == always ? 1 : 2); ++value) {
      for (const double sign : {1, -1}) {
        if (sign < 0 && !source_.sides[cases.side].is_equation) continue;
        Affine body = cases.bodies[value];
        if (has_slack) {
          const double a = body.terms.extract(slack->second.variable).mapped();
          const Interval range = slack->second.ranges[value];
          const double part = a * (sign * a > 0 ? range.upper : range.lower);
          body.constant += part + sign * proof_tolerance::function_rounding * std::abs(part);
        }
        add_row(body, sign, switch_number, value);
      }
    }
  }

  void add_rows() {
    for (const Cases& cases : cases_) {
      if (cases.sole_variable < 0 || places_.contains(cases.sole_variable)) add_rows_of(cases);
    }
    for (const int j : result_.coordinates) {
      add_row({{{j, 1}}, -source_.variables[j].lower}, 1, always, 0);
      add_row({{{j, 1}}, -source_.variables[j].upper}, -1, always, 0);
    }
  }

  /// By powers of two: first the rows, then the columns, and then the rows again.
  void scale_rows() {
    const auto level_rows = [&] {
      for (SwitchedRow& row : result_.rows) {
        double largest = 0;
        for (const double a : row.normal) largest = std::max(largest, std::abs(a));
        const double unit = power_of_two_near(largest > 0 ? largest : std::abs(row.limit));
        for (double& a : row.normal) a /= unit;
        row.limit /= unit;
      }
    };
    level_rows();
    for (int k = 0; k < result_.dimension(); ++k) {
      double sum = 0;
      for (const SwitchedRow& row : result_.rows) sum += std::abs(row.normal[k]);
      result_.units.push_back(1 / power_of_two_near(sum / static_cast<double>(result_.rows.size())));
      for (SwitchedRow& row : result_.rows) row.normal[k] *= result_.units[k];
    }
    level_rows();
  }

  const QuadraticModel& source_;
  std::vector<int> numbers_;  ///< By variable, among the switches.
  std::vector<Cases> cases_;
  std::map<int, SwitchedModel::Slack> slack_of_side_;
  std::map<int, int> places_;  ///< Of the variables among the coordinates.
  SwitchedModel result_;
};

}  // namespace

std::vector<double> SwitchedModel::point_of(std::span<const double> u, std::span<const double> values) const {
  std::vector<double> x(source.size());
  for (std::size_t k = 0; k < switches.size(); ++k) x[switches[k]] = values[k];
  for (int k = 0; k < dimension(); ++k) {
    const Variable& variable = source.variables[coordinates[k]];
    x[coordinates[k]] = std::clamp(units[k] * u[k], variable.lower, variable.upper);
  }
  for (const auto& [j, side, switch_number, ranges] : slacks) {
    const Quadratic& body = source.sides[side].body;
    const double a = std::ranges::find(body, j, &QuadraticTerm::second)->coefficient;
    const Interval range = ranges[switch_number != always && values[switch_number] == 1 ? 1 : 0];
    x[j] = std::clamp(-value_of(body, x) / a, range.lower, range.upper);
  }
  return x;
}

std::optional<SwitchedModel> read_switched_model(const QuadraticModel& model, int largest_dimension) {
  return SwitchedReader(model).read(largest_dimension);
}

}  // namespace minlp::quadratic
