#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string_view>

#include "worker/heuristics/heuristic.hpp"

namespace minlp {

enum class Requirement : std::uint8_t {
  nothing,
  discrete,
  /// Discrete variables, and a tree on an LP. The heuristic then runs on the NLP, whose leaves are sure to be feasible.
  linear_tree,
};

/// When a heuristic of a nonconvex model is tried before any relaxation is solved.
enum class Early : std::uint8_t { never, if_large, always };

/// A heuristic and the terms on which it runs. Shares are of the tree's own work; at 0 it never runs.
struct Plan {
  std::string_view name;
  bool Levers::*lever;
  std::unique_ptr<Heuristic> (*make)(HeuristicWorkspace&);
  Requirement requirement = Requirement::discrete;
  double convex_share = 0;
  double nonconvex_share = 0;
  double linear_factor = 1;  ///< Of the share on a linear model.
  /// On a convex model, the budgets that the tree works first, so that small trees are spared the run.
  double wait = 0;
  double reach = 1;  ///< On a nonconvex model, the share that it gets of the budget's part that grows with the size.
  Early early = Early::never;
  bool suits_sub_problems = false;
};

inline constexpr std::array plans{
    Plan{.name = "heuristic/tabu",
         .lever = &Levers::local_search,
         .make = make_tabu,
         .convex_share = 0.03,
         .nonconvex_share = 3,
         .wait = 1,
         .early = Early::always},
    Plan{.name = "heuristic/rounding",
         .lever = &Levers::rounding,
         .make = make_rounding,
         .convex_share = 0.02,
         .nonconvex_share = 0.08,
         .reach = 0.1,
         .early = Early::if_large,
         .suits_sub_problems = true},
    Plan{.name = "heuristic/diving",
         .lever = &Levers::diving,
         .make = make_diving,
         .convex_share = 0.04,
         .nonconvex_share = 0.15,
         .reach = 0.3,
         .suits_sub_problems = true},
    Plan{.name = "heuristic/linearisation",
         .lever = &Levers::neighbourhood,
         .make = make_linearisation,
         .nonconvex_share = 0.3,
         .early = Early::if_large},
    Plan{.name = "heuristic/undercover",
         .lever = &Levers::neighbourhood,
         .make = make_undercover,
         .requirement = Requirement::nothing,
         .nonconvex_share = 0.12},
    Plan{.name = "heuristic/pump",
         .lever = &Levers::pump,
         .make = make_pump,
         .convex_share = 0.03,
         .nonconvex_share = 0.1,
         .wait = 4,
         .reach = 0.3},
    Plan{.name = "heuristic/neighbourhood",
         .lever = &Levers::neighbourhood,
         .make = make_neighbourhood,
         .convex_share = 0.1,
         .nonconvex_share = 0.3,
         .linear_factor = 3,
         .wait = 3,
         .reach = 0.1},
    Plan{.name = "heuristic/local_search",
         .lever = &Levers::local_search,
         .make = make_local_search,
         .convex_share = 0.02,
         .nonconvex_share = 0.15,
         .wait = 3,
         .reach = 0.05},
    Plan{.name = "heuristic/annealing",
         .lever = &Levers::local_search,
         .make = make_annealing,
         .convex_share = 0.03,
         .nonconvex_share = 0.5,
         .wait = 3,
         .early = Early::if_large},
    Plan{.name = "heuristic/multistart",
         .lever = &Levers::multistart,
         .make = make_multistart,
         .requirement = Requirement::nothing,
         .nonconvex_share = 0.3,
         .reach = 0.3},
    Plan{.name = "heuristic/diving",
         .lever = &Levers::diving,
         .make = make_diving,
         .requirement = Requirement::linear_tree,
         .convex_share = 0.03,
         .wait = 6},
};

}  // namespace minlp
