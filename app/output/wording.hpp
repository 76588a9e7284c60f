#pragma once

#include <string>

#include "app/solve.hpp"

namespace minlp {

// The sentences that the log, the report and the .sol message share. Names in them are printable.

std::string describe_size(const Model& model);
std::string describe_presolve(const Problem& problem, const PresolveReport& report);
std::string describe_convexity(const Problem& problem, const PresolveReport& report);
/// What the options make of a model that is not known to be convex, as a clause.
std::string describe_proof_effort(const Options& options);
/// Why there is no bound, if variables without bounds are the cause; else empty.
std::string describe_missing_bounds(const Outcome& outcome);
/// What the status promises, as a sentence.
std::string describe_status(const Outcome& outcome);
std::string describe_work(const Statistics& statistics);
/// A percentage; the difference itself where the incumbent is almost zero; "-" where the gap is infinite.
std::string describe_gap(double incumbent, double bound);

}  // namespace minlp
