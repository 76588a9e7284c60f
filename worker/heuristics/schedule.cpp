#include "worker/heuristics/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "common/model/box.hpp"
#include "common/model/linear_model.hpp"
#include "common/search/two_trees.hpp"
#include "worker/heuristics/pace.hpp"
#include "worker/heuristics/plans.hpp"
#include "worker/heuristics/roster.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// The budget of one run: this, and more for each variable and row.
constexpr double least_budget = 500;
constexpr double budget_per_entry = 2;
/// A wide LP needs far fewer iterations than it has columns, so a linear model's is also held to those of its tree.
constexpr double budget_per_tree_work = 1;
/// In nominal seconds.
constexpr double longest_wait = 0.25;
/// Later runs may take this share of all that the heuristic has had, so that long searches get deeper runs.
constexpr double budget_growth = 0.1;
/// Shares are multiplied by this until a point is known.
constexpr double urgency = 4;
/// A share has halved once this many budgets have brought nothing, and falls no lower than `least_favour`.
constexpr double budgets_to_halve = 5;
constexpr double least_favour = 0.1;

/// The root of a nonconvex model is explored until so many runs, or so much work, have brought nothing.
constexpr int least_fruitless_runs = 60;
constexpr int fruitless_runs_per_variable = 20;
constexpr double least_fruitless_work = 3'000;
constexpr double most_fruitless_work = 25'000;
/// A success that came late is a sign of more, and earns twice the work that it took, up to this.
constexpr double most_earned_work = 200'000;
/// Beyond this many variables and rows an iteration is dearer, and these amounts shrink in proportion. The root still
/// gets `least_root_multiple` times the work of its own solve.
constexpr double small_model = 300;
constexpr double least_root_multiple = 4;
/// With this many variables and rows the relaxation may take seconds.
constexpr double large_model = 1000;

/// While the relaxation has no feasible point, it is solved again after so many runs.
constexpr int runs_between_roots = 6;

double size_of(const Model& model) { return model.variable_count() + model.row_count(); }

}  // namespace

struct HeuristicSchedule::Implementation {
  struct Account {
    const Plan* plan = nullptr;
    double share = 0;  ///< While exploring.
    double tree_share = 0;
    std::unique_ptr<Heuristic> heuristic;  ///< Made when it is first due.
    double tree_work = 0;                  ///< What it was charged at the tree's nodes.
    double root_work = 0;                  ///< What it was charged while exploring.
    double root_seconds = 0;
    int root_successes = 0;
    double fruitless_work = 0;
  };

  /// The node from which exploring starts.
  struct Root {
    std::vector<double> lower, upper, x;
    std::shared_ptr<const WarmStart> start;
    double objective = 0;
    bool is_feasible = true;

    HeuristicNode node() const { return {lower, upper, x, start, objective, 0}; }
  };

  Implementation(SearchContext& search, std::unique_ptr<SubSolver> solver)
      : context(search), sub_solver(std::move(solver)) {
    const Problem& problem = context.problem();
    const bool is_linear = has_only_linear_functions(problem.model);
    const bool has_discrete = std::ranges::any_of(problem.model.variables, &Variable::is_discrete);
    for (const Plan& plan : plans) {
      const double share = problem.convex ? plan.convex_share : plan.nonconvex_share;
      const double tree_share = (is_linear ? plan.linear_factor : 1) * (is_nearly_convex ? plan.convex_share : share);
      if (!(context.options().levers.*plan.lever) || share + tree_share == 0 ||
          (!sub_solver && !plan.suits_sub_problems))
        continue;
      if (is_linear && plan.requirement == Requirement::linear_tree) continue;
      // Without discrete variables each of them is a source of further starts.
      const bool applies =
          has_discrete || (plan.requirement == Requirement::nothing && context.options().levers.multistart);
      if (applies) accounts.push_back({&plan, share, tree_share});
    }
    budget = least_budget + budget_per_entry * size_of(problem.model);
    // What came before a restart earns the new heuristics nothing.
    if (is_linear) {
      const Statistics& earlier = context.statistics();
      heuristic_work = grg_over_lp * static_cast<double>(earlier.grg_iterations) +
                       static_cast<double>(earlier.lp_iterations) +
                       work_of_a_solve * static_cast<double>(earlier.nodes);
    }
  }

  void prepare() {
    if (!workspace) workspace.emplace(context, sub_solver.get());
  }

  void run_those_due(const HeuristicNode& node, Relaxation& relaxation, double seconds) {
    // A racer's tree has no other worker to run them at its nodes.
    if (node.depth > 0 && !roster.includes_this_worker() && context.racer() == 0) return;
    const double tree_work = workspace->work() - heuristic_work;
    bool has_improved = false;
    const double start = now();
    for (std::size_t turns = 0; turns < accounts.size() && now() - start <= seconds; ++turns) {
      Account& account = accounts[next_turn++ % accounts.size()];
      if (account.tree_share == 0) continue;
      const bool is_early = is_nearly_convex && tree_work < account.plan->wait * budget;
      // A better point may shrink the model first.
      if (has_improved && (is_early || (workspace->linear && node.depth > 0))) continue;
      if (is_early && !is_overdue(account)) continue;
      if (account.plan->requirement == Requirement::linear_tree && relaxation.is_exact()) continue;
      if (account.tree_work > current_share(account) * tree_work || !is_ready(account)) continue;
      has_improved = run(account, account.tree_work, node, relaxation) || has_improved;
    }
    pace.leave_out(now() - start);
  }

  /// A wide LP's iterations are few and dear, and it gains most from a neighbourhood, which is narrow.
  bool is_overdue(const Account& account) const {
    return workspace->linear && account.plan->make == make_neighbourhood && now() > longest_wait;
  }

  /// A nonconvex tree prunes on local optima and may end at once, so the search for other basins cannot wait for it.
  void explore(const HeuristicNode& node, Relaxation& relaxation) {
    root = {{node.lower.begin(), node.lower.end()},
            {node.upper.begin(), node.upper.end()},
            {node.x.begin(), node.x.end()},
            node.start,
            node.objective};
    has_explored = true;
    // A run that cannot finish one cold solve is wasted.
    if (!is_deferred) budget = std::max(budget, workspace->work());
    // The point that the user's start led to comes first, and so wins a tie.
    const auto is_member = [&](int j) { return node.x[j] == workspace->model.variables[j].nearest(node.x[j]); };
    if (std::ranges::all_of(workspace->discrete, is_member)) context.offer(node.x);
    patience_scale = std::min(1.0, std::max(small_model / size_of(workspace->model),
                                            least_root_multiple * workspace->work() / most_fruitless_work));
    while (!is_deferred && is_hopeful() && look_once(relaxation)) {
    }
  }

  /// A worker that did not solve the root makes its own. Only discrete variables need the relaxation's guidance.
  void make_root() {
    const Solution* incumbent = context.incumbent();
    Box box(workspace->model);
    root = {std::move(box.lower), std::move(box.upper),
            incumbent != nullptr ? incumbent->x : workspace->model.initial_point()};
    if (workspace->discrete.empty()) return;
    workspace->enter_root();
    workspace->allow(budget);
    Relaxation& nlp = workspace->nlp();
    const NlpResult result = workspace->solve(nlp, start_at(root->x));
    root->is_feasible = result.feasible;
    if (!result.feasible && incumbent != nullptr) return;
    root->x.assign(nlp.x().begin(), nlp.x().end());
    root->start = result.feasible ? nlp.warm_start() : start_at(root->x);
    root->objective = result.objective;
  }

  bool look_once(Relaxation& relaxation) {
    Account* account = most_owed();
    is_spent = account == nullptr;
    if (is_spent || context.stop().reached()) return false;
    const double start = now();
    if (!root || (!root->is_feasible && ++runs_without_root % runs_between_roots == 0)) make_root();
    const double work_before = heuristic_work;
    const bool improved = run_at_root(*account, root->node(), relaxation);
    pace.note_run(now() - start, improved);
    exploring_work += heuristic_work - work_before;
    fruitless_runs = improved ? 0 : fruitless_runs + 1;
    if (improved) last_success = exploring_work;
    return true;
  }

  bool run_at_root(Account& account, const HeuristicNode& node, Relaxation& relaxation) {
    const double start = now();
    const bool improved = run(account, account.root_work, node, relaxation);
    account.root_seconds += now() - start;
    account.root_successes += improved ? 1 : 0;
    return improved;
  }

  double now() const { return context.work_seconds(); }

  bool is_hopeful() const {
    if (accounts.empty() || is_spent) return false;
    const int most_runs = least_fruitless_runs + fruitless_runs_per_variable * context.problem().model.variable_count();
    const double fruitless_work = exploring_work - last_success;
    if (fruitless_runs >= urgency_now() * most_runs && fruitless_work >= patience_scale * least_fruitless_work) {
      return false;
    }
    return fruitless_work < urgency_now() * patience_scale * most_fruitless_work +
                                std::min(2 * last_success, patience_scale * most_earned_work);
  }

  Account* most_owed() {
    const auto share_taken = [](const Account& account) {
      return account.root_seconds / (account.share * (1 + account.root_successes));
    };
    Account* chosen = nullptr;
    for (Account& account : accounts) {
      if (account.plan->requirement == Requirement::linear_tree || !is_ready(account)) continue;
      if (chosen == nullptr || share_taken(account) < share_taken(*chosen)) chosen = &account;
    }
    return chosen;
  }

  /// Adds the run's work to `charged`. True if it improved the incumbent.
  bool run(Account& account, double& charged, const HeuristicNode& node, Relaxation& relaxation) {
    if (context.stop().reached()) return false;
    TimedCall call(tally_of(context.profile(), account.plan->name));
    const double value_before = incumbent_value();
    const double work_before = workspace->work();
    const double seconds_before = now();
    const double reach = is_nearly_convex ? 1 : account.plan->reach;
    double allowed = least_budget + reach * (budget - least_budget);
    if (workspace->linear) {
      allowed =
          std::min(allowed, urgency_now() * (least_budget + budget_per_tree_work * (work_before - heuristic_work)));
    }
    workspace->allow(std::max(allowed, budget_growth * charged));
    workspace->charge(work_of_a_solve);
    if (account.plan->requirement == Requirement::linear_tree) {
      HeuristicNode without_start = node;
      without_start.start = nullptr;
      account.heuristic->run(without_start, workspace->nlp());
    } else {
      account.heuristic->run(node, relaxation);
    }
    double work = workspace->work() - work_before;
    heuristic_work += work;
    // Propagation and presolve of a wide model cost many of its iterations.
    if (workspace->linear && seconds_before > 0)
      work = std::max(work, work_before * (now() - seconds_before) / seconds_before);
    const double value = incumbent_value();
    const bool improved =
        value < infinity && value + search_tolerance::least_improvement * (1 + std::abs(value)) < value_before;
    if (!improved || value + search_tolerance::rewarded_gain * std::abs(value) >= value_before) charged += work;
    account.fruitless_work = improved ? 0 : account.fruitless_work + work;
    return call.succeeds_if(improved);
  }

  bool is_ready(Account& account) {
    // Making one may take a while.
    if (!account.heuristic && context.stop().reached()) return false;
    if (!account.heuristic) account.heuristic = account.plan->make(*workspace);
    return account.heuristic->is_ready();
  }

  double current_share(const Account& account) const {
    if (context.incumbent() == nullptr) return urgency * account.tree_share;
    const double fruitless_work = roster.size() * account.fruitless_work;
    return account.tree_share * std::max(least_favour, 1 / (1 + fruitless_work / (budgets_to_halve * budget)));
  }

  double urgency_now() const { return context.incumbent() == nullptr ? urgency : 1; }
  double incumbent_value() const { return context.incumbent() != nullptr ? context.incumbent()->objective : infinity; }

  SearchContext& context;
  const bool is_nearly_convex = proves_nearly_convex(context);
  std::unique_ptr<SubSolver> sub_solver;
  std::optional<HeuristicWorkspace> workspace;  ///< Made at the first node, since many searches end before it.
  std::vector<Account> accounts;
  std::size_t next_turn = 0;
  double budget = 0;
  double heuristic_work = 0;

  std::optional<Root> root;
  Roster roster{context};
  Pace pace;
  bool has_explored = false;
  bool is_deferred = false;
  bool is_spent = false;  ///< No heuristic was ready at the last look.
  double patience_scale = 1;
  double exploring_work = 0;
  double last_success = 0;  ///< The exploring work at that moment.
  int fruitless_runs = 0;
  int runs_without_root = 0;
};

HeuristicSchedule::HeuristicSchedule(SearchContext& context, std::unique_ptr<SubSolver> sub_solver)
    : implementation_(std::make_unique<Implementation>(context, std::move(sub_solver))) {}

HeuristicSchedule::~HeuristicSchedule() = default;

void HeuristicSchedule::run(const HeuristicNode& node, Relaxation& relaxation, double seconds) {
  Implementation& schedule = *implementation_;
  if (schedule.accounts.empty() || node.x.empty()) return;
  schedule.prepare();
  if (node.depth == 0 && !schedule.workspace->convex && relaxation.is_exact() && schedule.sub_solver &&
      !schedule.has_explored) {
    schedule.explore(node, relaxation);
  } else {
    schedule.run_those_due(node, relaxation, seconds);
  }
}

void HeuristicSchedule::start() {
  Implementation& schedule = *implementation_;
  const Problem& problem = schedule.context.problem();
  if (schedule.is_nearly_convex) return;
  const Box box(problem.model);
  const std::vector<double> x = problem.model.initial_point();
  for (Implementation::Account& account : schedule.accounts) {
    const bool is_urgent = size_of(problem.model) >= large_model && schedule.context.incumbent() == nullptr;
    if (account.plan->early == Early::never || (account.plan->early == Early::if_large && !is_urgent)) continue;
    schedule.prepare();
    if (!schedule.is_ready(account)) continue;
    const double start = schedule.now();
    const bool improved =
        schedule.run(account, account.root_work, {box.lower, box.upper, x}, schedule.workspace->nlp());
    schedule.pace.note_run(schedule.now() - start, improved);
  }
}

void HeuristicSchedule::round(const HeuristicNode& node, Relaxation& relaxation) {
  Implementation& schedule = *implementation_;
  for (Implementation::Account& account : schedule.accounts) {
    if (account.plan->make != make_rounding) continue;
    schedule.prepare();
    if (schedule.is_ready(account)) schedule.run(account, account.tree_work, node, relaxation);
  }
}

bool HeuristicSchedule::keep_looking(Relaxation& relaxation) {
  Implementation& schedule = *implementation_;
  if (schedule.accounts.empty() || schedule.context.problem().model.variables.empty()) return false;
  schedule.prepare();
  return schedule.look_once(relaxation.is_exact() ? relaxation : schedule.workspace->nlp());
}

bool HeuristicSchedule::look_from(const HeuristicNode& node, Relaxation& relaxation) {
  Implementation& schedule = *implementation_;
  if (schedule.accounts.empty()) return false;
  schedule.prepare();
  Implementation::Account* account = schedule.most_owed();
  if (account != nullptr) schedule.run_at_root(*account, node, relaxation);
  return account != nullptr;
}

void HeuristicSchedule::catch_up(Relaxation& relaxation) {
  Implementation& schedule = *implementation_;
  if (schedule.accounts.empty()) return;
  // The user's start comes before any other, and one solve of a large model may take all the time.
  const std::vector<Variable>& variables = schedule.context.problem().model.variables;
  if (schedule.context.statistics().nodes == 0 && std::ranges::none_of(variables, &Variable::is_discrete)) return;
  const bool is_early = schedule.is_nearly_convex && schedule.now() < proving_head_start;
  if (is_early || !schedule.roster.includes_this_worker()) return schedule.pace.skip_to(schedule.now());
  schedule.pace.advance(schedule.now(), schedule.context.incumbent() != nullptr, schedule.roster.size());
  while (schedule.pace.is_due() && keep_looking(relaxation)) continue;
}

void HeuristicSchedule::defer_exploration() { implementation_->is_deferred = true; }

bool HeuristicSchedule::is_hopeful() const { return implementation_->is_hopeful(); }

}  // namespace minlp
