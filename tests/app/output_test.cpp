#include <gtest/gtest.h>

#include <algorithm>

#include "app/output/log.hpp"
#include "app/output/sol.hpp"
#include "app/output/text.hpp"
#include "app/report/chart.hpp"
#include "app/report/history.hpp"

namespace minlp {
namespace {

TEST(Text, KeepsUtf8AndEscapesWhatIsNot) {
  EXPECT_EQ(valid_utf8("débit €\n"), "débit €\n");
  EXPECT_EQ(valid_utf8("d\xe9p \xc0\xaf \xed\xa0\x80 \xe2\x82"), R"(d\xe9p \xc0\xaf \xed\xa0\x80 \xe2\x82)");
  EXPECT_EQ(printable("a\x1b[2J\n"), R"(a\x1b[2J\x0a)");
  EXPECT_EQ(printable("a\xc2\x9b\xe2\x80\xae\xe2\x80\xac€"), R"(a\xc2\x9b\xe2\x80\xae\xe2\x80\xac€)");
  EXPECT_EQ(html_text("<b a='\"'>&"), "&#60;b a=&#39;&#34;&#39;&#62;&#38;");
}

TEST(Sol, CodesALimitByWhetherThereIsAPoint) {
  for (const Status limit : {Status::time_limit, Status::node_limit, Status::memory_limit, Status::interrupted}) {
    EXPECT_TRUE(ampl_result_code(limit, true) >= 400 && ampl_result_code(limit, true) <= 449);
    EXPECT_TRUE(ampl_result_code(limit, false) >= 470 && ampl_result_code(limit, false) <= 499);
  }
  EXPECT_EQ(ampl_result_code(Status::time_limit, true), 402);
  EXPECT_EQ(ampl_result_code(Status::failed, false), 500);
}

TEST(Sol, RepeatsAmplsOptionsAndKeepsEveryDigit) {
  Outcome outcome;
  outcome.problem.original.variables.resize(2);
  outcome.problem.original.rows.resize(1);
  outcome.search.status = Status::optimal;
  outcome.objective = 1;
  outcome.x = {0.1 + 0.2, -3};
  const std::string text = to_sol(outcome, {.duals = {2.5}, .echoed = {{1, 3, 0}, 0.125}});
  EXPECT_EQ(text.substr(text.find("\n\n")),
            "\n\nOptions\n5\n1\n3\n0\n1\n1\n2\n2\n0.125\n2.5\n0.30000000000000004\n-3\nobjno 0 0\n"
            "suffix 7 1 16 0 0\nobjective_upper\n0 1\n");
}

TEST(Log, WritesAFewHundredAlignedLinesInADay) {
  std::vector<std::size_t> widths;
  Log log([&](std::string_view text) {
    text.remove_suffix(1);
    widths.push_back(text.substr(text.rfind('\n') + 1).size());
  });
  for (int second = 0; second < 86400; ++second) {
    log.progress({1.0 * second, {.nodes = 100000LL * second}, second, -1.234567891e-100, -1e300}, second == 0);
  }
  EXPECT_TRUE(widths.size() > 100 && widths.size() < 500) << widths.size();
  EXPECT_EQ(std::ranges::count(widths, widths.front()), std::ssize(widths));
  EXPECT_LE(widths.front(), 80U);
}

TEST(Log, ShowsTheIterateOfALongSolveInTheModelsSense) {
  std::string last;
  Log log([&](std::string_view text) { last = text.substr(text.rfind('\n', text.size() - 2) + 1); });
  log.model({.sense = Sense::maximise});
  log.iterate(-12.5, 0.003);
  log.progress({.seconds = 2, .open_nodes = 1}, false);
  EXPECT_NE(last.find("NLP: 12.5, infeasibility 3.0e-03"), std::string::npos) << last;
  const std::size_t width = last.size();
  log.progress({.seconds = 4, .open_nodes = 1}, false);
  EXPECT_EQ(last.find("NLP"), std::string::npos);
  EXPECT_EQ(last.size(), width);
}

TEST(History, StaysSmallAndSpansTheWholeRun) {
  History history;
  for (int k = 0; k <= 100000; ++k) history.add({.seconds = 0.1 * k});
  const std::span<const Progress> samples = history.samples();
  EXPECT_LE(samples.size(), 2000U);
  EXPECT_EQ(samples.front().seconds, 0);
  EXPECT_EQ(samples.back().seconds, 10000);
  for (std::size_t k = 1; k < samples.size(); ++k) EXPECT_LT(samples[k].seconds - samples[k - 1].seconds, 100);
}

TEST(Chart, HasFiniteCoordinatesForAnyValues) {
  for (const std::vector<double>& values : std::vector<std::vector<double>>{
           {0, 0}, {5, 5}, {infinity, -3}, {1e299, -1e299}, {1e-300, 2e-300}, {1e9, 1e9 + 1e-6}}) {
    const std::string svg = time_chart("title", std::vector{0.0, 0.0}, std::vector<Series>{{"a", values}});
    EXPECT_NE(svg.find("<circle"), std::string::npos);
    EXPECT_EQ(std::min(svg.find("nan"), svg.find("inf")), std::string::npos) << svg;
  }
}

}  // namespace
}  // namespace minlp
