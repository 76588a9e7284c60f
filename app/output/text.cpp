#include "app/output/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace minlp {
namespace {

constexpr std::size_t line_width = 80;

/// The length of the character that starts the text, or 0 if it is malformed (RFC 3629, section 4).
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
  const int lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const int least = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const int most = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  if (byte(1) < least || byte(1) > most) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  for (std::size_t i = 2; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  return length;
}

std::string escape_bytes(std::string_view text, bool controls_too) {
  std::string result;
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text.front());
    const std::size_t length = controls_too && (lead < 0x20 || lead == 0x7F) ? 0 : character_length(text);
    result += length == 0 ? fmt::format("\\x{:02x}", lead) : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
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
