#include "problems/mod/syntax/typography.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace minlp::mod {
namespace {

struct Character {
  char32_t code = 0;
  std::size_t length = 1;
};

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return {lead, 1};
  Character character{lead & (lead < 0xE0 ? 0x1FU : lead < 0xF0 ? 0x0FU : 0x07U), 1};
  while (character.length < text.size() && continues_character(text[character.length])) {
    character.code = character.code << 6U | (text[character.length++] & 0x3FU);
  }
  return character;
}

bool between(char32_t code, char32_t first, char32_t last) { return first <= code && code <= last; }

bool is_dash(char32_t code) { return code == U'\u2212' || between(code, U'\u2010', U'\u2015') || code == U'\uFF0D'; }

// Whether the character at `i`, which may be npos, is a comma between two digits.
bool is_tight_comma(std::string_view text, std::size_t i) {
  return i > 0 && i < text.size() - 1 && text[i] == ',' && is_digit(text[i - 1]) && is_digit(text[i + 1]);
}

std::size_t after_number(std::string_view text, std::size_t i) {
  return std::min(text.size(), text.find_first_not_of("0123456789.", i));
}

// The digits on both sides of a comma.
std::string_view around_comma(std::string_view text, std::size_t comma) {
  const std::size_t first = text.find_last_not_of("0123456789.", comma - 1) + 1;
  return text.substr(first, after_number(text, comma + 1) - first);
}

bool follows_another(std::string_view text, std::size_t comma) {
  return is_tight_comma(text, text.find_last_not_of("0123456789.", comma - 1));
}

bool precedes_another(std::string_view text, std::size_t comma) {
  return is_tight_comma(text, after_number(text, comma + 1));
}

std::string with_point(std::string_view number) {
  std::string text(number);
  std::erase(text, '.');
  std::ranges::replace(text, ',', '.');
  return in_quotes(text);
}

}  // namespace

std::size_t letter_length(std::string_view text) {
  const auto [code, length] = first_character(text);
  if (code < 0x80) return between(code | 0x20U, 'a', 'z') || between(code, '0', '9') || code == '_' ? 1 : 0;
  const bool is_sign = code < U'\u00C0' || code == U'\u00D7' || code == U'\u00F7' ||
                       between(code, U'\u2000', U'\u303F') || between(code, U'\uFE00', U'\uFFFF');
  return is_sign ? 0 : length;
}

std::size_t blank_length(std::string_view text) {
  constexpr char32_t dos_end_of_file = 0x1A;
  const auto [code, length] = first_character(text);
  const bool is_blank = code == ' ' || between(code, '\t', '\r') || code == dos_end_of_file || code == U'\u00A0' ||
                        between(code, U'\u2000', U'\u200B') || code == U'\u202F' || code == U'\u3000' ||
                        code == U'\uFEFF';
  return is_blank ? length : 0;
}

bool starts_with_dash(std::string_view text) { return !text.empty() && is_dash(first_character(text).code); }

std::string describe_stray_character(std::string_view text) {
  const auto [code, length] = first_character(text);
  const auto number = static_cast<unsigned>(code);
  if (code < ' ' || between(code, 0x7F, 0x9F)) {
    return fmt::format("unexpected control character U+{:04X}; is this a text file?", number);
  }
  const std::string shown = fmt::format("'{}' (U+{:04X})", text.substr(0, length), number);
  if (is_dash(code)) return shown + " is a typographic minus or dash; write the ASCII '-'";
  if (between(code, U'\u2018', U'\u201F')) return shown + " is a typographic quote; write the ASCII ' or \"";
  if (code == U'\u2264') return shown + " is a typographic sign; write '<='";
  if (code == U'\u2265') return shown + " is a typographic sign; write '>='";
  if (code == U'\u00D7' || code == U'\u00B7' || code == U'\u2217') return shown + " is a typographic sign; write '*'";
  if (code == U'\u00B2' || code == U'\u00B3') return shown + " is a superscript; write a power with '^'";
  return "unexpected character " + shown;
}

std::string decimal_comma_hint(Location where) {
  const std::string_view line = where.line();
  int open_brackets = 0;
  for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i) {
    open_brackets += line[i] == '[' ? 1 : line[i] == ']' ? -1 : 0;
    if (open_brackets > 0 || !is_tight_comma(line, i) || follows_another(line, i) || precedes_another(line, i))
      continue;
    const std::string_view number = around_comma(line, i);
    return fmt::format("; if {} has a decimal comma, write {}", in_quotes(number), with_point(number));
  }
  return "";
}

void DecimalCommaWatch::look_at(Location where) {
  const std::string_view text = where.source->text;
  const std::size_t comma = after_number(text, where.offset + (text[where.offset] == '-' ? 1 : 0));
  if (!is_tight_comma(text, comma)) return;
  if (follows_another(text, comma) || precedes_another(text, comma)) {
    separates_by_commas_ = true;
  } else if (!doubtful_.source) {
    doubtful_ = {where.source, comma};
  }
}

void DecimalCommaWatch::refuse_doubt() const {
  if (!doubtful_.source || separates_by_commas_) return;
  const std::string_view number = around_comma(doubtful_.source->text, doubtful_.offset);
  fail(doubtful_, fmt::format("{} looks like a number with a decimal comma or a thousands separator; write {} for a "
                              "fraction, leave out a separator, or put a blank after the comma for two numbers",
                              in_quotes(number), with_point(number)));
}

}  // namespace minlp::mod
