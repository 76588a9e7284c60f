#include "master/checkpoint/records.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "common/search/shared_paths.hpp"
#include "common/transport/stored_graph.hpp"

namespace minlp {
namespace {

// An enumerator is stored as its position here, so new ones go at the end.
constexpr std::array stored_operators{
    Op::constant,    Op::variable,     Op::sum,       Op::min,        Op::max,   Op::multiply,    Op::divide,
    Op::power,       Op::atan2,        Op::remainder, Op::negate,     Op::abs,   Op::sqrt,        Op::exp,
    Op::log,         Op::log10,        Op::sin,       Op::cos,        Op::tan,   Op::asin,        Op::acos,
    Op::atan,        Op::sinh,         Op::cosh,      Op::tanh,       Op::asinh, Op::acosh,       Op::atanh,
    Op::floor,       Op::ceil,         Op::less,      Op::less_equal, Op::equal, Op::logical_and, Op::logical_or,
    Op::logical_not, Op::if_then_else, Op::black_box};
static_assert(stored_operators.size() == static_cast<std::size_t>(Op::black_box) + 1);
constexpr std::array stored_domains{Domain::continuous, Domain::integer, Domain::finite_set};
constexpr std::array stored_senses{Sense::minimise, Sense::maximise};
constexpr std::array stored_statuses{BasisStatus::basic, BasisStatus::superbasic, BasisStatus::at_lower,
                                     BasisStatus::at_upper};
constexpr std::array stored_sides{Side::inactive, Side::lower, Side::upper, Side::free};
constexpr std::array stored_trees{Tree::proving, Tree::local};

template <class Value>
concept Scalar = std::is_arithmetic_v<Value>;

template <class Value>
concept Sequence = std::is_same_v<Value, std::string> || std::is_same_v<Value, std::vector<typename Value::value_type>>;

/// Local rows would be most of a spatial tree's file, and a resumed search takes no more nodes without them.
bool is_worth_storing(const LpBasis* basis) {
  return basis != nullptr && basis->packed_rows.empty() &&
         std::ranges::none_of(basis->cuts, [](const LpBasis::Cut& cut) { return cut.row->is_local; });
}

/// Objects that nodes share, numbered from 1 as they first appear.
template <class Value>
struct Numbering {
  std::unordered_map<const Value*, int> numbers{{nullptr, 0}};
  std::vector<std::shared_ptr<const Value>> objects{nullptr};
};

/// Writes or reads records, as the archive does. Writing changes nothing.
template <class Archive>
class Records {
 public:
  Records(Archive& archive, std::uint32_t version, std::span<const BlackBox> known)
      : archive_(archive), version_(version), known_(known) {}

  void whole(Problem& problem, SearchState& state) {
    record(problem);
    first_tree_ = first_tree(problem);
    record(state.findings);
    if constexpr (!is_reading) cutter_.expect(state.open);
    record(state.open);
    if (version_ < 3) return;
    fields(state.findings.objective_limit, state.findings.statistics.work, state.relaxation_id, state.knowledge);
  }

 private:
  static constexpr bool is_reading = std::is_same_v<Archive, PortableReader>;

  template <class... Fields>
  void fields(Fields&... field) {
    (record(field), ...);
  }

  template <Scalar Value>
  void record(Value& value) {
    archive_.scalar(value);
  }

  template <Sequence Values>
  void record(Values& values) {
    auto count = static_cast<std::uint32_t>(values.size());
    record(count);
    for (std::uint32_t k = 0; k < count; ++k) {
      // It grows with what is really there, so a false count cannot spend the memory.
      if (is_reading) values.push_back({});
      record(values[k]);
    }
    if (is_reading) values.shrink_to_fit();
  }

  template <class Enum, std::size_t size>
  void enumerator(Enum& value, const std::array<Enum, size>& stored, const char* what) {
    auto code = static_cast<std::uint8_t>(std::ranges::find(stored, value) - stored.begin());
    record(code);
    require_stored(code < size, what);
    if (is_reading) value = stored[code];
  }

  void record(LinearTerm& term) { fields(term.variable, term.coefficient); }
  void record(Function& function) { fields(function.constant, function.linear, function.nonlinear); }
  void record(Row& row) { fields(row.name, row.lower, row.upper, row.body); }
  void record(SpecialOrderedSet& set) { fields(set.type, set.variables, set.weights); }
  void record(BoundChange& change) { fields(change.variable, change.lower, change.upper); }
  void record(BasisStatus& status) { enumerator(status, stored_statuses, "basis"); }
  void record(Side& side) { enumerator(side, stored_sides, "basis"); }
  void record(TreeFindings& tree) { fields(tree.exists, tree.closed_bound, tree.dropped_nodes); }

  void record(PseudocostSample& sample) { fields(sample.variable, sample.direction, sample.count, sample.total); }
  void record(LpRow& cut) { fields(cut.terms, cut.lower, cut.upper); }

  void record(Knowledge& knowledge) {
    fields(knowledge.relaxation, knowledge.pseudocosts, knowledge.cuts, knowledge.bounds, knowledge.nogoods);
  }

  void record(Variable& variable) {
    fields(variable.name, variable.lower, variable.upper);
    enumerator(variable.domain, stored_domains, "domain");
    std::pair initial(variable.initial.has_value(), variable.initial.value_or(0));
    fields(variable.values, initial.first, initial.second, variable.priority);
    if (is_reading && initial.first) variable.initial = initial.second;
  }

  void record(StoredGraph::Node& node) {
    enumerator(node.op, stored_operators, "operator");
    if (node.op == Op::constant) {
      record(node.value);
    } else if (node.op == Op::variable) {
      record(node.index);
    } else if (node.op == Op::black_box) {
      fields(node.index, node.operands);
    } else {
      record(node.operands);
    }
  }

  void record_graph(ExpressionGraph& graph, const std::vector<Function*>& users, int variable_count) {
    StoredGraph stored = is_reading ? StoredGraph() : StoredGraph::of(graph);
    fields(stored.black_boxes, stored.nodes);
    if (is_reading) stored.restore(graph, users, variable_count, known_);
  }

  void record(Model& model) {
    fields(model.name, model.variables, model.rows, model.ordered_sets, model.objective_name, model.objective);
    enumerator(model.sense, stored_senses, "sense");
    record_graph(model.graph, functions_of(model), model.variable_count());
  }

  void record(Problem& problem) {
    fields(problem.convex, problem.infeasible, problem.original);
    if (problem.infeasible) return;
    VariableMap& map = problem.to_original;
    fields(problem.model, map.variables);
    record_graph(map.graph, functions_of(map), problem.model.variable_count());
  }

  void record(Findings& findings) {
    bool has_incumbent = findings.incumbent != nullptr;
    record(has_incumbent);
    if (has_incumbent) {
      Solution incumbent = is_reading ? Solution() : *findings.incumbent;
      fields(incumbent.objective, incumbent.x);
      if (is_reading) findings.incumbent = std::make_shared<const Solution>(std::move(incumbent));
    }
    if (version_ == 1) {
      record(findings.trees[first_tree_].closed_bound);
    } else {
      fields(findings.trees.proving, findings.trees.local, findings.lack_bounds, findings.has_old_bounds);
    }
    Statistics& counts = findings.statistics;
    fields(findings.unbounded, counts.nodes, counts.grg_iterations, counts.lp_iterations, counts.nodes_without_verdict,
           counts.dropped_nodes, findings.peak_open_nodes);
    if (version_ > 1) return;
    findings.trees[first_tree_].exists = true;
    findings.trees[first_tree_].dropped_nodes = counts.dropped_nodes;
  }

  void record(Subproblem& node) {
    PathTail tail = is_reading ? PathTail() : cutter_.cut(node.path.get());
    fields(tail.ancestor, tail.pieces);
    if (is_reading) node.path = joiner_.join(std::move(tail));
    record(node.start);
    fields(node.branch, node.direction, node.depth, node.distance, node.objective, node.estimate, node.bound,
           node.steps_outward);
    if (version_ == 1) {
      node.tree = first_tree_;
      // What ordered the nodes of a convex problem was a bound.
      if (first_tree_ == Tree::proving) node.bound = std::max(node.bound, node.objective);
      return;
    }
    // A stage is not stored, since the state that it refers to is a worker's.
    enumerator(node.tree, stored_trees, "tree");
    record(node.columns_id);
  }

  void record(std::shared_ptr<const WarmStart>& start) {
    WarmStart* const first = record_number(start, starts_);
    if (first == nullptr) return;
    fields(first->x, first->status, first->multipliers);
    if (version_ < 3) return;
    std::shared_ptr<const LpBasis> basis = is_worth_storing(first->lp_basis.get()) ? first->lp_basis : nullptr;
    if (LpBasis* const own = record_number(basis, bases_)) fields(own->column_count, own->sides, own->cuts);
    if (is_reading) first->lp_basis = std::move(basis);
  }

  void record(LpBasis::Cut& cut) {
    if (LpRow* const row = record_number(cut.row, rows_)) record(*row);
    require_stored(cut.row != nullptr, "cut");
    record(cut.side);
  }

  /// Returns the object if this is its first appearance, where its fields follow.
  template <class Value>
  Value* record_number(std::shared_ptr<const Value>& pointer, Numbering<Value>& seen) {
    int number = is_reading ? 0 : seen.numbers.try_emplace(pointer.get(), std::ssize(seen.numbers)).first->second;
    record(number);
    require_stored(0 <= number && number <= std::ssize(seen.objects), "warm start");
    const bool is_first = number == std::ssize(seen.objects);
    if (is_first) seen.objects.push_back(is_reading ? std::make_shared<Value>() : pointer);
    if (is_reading) pointer = seen.objects[number];
    return is_first ? const_cast<Value*>(pointer.get()) : nullptr;
  }

  Archive& archive_;
  std::uint32_t version_;
  std::span<const BlackBox> known_;
  Tree first_tree_ = Tree::proving;
  PathCutter cutter_;
  PathJoiner joiner_;
  Numbering<WarmStart> starts_;
  Numbering<LpBasis> bases_;
  Numbering<LpRow> rows_;
};

}  // namespace

void write_records(PortableWriter& writer, const Problem& problem, const SearchState& state) {
  Records(writer, checkpoint_version, {}).whole(const_cast<Problem&>(problem), const_cast<SearchState&>(state));
}

void read_records(PortableReader& reader, std::uint32_t version, std::span<const BlackBox> known, Problem& problem,
                  SearchState& state) {
  Records(reader, version, known).whole(problem, state);
}

}  // namespace minlp
