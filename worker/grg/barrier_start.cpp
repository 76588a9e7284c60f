#include "worker/grg/barrier_start.hpp"

#include <array>

#include "worker/grg/tolerances.hpp"

namespace minlp::grg {
namespace {

constexpr int large_size = 1000;
constexpr int many_nonlinear_variables = 200;
// The first stays close to the given values. The second forgets much of them, for the sake of long steps. The
// third suits variables whose natural size is far below 1, such as rate constants. Its first steps are short.
constexpr barrier::Start distant_start{.mu = 0.1, .push = 0.01, .may_give_up = true};
constexpr barrier::Start wide_start{.mu = 10, .push = 0.1, .is_central = true, .is_wide = true};
constexpr barrier::Start narrow_start{.mu = 1e-3, .push = 1e-6, .is_central = true};
constexpr barrier::Start next_pass{.mu = 0.1, .push = 0.01};
constexpr barrier::Start near_start{.mu = 1e-5, .push = 1e-5, .is_central = true};
// Each pass takes new scales, at the point where the last one ended.
constexpr int most_passes = 3;
// How far the starts move each nonlinear variable, relative to its size, and the lowest share of that, signed.
struct Scatter {
  double radius, lowest;
};
constexpr std::array<Scatter, 5> scatters{{{0, 0}, {1, -1}, {1, 0.1}, {0.01, 0.1}, {30, 0.1}}};
constexpr int iterations_near_optimum = 60;
// An iteration of the path passes over the Jacobian about ten times, and a barrier solve factorises about a hundred.
constexpr double factorisations_for_a_pass = 10;
constexpr int crossover_iterations = 200;
constexpr double crossover_basis_growth = 10;

}  // namespace

bool is_large(const ScaledNlp& nlp) {
  return nlp.size() >= large_size || std::ssize(nlp.nonlinear_variables()) >= many_nonlinear_variables;
}

BarrierStart::BarrierStart(Workspace& workspace, PredictorCorrector& corrector)
    : work_(workspace), iterate_(workspace.iterate), nlp_(workspace.nlp), corrector_(corrector) {}

Verdict BarrierStart::run(From from, BestPoint& best, double budget) {
  using barrier::Ending;
  came_close_ = work_.curvature_kept = false;
  Ending ending = Ending::failed;
  const std::vector<double> given = iterate_.z;
  hessian_ = nlp_.sparse_hessian(*work_.effort.stop);
  if (hessian_ != nullptr) {
    load_bounds();
    const auto from_near = [&] { return minimise(near_start, best, infinity); };
    ending = from == From::near_optimum ? work_.effort.within(iterations_near_optimum, from_near)
                                        : minimise(from == From::afar ? distant_start : narrow_start, best, budget);
  }
  if (ending == Ending::jammed) {
    iterate_.z = given;
    ending = minimise(wide_start, best, infinity);
  }
  for (int pass = 1; pass < most_passes && (ending == Ending::stuck || ending == Ending::badly_scaled); ++pass) {
    ending = minimise(next_pass, best, infinity);
  }
  if (work_.effort.out_of_time() || (ending != Ending::converged && work_.effort.exhausted())) return work_.exhausted();
  if (ending != Ending::converged || !return_to_optimum()) return std::nullopt;
  work_.measure_objective();
  if (needs_partition()) {
    if (const Verdict verdict = cross_over()) return verdict;
    return_to_optimum();
  }
  const double reached = nlp_.objective() + work_.precision();
  if (!move_onto_bounds() || iterate_.worst_violation() > 1 || nlp_.objective() > reached) return_to_optimum();
  came_close_ = true;
  if (const Verdict verdict = work_.judge(tolerance::stalled_factor)) return verdict;
  if (!work_.convex && iterate_.worst_violation() <= 1) return NlpStatus::optimal;
  return std::nullopt;
}

// Crossing over can cost more than the barrier did. It pays for a proof, for children, and to meet the rows.
bool BarrierStart::needs_partition() const {
  for (int j = 0; j < nlp_.variable_count(); ++j) {
    if (nlp_.model().variables[j].is_discrete() && !iterate_.is_fixed(j)) return true;
  }
  return work_.convex || !is_large(nlp_) || iterate_.worst_violation() > 1;
}

bool BarrierStart::move_onto_bounds() {
  for (int j = 0; j < nlp_.size(); ++j) {
    if (roles_[j] != Role::basic) iterate_.z[j] = roles_[j] == Role::at_lower ? iterate_.lower[j] : iterate_.upper[j];
  }
  return iterate_.evaluate();
}

void BarrierStart::load_bounds() {
  bounds_ = {iterate_.lower, iterate_.upper, iterate_.bound_tolerance};
  for (std::vector<double>* values : {&bounds_.lower, &bounds_.upper, &bounds_.tolerance}) {
    for (int j = 0; j < nlp_.size(); ++j) (*values)[j] *= nlp_.unit(j);
  }
}

barrier::Ending BarrierStart::minimise(const barrier::Start& start, BestPoint& best, double budget) {
  BarrierFunctions functions(work_, best);
  const barrier::Evaluation* at_start = find_interior_start(functions, start.push);
  if (at_start == nullptr) return barrier::Ending::failed;
  barrier::StandardForm form(functions, *hessian_, bounds_, x_, *at_start);
  std::optional<barrier::NewtonSystem> system = barrier::NewtonSystem::plan(form, *work_.effort.stop);
  if (!system) return barrier::Ending::failed;
  cost_ = factorisations_for_a_pass * system->operations() / (1 + nlp_.size() + nlp_.rows().entry_count());
  if (cost_ > budget) return barrier::Ending::failed;
  const std::int64_t before = work_.effort.iterations;
  functions.count_work_of(*system);
  barrier::InteriorPoint method(form, *system, *work_.effort.stop);
  const barrier::Ending ending = method.minimise(start, work_.accuracy);
  functions.count_iteration();
  may_be_saddle_ =
      system->convexity() > tolerance::saddle_convexity || work_.effort.iterations == before || has_flat_variable();
  if (ending == barrier::Ending::converged) keep_optimum(form, method.iterate());
  if (ending == barrier::Ending::stuck) functions.evaluate(form.model_point(method.iterate().point.z));
  return ending;
}

// Sets x_, inside its bounds and every function's domain.
const barrier::Evaluation* BarrierStart::find_interior_start(BarrierFunctions& functions, double push) {
  const std::vector<double> origin = iterate_.z;
  std::minstd_rand random;
  x_.resize(nlp_.variable_count());
  for (const auto [radius, lowest] : scatters) {
    for (int j = 0; j < nlp_.variable_count(); ++j) {
      iterate_.z[j] = origin[j];
      const double move = nlp_.is_nonlinear(j) ? radius * std::uniform_real_distribution(lowest, 1.0)(random) : 0;
      const double moved = iterate_.reflected(j, move * iterate_.size(j));
      x_[j] = barrier::pushed_inside(moved * nlp_.unit(j), bounds_.lower[j], bounds_.upper[j], push);
    }
    const barrier::Evaluation* evaluation = functions.evaluate(x_);
    if (evaluation != nullptr && (radius > 0 || !has_flat_violated_row())) return evaluation;
  }
  return nullptr;
}

// One on which nothing depends to first order probably sits at a centre of symmetry, which no step leaves.
bool BarrierStart::has_flat_variable() const {
  return std::ranges::any_of(nlp_.nonlinear_variables(), [&](int j) {
    return !iterate_.is_fixed(j) && nlp_.gradient()[j] == 0 &&
           std::ranges::all_of(nlp_.columns()[j], [](Entry entry) { return entry.value == 0; });
  });
}

// Newton's method cannot tell which way such a row lies.
bool BarrierStart::has_flat_violated_row() const {
  return std::ranges::any_of(nlp_.nonlinear_rows(), [&](int i) {
    const auto is_flat = [&](Entry entry) { return entry.value == 0 || iterate_.is_fixed(entry.index); };
    const auto is_free = [&](Entry entry) { return !iterate_.is_fixed(entry.index); };
    return !iterate_.meets(i) && std::ranges::all_of(nlp_.rows()[i], is_flat) &&
           std::ranges::any_of(nlp_.rows()[i], is_free);
  });
}

// A bound is active if its multiplier is larger than its distance.
void BarrierStart::keep_optimum(barrier::StandardForm& form, const barrier::PrimalDual& optimum) {
  x_ = form.model_point(optimum.point.z);
  multipliers_ = form.model_multipliers(optimum.y);
  roles_.assign(nlp_.size(), Role::basic);
  for (int j = 0; j < nlp_.size(); ++j) {
    if (iterate_.upper[j] - iterate_.lower[j] <= iterate_.bound_tolerance[j]) roles_[j] = Role::at_lower;
  }
  for (const barrier::PrimalDual::Bound& bound : optimum.bounds) {
    if (bound.multiplier <= bound.distance(optimum.point.z)) continue;
    roles_[form.origin(bound.variable)] = bound.sign > 0 ? Role::at_lower : Role::at_upper;
  }
}

Verdict BarrierStart::cross_over() {
  const double reached = nlp_.objective() + tolerance::stalled_factor * work_.precision();
  if (!move_onto_bounds()) return std::nullopt;
  iterate_.rescale_rows(work_.weights);
  work_.basis.refresh();
  work_.basis.improve_conditioning(crossover_basis_growth);
  const Verdict verdict = work_.effort.within(crossover_iterations, [&] { return corrector_.run(); });
  if (verdict == NlpStatus::cutoff || (verdict == NlpStatus::optimal && (work_.convex || nlp_.objective() <= reached)))
    return verdict;
  return std::nullopt;
}

}  // namespace minlp::grg
