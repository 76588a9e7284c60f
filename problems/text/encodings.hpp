#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

// Written out because iconv loads its converters at run time, which a statically linked program cannot.
namespace minlp {

/// The length of the UTF-8 character that starts the text, or 0 if it is malformed (RFC 3629, section 4).
std::size_t character_length(std::string_view text);
bool is_utf8(std::string_view bytes);

/// Whether a UTF-8 character can steer a terminal or reorder a line: C0, DEL, C1, and the bidirectional controls.
bool is_control(std::string_view character);

struct WideEncoding {
  std::string_view name;
  std::size_t unit_bytes = 2;
  bool is_big_endian = false;
};

/// By the byte-order mark, or else by the zero half of the first character, which in a model is ASCII.
std::optional<WideEncoding> wide_encoding_of(std::string_view bytes);
/// The text in UTF-8, unless it is damaged.
std::optional<std::string> from_wide(std::string_view bytes, const WideEncoding& encoding);
/// The five bytes that this encoding leaves out are read as in Latin-1.
std::string from_windows_1252(std::string_view bytes);

}  // namespace minlp
