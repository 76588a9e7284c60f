#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "problems/lp_mps/draft.hpp"

namespace minlp::lp_mps {

enum class LpSection : std::uint8_t {
  minimise,
  maximise,
  rows,
  lazy_rows,
  user_cuts,
  bounds,
  general_constraints,
  piecewise_rows,
  piecewise_costs,
  integers,
  binaries,
  semicontinuous,
  semi_integer,
  ordered_sets,
  unsupported,
  end,
};

enum class Relation : std::uint8_t { at_most, at_least, equal };

/// The text of an LP file. It always stands at something other than a blank or a comment, and a copy looks ahead.
class LpScanner {
 public:
  LpScanner(std::string_view text, const Draft& draft) : rest_(text), draft_(&draft) { advance(0); }

  bool at_end() const { return rest_.empty(); }
  /// Whether what comes is the first thing on its line.
  bool starts_line() const { return starts_line_; }
  /// What comes, up to the next blank.
  std::string_view here() const;
  std::string_view rest_of_line() const;
  bool at(std::string_view mark) const { return rest_.starts_with(mark); }
  bool at_name() const;

  bool accept(std::string_view mark);
  void expect(std::string_view mark);
  /// A whole name, in any case.
  bool accept_keyword(std::string_view keyword);
  std::string_view name(std::string_view what);
  /// Whatever stands up to the next blank.
  std::string_view word(std::string_view what);
  /// A name and its colon.
  std::optional<std::string_view> label();
  /// The product of any number of signs; none if there is no sign.
  std::optional<double> signs();
  std::optional<double> unsigned_number();
  /// With its signs. It may be the word for infinity.
  std::optional<double> number();
  std::optional<Relation> relation();
  /// A section's heading, unless the word is used as a name.
  std::optional<LpSection> heading();
  /// Whether a heading, a label or the end of the text comes, which all end a statement.
  bool at_boundary() const;

  [[noreturn]] void fail_expecting(std::string_view what) const;

 private:
  void advance(std::size_t length);
  std::size_t name_length() const;

  std::string_view rest_;
  const Draft* draft_;
  bool starts_line_ = true;
  bool is_indented_ = false;
};

}  // namespace minlp::lp_mps
