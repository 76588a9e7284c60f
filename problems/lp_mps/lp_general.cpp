#include "problems/lp_mps/lp_general.hpp"

#include <cmath>

#include "problems/lp_mps/general_functions.hpp"
#include "problems/text/words.hpp"

namespace minlp::lp_mps {
namespace {

// Gurobi's names may hold commas and parentheses, so these stand apart from them.
class LpGeneralReader {
 public:
  LpGeneralReader(LpScanner& scanner, Draft& draft) : scanner_(scanner), draft_(draft) {}

  // x: (0, 0) (1, 2)
  void read_cost() {
    const std::optional<std::string_view> name = scanner_.label();
    if (!name) scanner_.fail_expecting("a variable and its points, as in 'x: (0, 0) (1, 2)'");
    draft_.add_piecewise_cost(draft_.variable(*name), read_points(), *name);
  }

  // CPLEX's name: y = x 0.5 (0, 0) (1, 2) 3, with the slopes before and after the points.
  void read_piecewise_row() {
    const int row = read_result();
    const int x = variable();
    PiecewiseLinear shape{.slope_before = number("a slope")};
    shape.points = read_points();
    shape.slope_after = number("a slope");
    draft_.add_piecewise(row, x, std::move(shape), at_);
  }

  // name: r = MAX ( x , y , 5 )
  void read_constraint() {
    if (LpScanner ahead = scanner_; is_logical(ahead)) return read_logical();
    const int row = read_result();
    const std::string_view function = scanner_.name("a function");
    if (!is_keyword(function, "pwl")) return draft_.define(row, read_function(function));
    scanner_.expect("(");
    const int x = variable();
    scanner_.expect(")");
    scanner_.expect(":");
    draft_.add_piecewise(row, x, PiecewiseLinear::continuing(read_points()), at_);
  }

 private:
  ExpressionGraph& graph() { return draft_.model.graph; }
  int variable() { return draft_.variable(scanner_.name("a variable")); }

  double number(std::string_view what) {
    const LpScanner before = scanner_;
    const std::optional<double> value = scanner_.number();
    if (!value || std::isinf(*value)) before.fail_expecting(what);
    return *value;
  }

  static bool is_logical(LpScanner& ahead) {
    ahead.label();
    ahead.name("a variable");
    return ahead.accept("=") && (ahead.accept_keyword("and") || ahead.accept_keyword("or"));
  }

  void read_logical() {
    const std::string name(scanner_.label().value_or(""));
    const int result = variable();
    scanner_.expect("=");
    const std::string_view function = scanner_.name("a function");
    draft_.add_logical(name, result, function, read_arguments());
  }

  int read_result() {
    const std::string name(scanner_.label().value_or(""));
    const int result = variable();
    scanner_.expect("=");
    return draft_.add_result_row(name, result, at_);
  }

  ExprId read_function(std::string_view function) {
    constexpr std::string_view logarithm = "log_";
    if (is_keyword(function, "nl")) return read_tree();
    if (is_keyword(function, "poly")) return read_polynomial();
    if (is_keyword(function, "norm")) {
      scanner_.expect("(");
      const std::string_view order = scanner_.word("a norm's order");
      scanner_.expect(")");
      return norm_of(draft_, order, read_arguments());
    }
    std::vector<ExprId> arguments = read_arguments();
    const bool has_base = is_keyword(function.substr(0, logarithm.size()), logarithm);
    const std::optional<double> base = has_base ? to_number(function.substr(logarithm.size())) : std::nullopt;
    if (!base || arguments.size() != 1) return apply_named(draft_, function, arguments);
    return apply_named(draft_, "loga", {arguments[0], graph().constant(*base)});
  }

  std::vector<ExprId> read_arguments() {
    std::vector<ExprId> arguments;
    scanner_.expect("(");
    do {
      const bool is_enclosed = scanner_.accept("(");
      const std::optional<double> constant = scanner_.number();
      arguments.push_back(constant ? graph().constant(*constant) : graph().variable(variable()));
      if (is_enclosed) scanner_.expect(")");
    } while (scanner_.accept(",") || scanner_.accept("^"));
    scanner_.expect(")");
    return arguments;
  }

  // ( 2 x ^ 3 - x + 1 )
  ExprId read_polynomial() {
    std::vector<ExprId> terms;
    scanner_.expect("(");
    while (!scanner_.accept(")")) {
      const std::optional<double> sign = scanner_.signs();
      if (!sign && !terms.empty()) scanner_.fail_expecting("'+', '-' or ')'");
      const std::optional<double> size = scanner_.unsigned_number();
      const double coefficient = sign.value_or(1) * size.value_or(1);
      if (size && (scanner_.at(")") || !scanner_.at_name())) {
        terms.push_back(graph().constant(coefficient));
        continue;
      }
      const ExprId x = graph().variable(variable());
      terms.push_back(monomial_of(graph(), coefficient, x, scanner_.accept("^") ? number("an exponent") : 1));
    }
    return graph().apply(Op::sum, terms);
  }

  // : ( SIN , -1 , -1 ) ( VARIABLE , x , 0 )
  ExprId read_tree() {
    std::vector<TreeNode> nodes;
    scanner_.expect(":");
    do {
      scanner_.expect("(");
      TreeNode& node = nodes.emplace_back(TreeNode{scanner_.word("an operation")});
      scanner_.expect(",");
      node.data = scanner_.word("a variable or a number");
      scanner_.expect(",");
      node.parent = scanner_.word("a node's number");
      scanner_.expect(")");
    } while (scanner_.at("("));
    return expression_of(draft_, nodes);
  }

  std::vector<PiecewiseLinear::Point> read_points() {
    std::vector<PiecewiseLinear::Point> points;
    do {
      scanner_.expect("(");
      const double x = number("a point's x");
      scanner_.expect(",");
      points.push_back({x, number("a point's y")});
      scanner_.expect(")");
    } while (scanner_.at("("));
    return points;
  }

  LpScanner& scanner_;
  Draft& draft_;
  std::string_view at_ = scanner_.here();
};

}  // namespace

void read_general_statement(LpSection section, LpScanner& scanner, Draft& draft) {
  LpGeneralReader reader(scanner, draft);
  if (section == LpSection::piecewise_costs) return reader.read_cost();
  if (section == LpSection::piecewise_rows) return reader.read_piecewise_row();
  reader.read_constraint();
}

}  // namespace minlp::lp_mps
