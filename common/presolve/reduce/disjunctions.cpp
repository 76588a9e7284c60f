// The hull form of a disjunction (Balas, 1985) splits each variable x into one copy for each alternative:
//
//     Σ y_k = 1,    x = Σ v_k,    L_k y_k ≤ v_k ≤ U_k y_k,    a·v_k ≤ b y_k.
//
// Where an alternative is a single inequality, the copies make the relaxation several times larger and hardly tighter
// than the big-M row a·x ≤ b + M (1 - y_k). The way back is v_k = x y_k.
#include <map>
#include <optional>

#include "common/model/algebra/functions.hpp"
#include "common/presolve/reduce/perspectives.hpp"
#include "common/presolve/reduce/rules.hpp"
#include "common/presolve/usage.hpp"

namespace minlp {
namespace {

/// The row whole = Σ copies.
struct Split {
  int row = 0;
  int whole = 0;
  std::vector<int> copies;
};

bool is_choice(const Model& model, const Row& row) {
  const auto& terms = row.body.linear;
  return row.body.is_linear() && terms.size() > 1 && allowed_for_terms(row) == Interval::point(terms[0].coefficient) &&
         std::ranges::all_of(terms, [&](const LinearTerm& term) {
           return term.coefficient == terms[0].coefficient && is_binary(model.variables[term.variable]);
         });
}

class HullReducer {
 public:
  explicit HullReducer(Workspace& work) : work_(work), model_(work.model) {}

  void run() {
    std::map<std::vector<int>, std::vector<Split>> by_binaries;
    for (const Row& row : model_.rows) {
      if (!is_choice(model_, row)) continue;
      std::vector<int> binaries;
      for (const LinearTerm& term : row.body.linear) binaries.push_back(term.variable);
      by_binaries.try_emplace(std::move(binaries));
    }
    if (by_binaries.empty()) return;
    find_linear_copies();
    for (int i = 0; i < model_.row_count(); ++i) {
      std::optional<Split> split = as_split(i);
      if (!split) continue;
      const auto found = by_binaries.find(binaries_of(*split));
      if (found != by_binaries.end()) found->second.push_back(std::move(*split));
    }
    for (const auto& [binaries, splits] : by_binaries) reduce(splits);
    work_.apply_eliminations();
  }

 private:
  void find_linear_copies() {
    const std::vector<Column> columns = columns_of(model_);
    copies_ = find_copies(work_);
    for (int j = 0; j < model_.variable_count(); ++j) {
      if (columns[j].is_nonlinear || columns[j].cost != 0) copies_[j] = {};
    }
  }

  std::optional<Split> as_split(int i) const {
    const Row& row = model_.rows[i];
    const auto& terms = row.body.linear;
    if (!row.body.is_linear() || terms.size() < 3 || allowed_for_terms(row) != Interval::point(0)) return std::nullopt;
    const double of_a_copy = terms[terms[0].coefficient == terms[1].coefficient ? 0 : 2].coefficient;
    Split split{i, -1};
    for (const auto& [j, coefficient] : terms) {
      if (coefficient == of_a_copy && copies_[j].binary >= 0) {
        split.copies.push_back(j);
      } else if (coefficient == -of_a_copy && split.whole < 0) {
        split.whole = j;
      } else {
        return std::nullopt;
      }
    }
    if (split.whole < 0 || model_.variables[split.whole].is_discrete()) return std::nullopt;
    return split;
  }

  std::vector<int> binaries_of(const Split& split) const {
    std::vector<int> binaries;
    for (const int j : split.copies) binaries.push_back(copies_[j].binary);
    std::ranges::sort(binaries);
    return binaries;
  }

  void reduce(std::span<const Split> splits) {
    whole_of_.clear();
    for (const Split& split : splits) {
      for (const int j : split.copies) whole_of_[j] = split.whole;
    }
    const std::map<int, int> alternatives = row_of_each_binary(splits);
    if (alternatives.empty()) return;
    for (const Split& split : splits) merge(split);
    for (const auto& [binary, i] : alternatives) relax_when_off(model_.rows[i], binary);
    work_.count("disjunctions without copies");
  }

  /// Empty unless each alternative is at most one inequality, and the copies have no other use.
  std::map<int, int> row_of_each_binary(std::span<const Split> splits) const {
    std::map<int, int> rows;
    for (const Split& split : splits) {
      for (const int j : split.copies) {
        const int binary = copies_[j].binary;
        for (const int i : copies_[j].other_rows) {
          if (i == split.row) continue;
          if (!is_alternative(model_.rows[i], binary) || rows.try_emplace(binary, i).first->second != i) return {};
        }
      }
    }
    return rows;
  }

  bool is_alternative(const Row& row, int binary) const {
    const bool has_one_side = (row.lower == -infinity) != (row.upper == infinity);
    return row.body.is_linear() && has_one_side && allowed_for_terms(row).contains(0) &&
           std::ranges::all_of(row.body.linear, [&](const LinearTerm& term) {
             return term.variable == binary ||
                    (whole_of_.contains(term.variable) && copies_[term.variable].binary == binary);
           });
  }

  /// Leaves Σ L_k y_k ≤ x ≤ Σ U_k y_k in the place of the copies.
  void merge(const Split& split) {
    Interval range = empty_interval;
    for (const int j : split.copies) range = hull(range, copies_[j].when_on);
    work_.tighten(split.whole, range);
    const std::string name = model_.rows[split.row].name;
    Row floor{name, range.lower, infinity, {.linear = {{split.whole, 1}}}};
    Row ceiling{name, -infinity, range.upper, floor.body};
    for (const int j : split.copies) {
      const Copy& copy = copies_[j];
      floor.body.linear.push_back(
          {copy.binary, at_least(Rounded::datum(range.lower) - Rounded::datum(copy.when_on.lower))});
      ceiling.body.linear.push_back(
          {copy.binary, at_most(Rounded::datum(range.upper) - Rounded::datum(copy.when_on.upper))});
      for (const int i : copy.switching_rows) work_.remove_row(i);
      const ExprId factors[] = {model_.graph.variable(split.whole), model_.graph.variable(copy.binary)};
      work_.forget(j, {.nonlinear = model_.graph.apply(Op::multiply, factors)});
    }
    work_.remove_row(split.row);
    for (Row* row : {&floor, &ceiling}) {
      gather_terms(row->body.linear);
      if (row->body.linear.size() > 1) model_.rows.push_back(std::move(*row));
    }
  }

  void relax_when_off(Row& row, int binary) {
    const double sign = row.upper < infinity ? 1 : -1;
    double& side = sign > 0 ? row.upper : row.lower;
    const Rounded taken = Rounded::derived(row.body.constant) + Rounded::datum(coefficient_of(row.body, binary));
    const double when_on = at_least(Rounded{sign} * (Rounded::datum(side) - taken));
    Function body;
    for (const auto& [j, coefficient] : row.body.linear) {
      if (j != binary) body.linear.push_back({whole_of_.at(j), coefficient});
    }
    gather_terms(body.linear);
    NodeFacts facts(model_);
    const double when_off = std::max(at_least(largest_value(facts, body, sign)), when_on);
    side = sign * when_off;
    body.linear.push_back({binary, sign * at_most(Rounded::datum(when_off) - Rounded::datum(when_on))});
    gather_terms(body.linear);
    row.body = std::move(body);
  }

  Workspace& work_;
  Model& model_;
  std::vector<Copy> copies_;     ///< By variable. Those that are no copy have no binary.
  std::map<int, int> whole_of_;  ///< For the copies of the disjunction in hand.
};

}  // namespace

void merge_disjunctive_copies(Workspace& work) {
  remove_perspectives(work);
  HullReducer(work).run();
}

}  // namespace minlp
