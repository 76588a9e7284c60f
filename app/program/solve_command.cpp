#include "app/program/solve_command.hpp"

#include <algorithm>
#include <system_error>

#include "app/explain/duals.hpp"
#include "app/output/json.hpp"
#include "app/output/log.hpp"
#include "app/output/sol.hpp"
#include "app/report/report.hpp"
#include "problems/load.hpp"

namespace minlp {
namespace {

class SolveCommand {
 public:
  SolveCommand(const Invocation& invocation, const Session& session)
      : invocation_(invocation), settings_(invocation.settings), session_(session) {
    control_.start = session.start;
    control_.cancelled = &session.signals.stop;
    control_.hooks.checkpoint_requested = &session.signals.checkpoint;
    control_.hooks.on_warning = [this](const std::string& message) { session_.console.warn(message); };
    if (settings_.quiet && settings_.report_file.empty()) return;
    control_.on_presolved = [this](const Problem& problem, const PresolveReport& report) {
      log_.presolved(problem, report, settings_.search);
      if (!problem.infeasible) log_.search(settings_.search, session_.cluster);
    };
    control_.hooks.on_progress = [this](const Progress& now) { observe(now, false); };
    control_.hooks.on_incumbent = [this](const Solution&, const Progress& now) { observe(now, true); };
  }

  bool run() {
    check_paths();
    outcome_ = solve(read_model(), settings_.search, session_.cluster, control_);
    explain();
    // Files first: after Ctrl-C, mpirun allows a second or so before it kills the ranks.
    const bool sol_written =
        write(settings_.sol_file, [&] { return to_sol(outcome_, duals_, infeasibility_, nl_options_); });
    const bool json_written = write(settings_.json_file, [&] { return to_json(outcome_, settings_.statistics); });
    const bool report_written =
        write(settings_.report_file, [&] { return to_html(outcome_, history_, duals_, infeasibility_); });
    const bool all_written = sol_written && json_written && report_written;

    // A point that could not be saved is printed whatever was asked, so that the work is not lost.
    silent_ = silent_ && all_written;
    if (!silent_) log_.summary(outcome_, infeasibility_);
    if (settings_.statistics) log_.statistics(outcome_);
    if (!all_written || (!silent_ && !invocation_.ampl)) log_.solution(outcome_, !all_written);

    if (invocation_.ampl) return sol_written;
    return writes_files() ? all_written : !session_.console.lost_output();
  }

 private:
  bool writes_files() const {
    return !settings_.json_file.empty() || !settings_.sol_file.empty() || !settings_.report_file.empty();
  }

  void check_paths() const {
    const NamedPath checkpoint{"--checkpoint", settings_.search.checkpoint_file};
    std::vector<NamedPath> kept = model_files(invocation_.problem);
    check_outputs({checkpoint}, kept);
    kept.push_back(checkpoint);
    kept.push_back({"--resume", settings_.search.resume_file});
    check_outputs({{invocation_.ampl ? "-AMPL" : "--sol", settings_.sol_file},
                   {"--json", settings_.json_file},
                   {"--report", settings_.report_file}},
                  kept);
  }

  Model read_model() {
    session_.signals.reading = true;
    Model model = load_problem(invocation_.problem);
    if (invocation_.ampl) nl_options_ = read_nl_options(invocation_.problem.front());
    session_.signals.reading = false;
    if (!silent_) log_.model(model);
    return model;
  }

  void observe(const Progress& now, bool new_incumbent) {
    log_.progress(now, new_incumbent);
    history_.add(now);
    const bool result_would_be_lost =
        session_.console.lost_output() && !writes_files() && settings_.search.checkpoint_file.empty();
    if (result_would_be_lost) session_.signals.stop = true;
  }

  void explain() {
    const StopRule stop = control_.explaining_rule(settings_.search.time_limit);
    const bool reported = !settings_.report_file.empty();
    if (reported || !settings_.sol_file.empty()) duals_ = find_duals(outcome_, stop);
    if (reported || !silent_ || invocation_.ampl) infeasibility_ = explain_infeasibility(outcome_, stop);
  }

  /// True if the file was written or is not wanted. One failure does not keep the other files from being written.
  template <class MakeContent>
  bool write(const std::string& path, const MakeContent& make_content) {
    try {
      if (!path.empty()) write_output(path, make_content());
      return true;
    } catch (const std::system_error& error) {
      session_.console.error(error.what());
      return false;
    }
  }

  const Invocation& invocation_;
  const Settings& settings_;
  const Session& session_;
  bool silent_ = settings_.quiet;
  Log log_{[this](std::string_view text) {
    if (!silent_) session_.console.print(text);
  }};
  SolveControl control_;
  History history_;
  NlOptions nl_options_;
  Outcome outcome_;
  std::vector<double> duals_;
  Infeasibility infeasibility_;
};

}  // namespace

std::vector<NamedPath> model_files(const std::vector<std::string>& problem) {
  std::vector<NamedPath> files;
  for (const std::string& argument : problem) {
    const std::string stub = stub_of(argument);
    for (const std::string& path : {argument, stub + ".nl", stub + ".nl.gz", stub + ".col", stub + ".row"}) {
      files.push_back({"the model", path});
    }
  }
  return files;
}

bool run_solve(const Invocation& invocation, const Session& session) { return SolveCommand(invocation, session).run(); }

}  // namespace minlp
