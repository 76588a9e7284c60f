#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/search/profile.hpp"
#include "worker/domain/node_domain.hpp"
#include "worker/domain/nogoods.hpp"

namespace minlp {

/// Propagates a domain over the model's variables through the model's rows, for as long as that pays, and through
/// nogoods. Each bool is false when the box has no point with an objective below the cutoff.
class ModelPropagation {
 public:
  /// All must outlive this.
  ModelPropagation(NodeDomain& domain, bool propagates_rows, Nogoods& nogoods, Profile& profile);

  bool enter(const Subproblem& node, double cutoff);
  bool tighten(std::span<const BoundChange> changes, double cutoff);
  /// Changes that hold in the whole tree. It leaves the domain at its root.
  void tighten_root(std::span<const BoundChange> changes, double cutoff);

 private:
  bool propagate(NodeDomain::Mark since, double cutoff);
  bool propagate_rows(NodeDomain::Mark since, double cutoff);

  NodeDomain& domain_;
  Nogoods& nogoods_;
  std::optional<Propagator> propagator_;
  Tally& tally_;
  std::vector<BoundChange> forced_;
  bool root_is_empty_ = false;
  std::int64_t requests_ = 0;
  std::int64_t calls_ = 0;
  std::int64_t successes_ = 0;
};

}  // namespace minlp
