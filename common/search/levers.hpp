#pragma once

#include <array>
#include <string_view>

namespace minlp {

/// The parts of Method::automatic. Each can be switched off, to measure it or to work around it.
struct Levers {
  bool presolve = true;
  bool probing = true;
  bool propagation = true;
  bool reduced_cost_fixing = true;
  bool best_bound = true;
  bool outer_approximation = true;
  bool cuts = true;
  bool perspective = true;
  bool splitting = true;
  bool rounding = true;
  bool diving = true;
  bool pump = true;
  bool neighbourhood = true;
  bool multistart = true;
  bool local_search = true;
  bool obbt = true;
  bool rlt = true;
  bool quadratic_cuts = true;
  bool cones = true;
  bool symmetry = true;
  bool conflicts = true;
  bool restarts = true;
  bool tree_cuts = true;
  bool components = true;
  bool relaxators = true;
};

struct LeverName {
  std::string_view name;
  bool Levers::*member;
  std::string_view description;
};

inline constexpr std::array lever_names{
    LeverName{"presolve", &Levers::presolve, "model reductions before the search"},
    LeverName{"probing", &Levers::probing, "trying both values of each binary during presolve"},
    LeverName{"propagation", &Levers::propagation, "bound propagation at every node"},
    LeverName{"reduced_cost_fixing", &Levers::reduced_cost_fixing, "tightening bounds by reduced gradients"},
    LeverName{"best_bound", &Levers::best_bound, "best-bound selection with plunging, instead of depth first"},
    LeverName{"outer_approximation", &Levers::outer_approximation, "linear relaxations of convex models"},
    LeverName{"cuts", &Levers::cuts, "mixed-integer cuts in the linear relaxation"},
    LeverName{"perspective", &Levers::perspective, "perspective cuts for terms that a binary switches off"},
    LeverName{"splitting", &Levers::splitting, "one variable for each summand of a separable sum"},
    LeverName{"rounding", &Levers::rounding, "rounding a relaxation's optimum"},
    LeverName{"diving", &Levers::diving, "fixing and solving again until the point is integral"},
    LeverName{"pump", &Levers::pump, "the feasibility pump"},
    LeverName{"neighbourhood", &Levers::neighbourhood, "searching a small tree around the incumbent"},
    LeverName{"multistart", &Levers::multistart, "random starts on nonconvex models"},
    LeverName{"local_search", &Levers::local_search, "moves and swaps of discrete values"},
    LeverName{"obbt", &Levers::obbt, "minimising and maximising variables over the linear relaxation"},
    LeverName{"rlt", &Levers::rlt, "products of linear rows and bounds, on nonconvex models"},
    LeverName{"quadratic_cuts", &Levers::quadratic_cuts, "triangle and eigenvector cuts on products"},
    LeverName{"cones", &Levers::cones, "recognising second-order cones in nonconvex quadratic rows"},
    LeverName{"symmetry", &Levers::symmetry, "ordering variables that can be exchanged"},
    LeverName{"conflicts", &Levers::conflicts, "learning nogoods from the nodes that fail"},
    LeverName{"restarts", &Levers::restarts, "presolving again, and growing a slow tree anew"},
    LeverName{"tree_cuts", &Levers::tree_cuts, "new mixed-integer cuts below the root"},
    LeverName{"components", &Levers::components, "searching the independent parts of a model one by one"},
    LeverName{"relaxators", &Levers::relaxators, "semidefinite and other bounds that race the linear relaxation"},
};

}  // namespace minlp
