#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

// Words and numbers in ASCII, whatever the locale.
namespace minlp {

/// Within a line. Old systems end a file with Ctrl-Z.
inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == '\x1A'; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline char lower_case(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

inline std::string lower_case(std::string text) {
  for (char& c : text) c = lower_case(c);
  return text;
}

/// In any case; `keyword` is in lower case.
inline bool is_keyword(std::string_view word, std::string_view keyword) {
  return std::ranges::equal(word, keyword, {}, [](char c) { return lower_case(c); });
}

inline bool is_any_keyword(std::string_view word, std::initializer_list<std::string_view> keywords) {
  return std::ranges::any_of(keywords, [&](std::string_view keyword) { return is_keyword(word, keyword); });
}

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Removes the next word of a line, and returns it; empty at the end.
inline std::string_view take_word(std::string_view& line) {
  const char* start = std::find_if_not(line.begin(), line.end(), [](char c) { return is_blank(c); });
  const char* end = std::find_if(start, line.end(), [](char c) { return is_blank(c); });
  line = {end, line.end()};
  return {start, end};
}

/// Removes the next line of a text with its LF, and returns it without.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

/// Removes the number that starts the text, and returns it. It may be infinite, but is never NaN.
inline std::optional<double> take_number(std::string_view& text) {
  const char* start = text.begin() + (text.starts_with('+') && !text.starts_with("+-") ? 1 : 0);
  double value = 0;
  const auto [end, error] = std::from_chars(start, text.end(), value);
  if (error == std::errc::invalid_argument || std::isnan(value)) return std::nullopt;
  if (error == std::errc::result_out_of_range && std::find(start + 1, end, '-') == end) {
    value = std::numeric_limits<double>::infinity() * (*start == '-' ? -1 : 1);
  }
  text = {end, text.end()};
  return value;
}

/// As take_number, but whole numbers may form a fraction such as 1/3, as in SCIP's exact files.
inline std::optional<double> take_fraction(std::string_view& text) {
  const char* start = text.begin();
  const std::optional<double> numerator = take_number(text);
  if (!numerator || !text.starts_with('/') || !std::all_of(start + 1, text.begin(), is_digit)) return numerator;
  std::string_view digits(text.begin() + 1, std::find_if_not(text.begin() + 1, text.end(), is_digit));
  const double denominator = take_number(digits).value_or(0);
  if (denominator == 0 || std::isinf(denominator)) return numerator;
  text = {digits.end(), text.end()};
  return *numerator / denominator;
}

/// The number or fraction that is the whole word. Its exponent may follow a D, as in Fortran.
inline std::optional<double> to_number(std::string_view word) {
  std::string_view rest = word;
  const std::optional<double> value = take_fraction(rest);
  if (!value || rest.empty()) return value;
  if (lower_case(rest.front()) != 'd') return std::nullopt;
  std::string respelled(word);
  respelled[word.size() - rest.size()] = 'e';
  return to_number(respelled);
}

}  // namespace minlp
