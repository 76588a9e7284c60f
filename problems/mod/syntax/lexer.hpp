#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "problems/text/source.hpp"

namespace minlp::mod {

struct Token {
  enum class Type : std::uint8_t { end, name, number, string, punctuation };

  Type type = Type::end;
  std::string_view text;  ///< As written, a string with its quotes.
  double number = 0;
  Location where;

  bool is(std::string_view word) const { return text == word; }
  bool is_any(std::initializer_list<std::string_view> words) const {
    return std::ranges::find(words, text) != words.end();
  }
  bool is_name() const { return type == Type::name; }
  /// A string's characters, or the text of any other token.
  std::string content() const;
  bool starts_line() const;
};

/// The tokens of one file. A copy looks ahead without moving the original.
class Lexer {
 public:
  /// In data, a word such as 3rd-floor or -1.5 is one token.
  enum class Mode : std::uint8_t { model, data };

  explicit Lexer(const Source& source) : source_(&source) {}

  void set_mode(Mode mode);
  const Token& peek();
  Token peek_second();
  Token take();
  bool accept(std::string_view word);
  void expect(std::string_view word);
  Token expect_name(std::string_view what);
  /// Refuses the next token, which is not the `expected` thing.
  [[noreturn]] void fail_expected(std::string_view expected);

  /// Passes over the rest of a command, in any syntax, and its semicolon. Returns its words, strings and single marks.
  std::vector<Token> skip_command();
  /// Looks no further than one character, so that what comes may be a path.
  bool at_semicolon();
  /// A file's name, quoted or not.
  Token take_path();

 private:
  std::string_view rest() const { return std::string_view(source_->text).substr(position_); }
  Location here() const { return {source_, position_}; }
  Token cut(Token::Type type, std::size_t length) const { return {type, rest().substr(0, length), 0, here()}; }
  bool at_label() const;
  void skip_blanks();
  Token scan() const;
  Token scan_string() const;
  Token scan_data_word() const;

  const Source* source_;
  Mode mode_ = Mode::model;
  std::size_t position_ = 0;  ///< Of the next token, or of blanks before it.
  std::size_t previous_end_ = 0;
  std::optional<Token> next_;
};

}  // namespace minlp::mod
