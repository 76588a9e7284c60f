#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "problems/lp_mps/draft.hpp"

namespace minlp::lp_mps {

enum class Section : std::uint8_t {
  none,
  name,
  sense,
  objective_name,
  reference_row,
  rows,
  lazy_rows,
  user_cuts,
  columns,
  sides,
  ranges,
  bounds,
  ordered_sets,
  quadobj,
  qmatrix,
  qsection,
  qcmatrix,
  cone,
  indicators,
  general,
  piecewise_costs,
  piecewise_names,
  piecewise_points,
  end,
};

/// In free MPS, blanks part the fields. In fixed MPS each has its columns, and a name may hold blanks or be left out.
enum class Layout : std::uint8_t { free, fixed };

/// A line of an MPS file.
struct Record {
  static constexpr int most_fields = 8;

  std::string_view line;
  std::optional<Section> opens;  ///< Of a line that starts a section.
  std::array<std::string_view, most_fields> fields;
  int size = 0;

  /// Past the last field, the empty end of the line.
  std::string_view operator[](int k) const { return k < size ? fields[k] : line.substr(line.size()); }
};

/// Steps through a file's records, past comments and empty lines.
class Records {
 public:
  Records(std::string_view text, Layout layout, Draft& draft) : rest_(text), layout_(layout), draft_(draft) {}

  /// False at the end of the text.
  bool next(Record& record);
  std::string_view rest() const { return rest_; }

 private:
  std::optional<Section> section_opened_by(const Record& record) const;
  void split_fixed(Record& record) const;

  std::string_view rest_;
  Layout layout_;
  Draft& draft_;
  Section section_ = Section::none;
};

}  // namespace minlp::lp_mps
