#include "common/transport/row_link.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/container_hash/hash.hpp>
#include <cstring>

namespace minlp {
namespace {

// A remembered term takes 16 bytes at each end, and a row as much as this many terms besides.
constexpr std::size_t terms_on_all_links = std::size_t{1} << 21;
constexpr std::size_t least_terms_on_a_link = std::size_t{1} << 14;
constexpr std::size_t terms_for_a_row = 8;

constexpr unsigned bits_per_side = 2;
constexpr unsigned side_mask = (1U << bits_per_side) - 1;
constexpr unsigned sides_per_byte = 8 / bits_per_side;

// These values are sent as their position, and any other as the next position and its 8 bytes.
constexpr std::array common_values{1.0, -1.0, infinity, -infinity, 0.0, 0.5, -0.5};
constexpr unsigned bits_per_value = 3;

unsigned code_of(Side side) { return static_cast<unsigned>(static_cast<int>(side) + 1); }
Side side_of(std::size_t code) { return static_cast<Side>(static_cast<int>(code & side_mask) - 1); }

struct Packer {
  std::string bytes;

  /// Seven bits to a byte, the lowest first.
  void number(std::size_t value) {
    for (; value >= 0x80; value >>= 7U) bytes.push_back(static_cast<char>(value | 0x80U));
    bytes.push_back(static_cast<char>(value));
  }

  void number_and_value(std::size_t first, double value) {
    const std::size_t code = std::ranges::find(common_values, value) - common_values.begin();
    number(first << bits_per_value | code);
    if (code == common_values.size()) bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }

  void row(const LpRow& row) {
    const auto& [terms, lower, upper, is_local] = row;
    number_and_value(terms.size(), lower);
    number_and_value(is_local ? 1 : 0, upper);
    for (const auto& [column, coefficient] : terms) number_and_value(column, coefficient);
  }
};

struct Unpacker {
  const char* next;

  unsigned byte() { return static_cast<unsigned char>(*next++); }

  std::size_t number() {
    std::size_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
      const unsigned part = byte();
      value |= std::size_t{part & 0x7fU} << shift;
      if (part < 0x80) return value;
    }
  }

  std::size_t number_and_value(double& value) {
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

  LpRowPointer row() {
    auto row = std::make_shared<LpRow>();
    row->terms.resize(number_and_value(row->lower));
    row->is_local = number_and_value(row->upper) != 0;
    for (LinearTerm& term : row->terms) term.variable = static_cast<int>(number_and_value(term.coefficient));
    return row;
  }
};

std::size_t hash_of(const LpRow& row) {
  std::size_t hash = 0;
  for (const auto& [column, coefficient] : row.terms) {
    boost::hash_combine(hash, column);
    boost::hash_combine(hash, std::bit_cast<std::uint64_t>(coefficient));
  }
  return hash;
}

bool are_equal(const LpRow& a, const LpRow& b) {
  const auto fields = [](const LinearTerm& term) { return std::pair(term.variable, term.coefficient); };
  return a.lower == b.lower && a.upper == b.upper && std::ranges::equal(a.terms, b.terms, {}, fields, fields);
}

}  // namespace

LpRowPointer RowRegister::share(const LpRowPointer& row) {
  if (row->is_local || is_off) return row;
  const std::size_t hash = hash_of(*row);
  for (auto [entry, end] = rows_.equal_range(hash); entry != end; ++entry) {
    if (LpRowPointer known = entry->second.lock(); known && are_equal(*known, *row)) return known;
  }
  if (rows_.size() > 2 * size_after_sweep_) {
    std::erase_if(rows_, [](const auto& entry) { return entry.second.expired(); });
    size_after_sweep_ = rows_.size();
  }
  rows_.emplace(hash, row);
  return row;
}

std::string RowLink::pack(const LpBasis& basis) {
  const auto& [sides, cuts, column_count] = basis;
  if (sent_terms_ > remembered_terms_ || known_.is_off) {
    sent_.clear();
    sent_terms_ = 0;
  }
  Packer packer;
  packer.number(sent_.size());
  packer.number(column_count);
  packer.number(sides.size());
  for (std::size_t first = 0; first < sides.size(); first += sides_per_byte) {
    unsigned byte = 0;
    for (std::size_t k = std::min(sides.size(), first + sides_per_byte); k > first; --k) {
      byte = byte << bits_per_side | code_of(sides[k - 1]);
    }
    packer.bytes.push_back(static_cast<char>(byte));
  }
  packer.number(cuts.size());
  for (const auto& [row, side] : cuts) {
    const auto [entry, is_new] = sent_.try_emplace(row, sent_.size());
    packer.number(entry->second << bits_per_side | code_of(side));
    if (!is_new) continue;
    packer.row(*row);
    sent_terms_ += terms_for_a_row + row->terms.size();
    known_.share(row);
  }
  return std::move(packer.bytes);
}

std::shared_ptr<const LpBasis> RowLink::unpack(std::string_view bytes) {
  Unpacker unpacker{bytes.data()};
  received_.resize(unpacker.number());
  auto basis = std::make_shared<LpBasis>();
  basis->column_count = static_cast<int>(unpacker.number());
  basis->sides.resize(unpacker.number());
  unsigned byte = 0;
  for (std::size_t k = 0; k < basis->sides.size(); ++k) {
    byte = k % sides_per_byte == 0 ? unpacker.byte() : byte >> bits_per_side;
    basis->sides[k] = side_of(byte);
  }
  basis->cuts.resize(unpacker.number());
  for (LpBasis::Cut& cut : basis->cuts) {
    const std::size_t both = unpacker.number();
    const std::size_t number = both >> bits_per_side;
    // Two numbers may now stand for one row, which an LP takes only once.
    if (number == received_.size()) received_.push_back(known_.share(unpacker.row()));
    cut = {received_.at(number), side_of(both)};
  }
  return basis;
}

RowLink& RowLinks::operator[](int rank) {
  return links_.try_emplace(rank, known_, std::max(least_terms_on_a_link, terms_on_all_links / ranks_)).first->second;
}

}  // namespace minlp
