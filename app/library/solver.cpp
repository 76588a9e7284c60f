#include "minlp_mpi/solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <exception>

#include "app/explain/duals.hpp"
#include "app/explain/infeasibility.hpp"
#include "app/library/access.hpp"
#include "app/library/broadcast.hpp"
#include "app/options/option_table.hpp"
#include "app/output/log.hpp"
#include "app/output/text.hpp"
#include "app/output/wording.hpp"
#include "app/repeat/copy_rows.hpp"
#include "app/repeat/request.hpp"
#include "app/version.hpp"

namespace minlp_mpi {
namespace {

using detail::Access;

static_assert(static_cast<int>(Status::failed) == static_cast<int>(minlp::Status::failed),
              "The two enumerations list the same statuses in the same order.");

struct Configuration {
  minlp::Settings settings;
  std::function<void(const Progress&)> on_progress;
  std::function<void(const Solution&)> on_incumbent;
  std::function<void(std::string_view)> on_log;
  std::function<void(const Solution&, const AddRow&)> on_candidate;
  std::optional<int> communicator;
  bool wants_duals = false;
  bool shapes_search = false;  ///< An option was set that only the full search follows.
};

constexpr auto options_of_any_search =
    std::to_array<std::string_view>({"threads", "time_limit", "memory_limit", "gap", "absolute_gap", "assume_convex"});

std::optional<double> if_finite(double value) {
  return std::isfinite(value) ? std::optional(value + 0.0) : std::nullopt;
}

/// One solve. It keeps the first exception of a callback, which must not unwind the search's threads.
class Run {
 public:
  Run(const Configuration& configuration, const Model& model, std::atomic<bool>& cancelled)
      : configuration_(configuration),
        data_(Access::data(model)),
        snapshot_(data_->snapshot()),
        warnings_(data_->warnings),
        cancelled_(cancelled) {
    control_.cancelled = &cancelled;
    request_.solutions = configuration.settings.solutions;
    if (configuration.on_log) connect_log();
    if (configuration.on_log || configuration.on_progress) {
      control_.hooks.on_progress = [this](const minlp::Progress& now) { show_progress(now); };
    }
    if (configuration.on_incumbent) {
      request_.on_point = [this](const minlp::UserPoint& point) { call(configuration_.on_incumbent, shown(point)); };
    }
    if (configuration.on_candidate) {
      request_.lazy_rows = [this](const minlp::UserPoint& point, minlp::Model& rows) {
        call(configuration_.on_candidate, shown(point), [&](const Constraint& row) { add_lazy_row(row, rows); });
      };
    }
  }

  Result finish() {
    const auto lower = [](std::atomic<bool>* flag) { *flag = false; };
    const std::unique_ptr<std::atomic<bool>, decltype(lower)> lowered_at_exit(&cancelled_);
    minlp::SharedResult shared = take_part(join_cluster());
    if (configuration_.communicator) broadcast(shared, *configuration_.communicator);
    if (callback_exception_) std::rethrow_exception(callback_exception_);
    const auto& [status, objective, bound, statistics, seconds] = shared.figures;
    if (!status) throw Error(shared.message);
    Result result{static_cast<Status>(*status), shared.message, {}, bound, statistics.nodes,
                  statistics.grg_iterations,    seconds};
    if (objective) result.solution = shown({*objective, std::move(shared.x)});
    for (minlp::UserPoint& point : shared.solutions) result.solutions.push_back(shown(std::move(point)));
    result.duals = std::move(shared.duals);
    result.duals.resize(std::min(result.duals.size(), row_count_));
    return result;
  }

 private:
  const minlp::Options& options() const { return configuration_.settings.search; }

  std::unique_ptr<minlp::Cluster> join_cluster() const {
    const std::optional<int>& communicator = configuration_.communicator;
    try {
      return communicator ? minlp::Cluster::from_communicator(*communicator) : minlp::Cluster::local();
    } catch (const std::runtime_error& error) {
      throw Error(error.what());
    }
  }

  /// Destroying the cluster on rank 0 releases the other ranks, so it must happen before the broadcast.
  minlp::SharedResult take_part(std::unique_ptr<minlp::Cluster> cluster) {
    minlp::SharedResult result;
    try {
      if (cluster->rank() == 0) {
        result = lead(*cluster);
      } else {
        cluster->serve(&snapshot_);
      }
    } catch (const std::exception& error) {
      result.message = error.what();
    }
    cluster.reset();
    return result;
  }

  minlp::SharedResult lead(minlp::Cluster& cluster) {
    cluster_ = &cluster;
    minlp::check_together(options());
    if (configuration_.on_log) {
      for (const std::string& text : warnings_) control_.hooks.on_warning(minlp::printable(text));
      log_.model(snapshot_);
    }
    minlp::Outcome outcome = solve(cluster);
    const minlp::StopRule stop = control_.explaining_rule(options().time_limit);
    if (configuration_.on_log) {
      log_.summary(outcome, outcome.cutoff ? minlp::Infeasibility{} : explain_infeasibility(outcome, stop));
    }
    if (callback_exception_) return {.message = "a callback on rank 0 threw an exception"};
    const bool has_duals = configuration_.wants_duals && !configuration_.on_candidate;
    std::vector<double> duals = has_duals ? find_duals(outcome, stop) : std::vector<double>();
    return {{outcome.search.status, outcome.objective, outcome.bound, outcome.search.statistics, outcome.seconds},
            describe_status(outcome),
            std::move(outcome.x),
            std::move(duals),
            std::move(outcome.solutions)};
  }

  minlp::Outcome solve(minlp::Cluster& cluster) {
    const bool is_plain = !configuration_.shapes_search && !configuration_.communicator && !request_.lazy_rows;
    if (is_plain) {
      if (std::optional<minlp::Outcome> outcome = data_->memory.solve_again(snapshot_, options(), control_)) {
        announce(*outcome);
        return std::move(*outcome);
      }
    }
    minlp::Outcome outcome = minlp::solve_request(std::move(snapshot_), options(), request_, cluster, control_);
    if (is_plain) data_->memory.note_full_solve(outcome);
    return outcome;
  }

  /// Tells the callbacks of a solve that was too short for news on the way.
  void announce(const minlp::Outcome& outcome) {
    call(configuration_.on_log, "Solved again from the factors of the last solve, without presolve.\n");
    if (outcome.objective) call(configuration_.on_incumbent, shown({*outcome.objective, outcome.x}));
    call(configuration_.on_progress,
         Progress{outcome.seconds, outcome.search.statistics.nodes, 0, outcome.objective, outcome.bound});
  }

  void connect_log() {
    control_.on_presolved = [this](const minlp::Problem& problem, const minlp::PresolveReport& report) {
      log_.presolved(problem, report, options());
      if (!problem.infeasible) log_.search(options(), *cluster_);
    };
    minlp::SearchHooks& hooks = control_.hooks;
    hooks.on_iterate = [this](double objective, double infeasibility) { log_.iterate(objective, infeasibility); };
    hooks.on_incumbent = [this](const minlp::Solution&, const minlp::Progress& now) { log_.progress(now, true); };
    hooks.on_warning = [this](const std::string& text) { call(configuration_.on_log, "Warning: " + text + "\n"); };
  }

  void show_progress(const minlp::Progress& now) {
    log_.progress(now, false);
    call(configuration_.on_progress,
         Progress{now.seconds, now.statistics.nodes, now.open_nodes, if_finite(sign_ * now.incumbent),
                  if_finite(sign_ * std::min(now.bound, now.incumbent))});
  }

  Solution shown(minlp::UserPoint point) const {
    point.x.resize(variable_count_);
    return Access::solution(data_, point.objective, std::move(point.x));
  }

  void add_lazy_row(const Constraint& constraint, minlp::Model& rows) const {
    detail::check_bounds("lazy", constraint.lower, constraint.upper);
    minlp::Function body = to_function(data_->graph, Access::node_in(constraint.body, *data_));
    const std::vector<int> nonlinear = variables_of(data_->graph, body.nonlinear);
    const int last =
        std::max(nonlinear.empty() ? -1 : nonlinear.back(), body.linear.empty() ? -1 : body.linear.back().variable);
    if (last >= variable_count_ || data_->graph.black_boxes().size() != rows.graph.black_boxes().size()) {
      throw Error("a lazy row may use only the variables and black boxes that the model had when the solve began");
    }
    move_to_graph(std::array{&body}, data_->graph, rows.graph);
    rows.rows.push_back({"lazy", constraint.lower, constraint.upper, std::move(body)});
  }

  template <class Callback, class... Arguments>
  void call(const Callback& callback, const Arguments&... arguments) {
    try {
      if (callback && !callback_exception_) callback(arguments...);
    } catch (...) {
      callback_exception_ = std::current_exception();
      cancelled_ = true;
    }
  }

  const Configuration& configuration_;
  std::shared_ptr<detail::ModelData> data_;  ///< Its owner may be changing it, unless a callback is running.
  minlp::Model snapshot_;
  int variable_count_ = own_variable_count(data_->model);
  std::size_t row_count_ = own_row_count(data_->model);
  double sign_ = snapshot_.sense == minlp::Sense::maximise ? -1 : 1;
  std::vector<std::string> warnings_;
  minlp::Request request_;
  std::atomic<bool>& cancelled_;
  minlp::SolveControl control_;
  minlp::Log log_{[this](std::string_view text) { call(configuration_.on_log, text); }};
  const minlp::Cluster* cluster_ = nullptr;
  std::exception_ptr callback_exception_;
};

const minlp::OptionSpec& library_option(std::string_view key) {
  const minlp::OptionSpec* option = minlp::find_option(key);
  if (option == nullptr) throw Error(fmt::format("'{}' is not an option{}", key, minlp::suggest_option(key)));
  for (const minlp::OptionGroup& group : minlp::option_groups()) {
    if (group.program_only && std::ranges::count(group.options, option->key, &minlp::OptionSpec::key) > 0) {
      throw Error(fmt::format("'{}' is an option of the program only", key));
    }
  }
  return *option;
}

}  // namespace

struct Solver::Implementation : Configuration {
  std::atomic<bool> cancelled = false;
};

Solver::Solver() : implementation_(std::make_unique<Implementation>()) {}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

Solver& Solver::set(std::string_view key, std::string_view value) {
  try {
    const minlp::OptionSpec& option = library_option(key);
    set_option(implementation_->settings, option, key, value);
    if (std::ranges::count(options_of_any_search, option.key) == 0) implementation_->shapes_search = true;
  } catch (const minlp::UsageError& error) {
    throw Error(error.what());
  }
  return *this;
}

Solver& Solver::set(std::string_view key, double value) { return set(key, fmt::format("{}", value)); }

Solver& Solver::on_progress(std::function<void(const Progress&)> callback) {
  implementation_->on_progress = std::move(callback);
  return *this;
}

Solver& Solver::on_incumbent(std::function<void(const Solution&)> callback) {
  implementation_->on_incumbent = std::move(callback);
  return *this;
}

Solver& Solver::want_duals(bool wanted) {
  implementation_->wants_duals = wanted;
  return *this;
}

Solver& Solver::on_candidate(std::function<void(const Solution&, const AddRow&)> callback) {
  implementation_->on_candidate = std::move(callback);
  return *this;
}

Solver& Solver::on_log(std::function<void(std::string_view)> callback) {
  implementation_->on_log = std::move(callback);
  return *this;
}

Solver& Solver::set_communicator(int fortran_handle) {
  implementation_->communicator = fortran_handle;
  return *this;
}

Result Solver::solve(const Model& model) { return Run(*implementation_, model, implementation_->cancelled).finish(); }

std::future<Result> Solver::start(const Model& model) {
  auto run = std::make_unique<Run>(*implementation_, model, implementation_->cancelled);
  return std::async(std::launch::async, [run = std::move(run)] { return run->finish(); });
}

void Solver::cancel() noexcept { implementation_->cancelled = true; }

std::optional<double> Result::gap() const {
  if (!solution || !bound) return std::nullopt;
  return minlp::relative_gap(solution->objective(), *bound);
}

std::string_view to_string(Status status) { return to_string(static_cast<minlp::Status>(status)); }

std::string_view version() { return minlp::version(); }

}  // namespace minlp_mpi
