#include "master/checkpoint/model_difference.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <tuple>

#include "common/model/mix_bits.hpp"

namespace minlp {
namespace {

std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  std::uint64_t z = hash * 0x9e3779b97f4a7c15U + word + 1;
  return mix_bits(z);
}

std::uint64_t bits_of(double value) { return value == 0 ? 0 : std::bit_cast<std::uint64_t>(value); }

/// Hashes of a model's functions that depend on their structure alone.
class FunctionHashes {
 public:
  explicit FunctionHashes(const ExpressionGraph& graph) {
    std::vector<std::uint64_t> operands;
    for (ExprId id = 0; id < graph.size(); ++id) {
      const ExprNode& node = graph.node(id);
      operands.clear();
      for (const ExprId operand : graph.operands(id)) operands.push_back(nodes_[operand]);
      if (node.op == Op::sum || node.op == Op::multiply) std::ranges::sort(operands);
      std::uint64_t hash = mix(mix(mix(0, static_cast<std::uint64_t>(node.op)), node.index), bits_of(node.value));
      for (const std::uint64_t operand : operands) hash = mix(hash, operand);
      nodes_.push_back(hash);
    }
  }

  std::uint64_t of(const Function& function) const {
    std::uint64_t hash = mix(function.is_linear() ? 0 : nodes_[function.nonlinear], bits_of(function.constant));
    for (const LinearTerm& term : function.linear) hash = mix(mix(hash, term.variable), bits_of(term.coefficient));
    return hash;
  }

 private:
  std::vector<std::uint64_t> nodes_;
};

}  // namespace

std::optional<std::string> first_difference(const Model& model, const Model& other) {
  if (model.variable_count() != other.variable_count() || model.row_count() != other.row_count()) {
    return fmt::format("it has {} variables and {} rows, not {} and {}", other.variable_count(), other.row_count(),
                       model.variable_count(), model.row_count());
  }
  const auto domain = [](const Variable& v) { return std::tie(v.lower, v.upper, v.domain, v.values); };
  for (int j = 0; j < model.variable_count(); ++j) {
    if (domain(model.variables[j]) != domain(other.variables[j])) {
      return fmt::format("the bounds or the domain of '{}' differ", model.variables[j].name);
    }
  }
  const FunctionHashes ours(model.graph);
  const FunctionHashes theirs(other.graph);
  for (int i = 0; i < model.row_count(); ++i) {
    const Row& a = model.rows[i];
    const Row& b = other.rows[i];
    if (a.lower != b.lower || a.upper != b.upper || ours.of(a.body) != theirs.of(b.body)) {
      return fmt::format("row '{}' differs", a.name);
    }
  }
  if (model.sense != other.sense || ours.of(model.objective) != theirs.of(other.objective)) {
    return "the objective differs";
  }
  const auto members = [](const SpecialOrderedSet& set) { return std::tie(set.type, set.variables); };
  if (!std::ranges::equal(model.ordered_sets, other.ordered_sets, {}, members, members))
    return "the ordered sets differ";
  return std::nullopt;
}

}  // namespace minlp
