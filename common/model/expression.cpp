#include "common/model/expression.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace minlp {
namespace {

constexpr std::size_t smallest_table = 16;

std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
  return hash ^ (hash >> 29U);
}

std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }

std::uint32_t hash_of(const ExprNode& node, std::span<const ExprId> operands) {
  std::uint64_t hash = mix(mix(mix(1, bits_of(node.value)), static_cast<std::uint64_t>(node.op)), node.index);
  for (const ExprId id : operands) hash = mix(hash, id);
  return static_cast<std::uint32_t>(hash);
}

}  // namespace

ExprId ExpressionGraph::constant(double value) {
  return intern({.op = Op::constant, .value = value == 0 ? 0.0 : value}, {});  // One node for 0 and -0.
}

ExprId ExpressionGraph::variable(int index) { return intern({.op = Op::variable, .index = index}, {}); }

ExprId ExpressionGraph::apply(Op op, std::span<const ExprId> operands) {
  const auto is_constant = [this](ExprId id) { return nodes_[id].op == Op::constant; };
  if (std::ranges::all_of(operands, is_constant)) {
    std::vector<double> values;
    for (const ExprId id : operands) values.push_back(nodes_[id].value);
    return constant(apply_operator(op, values));
  }
  if (operands.size() == 1 && (op == Op::sum || op == Op::min || op == Op::max)) return operands[0];
  if (op == Op::if_then_else && is_constant(operands[0])) {
    const double condition = nodes_[operands[0]].value;
    return operands[std::isnan(condition) ? 0 : condition != 0 ? 1 : 2];
  }
  return intern({.op = op}, operands);
}

int ExpressionGraph::add_black_box(BlackBox box) {
  black_boxes_.push_back(std::move(box));
  return static_cast<int>(black_boxes_.size()) - 1;
}

ExprId ExpressionGraph::call(int black_box, std::span<const ExprId> arguments) {
  return intern({.op = Op::black_box, .index = black_box}, arguments);
}

ExpressionGraph::Slot& ExpressionGraph::slot_of(const ExprNode& node, std::span<const ExprId> operands,
                                                std::uint32_t hash) {
  for (std::size_t place = hash;; ++place) {
    Slot& slot = by_hash_[place & (by_hash_.size() - 1)];
    if (slot.id == no_expression) return slot;
    if (slot.hash != hash) continue;
    const ExprNode& other = nodes_[slot.id];
    if (other.op == node.op && other.index == node.index && bits_of(other.value) == bits_of(node.value) &&
        std::ranges::equal(this->operands(slot.id), operands)) {
      return slot;
    }
  }
}

void ExpressionGraph::grow_table() {
  std::vector<Slot> table(std::max(smallest_table, 2 * by_hash_.size()));
  const std::size_t mask = table.size() - 1;
  for (const Slot& slot : by_hash_) {
    if (slot.id == no_expression) continue;
    std::size_t place = slot.hash & mask;
    while (table[place].id != no_expression) place = (place + 1) & mask;
    table[place] = slot;
  }
  by_hash_ = std::move(table);
}

ExprId ExpressionGraph::intern(ExprNode node, std::span<const ExprId> operands) {
  if (2 * nodes_.size() >= by_hash_.size()) grow_table();
  const std::uint32_t hash = hash_of(node, operands);
  Slot& slot = slot_of(node, operands, hash);
  if (slot.id != no_expression) return slot.id;
  node.first_operand = static_cast<int>(operands_.size());
  node.operand_count = static_cast<int>(operands.size());
  std::vector<ExprId> outgrown;  // The operands may lie in operands_, so its old storage must outlive the copy.
  if (operands_.size() + operands.size() > operands_.capacity()) {
    outgrown.swap(operands_);
    operands_.reserve(2 * (outgrown.size() + operands.size()));
    operands_.assign(outgrown.begin(), outgrown.end());
  }
  for (const ExprId id : operands) operands_.push_back(id);
  nodes_.push_back(node);
  slot = {size() - 1, hash};
  return slot.id;
}

}  // namespace minlp
