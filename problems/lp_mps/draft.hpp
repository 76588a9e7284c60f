#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/model/algebra/quadratic_form.hpp"
#include "common/model/model.hpp"
#include "problems/lp_mps/name_table.hpp"
#include "problems/reading.hpp"
#include "problems/reformulation/reformulation.hpp"
#include "problems/text/source.hpp"

namespace minlp::lp_mps {

/// Of each: variables and rows.
inline constexpr int most_items = 2'000'000;
inline constexpr int most_products = 5'000'000;
/// A bound or side of this size is none, as in CPLEX and Gurobi.
inline constexpr double huge_bound = 1e20;

/// A model while an LP or MPS file is read. Names are views of the file's text, and so know their place in it.
class Draft {
 public:
  static constexpr int objective = -1;  ///< In place of a row's number.

  struct Column {
    std::string_view name;  ///< Where it first appears.
    bool has_lower = false;
    bool has_upper = false;
    bool is_semicontinuous = false;
  };

  explicit Draft(const Source& source) : source_(source) {}

  [[noreturn]] void fail(std::string_view at, std::string_view message) const;
  /// Each message is given once, with its first place, what stands there, and a count of the other places.
  void warn(std::string_view at, std::string_view message);

  std::optional<int> find_variable(std::string_view name) const { return by_name_.find(name); }
  /// A new one is continuous and at least 0.
  int variable(std::string_view name);
  Column& column(int j) { return columns_[j]; }
  void set_lower(int j, double value, std::string_view at);
  void set_upper(int j, double value, std::string_view at);
  void make_binary(int j);

  int add_row(std::string name, std::string_view at);
  Function& function(int row) { return row == objective ? model.objective : model.rows[row].body; }
  void set_sides(int row, double lower, double upper, std::string_view at);
  void add_product(int row, int first, int second, double coefficient, std::string_view at);
  void add_indicator(int row, Literal literal, std::string_view at);
  /// The row holds only if the literal does, or also the other way round.
  void add_converse_indicator(int row, Literal literal, bool both_ways, std::string_view at);
  void add_ordered_set(int type);
  void add_set_member(std::string_view name, std::optional<double> weight);
  /// The row 0 = -result, which one of the next two completes.
  int add_result_row(std::string name, int result, std::string_view at);
  void define(int row, ExprId value);
  void add_piecewise(int row, int variable, PiecewiseLinear shape, std::string_view at);
  /// It replaces the variable's linear cost.
  void add_piecewise_cost(int variable, std::vector<PiecewiseLinear::Point> points, std::string_view at);
  /// result = AND(arguments), or OR.
  void add_logical(std::string name, int result, std::string_view function, const std::vector<ExprId>& arguments);

  Model finish(Reading& reading) &&;

  Model model;

 private:
  struct Indicator {
    int row = 0;
    Literal literal;
    bool is_forward = true;
    bool is_converse = false;
    std::string_view at;
  };
  struct Piecewise {
    int row = 0;
    int variable = 0;
    PiecewiseLinear shape;
  };
  struct Warning {
    std::string_view message;
    std::string_view at;
    int count = 0;
  };

  Location place_of(std::string_view at) const {
    return {&source_, static_cast<std::size_t>(at.data() - source_.text.data())};
  }
  double without_huge(double value, std::string_view at);
  void finish_functions();
  void finish_ordered_sets();
  void drop_replaced_costs();
  void reformulate(Reading& reading);
  ExprId condition_of(const Row& row);
  ExprId condition_of(Literal literal);

  const Source& source_;
  NameTable by_name_;
  std::vector<Column> columns_;
  std::vector<std::string_view> row_places_;
  std::map<int, std::vector<QuadraticTerm>> products_;  ///< By row.
  int product_count_ = 0;
  std::vector<Indicator> indicators_;
  std::vector<Piecewise> piecewise_;
  std::vector<int> last_set_of_;  ///< By variable, counted from 1.
  std::vector<std::pair<std::string, ExprId>> conditions_;
  std::vector<Warning> warnings_;
};

/// Sorts, adds up repeats and drops zeros.
void tidy_products(std::vector<QuadraticTerm>& products);

}  // namespace minlp::lp_mps
