#pragma once

#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "worker/node_solver.hpp"
#include "worker/search/components.hpp"

namespace minlp {

/// Solves the root of a model that falls apart by a search of each component, so that their trees add up instead of
/// multiplying. To the master the root is suspended until all have ended.
///
/// Each worker has a block of the components, searches those as it assists, and tells the others its results. The
/// worker that holds the root also searches all that nobody has reported on, and at last any that are left, so it waits
/// for none.
class ComponentSearch {
 public:
  /// The context must outlive this.
  ComponentSearch(SearchContext& context, Decomposition decomposition);
  ~ComponentSearch();

  /// What setting all components up is likely to take, in nominal seconds.
  double expected_overhead() const;
  /// One slice of the work.
  void solve(const Subproblem& root, NodeOutcome& outcome);
  /// A slice of this worker's block. False if that has ended.
  bool assist();
  /// What has changed since the last call.
  std::vector<ComponentResult> take_results() { return std::exchange(unshared_, {}); }
  void learn(std::span<const ComponentResult> results);

 private:
  class Part;
  /// What is known of a component.
  struct Standing {
    double bound = -infinity;
    double value = infinity;
    bool has_ended = false;
    bool is_anothers = false;      ///< The worker of its block has reported on it.
    std::unique_ptr<Part> search;  ///< Only while it goes on.
    int turns = 0;
  };

  /// The root's worker cycles forwards through all components, and the others backwards through their blocks, so that
  /// two are rarely at the same one. Some component must be open.
  std::size_t next_for_root();
  std::optional<std::size_t> next_in_block();
  void take_turn(std::size_t k);
  void record(const ComponentResult& result);
  double bound() const;
  void offer_point();
  bool restart_with_finer_gap();

  SearchContext& context_;
  const Decomposition decomposition_;
  Options options_;
  Tally& assisting_;
  std::vector<Standing> standings_;
  std::vector<double> x_;
  std::vector<ComponentResult> unshared_;
  const std::size_t block_begin_;
  const std::size_t block_end_;
  std::size_t root_turns_;
  std::size_t block_turns_ = 0;
  std::size_t open_count_;
  std::size_t others_count_ = 0;  ///< Open, and another's.
  bool has_news_ = false;
  bool has_restarted_ = false;
  bool is_infeasible_ = false;
  bool is_unbounded_ = false;  ///< Some component is, and so is the model if the others have points.
};

}  // namespace minlp
