#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "common/search/packing.hpp"
#include "common/search/shared_paths.hpp"
#include "common/transport/messages.hpp"
#include "common/transport/problem_fields.hpp"
#include "common/transport/row_link.hpp"

// The fields of a search's state, on the same terms as those of a problem.

namespace minlp {

template <class Archive>
void serialize(Archive& archive, BoundChange& change, unsigned /*version*/) {
  transfer(archive, change.variable, change.lower, change.upper);
}

template <class Archive>
void serialize(Archive& archive, Solution& solution, unsigned /*version*/) {
  auto& [objective, x] = solution;
  transfer(archive, objective, x);
}

template <class Archive>
void serialize(Archive& archive, Statistics& statistics, unsigned /*version*/) {
  auto& [nodes, grg_iterations, lp_iterations, nodes_without_verdict, dropped_nodes, work] = statistics;
  transfer(archive, nodes, grg_iterations, lp_iterations, nodes_without_verdict, dropped_nodes, work);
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

/// Saves or loads nodes so that each path and each x_pp is sent once, and shared again afterwards.
template <class Archive>
class NodeTransfer {
 public:
  /// Without `rows`, warm starts are left out.
  NodeTransfer(Archive& archive, RowLink* rows) : archive_(archive), rows_(rows) {}

  void operator()(NodeBatch& batch) {
    cutter_.expect(batch.stack);
    cutter_.expect(batch.queued);
    for (std::vector<Subproblem>* nodes : {&batch.stack, &batch.queued}) {
      nodes->resize(transfer_count(archive_, nodes->size()));
      for (Subproblem& node : *nodes) transfer_node(node);
    }
  }

 private:
  void transfer_node(Subproblem& node) {
    auto& [path, start, branch, direction, depth, distance, bound, objective, estimate, columns_id, stage, tree,
           steps_outward] = node;
    transfer_path(path);
    if (rows_ != nullptr) transfer_start(start);
    transfer(archive_, branch, direction, depth, distance, bound, objective, estimate, columns_id, stage, tree,
             steps_outward);
  }

  void transfer_path(std::shared_ptr<const BoundPath>& path) {
    if constexpr (is_loading<Archive>) {
      transfer(archive_, packer_.bytes);
      Unpacker unpacker{packer_.bytes.data()};
      PathTail tail{static_cast<int>(unpacker.number())};
      tail.pieces.resize(unpacker.number());
      for (std::vector<BoundChange>& piece : tail.pieces) piece = unpacker.changes();
      path = joiner_.join(std::move(tail));
    } else {
      const PathTail tail = cutter_.cut(path.get());
      packer_.bytes.clear();
      packer_.number(tail.ancestor);
      packer_.number(tail.pieces.size());
      for (const std::vector<BoundChange>& piece : tail.pieces) packer_.changes(piece);
      transfer(archive_, packer_.bytes);
    }
  }

  /// Starts are numbered from 1 as they first appear; 0 is null.
  void transfer_start(std::shared_ptr<const WarmStart>& start) {
    if constexpr (is_loading<Archive>) {
      const int number = transfer_count(archive_, 0);
      if (number == std::ssize(starts_)) {
        auto loaded = std::make_shared<WarmStart>();
        transfer_fields(*loaded);
        starts_.push_back(std::move(loaded));
      }
      start = starts_.at(number);
    } else {
      const auto [entry, is_new] = numbers_.emplace(start.get(), std::ssize(numbers_));
      transfer(archive_, entry->second);
      if (is_new) transfer_fields(const_cast<WarmStart&>(*start));
    }
  }

  void transfer_fields(WarmStart& start) {
    auto& [x, status, multipliers, lp_basis, relaxator_state] = start;
    std::string packed = lp_basis ? rows_->pack(*lp_basis) : "";
    transfer(archive_, x, status, multipliers, packed, relaxator_state);
    if (is_loading<Archive> && !packed.empty()) lp_basis = rows_->unpack(packed);
  }

  Archive& archive_;
  RowLink* rows_;
  Packer packer_;
  PathCutter cutter_;
  PathJoiner joiner_;
  std::unordered_map<const WarmStart*, int> numbers_{{nullptr, 0}};
  std::vector<std::shared_ptr<const WarmStart>> starts_{nullptr};
};

}  // namespace minlp
