#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "app/options/command_line.hpp"
#include "app/options/key_value.hpp"
#include "app/options/manuals.hpp"

namespace minlp {
namespace {

using Words = std::vector<std::string>;

Options search_options(const Words& words, std::string_view environment = "") {
  return parse_command_line(words, environment).settings.search;
}

std::string refusal(const Words& words, std::string_view environment = "") {
  try {
    parse_command_line(words, environment);
  } catch (const UsageError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(CommandLine, TakesAnOptionInEverySpelling) {
  for (const Words& words : {Words{"m.nl", "--time-limit", "7"}, Words{"--time-limit=7", "m.nl"},
                             Words{"m.nl", "time_limit=7"}, Words{"m", "-AMPL", "bonmin.time_limit=7"},
                             Words{"m", "-AMPL", "max_cpu_time=7"}, Words{"m", "-AMPL", "ipopt.max_wall_time=7e0"}}) {
    EXPECT_EQ(search_options(words).time_limit, 7) << words.back();
  }
  for (const char* environment : {"time_limit=7", " time_limit  7 ", "time_limit = '7'", "relax time_limit 7",
                                  "bonmin.algorithm B-BB time_limit=7", "halt_on_ampl_error time_limit 7"}) {
    EXPECT_EQ(search_options({"m.nl"}, environment).time_limit, 7) << environment;
  }
}

TEST(CommandLine, WinsOverTheEnvironment) {
  const Options options = search_options({"m", "-AMPL", "gap=0.5", "relax=0"}, "gap=0.25 relax seed 3");
  EXPECT_EQ(options.relative_gap, 0.5);
  EXPECT_FALSE(options.relax);
  EXPECT_EQ(options.seed, 3U);
}

TEST(CommandLine, SetsEachFieldOfTheSearch) {
  const Options options =
      search_options({"m.nl", "--method=bbb", "--criterion=3", "--threads=5", "--node-limit=1e3", "--memory-limit=64",
                      "bonmin.allowable_fraction_gap=0.1", "bonmin.allowable_gap=2", "--assume-convex", "--cold-start",
                      "--grain=9", "--deterministic", "--checkpoint=a", "--checkpoint-interval=4", "--resume=b",
                      "--stall-timeout=8", "--disable", "presolve,best-bound"});
  EXPECT_EQ(options.method, Method::bbb);
  EXPECT_EQ(options.criterion, Criterion::largest_penalty);
  EXPECT_EQ(options.threads, 5);
  EXPECT_EQ(search_options({"m.nl", "threads=0"}).threads, search_options({"m.nl", "threads=auto"}).threads);
  EXPECT_EQ(options.node_limit, 1000);
  EXPECT_EQ(options.memory_limit_mb, 64);
  EXPECT_EQ(options.relative_gap, 0.1);
  EXPECT_EQ(options.absolute_gap, 2);
  EXPECT_TRUE(options.assume_convex && options.cold_start && options.deterministic && !options.relax);
  EXPECT_EQ(options.grain, 9);
  EXPECT_EQ(options.checkpoint_file, "a");
  EXPECT_EQ(options.checkpoint_interval, 4);
  EXPECT_EQ(options.resume_file, "b");
  EXPECT_EQ(options.stall_timeout, 8);
  EXPECT_TRUE(!options.levers.presolve && !options.levers.best_bound && options.levers.propagation);
}

TEST(CommandLine, SetsTheGlobalEffort) {
  EXPECT_EQ(search_options({"m.nl", "--global", "on"}).global, GlobalEffort::on);
  EXPECT_EQ(search_options({"m", "-AMPL", "global=0"}).global, GlobalEffort::off);
  EXPECT_EQ(search_options({"m", "-AMPL", "global=auto"}, "global on").global, GlobalEffort::automatic);
  EXPECT_EQ(refusal({"m.nl", "--global=full"}), "--global needs auto, on or off, not 'full'");
  EXPECT_TRUE(refusal({"m.nl", "--global=on", "--method=dak"}).starts_with("global on needs method auto"));
}

TEST(CommandLine, TakesOptionsAsJumpAndAmplWriteThem) {
  const Invocation jump = parse_command_line({"m.nl", "-AMPL", R"(method="dak")", R"(json="a/b c.json")", "relax"}, "");
  EXPECT_EQ(jump.settings.search.method, Method::dak);
  EXPECT_EQ(jump.settings.json_file, "a/b c.json");
  EXPECT_TRUE(jump.settings.search.relax);
  EXPECT_EQ(search_options({"m", "-AMPL", "lim:time=3"}).time_limit, 3);
  EXPECT_EQ(search_options({"m", "-AMPL"}, "timelim 4").time_limit, 4);
  EXPECT_EQ(parse_command_line({"-s", "a/m.nl"}, "").settings.sol_file, "a/m.sol");
  EXPECT_EQ(parse_command_line({"m.mod", "wantsol=9"}, "").settings.sol_file, "m.sol");
  EXPECT_EQ(parse_command_line({"m.nl", "wantsol=2"}, "").settings.sol_file, "");
}

TEST(CommandLine, FindsTheFilesOfAStub) {
  for (const char* stub : {"a.b/m", "a.b/m.nl"}) {
    const Invocation invocation = parse_command_line({stub, "-AMPL"}, "");
    EXPECT_EQ(invocation.problem, Words{"a.b/m.nl"});
    EXPECT_EQ(invocation.settings.sol_file, "a.b/m.sol");
  }
}

TEST(CommandLine, TakesAPathWithAnEqualsSignOrAHyphenAsAPath) {
  EXPECT_EQ(parse_command_line({"runs/n=3.nl"}, "").problem, Words{"runs/n=3.nl"});
  EXPECT_EQ(parse_command_line({"--quiet", "--", "-v"}, "").problem, Words{"-v"});
}

TEST(CommandLine, WarnsOnceAboutAnOptionThatPyomoSendsTwice) {
  EXPECT_EQ(parse_command_line({"m", "-AMPL", "mu_init=1", "wantsol=1"}, "mu_init=1").warnings,
            Words{"option 'mu_init' has no meaning here and is ignored"});
}

TEST(CommandLine, SaysWhatIsWrongAndWhatWasMeant) {
  EXPECT_EQ(refusal({"m.nl", "--time-limt", "3"}), "'--time-limt' is not an option; did you mean '--time-limit'?");
  EXPECT_EQ(refusal({"m.nl", "treads=2"}), "'treads' is not an option; did you mean 'threads'?");
  EXPECT_EQ(refusal({"m.nl", "--gap", "1,5"}), "--gap needs a number that is 0 or more, not '1,5'");
  EXPECT_EQ(refusal({"m.nl", "--json", "--quiet"}), "--json needs a file name, not '--quiet'");
  EXPECT_EQ(refusal({"m.nl"}, "method=oa"), "in minlp_mpi_options: method needs auto, dak or bbb, not 'oa'");
  EXPECT_EQ(refusal({"m.nl"}, "json='a b"), "in minlp_mpi_options: the quote in 'a b is never closed");
}

TEST(CommandLine, RefusesValuesOutsideTheirRange) {
  for (const char* word :
       {"time_limit=-1", "time_limit=nan", "time_limit=5s", "time_limit=", "threads=-2", "threads=1.5", "threads=99999",
        "grain=0", "criterion=5", "relax=2", "memory_limit=0", "disable=presolve,", "seed=-1", "gap=inf"}) {
    EXPECT_NE(refusal({"m.nl", word}).find(" needs "), std::string::npos) << word;
  }
}

TEST(OptionTable, StatesTheDefaultsThatTheSearchHas) {
  Settings stated;
  for (const OptionGroup& group : option_groups()) {
    for (const OptionSpec& option : group.options) {
      if (!option.default_text.empty()) set_option(stated, option, option.key, option.default_text);
    }
  }
  const auto with_defaults = [](const Options& o) {
    return std::tuple(o.method, o.global, o.threads, o.relative_gap, o.absolute_gap, o.grain, o.seed,
                      o.checkpoint_interval, o.stall_timeout);
  };
  EXPECT_TRUE(with_defaults(stated.search) == with_defaults(Options{}));
}

TEST(OptionTable, HasAnOptionForEachAlias) {
  for (const OptionAlias& alias : option_aliases()) EXPECT_NE(find_option(alias.key), nullptr) << alias.alias;
}

TEST(Manuals, AreInStepWithTheTable) {
  for (const auto& [name, text] :
       {std::pair{"docs/options.md", markdown_page()}, std::pair{"app/share/minlp_mpi.1", man_page()},
        std::pair{"app/share/minlp_mpi.bash", bash_completion()}}) {
    const std::string path = std::string(MINLP_SOURCE_DIR "/") + name;
    if (std::getenv("MINLP_UPDATE_MANUALS") != nullptr) std::ofstream(path) << text;
    std::ostringstream stored;
    stored << std::ifstream(path).rdbuf();
    EXPECT_TRUE(stored.str() == text) << name << " is stale; run MINLP_UPDATE_MANUALS=1 build/tests/app_tests";
  }
}

}  // namespace
}  // namespace minlp
