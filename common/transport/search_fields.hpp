#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "common/search/result.hpp"
#include "common/search/subproblem.hpp"
#include "common/transport/problem_fields.hpp"

// The fields of a search's state, on the same terms as those of a problem.

namespace minlp {

template <class Archive>
void serialize(Archive& archive, BoundChange& change, unsigned /*version*/) {
  transfer(archive, change.variable, change.lower, change.upper);
}

template <class Archive>
void serialize(Archive& archive, WarmStart& start, unsigned /*version*/) {
  [[maybe_unused]] auto& [x, status, multipliers, unsent_lp_basis] = start;
  transfer(archive, x, status, multipliers);
}

template <class Archive>
void serialize(Archive& archive, Solution& solution, unsigned /*version*/) {
  auto& [objective, x] = solution;
  transfer(archive, objective, x);
}

template <class Archive>
void serialize(Archive& archive, Statistics& statistics, unsigned /*version*/) {
  auto& [nodes, grg_iterations, lp_iterations, nodes_without_verdict, dropped_nodes] = statistics;
  transfer(archive, nodes, grg_iterations, lp_iterations, nodes_without_verdict, dropped_nodes);
}

/// The value behind a pointer that may be null.
template <class Archive, class Value>
void transfer_pointee(Archive& archive, std::shared_ptr<const Value>& pointer) {
  bool is_present = pointer != nullptr;
  transfer(archive, is_present);
  if (!is_present) return;
  if constexpr (is_loading<Archive>) {
    auto loaded = std::make_shared<Value>();
    transfer(archive, *loaded);
    pointer = std::move(loaded);
  } else {
    transfer(archive, *pointer);
  }
}

/// Saves or loads nodes so that each path and each x_pp is stored once, and shared again afterwards. Both are numbered
/// from 1 as they first appear; 0 is null.
template <class Archive>
class NodeTransfer {
 public:
  explicit NodeTransfer(Archive& archive) : archive_(archive) {}

  void operator()(std::vector<Subproblem>& nodes) {
    find_forks(nodes);
    const int count = transfer_count(archive_, nodes.size());
    for (int k = 0; k < count; ++k) {
      Subproblem& node = is_loading<Archive> ? nodes.emplace_back() : nodes[k];
      auto& [path, start, branch, direction, depth, distance, bound, objective, estimate, columns_id, stage, tree,
             steps_outward] = node;
      if constexpr (is_loading<Archive>) {
        path = load_path();
        start = load_start();
      } else {
        save_path(path.get());
        save_start(start.get());
      }
      if constexpr (requires { archive_.get_flags(); }) {
        transfer(archive_, branch, direction, depth, distance, bound, objective, estimate, columns_id, stage, tree,
                 steps_outward);
        continue;
      }
      double rank = node.rank();
      transfer(archive_, branch, direction, depth, distance, rank, estimate, bound, steps_outward);
      if constexpr (is_loading<Archive>) {
        objective = rank;
        tree = rank > bound ? Tree::local : Tree::proving;
      }
    }
  }

 private:
  struct Link {
    int number = -1;
    bool is_fork = false;
  };

  /// A fork is a link where a node's path ends or two paths part.
  void find_forks(const std::vector<Subproblem>& nodes) {
    for (const Subproblem& node : nodes) {
      const BoundPath* link = node.path.get();
      while (links_.emplace(link, Link()).second) link = link->parent.get();
      links_[link].is_fork = links_[node.path.get()].is_fork = true;
    }
  }

  /// The nearest ancestor that has been saved, then the links below it. Those between two forks are saved as one, so
  /// the master's work on a message hardly grows with the depth of the tree.
  void save_path(const BoundPath* path) {
    std::vector<const BoundPath*> unsaved;
    int forks = 0;
    for (; links_[path].number < 0; path = path->parent.get()) {
      unsaved.push_back(path);
      forks += links_[path].is_fork ? 1 : 0;
    }
    transfer(archive_, links_[path].number, forks);
    std::vector<BoundChange> changes;
    for (auto link = unsaved.rbegin(); link != unsaved.rend(); ++link) {
      changes.insert(changes.end(), (*link)->changes.begin(), (*link)->changes.end());
      if (!links_[*link].is_fork) continue;
      transfer(archive_, changes);
      changes.clear();
      links_[*link].number = ++saved_paths_;
    }
  }

  std::shared_ptr<const BoundPath> load_path() {
    const int ancestor = transfer_count(archive_, 0);
    require_stored(0 <= ancestor && ancestor < std::ssize(paths_), "path");
    std::shared_ptr<const BoundPath> path = paths_[ancestor];
    for (int links = transfer_count(archive_, 0); links > 0; --links) {
      std::vector<BoundChange> changes;
      transfer(archive_, changes);
      path = paths_.emplace_back(std::make_shared<const BoundPath>(std::move(path), std::move(changes)));
    }
    return path;
  }

  void save_start(const WarmStart* start) {
    const auto [entry, is_new] = start_numbers_.emplace(start, static_cast<int>(start_numbers_.size()));
    transfer(archive_, entry->second);
    if (is_new) transfer(archive_, *start);
  }

  std::shared_ptr<const WarmStart> load_start() {
    const int number = transfer_count(archive_, 0);
    require_stored(0 <= number && number <= std::ssize(starts_), "warm start");
    if (number < std::ssize(starts_)) return starts_[number];
    auto start = std::make_shared<WarmStart>();
    transfer(archive_, *start);
    return starts_.emplace_back(std::move(start));
  }

  Archive& archive_;
  std::unordered_map<const BoundPath*, Link> links_{{nullptr, {.number = 0}}};
  int saved_paths_ = 0;
  std::unordered_map<const WarmStart*, int> start_numbers_{{nullptr, 0}};
  std::vector<std::shared_ptr<const BoundPath>> paths_{nullptr};
  std::vector<std::shared_ptr<const WarmStart>> starts_{nullptr};
};

}  // namespace minlp
