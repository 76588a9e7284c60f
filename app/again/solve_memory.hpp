#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include "app/solve.hpp"

namespace minlp {

/// What the solves of one model hand on to the next.
///
/// A small model with linear rows and a convex quadratic objective takes far longer to presolve and set up than to
/// solve. So once a full solve has given a proof, later ones try a dense search first, which keeps the proof of
/// convexity, the factors, the active set and the pseudocosts. It may work as long as that full solve did.
class SolveMemory {
 public:
  SolveMemory();
  SolveMemory(const SolveMemory&) = delete;
  SolveMemory& operator=(const SolveMemory&) = delete;
  ~SolveMemory();

  /// An outcome is proved, and has taken the model. Without one, a point that was found is the model's initial values.
  /// Of the options it follows the gaps and the time limit. It gives none while another thread is in it.
  std::optional<Outcome> solve_again(Model& model, const Options& options, const SolveControl& control);
  void note_full_solve(const Outcome& outcome);

 private:
  struct Kept;

  SearchResult search(const Model& model, const Options& options, const StopRule& stop);

  std::mutex mutex_;
  std::unique_ptr<Kept> kept_;
  double most_work_ = 0;
  int pause_ = 0;  ///< The solves that went without an attempt after the last one, which failed.
  int solves_to_skip_ = 0;
};

}  // namespace minlp
