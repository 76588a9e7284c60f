#include "problems/lp_mps/mps_records.hpp"

#include <fmt/format.h>

#include "problems/text/nearest_name.hpp"
#include "problems/text/words.hpp"

namespace minlp::lp_mps {
namespace {

constexpr auto headings = std::to_array<std::pair<std::string_view, Section>>({
    {"name", Section::name},
    {"objsense", Section::sense},
    {"objsens", Section::sense},
    {"objname", Section::objective_name},
    {"refrow", Section::reference_row},
    {"rows", Section::rows},
    {"lazycons", Section::lazy_rows},
    {"delayedrows", Section::lazy_rows},
    {"modelcuts", Section::user_cuts},
    {"usercuts", Section::user_cuts},
    {"columns", Section::columns},
    {"rhs", Section::sides},
    {"ranges", Section::ranges},
    {"bounds", Section::bounds},
    {"sos", Section::ordered_sets},
    {"sets", Section::ordered_sets},
    {"quadobj", Section::quadobj},
    {"quads", Section::quadobj},
    {"hessian", Section::quadobj},
    {"qmatrix", Section::qmatrix},
    {"qsection", Section::qsection},
    {"qcmatrix", Section::qcmatrix},
    {"csection", Section::cone},
    {"indicators", Section::indicators},
    {"gencons", Section::general},
    {"pwlobj", Section::piecewise_costs},
    {"pwlnam", Section::piecewise_names},
    {"pwlcon", Section::piecewise_points},
    {"endata", Section::end},
});

/// Where each field of fixed MPS starts, counted from 0.
constexpr std::array<std::size_t, 6> field_starts = {1, 4, 14, 24, 39, 49};
constexpr std::size_t name_width = 8;
constexpr std::size_t last_column = 72;  // A card's sequence number follows.

void split_free(Record& record) {
  record.size = 0;
  std::string_view rest = record.line;
  for (std::string_view word; record.size < Record::most_fields && !(word = take_word(rest)).empty();) {
    record.fields[record.size++] = word;
  }
}

bool has_lone_words(Section section) {
  return section == Section::sense || section == Section::objective_name || section == Section::reference_row ||
         section == Section::ordered_sets || section == Section::cone || section == Section::general;
}

}  // namespace

bool Records::next(Record& record) {
  while (!rest_.empty()) {
    record.line = take_line(rest_);
    if (record.line.starts_with('*')) {
      if (is_keyword(trimmed(record.line), "*sense:maximize")) {
        draft_.warn(record.line, "this is only a comment; a file without OBJSENSE MAX is minimised");
      }
      continue;
    }
    split_free(record);
    if (record.size == 0 || record[0] == "*" || (record[0] == "$" && record.line.front() == '$')) continue;
    record.opens = section_opened_by(record);
    section_ = record.opens.value_or(section_);
    if (!record.opens && layout_ == Layout::fixed && section_ >= Section::rows) split_fixed(record);
    if (record.size > 0) return true;
  }
  return false;
}

// A row or a column may be named like a section, and free MPS need not indent its data.
std::optional<Section> Records::section_opened_by(const Record& record) const {
  const bool is_indented = is_blank(record.line.front());
  if (is_indented && section_ >= Section::rows && (record.size > 2 || has_lone_words(section_)) &&
      !is_keyword(record[0], "endata"))
    return std::nullopt;
  const auto heading =
      std::ranges::find_if(headings, [&](const auto& entry) { return is_keyword(record[0], entry.first); });
  if (heading == headings.end()) {
    if (is_indented || record.size > 1 || has_lone_words(section_)) return std::nullopt;
    if (is_any_keyword(record[0], {"scenarios", "branch"})) {
      draft_.fail(record[0], "the section " + in_quotes(record[0]) + " is not supported");
    }
    std::vector<std::string_view> names;
    for (const auto& [name, section] : headings) names.push_back(name);
    draft_.fail(record[0], in_quotes(record[0]) + " is no section of an MPS file" +
                               did_you_mean(lower_case(std::string(record[0])), names));
  }
  const Section section = heading->second;
  if (record.size == 1 || section_ < Section::rows) return section;
  const bool names_row = section == Section::qsection || section == Section::qcmatrix;
  if (is_indented) return names_row ? std::optional(section) : std::nullopt;
  const bool is_data =
      layout_ == Layout::free && section != Section::cone && section != Section::end && to_number(record[2]);
  return is_data ? std::nullopt : std::optional(section);
}

// A name that is left out becomes an empty field in the sections that allow it.
void Records::split_fixed(Record& record) const {
  const std::string_view line = record.line.substr(0, last_column);
  const bool may_lack_name = section_ >= Section::columns && section_ <= Section::bounds;
  record.size = 0;
  for (std::size_t k = 0; k < field_starts.size() && field_starts[k] < line.size(); ++k) {
    const std::size_t start = field_starts[k];
    const std::string_view field =
        trimmed(line.substr(start, k + 1 < field_starts.size() ? field_starts[k + 1] - start : line.npos));
    if ((k == 2 || k == 4) && field.starts_with('$')) break;
    const bool is_name = k == 1 || k == 2 || k == 4;
    if ((!is_blank(line[start - 1]) && !is_blank(line[start])) || !is_blank(line.front()) ||
        (is_name && field.size() > name_width && field != "'MARKER'")) {
      draft_.fail(line.substr(start), "this field is outside its columns of fixed MPS");
    }
    if (!field.empty() || (k == 1 && may_lack_name)) record.fields[record.size++] = field;
  }
}

}  // namespace minlp::lp_mps
