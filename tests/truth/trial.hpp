#pragma once

#include <map>
#include <string>

#include "app/solve.hpp"
#include "tests/truth/exact_model.hpp"
#include "tests/truth/typed_model.hpp"

namespace minlp::truth {

inline const std::map<std::string, Method> methods{
    {"auto", Method::automatic}, {"dak", Method::dak}, {"bbb", Method::bbb}};

/// One solve of a generated model, judged by the oracle.
struct Trial {
  Status status = Status::failed;
  std::string fault;    ///< What was claimed and what refutes it; empty if nothing does.
  std::string culprit;  ///< The step that lost the oracle's point, even if another point made up for it.
  double seconds = 0;
  std::int64_t dropped_nodes = 0;

  bool is_proof() const {
    return status == Status::optimal || status == Status::infeasible || status == Status::unbounded;
  }
};

Trial run_trial(const TypedModel& model, Options options);
Trial run_trial(const Restatement& typed, const ExactAnswer& answer, const Options& options);

/// What the outcome says that no point beats, minimised.
double claimed_bound(const Outcome& outcome, const Options& options);

/// Reads the text of a .mod file, and solves it on one thread.
Outcome solve_text(const std::string& text, Options options = {}, const SolveControl& control = {});

}  // namespace minlp::truth
