#include "common/search/packing.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <utility>

namespace minlp {
namespace {

// These values are sent as their position, and any other as the next position and its 8 bytes.
constexpr std::array common_values{1.0, -1.0, infinity, -infinity, 0.0, 0.5, -0.5};
constexpr unsigned bits_per_value = 3;

std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }

}  // namespace

/// Seven bits to a byte, the lowest first.
void Packer::number(std::size_t value) {
  for (; value >= 0x80; value >>= 7U) bytes.push_back(static_cast<char>(value | 0x80U));
  bytes.push_back(static_cast<char>(value));
}

void Packer::number_and_value(std::size_t first, double value) {
  const std::size_t code = std::ranges::find(common_values, bits_of(value), bits_of) - common_values.begin();
  number(first << bits_per_value | code);
  if (code == common_values.size()) bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

void Packer::row(const LpRow& row) {
  const auto& [terms, lower, upper, is_local] = row;
  number_and_value(terms.size(), lower);
  number_and_value(is_local ? 1 : 0, upper);
  for (const auto& [column, coefficient] : terms) number_and_value(column, coefficient);
}

void Packer::changes(std::span<const BoundChange> changes) {
  number(changes.size());
  for (const auto& [variable, lower, upper] : changes) {
    number_and_value(static_cast<unsigned>(variable), lower);
    number_and_value(0, upper);
  }
}

std::size_t Unpacker::number() {
  std::size_t value = 0;
  for (unsigned shift = 0;; shift += 7) {
    const unsigned part = byte();
    value |= std::size_t{part & 0x7fU} << shift;
    if (part < 0x80) return value;
  }
}

std::size_t Unpacker::number_and_value(double& value) {
  const std::size_t both = number();
  const std::size_t code = both & ((1U << bits_per_value) - 1);
  if (code < common_values.size()) {
    value = common_values[code];
  } else {
    std::memcpy(&value, next, sizeof value);
    next += sizeof value;
  }
  return both >> bits_per_value;
}

LpRowPointer Unpacker::row() {
  auto row = std::make_shared<LpRow>();
  row->terms.resize(number_and_value(row->lower));
  row->is_local = number_and_value(row->upper) != 0;
  for (LinearTerm& term : row->terms) term.variable = static_cast<int>(number_and_value(term.coefficient));
  return row;
}

std::vector<BoundChange> Unpacker::changes() {
  std::vector<BoundChange> changes(number());
  for (auto& [variable, lower, upper] : changes) {
    variable = static_cast<int>(number_and_value(lower));
    number_and_value(upper);
  }
  return changes;
}

std::shared_ptr<const WarmStart> with_rows_unpacked(std::shared_ptr<const WarmStart> start) {
  if (!start || !start->lp_basis || start->lp_basis->packed_rows.empty()) return start;
  const auto& [sides, cuts, column_count, packed_rows] = *start->lp_basis;
  auto basis = std::make_shared<LpBasis>(LpBasis{sides, cuts, column_count});
  Unpacker unpacker{packed_rows.data()};
  for (LpBasis::Cut& cut : basis->cuts) {
    if (!cut.row) cut.row = unpacker.row();
  }
  auto whole = std::make_shared<WarmStart>(*start);
  whole->lp_basis = std::move(basis);
  return whole;
}

}  // namespace minlp
