#include "common/transport/row_link.hpp"

#include <algorithm>
#include <bit>
#include <boost/container_hash/hash.hpp>

#include "common/search/packing.hpp"

namespace minlp {
namespace {

// A remembered term takes 16 bytes at each end, and a row as much as this many terms besides.
constexpr std::size_t terms_on_all_links = std::size_t{1} << 21;
constexpr std::size_t least_terms_on_a_link = std::size_t{1} << 14;
constexpr std::size_t terms_for_a_row = 8;

constexpr unsigned bits_per_side = 2;
constexpr unsigned side_mask = (1U << bits_per_side) - 1;
constexpr unsigned sides_per_byte = 8 / bits_per_side;

// A cut's number: 0 for a local row, and from 1 for the global ones in the order in which they were first sent.
constexpr std::size_t local_row = 0;

unsigned code_of(Side side) { return static_cast<unsigned>(static_cast<int>(side) + 1); }
Side side_of(std::size_t code) { return static_cast<Side>(static_cast<int>(code & side_mask) - 1); }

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
  if (is_off) return row;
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
  const auto& [sides, cuts, column_count, packed_rows] = basis;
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
  Packer local;
  for (const auto& [row, side] : cuts) {
    if (!row || row->is_local) {
      packer.number(local_row << bits_per_side | code_of(side));
      if (row) local.row(*row);
      continue;
    }
    const auto [entry, is_new] = sent_.try_emplace(row, sent_.size() + 1);
    packer.number(entry->second << bits_per_side | code_of(side));
    if (!is_new) continue;
    packer.row(*row);
    sent_terms_ += terms_for_a_row + row->terms.size();
    known_.share(row);
  }
  packer.bytes += packed_rows.empty() ? local.bytes : packed_rows;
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
    if (number == received_.size() + 1) received_.push_back(known_.share(unpacker.row()));
    cut = {number == local_row ? nullptr : received_.at(number - 1), side_of(both)};
  }
  basis->packed_rows = bytes.substr(unpacker.next - bytes.data());
  return basis;
}

RowLink& RowLinks::operator[](int rank) {
  return links_.try_emplace(rank, known_, std::max(least_terms_on_a_link, terms_on_all_links / ranks_)).first->second;
}

}  // namespace minlp
