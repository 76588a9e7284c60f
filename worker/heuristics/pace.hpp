#pragma once

namespace minlp {

/// How much of a worker's time goes to looking for other local optima beside the proof. All times are on the worker's
/// work clock.
class Pace {
 public:
  /// Earns a share of the time that the trees have had since the last call. The share is what a lone worker would have
  /// after the time and the failures of `workers` like this one.
  void advance(double now, bool has_point, int workers);
  /// The time since the last call earns nothing.
  void skip_to(double now) { accounted_ = now; }
  /// Nor do these seconds, which other heuristics have had.
  void leave_out(double seconds) { accounted_ += seconds; }
  bool is_due() const { return credit_ > 0; }
  void note_run(double seconds, bool improved);

 private:
  double share(double own_seconds, bool has_point, int workers) const;

  double credit_ = 0;
  double accounted_ = 0;  ///< The time that has earned credit or spent it.
  double last_success_ = 0;
  int fruitless_runs_ = 0;
};

}  // namespace minlp
