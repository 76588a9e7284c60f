#include <utility>

#include "problems/lp_mps/mps_general.hpp"
#include "problems/lp_mps/mps_products.hpp"
#include "problems/lp_mps/mps_rows.hpp"
#include "problems/lp_mps/readers.hpp"
#include "problems/text/words.hpp"

namespace minlp {
namespace lp_mps {
namespace {

bool is_marker_word(std::string_view field, std::string_view word) {
  return is_keyword(field.size() > 2 && field.front() == '\'' ? field.substr(1, field.size() - 2) : field, word);
}

class MpsReader {
 public:
  MpsReader(const Source& source, Layout layout) : draft_(source), records_(source.text, layout, draft_) {}

  Model read(Reading& reading) {
    while (heading_.opens != Section::end) {
      if (!records_.next(record_)) draft_.fail(records_.rest(), "the file is cut short: it ends without ENDATA");
      if (record_.opens) {
        close_section();
        open_section();
      } else {
        read_record();
      }
    }
    warn_of_more_sections();
    rows_.finish();
    general_.finish();
    set_default_bounds();
    return std::move(draft_).finish(reading);
  }

  std::size_t bytes_left() const { return records_.rest().size(); }

 private:
  Section section() const { return heading_.opens.value_or(Section::none); }

  void open_section() {
    heading_ = record_;
    const std::string_view argument = trimmed({record_[1].begin(), record_.line.end()});
    const bool names_row = section() == Section::qcmatrix || (section() == Section::qsection && !fields_.ends_at(1));
    matrix_row_ = names_row ? rows_.require(rows_.has(argument) ? argument : record_[1]) : Draft::objective;
    if (section() == Section::sense && !fields_.ends_at(1)) read_sense(1);
    if (section() == Section::reference_row) reference_row_ = record_[1];
    if (section() == Section::objective_name) rows_.name_objective(argument);
  }

  void close_section() {
    if (!matrix_.empty() && matrix_row_ != MpsRows::dropped)
      add_matrix(draft_, section(), matrix_row_, matrix_, heading_[0]);
    if (section() == Section::cone) add_cone(draft_, heading_[1], heading_[heading_.size - 1], members_);
    general_.close();
    matrix_.clear();
    members_.clear();
  }

  // Some writers append the quadratic part as a file of its own.
  void warn_of_more_sections() {
    for (std::string_view rest = records_.rest(); !rest.empty();) {
      std::string_view line = take_line(rest);
      const std::string_view word = take_word(line);
      if (is_any_keyword(word, {"quadobj", "qmatrix", "qsection", "qcmatrix", "bounds", "sos"})) {
        return draft_.warn(word, "this section is not read, since it follows ENDATA");
      }
    }
  }

  void read_record() {
    // clang-format off
    switch (section()) {
      case Section::sense: return read_sense(0);
      case Section::objective_name: return rows_.name_objective(trimmed(record_.line));
      case Section::reference_row: reference_row_ = record_[0]; return;
      case Section::rows:
      case Section::lazy_rows: return rows_.declare(record_, true);
      case Section::user_cuts: return rows_.declare(record_, false);
      case Section::columns: return read_column();
      case Section::sides:
      case Section::ranges: return rows_.read_values(record_, section());
      case Section::bounds: return read_bound();
      case Section::ordered_sets: return read_ordered_set();
      case Section::quadobj:
      case Section::qmatrix:
      case Section::qsection:
      case Section::qcmatrix: return read_matrix_entry();
      case Section::cone: return members_.push_back(column(0));
      case Section::indicators: return read_indicator();
      case Section::general:
      case Section::piecewise_costs:
      case Section::piecewise_names:
      case Section::piecewise_points: return general_.read(record_, section());
      default: fields_.fail_expecting(0, "a section of an MPS file, such as NAME or ROWS");
    }
    // clang-format on
  }

  void read_sense(int k) {
    const bool maximises = is_any_keyword(record_[k], {"max", "maximize", "maximise", "maximum"});
    if (!maximises && !is_any_keyword(record_[k], {"min", "minimize", "minimise", "minimum"}))
      fields_.fail_expecting(k, "MAX or MIN");
    draft_.model.sense = maximises ? Sense::maximise : Sense::minimise;
  }

  void read_column() {
    for (int k = std::min(2, record_.size - 2); k >= 0; --k) {  // The marker itself is often named MARKER.
      if (is_marker_word(record_[k], "marker") && !to_number(record_[k + 1]) && !to_number(record_[k + 2]))
        return read_marker(k + 1);
    }
    // Or else a faulty line of free MPS would pass for one name in the fixed layout.
    if (record_.size == 1 && record_[0].find(' ') != std::string_view::npos) fields_.fail_expecting(1, "a row's name");
    if (record_[0].empty() && current_ < 0) fields_.fail_expecting(0, "a column's name");
    if (!record_[0].empty() && (current_ < 0 || record_[0] != draft_.column(current_).name)) start_column();
    for (int k = 1; !fields_.ends_at(k) || rows_.has(record_[k]); k += 2) {
      const double value = fields_.finite_number(k + 1, "a coefficient");
      const int row = rows_.find(record_[k]);
      if (row == MpsRows::dropped) continue;
      std::vector<LinearTerm>& terms = draft_.function(row).linear;
      if (!terms.empty() && terms.back().variable == current_) {
        draft_.warn(record_[k], "this column has the row twice, and the coefficients are added up");
      }
      terms.push_back({current_, value});
      if (k + 2 >= record_.size) break;
    }
  }

  void start_column() {
    const int count = draft_.model.variable_count();
    current_ = draft_.variable(record_[0]);
    if (is_in_integers_) draft_.model.variables[current_].domain = Domain::integer;
    if (is_in_set_ && current_ == count) add_unweighted_member(record_[0]);
  }

  void read_marker(int k) {
    const auto is = [&](std::string_view word) { return is_marker_word(record_[k], word); };
    if (is("intorg") || is("intend")) {
      is_in_integers_ = is("intorg");
    } else if (is("sosorg") || is("sosend")) {
      is_in_set_ = is("sosorg");
      if (is_in_set_) draft_.add_ordered_set(is_keyword(record_[0], "s2") ? 2 : 1);
    } else {
      fields_.fail_expecting(k, "'INTORG' or 'INTEND'");
    }
  }

  /// A column without a coefficient may be missing from COLUMNS.
  int column(int k) {
    const std::string_view name = fields_.name(k, "a column's name");
    if (const std::optional<int> known = draft_.find_variable(name)) return *known;
    draft_.warn(name, "COLUMNS does not have this column, so it is added");
    return draft_.variable(name);
  }

  void read_bound() {
    const std::string_view type = record_[0];
    const bool needs_value = is_any_keyword(type, {"up", "lo", "fx", "li", "ui"});
    if (!needs_value && !is_any_keyword(type, {"fr", "mi", "pl", "bv", "sc", "si"})) {
      fields_.fail_expecting(0, "a bound's type (UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI)");
    }
    const bool ends_in_value =
        fields_.ends_at(3) && to_number(record_[2]) && (needs_value || !draft_.find_variable(record_[2]));
    const int k = record_.size == 2 || (ends_in_value && draft_.find_variable(record_[1])) ? 1 : 2;
    if (k == 2 && !bound_set_.has(record_[1], draft_)) return;
    const double value = needs_value || !fields_.ends_at(k + 1) ? fields_.number(k + 1, "a bound") : infinity;
    if (!fields_.ends_at(k + 1)) fields_.expect_end(k + 2);
    set_bound(type, column(k), value, record_[k]);
  }

  void set_bound(std::string_view type, int j, double value, std::string_view at) {
    const auto is = [&](std::initializer_list<std::string_view> types) { return is_any_keyword(type, types); };
    const bool has_lower = draft_.column(j).has_lower;
    const bool has_upper = draft_.column(j).has_upper;
    const auto is_first = [&](bool is_set, double first, double second) {
      if (is_set && first != second)
        draft_.warn(at, "a column has this bound already, and the first counts, as in Gurobi");
      return !is_set;
    };
    const Variable& x = draft_.model.variables[j];
    const double lower = is({"fr", "mi"}) ? -infinity : value;
    const double upper = is({"fr", "pl"}) ? infinity : value;
    if (is({"lo", "li", "fx", "fr", "mi"}) && is_first(has_lower, x.lower, lower)) draft_.set_lower(j, lower, at);
    if (is({"up", "ui", "fx", "fr", "pl"}) && is_first(has_upper, x.upper, upper)) draft_.set_upper(j, upper, at);
    if (is({"sc", "si"}) && (!has_upper || value < infinity)) draft_.set_upper(j, value, at);
    if (is({"li", "ui", "si"})) draft_.model.variables[j].domain = Domain::integer;
    if (is({"sc", "si"})) draft_.column(j).is_semicontinuous = true;
    if (is({"bv"})) draft_.make_binary(j);
  }

  void set_default_bounds() {
    for (int j = 0; j < draft_.model.variable_count(); ++j) {
      const Draft::Column& given = draft_.column(j);
      Variable& x = draft_.model.variables[j];
      if (!given.has_lower && !given.has_upper && x.is_discrete()) {
        x.upper = 1;
        draft_.warn(given.name,
                    "an integer column without any bound is binary, as in CPLEX and Gurobi; a bound PL lifts that");
      } else if (!given.has_lower && x.upper < 0) {
        x.lower = -infinity;
        draft_.warn(given.name, "a column with a negative upper bound alone has no lower bound, as in CPLEX");
      }
    }
  }

  // "S1 SOS name priority". A column or a set may be named S1 too, but then stands further right.
  bool starts_ordered_set() const {
    if (!is_any_keyword(record_[0], {"s1", "s2"})) return false;
    if (record_[0].data() <= record_.line.data() + 2) return true;
    if (record_.size == 3) return !draft_.find_variable(record_[1]) || !to_number(record_[2]);
    return record_.size > 3 || !draft_.find_variable(record_[0]);
  }

  // A member is "x 1", "x:1", "set x 1", or "x" alone.
  void read_ordered_set() {
    if (starts_ordered_set()) return draft_.add_ordered_set(record_[0].back() - '0');
    const std::string_view last = record_[record_.size - 1];
    if (const std::size_t colon = last.rfind(':'); colon != last.npos && !draft_.find_variable(last)) {
      const std::optional<double> weight = to_number(last.substr(colon + 1));
      if (!weight || std::isinf(*weight)) fields_.fail_expecting(record_.size - 1, "a column and its weight");
      return add_set_member(last.substr(0, colon), weight);
    }
    if (record_.size == 1 || (record_.size == 2 && !to_number(last))) return add_set_member(last, std::nullopt);
    for (int k = record_.size % 2; k < record_.size; k += 2)
      add_set_member(record_[k], fields_.finite_number(k + 1, "a weight"));
  }

  void add_set_member(std::string_view name, std::optional<double> weight) {
    if (!draft_.find_variable(name)) draft_.fail(name, "COLUMNS does not have the column " + in_quotes(name));
    if (!weight) return add_unweighted_member(name);
    draft_.add_set_member(name, weight);
  }

  void add_unweighted_member(std::string_view name) {
    if (!reference_row_.empty())
      draft_.fail(reference_row_,
                  "weights from a REFROW are not supported; give each member of an ordered set its own");
    draft_.add_set_member(name, std::nullopt);
  }

  void read_matrix_entry() {
    int k = 1;
    do {
      const double value = fields_.finite_number(k + 1, "a coefficient");
      matrix_.push_back({column(0), column(k), value});
      k += 2;
    } while (!fields_.ends_at(k));
  }

  void read_indicator() {
    if (!is_keyword(record_[0], "if")) fields_.fail_expecting(0, "IF");
    const int row = rows_.require(record_[1]);
    if (row < 0) draft_.fail(record_[1], "an indicator switches only a row of type E, L or G");
    const double value = fields_.number(3, "0 or 1");
    if (value != 0 && value != 1) fields_.fail_expecting(3, "0 or 1");
    fields_.expect_end(4);
    draft_.add_indicator(row, {column(2), value == 1}, record_[2]);
  }

  Draft draft_;
  Records records_;
  MpsRows rows_{draft_};
  Record record_;
  Fields fields_{record_, draft_};
  Record heading_;
  FirstSet bound_set_;
  int current_ = -1;  ///< The column that COLUMNS is at.
  bool is_in_integers_ = false;
  bool is_in_set_ = false;
  int matrix_row_ = Draft::objective;
  std::vector<QuadraticTerm> matrix_;
  std::vector<int> members_;
  MpsGeneral general_{draft_};
  std::string_view reference_row_;
};

}  // namespace
}  // namespace lp_mps

// If neither layout fits, the one that got further is more likely meant.
Model parse_mps(const Source& source, Reading& reading) {
  std::optional<ModelError> refusal;
  std::size_t least_left = std::string::npos;
  for (const lp_mps::Layout layout : {lp_mps::Layout::free, lp_mps::Layout::fixed}) {
    lp_mps::MpsReader reader(source, layout);
    try {
      return reader.read(reading);
    } catch (const ModelError& error) {
      if (reader.bytes_left() < least_left) refusal = error;
      least_left = std::min(least_left, reader.bytes_left());
    }
  }
  throw ModelError(*refusal);
}

}  // namespace minlp
