#include "problems/lp_mps/mps_general.hpp"

#include <utility>

#include "problems/lp_mps/general_functions.hpp"
#include "problems/lp_mps/mps_rows.hpp"
#include "problems/text/words.hpp"

namespace minlp::lp_mps {
namespace {

/// The constraint's next line is its result alone. Otherwise it is its argument and its result.
bool starts_with_result(std::string_view type) {
  return is_any_keyword(type, {"min", "max", "abs", "and", "or", "norm", "nl"});
}

bool is_constraint_type(std::string_view type) {
  return starts_with_result(type) ||
         is_any_keyword(type, {"pwl", "poly", "pow", "exp", "expa", "log", "loga", "logistic", "sin", "cos", "tan"});
}

}  // namespace

void MpsGeneral::read(const Record& record, Section section) {
  const Fields fields(record, draft_);
  if (section == Section::piecewise_costs) {
    costs_.try_emplace(column(record, 0), NamedShape{.at = record[0]})
        .first->second.shape.points.push_back(point(record, 1));
  } else if (section == Section::piecewise_names) {
    const int row = draft_.add_result_row(std::string(record[0]), column(record, 1), record[0]);
    const PiecewiseLinear shape{{}, fields.finite_number(3, "a slope"), fields.finite_number(4, "a slope")};
    if (!shapes_.try_emplace(record[0], NamedShape{row, column(record, 2), shape, record[0]}).second) {
      draft_.fail(record[0], in_quotes(record[0]) + " is declared twice");
    }
  } else if (section == Section::piecewise_points) {
    if (!shapes_.contains(record[0])) fields.fail_expecting(0, "a name that PWLNAM declares");
    shapes_[record[0]].shape.points.push_back(point(record, 1));
  } else if (opens_constraint(record)) {
    close();
    constraint_.push_back(record);
  } else if (constraint_.empty()) {
    fields.fail_expecting(0, "a general constraint's type, such as MAX or PWL");
  } else if (!is_keyword(record[0], "options") || record.size < 3) {  // These are for Gurobi's own approximation.
    constraint_.push_back(record);
  }
}

// A node of a tree, and a column, may be named like a type.
bool MpsGeneral::opens_constraint(const Record& record) const {
  if (!is_constraint_type(record[0]) || (record.size == 3 && !is_keyword(record[0], "norm"))) return false;
  return !draft_.find_variable(record[0]) || (record.size > 1 && !draft_.find_variable(record[1]));
}

int MpsGeneral::column(const Record& record, int k) const {
  const std::optional<int> j = draft_.find_variable(record[k]);
  if (!j) Fields(record, draft_).fail_expecting(k, "a column");
  return *j;
}

PiecewiseLinear::Point MpsGeneral::point(const Record& record, int k) const {
  const Fields fields(record, draft_);
  fields.expect_end(k + 2);
  return {fields.finite_number(k, "a number"), fields.finite_number(k + 1, "a number")};
}

std::vector<ExprId> MpsGeneral::operands(std::span<const Record> records) const {
  std::vector<ExprId> result;
  ExpressionGraph& graph = draft_.model.graph;
  for (const Record& record : records) {
    const Fields fields(record, draft_);
    const std::optional<int> j = draft_.find_variable(record[0]);
    result.push_back(j ? graph.variable(*j)
                       : graph.constant(fields.finite_number(0, "a column, a constant or a supported type")));
    fields.expect_end(1);
  }
  return result;
}

void MpsGeneral::close() {
  const std::vector<Record> records = std::exchange(constraint_, {});
  if (records.empty()) return;
  if (records.size() == 1) draft_.fail(records[0][0], "this general constraint has no result");
  if (starts_with_result(records[0][0])) return add_on_result(records[0], std::span(records).subspan(1));
  add_on_pair(records[0], std::span(records).subspan(1));
}

void MpsGeneral::add_on_result(const Record& opening, std::span<const Record> body) {
  const std::string_view type = opening[0];
  const int result = column(body.front(), 0);
  const std::span<const Record> rest = body.subspan(1);
  const std::string name(opening[is_keyword(type, "norm") ? 2 : 1]);
  if (is_any_keyword(type, {"and", "or"})) return draft_.add_logical(name, result, type, operands(rest));
  const int row = draft_.add_result_row(name, result, type);
  if (is_keyword(type, "norm")) return draft_.define(row, norm_of(draft_, opening[1], operands(rest)));
  if (!is_keyword(type, "nl")) return draft_.define(row, apply_named(draft_, type, operands(rest)));
  if (rest.empty()) draft_.fail(type, "this general constraint has no nodes");
  std::vector<TreeNode> nodes;
  for (const Record& record : rest) nodes.push_back({record[0], Fields(record, draft_).name(1, "data"), record[2]});
  draft_.define(row, expression_of(draft_, nodes));
}

void MpsGeneral::add_on_pair(const Record& opening, std::span<const Record> body) {
  const std::string_view type = opening[0];
  const int variable = column(body.front(), 0);
  const int row = draft_.add_result_row(std::string(opening[1]), column(body.front(), 1), type);
  ExpressionGraph& graph = draft_.model.graph;
  if (!is_any_keyword(type, {"pwl", "poly"})) {
    std::vector<ExprId> arguments = operands(body.subspan(1));
    arguments.insert(is_keyword(type, "expa") ? arguments.end() : arguments.begin(), graph.variable(variable));
    return draft_.define(row, apply_named(draft_, type, arguments));
  }
  std::vector<PiecewiseLinear::Point> points;
  for (const Record& record : body.subspan(1)) points.push_back(point(record, 0));
  if (is_keyword(type, "pwl")) {
    return draft_.add_piecewise(row, variable, PiecewiseLinear::continuing(std::move(points)), type);
  }
  std::vector<ExprId> terms;
  terms.reserve(points.size());
  for (const auto& [exponent, coefficient] : points) {
    terms.push_back(monomial_of(graph, coefficient, graph.variable(variable), exponent));
  }
  draft_.define(row, graph.apply(Op::sum, terms));
}

void MpsGeneral::finish() {
  for (auto& [variable, cost] : costs_) draft_.add_piecewise_cost(variable, std::move(cost.shape.points), cost.at);
  for (auto& [name, named] : shapes_) draft_.add_piecewise(named.row, named.variable, std::move(named.shape), named.at);
}

}  // namespace minlp::lp_mps
