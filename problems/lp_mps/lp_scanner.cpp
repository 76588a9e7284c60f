#include "problems/lp_mps/lp_scanner.hpp"

#include <fmt/format.h>

#include <array>

#include "problems/text/words.hpp"

namespace minlp::lp_mps {
namespace {

constexpr std::size_t longest_label = 1024;  // So that looking for a colon stays linear in a text without blanks.

struct Heading {
  std::string_view first;
  LpSection section;
  std::string_view second = {};  ///< After a blank or a hyphen.
};

// Two words come before the first of them alone.
constexpr auto lp_headings = std::to_array<Heading>({
    {"minimize", LpSection::minimise},
    {"minimise", LpSection::minimise},
    {"minimum", LpSection::minimise},
    {"min", LpSection::minimise},
    {"maximize", LpSection::maximise},
    {"maximise", LpSection::maximise},
    {"maximum", LpSection::maximise},
    {"max", LpSection::maximise},
    {"subject", LpSection::rows, "to"},
    {"such", LpSection::rows, "that"},
    {"st", LpSection::rows},
    {"s.t.", LpSection::rows},
    {"st.", LpSection::rows},
    {"s.t", LpSection::rows},
    {"lazy", LpSection::lazy_rows, "constraints"},
    {"user", LpSection::user_cuts, "cuts"},
    {"bounds", LpSection::bounds},
    {"bound", LpSection::bounds},
    {"general", LpSection::general_constraints, "constraints"},
    {"general", LpSection::general_constraints, "constraint"},
    {"gencons", LpSection::general_constraints},
    {"g.c.", LpSection::general_constraints},
    {"general", LpSection::integers},
    {"generals", LpSection::integers},
    {"gen", LpSection::integers},
    {"integer", LpSection::integers},
    {"integers", LpSection::integers},
    {"int", LpSection::integers},
    {"binary", LpSection::binaries},
    {"binaries", LpSection::binaries},
    {"bin", LpSection::binaries},
    {"semi", LpSection::semicontinuous, "continuous"},
    {"semi", LpSection::semi_integer, "integer"},
    {"semi", LpSection::semicontinuous},
    {"semis", LpSection::semicontinuous},
    {"sos", LpSection::ordered_sets},
    {"sos1", LpSection::ordered_sets},
    {"sos2", LpSection::ordered_sets},
    {"pwlobj", LpSection::piecewise_costs},
    {"pwl", LpSection::piecewise_rows},
    {"multi", LpSection::unsupported, "objectives"},
    {"end", LpSection::end},
});

// Gurobi's names may hold brackets too, as in x[1,2].
constexpr std::array<bool, 256> is_name_byte = [] {
  std::array<bool, 256> table{};
  for (int byte = '!'; byte < 256; ++byte) table[byte] = true;
  for (const unsigned char mark : std::string_view("+-*^<>=:\\[]\x7F")) table[mark] = false;
  return table;
}();

bool is_space(char c) { return is_blank(c) || c == '\n'; }

bool starts_number(std::string_view text) {
  return !text.empty() && (is_digit(text[0]) || (text[0] == '.' && text.size() > 1 && is_digit(text[1])));
}

}  // namespace

void LpScanner::advance(std::size_t length) {
  starts_line_ = starts_line_ && length == 0;
  for (rest_.remove_prefix(length); !rest_.empty();) {
    const char next = rest_.front();
    if (next == '/' && rest_.starts_with("/*")) {  // HiGHS allows these comments.
      const std::string_view comment = rest_.substr(0, std::min(rest_.find("*/", 2), rest_.size() - 2) + 2);
      starts_line_ = starts_line_ || comment.find('\n') != comment.npos;
      rest_.remove_prefix(comment.size());
      continue;
    }
    if (next != '\\' && !is_space(next)) return;
    is_indented_ = next != '\n';
    starts_line_ = starts_line_ || next == '\n';
    rest_.remove_prefix(next == '\\' ? std::min(rest_.size(), rest_.find('\n')) : 1);
  }
}

std::string_view LpScanner::here() const {
  const std::string_view near = rest_.substr(0, longest_label);
  return {near.begin(), std::ranges::find_if(near, is_space)};
}

std::string_view LpScanner::rest_of_line() const {
  const std::string_view near = rest_.substr(0, longest_label);
  return near.substr(0, near.find_first_of("\n\\"));
}

bool LpScanner::at_name() const {
  return !at_end() && is_name_byte[static_cast<unsigned char>(rest_.front())] && !starts_number(rest_);
}

std::size_t LpScanner::name_length() const {
  if (!at_name()) return 0;
  std::size_t length = 0;
  std::size_t whole = 0;  // With no bracket open.
  for (int open = 0; length < rest_.size() && length - whole < longest_label && !is_space(rest_[length]);) {
    const char next = rest_[length++];
    if (open == 0 && next != '[' && !is_name_byte[static_cast<unsigned char>(next)]) break;
    open += next == '[' ? 1 : next == ']' ? -1 : 0;
    if (open == 0) whole = length;
  }
  return whole;
}

bool LpScanner::accept(std::string_view mark) {
  if (!at(mark)) return false;
  advance(mark.size());
  return true;
}

void LpScanner::expect(std::string_view mark) {
  if (!accept(mark)) fail_expecting(in_quotes(mark));
}

bool LpScanner::accept_keyword(std::string_view keyword) {
  if (!is_keyword(rest_.substr(0, name_length()), keyword)) return false;
  advance(keyword.size());
  return true;
}

std::string_view LpScanner::name(std::string_view what) {
  const std::string_view word = rest_.substr(0, name_length());
  if (word.empty()) fail_expecting(what);
  advance(word.size());
  return word;
}

std::string_view LpScanner::word(std::string_view what) {
  const std::string_view text = here();
  if (text.empty()) fail_expecting(what);
  advance(text.size());
  return text;
}

// At the start of a line a label may hold any character, since other programs name rows as they please.
std::optional<std::string_view> LpScanner::label() {
  std::size_t length = name_length();
  if (starts_line_) {
    const std::string_view word = here();
    const std::size_t colon = word.find(':', length);
    if (colon != word.npos && word.find('\\') > colon) length = colon;
  }
  std::size_t colon = length;
  while (colon < rest_.size() && is_blank(rest_[colon])) ++colon;
  if (length == 0 || colon == rest_.size() || rest_[colon] != ':') return std::nullopt;
  const std::string_view word = rest_.substr(0, length);
  advance(colon + 1);
  return word;
}

std::optional<double> LpScanner::signs() {
  std::optional<double> product;
  for (; at("+") || (at("-") && !at("->")); advance(1)) product = product.value_or(1) * (at("-") ? -1 : 1);
  return product;
}

std::optional<double> LpScanner::unsigned_number() {
  if (!starts_number(rest_)) return std::nullopt;
  std::string_view after = rest_;
  const std::optional<double> value = take_fraction(after);
  if (after.size() > 1 && (after[0] == ',' || after[0] == '.') && is_digit(after[1])) {
    fail_expecting(after[0] == ',' ? "a number with a decimal point, not a comma" : "a number");
  }
  advance(rest_.size() - after.size());
  return value;
}

std::optional<double> LpScanner::number() {
  LpScanner ahead = *this;
  const double sign = ahead.signs().value_or(1);
  std::optional<double> size = ahead.unsigned_number();
  if (!size && (ahead.accept_keyword("inf") || ahead.accept_keyword("infinity"))) size = infinity;
  if (!size) return std::nullopt;
  *this = ahead;
  return sign * *size + 0.0;
}

std::optional<Relation> LpScanner::relation() {
  if (accept("<=") || accept("=<") || accept("<")) return Relation::at_most;
  if (accept(">=") || accept("=>") || accept(">")) return Relation::at_least;
  if (accept("==") || accept("=")) return Relation::equal;
  return std::nullopt;
}

std::optional<LpSection> LpScanner::heading() {
  const std::string_view word = rest_.substr(0, name_length());
  for (const auto& [first, section, second] : lp_headings) {
    if (!is_keyword(word, first)) continue;
    LpScanner after = *this;
    after.advance(word.size());
    if (!second.empty()) {
      after.accept("-");
      if (after.starts_line_ || !after.accept_keyword(second)) continue;
      after.accept(":");
    } else if (after.at_end() || after.starts_line_) {
      if (draft_->find_variable(word) && (!starts_line_ || is_indented_) &&
          !(section == LpSection::end && after.at_end()))
        return std::nullopt;
    } else {
      const bool takes_terms = section <= LpSection::rows || section == LpSection::bounds;
      const std::string_view operators = takes_terms ? ":<>=*^" : ":<>=*^+-";
      if (draft_->find_variable(word) || operators.find(after.rest_.front()) != operators.npos ||
          LpScanner(after).accept_keyword("free"))
        return std::nullopt;
    }
    *this = after;
    return section;
  }
  return std::nullopt;
}

bool LpScanner::at_boundary() const { return at_end() || LpScanner(*this).label() || LpScanner(*this).heading(); }

void LpScanner::fail_expecting(std::string_view what) const {
  draft_->fail(here(),
               fmt::format("expected {}, found {}", what, at_end() ? "the end of the file" : in_quotes(here())));
}

}  // namespace minlp::lp_mps
