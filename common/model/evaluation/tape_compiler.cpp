#include "common/model/evaluation/tape_compiler.hpp"

#include <algorithm>

namespace minlp::evaluation {
namespace {

constexpr int no_cell = -1;
constexpr int cell_needed = -2;

int next_cell(const Tape::Program& program) {
  return static_cast<int>(program.variables.size() + program.instructions.size());
}

Tape::Kind kind_of(Op op) {
  if (op == Op::multiply) return Tape::Kind::multiply;
  if (handler_of(op).binary != nullptr) return Tape::Kind::binary;
  return op == Op::black_box ? Tape::Kind::black_box : Tape::Kind::choice;
}

}  // namespace

std::span<const ExprId> TapeCompiler::nodes_under(std::span<const WeightedTerm> terms) {
  for (const ExprId id : nodes_) uses_[id] = 0;
  nodes_.clear();
  const auto use = [this](ExprId id) {
    if (uses_[id]++ == 0) nodes_.push_back(id);
  };
  for (const WeightedTerm& term : terms) use(term.expression);
  for (std::size_t k = 0; k < nodes_.size(); ++k) std::ranges::for_each(graph_.operands(nodes_[k]), use);
  return nodes_;
}

Tape::Program TapeCompiler::compile(std::span<const WeightedTerm> terms) {
  nodes_under(terms);
  std::ranges::sort(nodes_, std::greater());
  for (const ExprId id : nodes_) cells_[id] = no_cell;
  for (const WeightedTerm& term : terms) cells_[term.expression] = cell_needed;

  // From the top down, a run of linear operators becomes one instruction. It stops at a shared node, which is then
  // computed once.
  Tape::Program program;
  std::vector<std::pair<ExprId, std::optional<WeightedSum>>> steps;
  for (const ExprId id : nodes_) {
    if (cells_[id] == no_cell) continue;
    if (graph_.node(id).op == Op::variable) {
      cells_[id] = next_cell(program);
      program.variables.push_back(graph_.node(id).index);
      continue;
    }
    WeightedSum sum = weighted_terms(graph_, id, [this](ExprId below) { return uses_[below] > 1; });
    if (sum.terms.empty() || sum.terms.back().expression != id) {
      for (const WeightedTerm& term : sum.terms) cells_[term.expression] = cell_needed;
      steps.emplace_back(id, std::move(sum));
      continue;
    }
    if (const std::optional<UnaryCall> call = as_unary_call(graph_, id)) {
      cells_[call->argument] = cell_needed;
    } else {
      for (const ExprId operand : graph_.operands(id)) cells_[operand] = cell_needed;
    }
    steps.emplace_back(id, std::nullopt);
  }

  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    cells_[step->first] = next_cell(program);
    step->second ? emit_linear(*step->second, program) : emit_nonlinear(step->first, program);
  }
  const bool is_complete = terms.size() == 1 && terms[0].weight == 1 && !steps.empty();
  if (!is_complete) emit_linear({.terms = {terms.begin(), terms.end()}}, program);
  return program;
}

void TapeCompiler::emit_linear(const WeightedSum& sum, Tape::Program& program) const {
  const int first_edge = static_cast<int>(program.edges.size());
  for (const auto& [weight, id] : sum.terms) program.edges.push_back({cells_[id], next_cell(program), weight});
  program.instructions.push_back(
      {.first_edge = first_edge, .last_edge = static_cast<int>(program.edges.size()), .constant = sum.constant});
}

void TapeCompiler::emit_nonlinear(ExprId id, Tape::Program& program) const {
  const ExprNode& node = graph_.node(id);
  const int cell = next_cell(program);
  Tape::Instruction instruction{.kind = kind_of(node.op),
                                .op = node.op,
                                .first_edge = static_cast<int>(program.edges.size()),
                                .extra = static_cast<int>(program.second_partials.size())};
  if (const std::optional<UnaryCall> call = as_unary_call(graph_, id)) {
    instruction.kind = Tape::Kind::unary;
    instruction.unary = call->function;
    program.edges.push_back({cells_[call->argument], cell});
    program.second_partials.push_back({cells_[call->argument], cells_[call->argument], cell});
  } else {
    for (const ExprId operand : graph_.operands(id)) program.edges.push_back({cells_[operand], cell});
  }
  instruction.last_edge = static_cast<int>(program.edges.size());

  if (instruction.kind == Tape::Kind::multiply || instruction.kind == Tape::Kind::binary) {
    const int a = cells_[graph_.operands(id)[0]];
    const int b = cells_[graph_.operands(id)[1]];
    program.second_partials.push_back({a, b, cell, 1});
    if (instruction.kind == Tape::Kind::binary)
      program.second_partials.insert(program.second_partials.end(), {{a, a, cell}, {b, b, cell}});
  }
  if (instruction.kind == Tape::Kind::black_box) {
    instruction.extra = static_cast<int>(program.black_boxes.size());
    program.black_boxes.push_back(graph_.black_boxes()[node.index]);
  }
  program.instructions.push_back(instruction);
}

}  // namespace minlp::evaluation
