#pragma once

#include <vector>

#include "worker/grg/workspace.hpp"

namespace minlp::grg {

/// The cold method, Abadie and Carpentier's: every iterate meets the rows, and the objective falls at each step.
/// Phase 1 is the same method on the sum of the violations, with the violated rows turned inside out.
class FeasiblePath {
 public:
  explicit FeasiblePath(Workspace& workspace) : work_(workspace), iterate_(workspace.iterate), nlp_(workspace.nlp) {}

  /// The problem is evaluated at the iterate, which meets the linear rows.
  NlpStatus run();

 private:
  Verdict find_feasible_point();
  NlpStatus minimise();
  bool relax_violated_rows();
  void begin_phase();
  bool crawls();
  Verdict step();
  void note_residuals();
  bool ray_holds();
  Verdict follow_ray();
  double search_line(double before, double predicted);

  bool restore();
  void return_to_origin();
  double merit() const;
  double precision() const;
  bool in_phase_one() const { return !costs_.empty(); }
  bool diverged();

  Workspace& work_;
  Iterate& iterate_;
  ScaledNlp& nlp_;
  std::vector<double> costs_;  ///< Of the slacks in phase 1, and empty in phase 2.
  std::vector<double> origin_, target_;
  std::vector<Role> target_roles_;
  std::vector<Entry> residuals_;  ///< Of the rows, at the origin.

  double damping_ = 0, least_damping_ = 0;
  int idle_steps_ = 0;           ///< In a row, that gained nothing that counts.
  std::int64_t span_start_ = 0;  ///< The iteration, and the merit, from which progress is measured.
  double span_merit_ = 0;
};

}  // namespace minlp::grg
