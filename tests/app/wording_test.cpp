#include "app/output/wording.hpp"

#include <gtest/gtest.h>

#include "common/model/point_check.hpp"
#include "problems/mod/mod_reader.hpp"

namespace minlp {
namespace {

Outcome local_optimum(const std::string& text, const std::vector<double>& x) {
  Outcome outcome;
  outcome.problem.original = outcome.problem.model = parse_mod({{"m.mod", text}});
  outcome.search.status = Status::locally_optimal;
  outcome.x = x;
  outcome.objective = check_point(outcome.problem.original, x).objective;
  return outcome;
}

TEST(Wording, SaysHowToGoOnWithAnUnfinishedProof) {
  Outcome outcome = local_optimum("var x; minimize f: x;", {10});
  outcome.bound = 9;
  outcome.search.gave_up_proof = true;
  EXPECT_EQ(describe_status(outcome),
            "A local optimum, with a proved gap of 10.00%. A better point may exist, since the proof was left "
            "unfinished; --global on goes on with it.");
}

TEST(Wording, NamesTheVariablesThatLackBounds) {
  Outcome outcome = local_optimum("var x{1..7}; minimize f: sum{i in 1..7} x[i];", std::vector(7, 0.0));
  outcome.search.lack_bounds = {1, 2, 3, 4, 5, 6};
  EXPECT_EQ(describe_missing_bounds(outcome),
            "none is proved, for want of bounds on 'x[2]', 'x[3]', 'x[4]', 'x[5]', 'x[6]' and 1 more");
  outcome.bound = -1;
  EXPECT_EQ(describe_missing_bounds(outcome), "");
}

TEST(Wording, SaysWhatSuggestsThatThereIsNoOptimum) {
  const auto sign = [](const std::string& text, const std::vector<double>& x) {
    const std::string message = describe_status(local_optimum(text, x));
    constexpr std::string_view opening = "The model may have no optimum: ";
    return message.starts_with(opening) ? message.substr(opening.size(), message.find(". ") - opening.size()) : "";
  };
  EXPECT_EQ(sign("var x; maximize f: log(x);", {1e15}), "'x' has run off to 1e+15");
  EXPECT_EQ(sign("var x; maximize f: x^4;", {1e5}), "the objective has run off to 1e+20");
  EXPECT_EQ(sign("var x; minimize f: log(x);", {1e-9}),
            "the point is next to a pole of the objective, with 'x' at 1e-09");
  EXPECT_EQ(sign("var x; var t; maximize f: t; c: t <= 1 / (2 - x);", {2 - 1e-8, 1e8}),
            "the point is next to a pole of row 'c', with 'x' at 2");
  EXPECT_EQ(sign("var x; maximize f: x * log(x);", {1e-9}), "");
  EXPECT_EQ(sign("var x; minimize f: x^4;", {1e5}), "");
}

}  // namespace
}  // namespace minlp
