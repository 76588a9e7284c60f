#include "problems/lp_mps/mps_rows.hpp"

#include <fmt/format.h>

#include "problems/text/words.hpp"

namespace minlp::lp_mps {

void Fields::fail_expecting(int k, std::string_view what) const {
  draft_.fail(record_[k], fmt::format("expected {}, found {}", what,
                                      k < record_.size ? in_quotes(record_[k]) : "the end of the line"));
}

std::string_view Fields::name(int k, std::string_view what) const {
  if (record_[k].empty()) fail_expecting(k, what);
  return record_[k];
}

double Fields::number(int k, std::string_view what) const {
  const std::optional<double> value = to_number(record_[k]);
  if (!value) fail_expecting(k, what);
  return *value;
}

double Fields::finite_number(int k, std::string_view what) const {
  const double value = number(k, what);
  if (std::isinf(value)) draft_.fail(record_[k], fmt::format("{} cannot be infinite", what));
  return value;
}

bool Fields::ends_at(int k) const {
  return k >= record_.size || record_[k].starts_with('$') || record_[k].starts_with('*');
}

void Fields::expect_end(int k) const {
  if (!ends_at(k)) fail_expecting(k, "the end of the line");
}

bool FirstSet::has(std::string_view name, Draft& draft) {
  if (name_.empty()) name_ = name;
  if (name.empty() || name == name_) return true;
  draft.warn(name, "only the first set of a section is used, and this entry belongs to another");
  return false;
}

void MpsRows::declare(const Record& record, bool is_kept) {
  const Fields fields(record, draft_);
  if (!is_any_keyword(record[0], {"n", "e", "l", "g"})) fields.fail_expecting(0, "a row's type (N, E, L or G)");
  const char type = lower_case(record[0].front());
  const std::string_view name = fields.name(1, "a row's name");
  if (type == 'n' && record.size == 6 && to_number(record[2]))
    draft_.fail(record[2], "several objectives with priorities are not supported");
  fields.expect_end(2);
  int row = dropped;
  if (type != 'n' && is_kept) {
    row = draft_.add_row(std::string(name), name);
    sides_.resize(row + 1);
    sides_[row] = {.type = type, .at = name};
  } else if (type == 'n' && draft_.model.objective_name.empty() &&
             (objective_name_.empty() || objective_name_ == name)) {
    row = Draft::objective;
    draft_.model.objective_name = name;
  } else if (type == 'n' && objective_name_.empty()) {
    draft_.warn(name, "only the first N row is the objective, and the others are dropped");
  }
  if (!by_name_.insert(name, row).second) draft_.fail(name, "the row " + in_quotes(name) + " is declared twice");
}

int MpsRows::find(std::string_view name) {
  if (const std::optional<int> row = by_name_.find(name)) return *row;
  draft_.warn(name, "ROWS does not declare this row, so its entry is skipped");
  return dropped;
}

int MpsRows::require(std::string_view name) const {
  if (!has(name))
    draft_.fail(name, name.empty() ? "expected a row's name" : "ROWS does not declare the row " + in_quotes(name));
  return *by_name_.find(name);
}

void MpsRows::read_values(const Record& record, Section section) {
  const Fields fields(record, draft_);
  const bool lacks_set = to_number(record[1]) && has(record[0]) && !(has(record[1]) && record.size % 2 == 1);
  FirstSet& set = section == Section::sides ? side_set_ : range_set_;
  int k = lacks_set ? 0 : 1;
  do {
    const std::string_view name = fields.name(k, "a row's name");
    const double value = fields.number(k + 1, section == Section::sides ? "a right-hand side" : "a range");
    // As in CPLEX and Gurobi, the objective's constant may stand in any set.
    if (lacks_set || by_name_.find(name) == Draft::objective || set.has(record[0], draft_))
      set_value(find(name), value, section, name);
    k += 2;
  } while (!fields.ends_at(k) || has(record[k]));
}

void MpsRows::set_value(int row, double value, Section section, std::string_view at) {
  if (row == Draft::objective && section == Section::sides) draft_.model.objective.constant = 0.0 - value;
  if (row < 0) return;
  std::optional<double>& entry = section == Section::sides ? sides_[row].side : sides_[row].range;
  if (entry && *entry != value) draft_.warn(at, "this row has a second value in one section, which replaces the first");
  entry = value;
  sides_[row].at = at;
}

void MpsRows::finish() {
  if (!objective_name_.empty() && draft_.model.objective_name.empty()) {
    draft_.fail(objective_name_, "ROWS has no N row named " + in_quotes(objective_name_));
  }
  for (int row = 0; row < std::ssize(sides_); ++row) {
    const auto& [type, given_side, range, at] = sides_[row];
    if (at.empty()) continue;  // Another section made this row.
    const double side = given_side.value_or(0);
    const double width = range ? std::abs(*range) : type == 'e' ? 0 : infinity;
    const bool is_upper = type == 'l' || (type == 'e' && range.value_or(0) < 0);
    const double other = width >= huge_bound ? (is_upper ? -infinity : infinity) : side + (is_upper ? -width : width);
    draft_.set_sides(row, is_upper ? other : side, is_upper ? side : other, at);
  }
}

}  // namespace minlp::lp_mps
