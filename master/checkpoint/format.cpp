#include "master/checkpoint/format.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "common/transport/search_fields.hpp"
#include "master/checkpoint/portable_archive.hpp"

namespace minlp {
namespace {

// A new version keeps the code that reads the old ones.
constexpr std::uint32_t format_version = 1;
// Far above any real count, and far enough below overflow to go on counting.
constexpr std::int64_t largest_count = std::int64_t{1} << 60;
constexpr int largest_depth = 1 << 30;

std::uint32_t extend_checksum(std::uint32_t checksum, std::string_view bytes) {
  return static_cast<std::uint32_t>(crc32_z(checksum, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::uint32_t word_at(std::string_view bytes) {
  std::uint32_t word = 0;
  PortableReader reader(bytes);
  transfer(reader, word);
  return word;
}

template <class Archive>
void transfer_state(Archive& archive, SearchState& state, Tree tree) {
  auto& [incumbent, trees, unbounded, statistics, peak_open_nodes, lack_bounds] = state.findings;
  transfer_pointee(archive, incumbent);
  transfer(archive, trees[tree].closed_bound, unbounded, statistics, peak_open_nodes);
  if (is_loading<Archive>) trees[tree] = {true, trees[tree].closed_bound, statistics.dropped_nodes};
  NodeTransfer{archive}(state.open);
}

bool is_ascending(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, [](double a, double b) { return !(a <= b); }) == values.end();
}

bool is_variable(const Model& model, int j) { return 0 <= j && j < model.variable_count(); }

void validate(const Model& model) {
  require_stored(model.sense <= Sense::maximise, "sense");
  for (const Variable& variable : model.variables) {
    require_stored(variable.domain <= Domain::finite_set && !std::isunordered(variable.lower, variable.upper) &&
                       is_ascending(variable.values),
                   "domain");
  }
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    require_stored((set.type == 1 || set.type == 2) && set.weights.size() == set.variables.size() &&
                       std::ranges::all_of(set.variables, [&](int j) { return is_variable(model, j); }),
                   "ordered set");
  }
}

void validate(const std::vector<Subproblem>& nodes, const Model& model) {
  const auto is_sound = [&](const BoundChange& change) {
    return is_variable(model, change.variable) && !std::isunordered(change.lower, change.upper);
  };
  const auto is_status = [](BasisStatus status) { return status <= BasisStatus::at_upper; };
  std::unordered_set<const BoundPath*> checked{nullptr};
  for (const Subproblem& node : nodes) {
    for (const BoundPath* link = node.path.get(); checked.insert(link).second; link = link->parent.get()) {
      require_stored(std::ranges::all_of(link->changes, is_sound), "bound");
    }
    require_stored(is_sound(node.branch) || (node.branch.variable == -1 && !node.steps_outward), "branch");
    require_stored(!node.steps_outward || (node.direction != 0 && model.variables[node.branch.variable].is_discrete()),
                   "branch");
    require_stored(std::abs(node.direction) <= 1 && 0 <= node.depth && node.depth < largest_depth &&
                       !std::isunordered(node.bound, node.objective),
                   "node");
    require_stored(!node.start || std::ranges::all_of(node.start->status, is_status), "basis");
  }
}

/// The checksum catches damage. This catches a file that was made to pass it, before an index is used.
void validate(const Problem& problem, const SearchState& state) {
  validate(problem.original);
  validate(problem.model);
  validate(state.open, problem.model);
  const Findings& findings = state.findings;
  const Statistics& counts = findings.statistics;
  for (const std::int64_t count : {counts.nodes, counts.grg_iterations, counts.lp_iterations,
                                   counts.nodes_without_verdict, counts.dropped_nodes, findings.peak_open_nodes}) {
    require_stored(0 <= count && count < largest_count, "count");
  }
  require_stored(!std::isnan(findings.trees[first_tree(problem)].closed_bound), "bound");
  if (problem.infeasible) return require_stored(state.open.empty() && !findings.incumbent, "search");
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
  if (version != format_version) {
    throw ModelError(fmt::format("its format has version {} and this release reads version {}; use a newer release",
                                 version, format_version));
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
  for (const char letter : checkpoint_signature) transfer(writer, letter);
  transfer(writer, format_version);
  transfer_problem(writer, const_cast<Problem&>(problem), {});
  transfer_state(writer, const_cast<SearchState&>(state), first_tree(problem));
  writer.flush();
  const std::uint32_t final_checksum = checksum;
  transfer(writer, final_checksum);
  writer.flush();
}

Checkpoint decode_checkpoint(std::string_view bytes, std::span<const BlackBox> known) {
  PortableReader reader(checked_body(bytes));
  Checkpoint checkpoint;
  try {
    transfer_problem(reader, checkpoint.problem, known);
    transfer_state(reader, checkpoint.state, first_tree(checkpoint.problem));
    require_stored(reader.is_at_end(), "ending");
    validate(checkpoint.problem, checkpoint.state);
    for (Subproblem& node : checkpoint.state.open) {
      if (checkpoint.problem.convex) node.bound = node.rank();
      node.tree = checkpoint.problem.convex ? Tree::proving : Tree::local;
    }
  } catch (const std::runtime_error& error) {
    throw ModelError(error.what());
  }
  return checkpoint;
}

}  // namespace minlp
