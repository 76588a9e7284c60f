#include <algorithm>
#include <cmath>

#include "problems/writing/quadratic_model.hpp"
#include "problems/writing/text.hpp"
#include "problems/writing/writers.hpp"

namespace minlp::writing {
namespace {

constexpr std::size_t line_width = 100;  // Some readers stop at 510 characters.

class LpWriter {
 public:
  explicit LpWriter(const QuadraticModel& quadratic) : model_(quadratic.model), products_(quadratic.products) {}

  std::string write() && {
    append(text_, "\\ {}\n{}", model_.name, model_.sense == Sense::maximise ? "Maximize" : "Minimize");
    write_objective();
    start_line("Subject To");
    for (int i = 0; i < model_.row_count(); ++i) write_row(i);
    start_line("Bounds");
    for (const Variable& variable : model_.variables) write_bounds(variable);
    if (std::ranges::any_of(model_.variables, &Variable::is_discrete)) start_line("Generals");
    for (const Variable& variable : model_.variables) {
      if (variable.is_discrete()) start_line(" " + variable.name);
    }
    write_ordered_sets();
    return std::move(text_) + "\nEnd\n";
  }

 private:
  const std::string& name(int j) const { return model_.variables[j].name; }

  void start_line(std::string_view start) {
    text_ += '\n';
    line_start_ = text_.size();
    text_ += start;
  }

  void wrap() {
    if (text_.size() - line_start_ > line_width) start_line("  ");
  }

  void write_number(double coefficient) {
    wrap();
    append(text_, " {} {}", coefficient < 0 ? '-' : '+', std::abs(coefficient));
  }

  void write_term(double coefficient, int j) {
    write_number(coefficient);
    append(text_, " {}", name(j));
  }

  void write_products(const std::vector<QuadraticTerm>& products, double factor) {
    if (products.empty()) return;
    text_ += " + [";
    for (const auto& [first, second, coefficient] : products) {
      write_term(factor * coefficient, first);
      text_ += first == second ? "^2" : " * " + name(second);
    }
    text_ += factor == 1 ? " ]" : " ] / 2";
  }

  // Every variable is named here, so that they are read back in their order.
  void write_objective() {
    start_line(" " + model_.objective_name + ":");
    std::vector<double> costs(model_.variables.size());
    for (const auto& [j, coefficient] : model_.objective.linear) costs[j] = coefficient;
    for (int j = 0; j < model_.variable_count(); ++j) write_term(costs[j], j);
    write_products(products_.back(), 2);
    if (model_.objective.constant != 0) write_number(model_.objective.constant);
  }

  void write_row(int i) {
    const Row& row = model_.rows[i];
    start_line(" " + row.name + ":");
    for (const auto& [j, coefficient] : row.body.linear) write_term(coefficient, j);
    if (row.body.linear.empty() && products_[i].empty()) text_ += model_.variables.empty() ? " 0" : " 0 " + name(0);
    write_products(products_[i], 1);
    if (row.upper < infinity) return append(text_, " {} {}", row.lower == row.upper ? "=" : "<=", row.upper);
    append(text_, " >= {}", row.lower);
  }

  void write_bounds(const Variable& x) {
    if (x.lower == 0 && x.upper == infinity) return;
    if (x.lower == -infinity && x.upper == infinity) return start_line(" " + x.name + " free");
    if (x.lower == x.upper) return start_line(fmt::format(" {} = {}", x.name, x.lower));
    start_line(x.upper == infinity ? fmt::format(" {} >= {}", x.name, x.lower)
                                   : fmt::format(" {} <= {} <= {}", x.lower, x.name, x.upper));
  }

  void write_ordered_sets() {
    if (!model_.ordered_sets.empty()) start_line("SOS");
    int number = 0;
    for (const SpecialOrderedSet& set : model_.ordered_sets) {
      start_line(fmt::format(" set{}: S{}::", ++number, set.type));
      for (std::size_t k = 0; k < set.variables.size(); ++k) {
        wrap();
        append(text_, " {}:{}", name(set.variables[k]), set.weights[k]);
      }
    }
  }

  const Model& model_;
  const std::vector<std::vector<QuadraticTerm>>& products_;
  std::string text_;
  std::size_t line_start_ = 0;
};

}  // namespace

std::string to_lp(Model model, std::vector<std::string>& warnings) {
  const QuadraticModel quadratic = to_quadratic(std::move(model), Format::lp, warnings);
  return LpWriter(quadratic).write();
}

}  // namespace minlp::writing
