#include "problems/text/source.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <optional>
#include <system_error>

#include "common/model/model.hpp"

namespace minlp {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
constexpr std::size_t excerpt_reach = 100;  // Bytes shown on either side of the caret.
constexpr std::size_t longest_quotation = 60;

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

// By the byte-order mark, or else by the zero half of the first character, which in a model is ASCII.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::string decode(const std::string& name, std::string bytes) {
  if (const char* encoding = wide_encoding(bytes)) {
    if (auto text = to_utf8(bytes, encoding)) return std::move(*text);
    throw ModelError(fmt::format("{}: this starts as {} text but is damaged; save it as UTF-8", name, encoding));
  }
  if (bytes.starts_with(byte_order_mark)) bytes.erase(0, byte_order_mark.size());
  if (std::ranges::all_of(bytes, [](unsigned char byte) { return byte < 0x80; })) return bytes;
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (auto text = to_utf8(bytes, encoding)) return std::move(*text);
  }
  throw ModelError(name + ": unknown text encoding; save the file as UTF-8");
}

void normalise_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

// A tab becomes one blank, so that the caret lines up; other control characters could steer a terminal.
std::string without_controls(std::string_view text) {
  std::string shown(text);
  std::ranges::replace(shown, '\t', ' ');
  std::ranges::replace_if(
      shown, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, '?');
  return shown;
}

std::size_t count_characters(std::string_view text) {
  return text.size() - std::ranges::count_if(text, continues_character);
}

std::size_t character_start(std::string_view text, std::size_t offset) {
  while (offset > 0 && offset < text.size() && continues_character(text[offset])) --offset;
  return offset;
}

}  // namespace

Source decode_source(std::string name, std::string bytes) {
  if (bytes.starts_with("\x1F\x8B")) throw ModelError(name + ": this file is compressed; unpack it with gunzip");
  std::string text = decode(name, std::move(bytes));
  if (text.starts_with(byte_order_mark)) text.erase(0, byte_order_mark.size());
  normalise_line_ends(text);
  return {std::move(name), std::move(text)};
}

Source read_source(const std::string& path, std::size_t most_bytes) {
  const ModelError too_large(fmt::format("{}: the file is larger than the limit of {} MB", path, most_bytes >> 20U));
  std::error_code size_unknown;
  if (std::filesystem::file_size(path, size_unknown) > most_bytes && !size_unknown) throw too_large;

  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 1U << 16U> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    if (bytes.size() + file.gcount() > most_bytes) throw too_large;
    bytes.append(block.data(), file.gcount());
  }
  if (!file.eof()) throw ModelError(path + ": cannot be read: " + std::generic_category().message(errno));
  return decode_source(path, std::move(bytes));
}

std::size_t Location::line_number() const {
  return 1 + std::ranges::count(std::string_view(source->text).substr(0, offset), '\n');
}

std::size_t Location::line_start() const { return offset == 0 ? 0 : source->text.rfind('\n', offset - 1) + 1; }

std::string_view Location::line() const {
  const std::string_view rest = std::string_view(source->text).substr(line_start());
  return rest.substr(0, rest.find('\n'));
}

void fail(Location where, std::string_view message) {
  const std::string_view line = where.line();
  const std::size_t at = where.offset - where.line_start();
  const std::size_t from = character_start(line, at - std::min(at, excerpt_reach));
  const std::size_t to = character_start(line, std::min(line.size(), at + excerpt_reach));
  const std::string before = (from > 0 ? "..." : "") + without_controls(line.substr(from, at - from));
  const std::string after = without_controls(line.substr(at, to - at)) + (to < line.size() ? "..." : "");
  throw ModelError(fmt::format("{}:{}:{}: {}\n  {}{}\n  {}^", where.source->name, where.line_number(),
                               1 + count_characters(line.substr(0, at)), without_controls(message), before, after,
                               std::string(count_characters(before), ' ')));
}

std::string in_quotes(std::string_view text) {
  if (text.size() <= longest_quotation) return fmt::format("'{}'", text);
  return fmt::format("'{}...'", text.substr(0, character_start(text, longest_quotation)));
}

}  // namespace minlp
