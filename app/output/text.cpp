#include "app/output/text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "problems/text/encodings.hpp"

namespace minlp {
namespace {

constexpr std::size_t line_width = 80;

std::string escape_bytes(std::string_view text, bool controls_too) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    if (length == 0 || (controls_too && is_control(character))) {
      for (const unsigned char byte : character) result += fmt::format("\\x{:02x}", byte);
    } else {
      result += character;
    }
    text.remove_prefix(character.size());
  }
  return result;
}

}  // namespace

std::string valid_utf8(std::string_view text) { return escape_bytes(text, false); }

std::string printable(std::string_view text) { return escape_bytes(text, true); }

std::string html_text(std::string_view text) {
  std::string result;
  for (const char c : printable(text)) {
    if (c == '&' || c == '<' || c == '>' || c == '"' || c == '\'') {
      result += fmt::format("&#{};", static_cast<int>(c));
    } else {
      result += c;
    }
  }
  return result;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::string labelled(std::string_view label, std::size_t column, std::string_view text) {
  std::string result;
  std::string line(label);
  if (!label.empty() && label.size() >= column) {
    result = line + "\n";
    line.clear();
  }
  line.resize(column, ' ');
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    if (line.size() > column && line.size() + 1 + word.size() > line_width) {
      result += line + "\n";
      line.assign(column, ' ');
    }
    line.append(line.size() > column ? " " : "").append(word);
  }
  return result + line + "\n";
}

std::string counted(std::int64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string number(double value) { return fmt::format("{:.10g}", value + 0.0); }

}  // namespace minlp
