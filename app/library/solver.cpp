#include "minlp_mpi/solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <exception>

#include "app/explain/infeasibility.hpp"
#include "app/library/access.hpp"
#include "app/library/broadcast.hpp"
#include "app/options/option_table.hpp"
#include "app/output/log.hpp"
#include "app/output/text.hpp"
#include "app/output/wording.hpp"
#include "app/solve.hpp"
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
  std::optional<int> communicator;
};

std::optional<double> if_finite(double value) {
  return std::isfinite(value) ? std::optional(value + 0.0) : std::nullopt;
}

/// One solve. It keeps the first exception of a callback, which must not unwind the search's threads.
class Run {
 public:
  Run(const Configuration& configuration, const Model& model, std::atomic<bool>& cancelled)
      : configuration_(configuration), model_(model), data_(Access::data(model)->model), cancelled_(cancelled) {
    control_.cancelled = &cancelled;
    control_.on_presolved = [this](const minlp::Problem& problem, const minlp::PresolveReport& report) {
      problem_ = &problem;
      log_.presolved(problem, report, options());
      if (!problem.infeasible) log_.search(options(), *cluster_);
    };
    control_.hooks.on_progress = [this](const minlp::Progress& now) { show_progress(now); };
    control_.hooks.on_iterate = [this](double objective, double infeasibility) {
      log_.iterate(objective, infeasibility);
    };
    control_.hooks.on_incumbent = [this](const minlp::Solution& best, const minlp::Progress& now) {
      show_incumbent(best, now);
    };
    control_.hooks.on_warning = [this](const std::string& text) {
      call(configuration_.on_log, "Warning: " + text + "\n");
    };
  }

  Result finish() {
    minlp::SharedResult shared = take_part(join_cluster());
    if (configuration_.communicator) broadcast(shared, *configuration_.communicator);
    if (callback_exception_) std::rethrow_exception(callback_exception_);
    const auto& [status, objective, bound, statistics, seconds] = shared.figures;
    if (!status) throw Error(shared.message);
    Result result{static_cast<Status>(*status), shared.message, {}, bound, statistics.nodes,
                  statistics.grg_iterations,    seconds};
    if (objective) result.solution = Access::solution(model_, *objective, std::move(shared.x));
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
        cluster->serve(&data_);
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
    for (const std::string& text : Access::data(model_)->warnings) control_.hooks.on_warning(minlp::printable(text));
    log_.model(data_);
    minlp::Outcome outcome = minlp::solve(data_, options(), cluster, control_);
    if (configuration_.on_log) {
      log_.summary(outcome, explain_infeasibility(outcome, control_.explaining_rule(options().time_limit)));
    }
    if (callback_exception_) return {.message = "a callback on rank 0 threw an exception"};
    return {{outcome.search.status, outcome.objective, outcome.bound, outcome.search.statistics, outcome.seconds},
            describe_status(outcome),
            std::move(outcome.x)};
  }

  void show_progress(const minlp::Progress& now) {
    log_.progress(now, false);
    call(configuration_.on_progress,
         Progress{now.seconds, now.statistics.nodes, now.open_nodes, if_finite(problem_->in_user_sense(now.incumbent)),
                  if_finite(problem_->in_user_sense(std::min(now.bound, now.incumbent)))});
  }

  void show_incumbent(const minlp::Solution& best, const minlp::Progress& now) {
    log_.progress(now, true);
    if (!configuration_.on_incumbent) return;
    call(configuration_.on_incumbent,
         Access::solution(model_, problem_->in_user_sense(best.objective), problem_->original_point(best.x)));
  }

  template <class Callback, class Argument>
  void call(const Callback& callback, const Argument& argument) {
    try {
      if (callback && !callback_exception_) callback(argument);
    } catch (...) {
      callback_exception_ = std::current_exception();
      cancelled_ = true;
    }
  }

  const Configuration& configuration_;
  const Model& model_;
  const minlp::Model& data_;
  std::atomic<bool>& cancelled_;
  minlp::SolveControl control_;
  minlp::Log log_{[this](std::string_view text) { call(configuration_.on_log, text); }};
  const minlp::Problem* problem_ = nullptr;  ///< During the search.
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
    set_option(implementation_->settings, library_option(key), key, value);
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

Solver& Solver::on_log(std::function<void(std::string_view)> callback) {
  implementation_->on_log = std::move(callback);
  return *this;
}

Solver& Solver::set_communicator(int fortran_handle) {
  implementation_->communicator = fortran_handle;
  return *this;
}

Result Solver::solve(const Model& model) {
  const auto lower = [](std::atomic<bool>* flag) { *flag = false; };
  const std::unique_ptr<std::atomic<bool>, decltype(lower)> lowered_at_exit(&implementation_->cancelled);
  return Run(*implementation_, model, implementation_->cancelled).finish();
}

void Solver::cancel() noexcept { implementation_->cancelled = true; }

std::optional<double> Result::gap() const {
  if (!solution || !bound) return std::nullopt;
  return minlp::relative_gap(solution->objective(), *bound);
}

std::string_view to_string(Status status) { return to_string(static_cast<minlp::Status>(status)); }

std::string_view version() { return minlp::version(); }

}  // namespace minlp_mpi
