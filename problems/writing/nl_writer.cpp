// Gay, Writing .nl Files.
#include <algorithm>
#include <numeric>
#include <utility>

#include "common/model/algebra/rounded.hpp"
#include "problems/reformulation/helpers.hpp"
#include "problems/writing/names.hpp"
#include "problems/writing/nl_expressions.hpp"
#include "problems/writing/text.hpp"
#include "problems/writing/writers.hpp"

namespace minlp::writing {
namespace {

/// The suffix sosno names one set for a variable, so each further set gets a copy of it.
void part_ordered_sets(Model& model) {
  std::vector<bool> is_taken(model.variables.size());
  for (SpecialOrderedSet& set : model.ordered_sets) {
    for (int& j : set.variables) {
      if (!is_taken[j]) {
        is_taken[j] = true;
        continue;
      }
      const int copy = model.variable_count();
      const std::string name = fmt::format("{}copy.{}", helper_prefix, copy);
      model.variables.push_back({name, model.variables[j].lower, model.variables[j].upper});
      model.rows.push_back({name, 0, 0, {.linear = {{std::exchange(j, copy), 1}, {copy, -1}}}});
    }
  }
}

void write_nl_bounds(std::string& text, double lower, double upper) {
  if (lower == upper) return append(text, "4 {}\n", lower);
  if (lower == -infinity) return upper == infinity ? append(text, "3\n") : append(text, "1 {}\n", upper);
  if (upper == infinity) return append(text, "2 {}\n", lower);
  append(text, "0 {} {}\n", lower, upper);
}

void write_list(std::string& text, std::string_view opening, std::string_view name, std::vector<LinearTerm> entries) {
  if (entries.empty()) return;
  std::ranges::sort(entries, {}, &LinearTerm::variable);
  append(text, "{}{}{}\n", opening, entries.size(), name);
  for (const auto& [column, value] : entries) append(text, "{} {}\n", column, value);
}

class NlWriter {
 public:
  explicit NlWriter(const Model& model)
      : model_(model), expressions_(model), order_(model.variables.size()), columns_(order_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](int j) {
      return std::pair(expressions_.place_of_variable(j), model.variables[j].is_discrete());
    });
    for (int column = 0; column < model.variable_count(); ++column) columns_[order_[column]] = column;
    for (int k = 0; k <= model.row_count(); ++k) gradients_.push_back(gradient_of(model.function(k)));
  }

  NlFiles write() && {
    write_header();
    write_suffixes();
    expressions_.write_definitions(text_, columns_);
    for (int k = 0; k <= model_.row_count(); ++k) write_expression(k);
    write_starts_and_bounds();
    write_gradients();
    NlFiles files{std::move(text_)};
    for (const int j : order_) files.columns += model_.variables[j].name + "\n";
    for (const Row& row : model_.rows) files.rows += row.name + "\n";
    files.rows += model_.objective_name + "\n";
    return files;
  }

 private:
  /// It lists every variable of the function, with 0 for one that is only in the nonlinear part.
  std::vector<LinearTerm> gradient_of(const Function& function) const {
    std::vector<LinearTerm> terms = function.linear;
    for (const int j : variables_of(model_.graph, function.nonlinear)) {
      if (!std::ranges::binary_search(function.linear, j, {}, &LinearTerm::variable)) terms.push_back({j, 0});
    }
    for (LinearTerm& term : terms) term.variable = columns_[term.variable];
    return terms;
  }

  void write_header() {
    std::array<int, 4> all{};
    std::array<int, 4> integers{};
    std::size_t longest_column = 0;
    for (int j = 0; j < model_.variable_count(); ++j) {
      const auto place = static_cast<int>(expressions_.place_of_variable(j));
      ++all[place];
      integers[place] += model_.variables[j].is_discrete() ? 1 : 0;
      longest_column = std::max(longest_column, model_.variables[j].name.size());
    }
    const auto rows_with = [&](const auto& test) { return std::ranges::count_if(model_.rows, test); };
    std::size_t nonzeros = 0;
    std::size_t longest_row = model_.objective_name.size();
    for (int i = 0; i < model_.row_count(); ++i) {
      nonzeros += gradients_[i].size();
      longest_row = std::max(longest_row, model_.rows[i].name.size());
    }
    const auto [both, in_rows, in_objective, linear] = all;
    const auto [both_defined, rows_defined, objective_defined] = expressions_.definition_counts();
    append(text_, "g3 1 1 0\t# {}\n {} {} 1 {} {}\t# variables, rows, objectives, ranges, equations\n", model_.name,
           model_.variable_count(), model_.row_count(), rows_with([](const Row& row) {
             return row.lower != row.upper && row.lower > -infinity && row.upper < infinity;
           }),
           rows_with([](const Row& row) { return row.lower == row.upper; }));
    append(text_, " {} {}\t# nonlinear rows, objectives\n 0 0\n",
           rows_with([](const Row& row) { return !row.body.is_linear(); }), model_.objective.is_linear() ? 0 : 1);
    append(text_, " {} {} {}\t# nonlinear variables in rows, objectives, both\n 0 0 0 1\n", both + in_rows,
           in_objective > 0 ? model_.variable_count() - linear : both, both);
    append(text_, " 0 {} {} {} {}\t# binary, integer, nonlinear integer variables\n", integers[3], integers[0],
           integers[1], integers[2]);
    append(text_, " {} {}\t# nonzeros\n {} {}\t# longest names\n", nonzeros, gradients_.back().size(), longest_row,
           longest_column);
    append(text_, " {} {} {} 0 0\t# defined variables\n", both_defined, rows_defined, objective_defined);
  }

  void write_suffixes() {
    std::vector<LinearTerm> priorities;
    for (const int j : order_) {
      if (const int priority = model_.variables[j].priority; priority != 0)
        priorities.push_back({columns_[j], 1.0 * priority});
    }
    std::vector<LinearTerm> set_numbers;
    std::vector<LinearTerm> weights;
    double number = 0;
    for (const SpecialOrderedSet& set : model_.ordered_sets) {
      ++number;
      const bool has_zero = std::ranges::binary_search(set.weights, 0.0);  // SCIP takes that for a missing weight.
      for (std::size_t k = 0; k < set.variables.size(); ++k) {
        set_numbers.push_back({columns_[set.variables[k]], set.type == 1 ? number : -number});
        weights.push_back({columns_[set.variables[k]], has_zero ? static_cast<double>(k + 1) : set.weights[k]});
      }
    }
    write_list(text_, "S0 ", " priority", std::move(priorities));
    write_list(text_, "S4 ", " sosno", std::move(set_numbers));
    write_list(text_, "S4 ", " ref", std::move(weights));
  }

  void write_expression(int k) {
    const Function& function = model_.function(k);
    const bool is_objective = k == model_.row_count();
    text_ += is_objective ? fmt::format("O0 {}\n", model_.sense == Sense::maximise ? 1 : 0) : fmt::format("C{}\n", k);
    const double constant = is_objective ? function.constant : 0;  // A row's goes into its sides.
    if (function.is_linear()) return append(text_, "n{}\n", constant);
    if (constant != 0) append(text_, "o0\nn{}\n", constant);
    expressions_.write(text_, function.nonlinear, columns_);
  }

  void write_starts_and_bounds() {
    std::vector<LinearTerm> starts;
    for (const int j : order_) {
      if (const std::optional<double> start = model_.variables[j].initial) starts.push_back({columns_[j], *start});
    }
    write_list(text_, "x", "", std::move(starts));
    if (!model_.rows.empty()) text_ += "r\n";
    for (const Row& row : model_.rows)
      write_nl_bounds(text_, side_less(row.lower, row.body.constant), side_less(row.upper, row.body.constant));
    text_ += "b\n";
    for (const int j : order_) write_nl_bounds(text_, model_.variables[j].lower, model_.variables[j].upper);
  }

  void write_gradients() {
    std::vector<std::size_t> ends(order_.size());
    for (int i = 0; i < model_.row_count(); ++i) {
      for (const LinearTerm& term : gradients_[i]) ++ends[term.variable];
    }
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    append(text_, "k{}\n", std::ssize(ends) - 1);
    for (std::size_t column = 0; column + 1 < ends.size(); ++column) append(text_, "{}\n", ends[column]);
    for (int i = 0; i < model_.row_count(); ++i)
      write_list(text_, fmt::format("J{} ", i), "", std::move(gradients_[i]));
    write_list(text_, "G0 ", "", std::move(gradients_.back()));
  }

  const Model& model_;
  NlExpressions expressions_;
  std::vector<int> order_;    ///< The variables as the file lists them.
  std::vector<int> columns_;  ///< Its inverse.
  std::vector<std::vector<LinearTerm>> gradients_;
  std::string text_;
};

}  // namespace

NlFiles to_nl(Model model, std::vector<std::string>& warnings) {
  part_ordered_sets(model);
  rename_for(Format::nl, model, warnings);
  std::stable_partition(model.rows.begin(), model.rows.end(), [](const Row& row) { return !row.body.is_linear(); });
  return NlWriter(model).write();
}

}  // namespace minlp::writing
