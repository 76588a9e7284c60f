#include <cmath>
#include <utility>

#include "common/model/algebra/rounded.hpp"
#include "problems/lp_mps/lp_general.hpp"
#include "problems/lp_mps/lp_terms.hpp"
#include "problems/lp_mps/readers.hpp"
#include "problems/text/words.hpp"

namespace minlp {
namespace lp_mps {
namespace {

Relation mirrored(Relation relation) {
  return relation == Relation::equal     ? relation
         : relation == Relation::at_most ? Relation::at_least
                                         : Relation::at_most;
}

/// lower <= terms <= upper
struct Comparison {
  Terms terms;
  double lower = -infinity;
  double upper = infinity;

  void limit(Relation relation, double side) {
    if (relation != Relation::at_most) lower = side;
    if (relation != Relation::at_least) upper = side;
  }
};

class LpReader {
 public:
  explicit LpReader(const Source& source) : draft_(source), scanner_(source.text, draft_) {}

  Model read(Reading& reading) && {
    for (LpSection section = read_opening(); section != LpSection::end;) {
      const std::string_view word = scanner_.here();
      if (scanner_.at_end()) {
        draft_.warn(word, "the file ends without 'End'; is it cut short?");
        break;
      }
      if (const std::optional<LpSection> next = scanner_.heading()) {
        section = checked(*next, word);
        if (section == LpSection::lazy_rows && to_number(trimmed(scanner_.rest_of_line())))
          scanner_.number();  // Gurobi's level.
      } else {
        read_statement(section);
      }
    }
    if (!scanner_.at_end()) draft_.warn(scanner_.here(), "this is not read, since it follows 'End'");
    finish_bounds();
    return std::move(draft_).finish(reading);
  }

 private:
  LpSection checked(LpSection section, std::string_view word) const {
    if (section == LpSection::unsupported) draft_.fail(word, "the section " + in_quotes(word) + " is not supported");
    if (section <= LpSection::maximise) draft_.fail(word, "a file has one objective, which comes first");
    return section;
  }

  /// Returns the section after the objective.
  LpSection read_opening() {
    if (scanner_.accept_keyword("problem") && !LpScanner(scanner_).heading()) scanner_.word("the problem's name");
    const std::string_view word = scanner_.here();
    if (word.starts_with("//") || trimmed(scanner_.rest_of_line()).ends_with(';')) {
      draft_.fail(word,
                  "this is lp_solve's LP format, and only CPLEX's is read; 'lp_solve -S3 -parse FILE -wfmps model.mps' "
                  "converts it");
    }
    std::optional<LpSection> section = scanner_.heading();
    if (!section && is_any_keyword(word, {"max:", "maximize:", "maximise:", "min:", "minimize:", "minimise:"})) {
      section = lower_case(word[1]) == 'a' ? LpSection::maximise : LpSection::minimise;
      scanner_.label();
    }
    if (!section) scanner_.fail_expecting("'Minimize' or 'Maximize', as an LP file starts");
    if (*section > LpSection::maximise) return checked(*section, word);
    draft_.model.sense = section == LpSection::maximise ? Sense::maximise : Sense::minimise;
    read_objective();
    const std::string_view next = scanner_.here();
    if (scanner_.at_end()) return LpSection::rows;
    if (!(section = scanner_.heading())) scanner_.fail_expecting("'+', '-' or a section such as 'Subject To'");
    return checked(*section, next);
  }

  void read_objective() {
    const std::string_view at = scanner_.here();
    if (LpScanner(scanner_).heading() > LpSection::maximise) return;
    draft_.model.objective_name = scanner_.label().value_or("obj");
    Terms terms = read_terms(scanner_, draft_);
    if (!terms.unhalved.empty()) {
      draft_.warn(terms.unhalved,
                  "CPLEX and Gurobi need '/ 2' after the objective's bracket; without it, nothing is halved");
    }
    draft_.model.objective.constant = terms.constant;
    set_body(Draft::objective, terms, at);
  }

  void set_body(int row, Terms& terms, std::string_view at) {
    draft_.function(row).linear = std::move(terms.linear);
    for (const auto& [first, second, coefficient] : terms.products)
      draft_.add_product(row, first, second, coefficient, at);
  }

  void read_statement(LpSection section) {
    if (section == LpSection::bounds) return read_bound();
    if (section >= LpSection::general_constraints && section <= LpSection::piecewise_costs) {
      return read_general_statement(section, scanner_, draft_);
    }
    if (section == LpSection::ordered_sets) {
      if (!read_ordered_set(true)) scanner_.fail_expecting("an ordered set, as in 'name: S1:: x:1 y:2'");
    } else if (section <= LpSection::user_cuts) {
      if (!read_ordered_set(false)) read_row(section != LpSection::user_cuts);
    } else {
      const int j = draft_.variable(scanner_.name("a variable or a section"));
      if (section == LpSection::binaries) binaries_.push_back(j);
      if (section != LpSection::semicontinuous) draft_.model.variables[j].domain = Domain::integer;
      if (section >= LpSection::semicontinuous) draft_.column(j).is_semicontinuous = true;
    }
  }

  void read_row(bool is_kept) {
    const std::string_view at = scanner_.here();
    const std::string_view name = scanner_.label().value_or("");
    Comparison row = read_comparison();
    const std::string_view arrow = scanner_.here();
    const bool both_ways = scanner_.accept("<->");
    const bool is_converse = both_ways || scanner_.accept("<-");
    std::optional<Literal> literal;
    if (is_converse || scanner_.accept("->")) {
      literal = as_literal(row, arrow);
      row = read_comparison();
    }
    refuse_rest_of_line();
    if (!is_kept) return;
    if (row.terms.constant != 0 && row.terms.has_variables()) {
      draft_.warn(at,
                  "a constant among a row's terms counts as written; CPLEX refuses it, Gurobi takes it for a variable "
                  "and HiGHS drops it");
    }
    const int i = draft_.add_row(std::string(name), at);
    draft_.set_sides(i, side_less(row.lower, row.terms.constant), side_less(row.upper, row.terms.constant), at);
    set_body(i, row.terms, at);
    if (is_converse) return draft_.add_converse_indicator(i, *literal, both_ways, at);
    if (literal) draft_.add_indicator(i, *literal, at);
  }

  // Or else "x >= 2 y" would give its y to the next row.
  void refuse_rest_of_line() const {
    if (scanner_.starts_line() || scanner_.at_boundary()) return;
    if (scanner_.rest_of_line().find_first_of("<>=") != std::string_view::npos) return;
    scanner_.fail_expecting("the end of the row, whose right side is one number");
  }

  Literal as_literal(const Comparison& test, std::string_view arrow) const {
    const Terms& terms = test.terms;
    const bool is_variable =
        terms.linear.size() == 1 && terms.linear[0].coefficient == 1 && terms.products.empty() && terms.constant == 0;
    if (!is_variable || test.lower != test.upper || (test.lower != 0 && test.lower != 1)) {
      draft_.fail(arrow, "an indicator starts with 'variable = 0' or 'variable = 1'");
    }
    return {terms.linear[0].variable, test.lower == 1};
  }

  // terms <= 5, or 1 <= terms, or 1 <= terms <= 5.
  Comparison read_comparison() {
    Comparison result;
    const std::optional<Relation> first = read_left_side(result);
    result.terms = read_terms(scanner_, draft_);
    const std::string_view at = scanner_.here();
    const std::optional<Relation> second = scanner_.relation();
    if (!second && (!first || result.terms.is_empty))
      scanner_.fail_expecting(result.terms.is_empty ? "a number or a variable" : "'+', '-', '<=', '>=' or '='");
    if (!second) return result;
    if (first && (first != second || first == Relation::equal))
      draft_.fail(at, "a range is written 'a <= terms <= b' or 'b >= terms >= a'");
    result.limit(*second, side("a number as the right side"));
    return result;
  }

  std::optional<Relation> read_left_side(Comparison& result) {
    LpScanner ahead = scanner_;
    const std::optional<double> left = ahead.number();
    const std::optional<Relation> relation = left ? ahead.relation() : std::nullopt;
    if (!relation) return std::nullopt;
    if (LpScanner after = ahead; after.number() && (after.at_end() || after.starts_line())) return std::nullopt;
    scanner_ = ahead;
    result.limit(mirrored(*relation), *left);
    return relation;
  }

  double side(std::string_view what) {
    const std::optional<double> value = scanner_.number();
    if (!value) scanner_.fail_expecting(what);
    return *value;
  }

  void read_bound() {
    const std::string_view at = scanner_.here();
    const std::optional<double> left = scanner_.number();
    const std::optional<Relation> first = left ? scanner_.relation() : std::nullopt;
    if (left && !first) scanner_.fail_expecting("'<=', '>=' or '='");
    const int j = draft_.variable(scanner_.name("a variable"));
    if (first) set_bound(j, mirrored(*first), *left, at);
    if (const std::optional<Relation> second = scanner_.relation()) return set_bound(j, *second, side("a bound"), at);
    if (first) return;
    if (!scanner_.accept_keyword("free")) scanner_.fail_expecting("'<=', '>=', '=' or 'free'");
    draft_.set_lower(j, -infinity, at);
    draft_.set_upper(j, infinity, at);
  }

  void set_bound(int j, Relation relation, double value, std::string_view at) {
    if (relation != Relation::at_most) draft_.set_lower(j, value, at);
    if (relation != Relation::at_least) draft_.set_upper(j, value, at);
  }

  void finish_bounds() {
    for (const int j : binaries_) draft_.make_binary(j);
    for (int j = 0; j < draft_.model.variable_count(); ++j) {
      if (draft_.column(j).has_lower || draft_.model.variables[j].upper >= 0) continue;
      draft_.warn(draft_.column(j).name,
                  "its upper bound is negative, but its lower bound stays 0, as in CPLEX and Gurobi; write '-inf <=' "
                  "before it");
    }
  }

  // name: S1:: x:1 y:2. Among the rows, a set ends with its line.
  bool read_ordered_set(bool spans_lines) {
    LpScanner ahead = scanner_;
    std::optional<std::string_view> type = ahead.label();
    if (type && !ahead.at(":")) type = ahead.label();
    if (!type || !ahead.accept(":")) return false;
    if (!is_any_keyword(*type, {"s1", "s2"})) draft_.fail(*type, "expected S1 or S2, found " + in_quotes(*type));
    draft_.add_ordered_set(type->back() - '0');
    for (scanner_ = ahead; spans_lines || !ahead.starts_line(); scanner_ = ahead) {
      const std::optional<std::string_view> member = ahead.label();
      const std::optional<double> weight = member ? ahead.number() : std::nullopt;
      if (!weight || std::isinf(*weight)) break;
      draft_.add_set_member(*member, weight);
      ahead.accept(",");
    }
    return true;
  }

  Draft draft_;
  LpScanner scanner_;
  std::vector<int> binaries_;
};

}  // namespace
}  // namespace lp_mps

Model parse_lp(const Source& source, Reading& reading) { return lp_mps::LpReader(source).read(reading); }

}  // namespace minlp
