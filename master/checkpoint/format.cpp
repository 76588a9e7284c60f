#include "master/checkpoint/format.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <unordered_set>

#include "common/model/curvature/nearly_convex.hpp"
#include "common/transport/stored_graph.hpp"
#include "master/checkpoint/records.hpp"

namespace minlp {
namespace {

// Far above any real count, and far enough below overflow to go on counting.
constexpr std::int64_t largest_count = std::int64_t{1} << 60;
constexpr int largest_depth = 1 << 30;

std::uint32_t extend_checksum(std::uint32_t checksum, std::string_view bytes) {
  return static_cast<std::uint32_t>(crc32_z(checksum, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::uint32_t word_at(std::string_view bytes) {
  std::uint32_t word = 0;
  PortableReader reader(bytes);
  reader.scalar(word);
  return word;
}

bool is_ascending(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, [](double a, double b) { return !(a <= b); }) == values.end();
}

bool is_variable(const Model& model, int j) { return 0 <= j && j < model.variable_count(); }

void validate(const Model& model) {
  for (const Variable& variable : model.variables) {
    require_stored(!std::isunordered(variable.lower, variable.upper) && is_ascending(variable.values), "domain");
  }
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    require_stored((set.type == 1 || set.type == 2) && set.weights.size() == set.variables.size() &&
                       std::ranges::all_of(set.variables, [&](int j) { return is_variable(model, j); }),
                   "ordered set");
  }
}

void validate(const LpRow& cut, int column_count) {
  const auto is_sound = [&](const LinearTerm& term) {
    return 0 <= term.variable && term.variable < column_count && std::isfinite(term.coefficient);
  };
  require_stored(std::ranges::all_of(cut.terms, is_sound) && !std::isunordered(cut.lower, cut.upper), "cut");
}

void validate(const SearchState& state, const Problem& problem) {
  const Model& model = problem.model;
  PerTree<std::unordered_set<const BoundPath*>> checked{{nullptr}, {nullptr}};
  for (const Subproblem& node : state.open) {
    // Only the spatial search has auxiliary columns, and it checks their numbers itself.
    const bool has_columns = node.tree != first_tree(problem);
    const auto is_sound = [&](const BoundChange& change) {
      return (has_columns ? change.variable >= 0 : is_variable(model, change.variable)) &&
             !std::isunordered(change.lower, change.upper);
    };
    require_stored(state.findings.trees[node.tree].exists && !(problem.convex && has_columns), "tree");
    for (const BoundPath* link = node.path.get(); checked[node.tree].insert(link).second; link = link->parent.get()) {
      require_stored(std::ranges::all_of(link->changes, is_sound), "bound");
    }
    require_stored(is_sound(node.branch) || (node.branch.variable == -1 && !node.steps_outward), "branch");
    require_stored(!node.steps_outward ||
                       (!has_columns && node.direction != 0 && model.variables[node.branch.variable].is_discrete()),
                   "branch");
    require_stored(std::abs(node.direction) <= 1 && 0 <= node.depth && node.depth < largest_depth &&
                       !std::isunordered(node.bound, node.objective),
                   "node");
    if (const LpBasis* basis = node.start ? node.start->lp_basis.get() : nullptr) {
      for (const LpBasis::Cut& cut : basis->cuts) validate(*cut.row, basis->column_count);
    }
  }
}

/// How many columns there are is known only to the workers, which check the numbers against theirs.
void validate(const Knowledge& knowledge) {
  for (const auto& [variable, direction, count, total] : knowledge.pseudocosts) {
    require_stored(variable >= 0 && (direction == -1 || direction == 1) && count >= 0 && std::isfinite(total),
                   "pseudocost");
  }
  for (const LpRow& cut : knowledge.cuts) validate(cut, std::numeric_limits<int>::max());
  for (const BoundChange& change : knowledge.bounds) {
    require_stored(change.variable >= 0 && !std::isunordered(change.lower, change.upper), "bound");
  }
  for (const std::vector<int>& literals : knowledge.nogoods) {
    require_stored(!literals.empty() && std::ranges::min(literals) >= 0, "conflict");
  }
}

/// The checksum catches damage. This catches a file that was made to pass it, before an index is used.
void validate(const Problem& problem, const SearchState& state) {
  validate(problem.original);
  validate(problem.model);
  validate(state, problem);
  validate(state.knowledge);
  require_stored(!std::isnan(state.findings.objective_limit), "cutoff");
  const Findings& findings = state.findings;
  const Statistics& counts = findings.statistics;
  for (const std::int64_t count :
       {counts.nodes, counts.grg_iterations, counts.lp_iterations, counts.nodes_without_verdict, counts.dropped_nodes,
        counts.work, findings.peak_open_nodes}) {
    require_stored(0 <= count && count < largest_count, "count");
  }
  for (const Tree tree : both_trees) {
    const TreeFindings& found = findings.trees[tree];
    require_stored(!std::isnan(found.closed_bound) && 0 <= found.dropped_nodes && found.dropped_nodes < largest_count,
                   "tree");
  }
  require_stored(std::ranges::all_of(findings.lack_bounds, [&](int j) { return is_variable(problem.model, j); }),
                 "variable");
  if (problem.infeasible) return require_stored(state.open.empty() && !findings.incumbent, "search");
  require_stored(findings.trees[first_tree(problem)].exists, "tree");
  require_stored(problem.to_original.variables.size() == problem.original.variables.size(), "map of variables");
  require_stored(!findings.incumbent || (findings.incumbent->x.size() == problem.model.variables.size() &&
                                         std::isfinite(findings.incumbent->objective)),
                 "incumbent");
}

/// What lies between the version and the checksum.
std::string_view checked_body(std::string_view bytes) {
  constexpr std::size_t word = sizeof(std::uint32_t);
  constexpr std::size_t header = checkpoint_signature.size() + word;
  if (bytes.empty()) throw ModelError("it is empty");
  if (!checkpoint_signature.starts_with(bytes.substr(0, checkpoint_signature.size()))) {
    throw ModelError("it is not a checkpoint of minlp_mpi");
  }
  if (bytes.size() < header + word) throw ModelError("it is cut short");
  const std::string_view content = bytes.substr(0, bytes.size() - word);
  if (extend_checksum(0, content) != word_at(bytes.substr(content.size()))) {
    throw ModelError("it is damaged or cut short (its checksum is wrong)");
  }
  const std::uint32_t version = word_at(bytes.substr(checkpoint_signature.size()));
  if (version < 1 || version > checkpoint_version) {
    throw ModelError(fmt::format("its format has version {} and this release reads 1 to {}; use a newer release",
                                 version, checkpoint_version));
  }
  return content.substr(header);
}

}  // namespace

void encode_checkpoint(const Problem& problem, const SearchState& state,
                       const std::function<void(std::string_view)>& sink) {
  std::uint32_t checksum = 0;
  PortableWriter writer([&](std::string_view bytes) {
    checksum = extend_checksum(checksum, bytes);
    sink(bytes);
  });
  for (const char letter : checkpoint_signature) writer.scalar(letter);
  writer.scalar(checkpoint_version);
  write_records(writer, problem, state);
  writer.flush();
  writer.scalar(checksum);
  writer.flush();
}

Checkpoint decode_checkpoint(std::string_view bytes, std::span<const BlackBox> known) {
  PortableReader reader(checked_body(bytes));
  Checkpoint checkpoint{word_at(bytes.substr(checkpoint_signature.size()))};
  try {
    read_records(reader, checkpoint.version, known, checkpoint.problem, checkpoint.state);
    require_stored(reader.is_at_end(), "ending");
    validate(checkpoint.problem, checkpoint.state);
  } catch (const std::runtime_error& error) {
    throw ModelError(error.what());
  }
  Problem& problem = checkpoint.problem;
  problem.has_few_nonconvex_variables = !problem.convex && has_few_nonconvex_variables(problem.model);
  return checkpoint;
}

}  // namespace minlp
