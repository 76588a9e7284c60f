#include "problems/lp_mps/lp_terms.hpp"

#include <cmath>

#include "problems/text/words.hpp"

namespace minlp::lp_mps {
namespace {

class TermReader {
 public:
  TermReader(LpScanner& scanner, Draft& draft) : scanner_(scanner), draft_(draft) {}

  Terms read() && {
    if (!scanner_.starts_line() || !scanner_.at_boundary()) read_sum(1, false);
    return std::move(terms_);
  }

 private:
  void read_sum(double factor, bool is_in_bracket) {
    for (bool is_first = true;; is_first = false) {
      const std::optional<double> sign = scanner_.signs();
      if (!sign && !is_first) return;
      if (read_term(factor * sign.value_or(1), is_in_bracket)) {
        terms_.is_empty = false;
      } else if (sign) {
        scanner_.fail_expecting("a number or a variable");
      } else {
        return;
      }
    }
  }

  bool read_term(double factor, bool is_in_bracket) {
    const std::optional<double> number = scanner_.unsigned_number();
    const bool is_multiplied = number && scanner_.accept("*");
    const double coefficient = factor * number.value_or(1);
    if (!is_in_bracket && scanner_.at("[")) {
      read_bracket(coefficient);
    } else if (is_multiplied || at_variable(number.has_value())) {
      read_variables(coefficient, is_in_bracket);
    } else if (number && is_in_bracket) {
      scanner_.fail_expecting("a variable");
    } else if (number) {
      terms_.constant += coefficient;
    } else {
      return false;
    }
    return true;
  }

  bool at_variable(bool follows_number) const {
    if (!scanner_.at_name() || scanner_.at("/")) return false;
    return !follows_number || !scanner_.starts_line() || !scanner_.at_boundary();
  }

  void read_variables(double coefficient, bool is_in_bracket) {
    const std::string_view name = scanner_.name("a variable");
    if (name.starts_with("__pwl(")) return;  // Gurobi's mark for a cost that PWLObj gives.
    const int j = draft_.variable(name);
    if (scanner_.accept("^") || scanner_.accept("**")) {
      if (const LpScanner before = scanner_; scanner_.unsigned_number() != 2) before.fail_expecting("the exponent 2");
      terms_.products.push_back({j, j, coefficient});
    } else if (scanner_.accept("*") || (is_in_bracket && scanner_.at_name())) {  // SCIP once left out the star.
      terms_.products.push_back({j, draft_.variable(scanner_.name("a variable")), coefficient});
    } else if (is_in_bracket) {
      scanner_.fail_expecting("'^ 2' or '*', since brackets hold only squares and products");
    } else {
      terms_.linear.push_back({j, coefficient});
    }
  }

  void read_bracket(double factor) {
    const std::string_view opening = scanner_.here().substr(0, 1);
    const std::size_t first = terms_.products.size();
    scanner_.expect("[");
    read_sum(factor, true);
    if (!scanner_.accept("]")) scanner_.fail_expecting("'+', '-' or ']'");
    if (!scanner_.accept("/")) {
      if (std::abs(factor) == 1) terms_.unhalved = opening;
      return;
    }
    if (const LpScanner before = scanner_; scanner_.unsigned_number() != 2) before.fail_expecting("the divisor 2");
    for (QuadraticTerm& product : std::span(terms_.products).subspan(first)) product.coefficient /= 2;
  }

  LpScanner& scanner_;
  Draft& draft_;
  Terms terms_;
};

}  // namespace

Terms read_terms(LpScanner& scanner, Draft& draft) { return TermReader(scanner, draft).read(); }

}  // namespace minlp::lp_mps
