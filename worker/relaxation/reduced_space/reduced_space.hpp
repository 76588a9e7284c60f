#pragma once

#include <memory>

#include "common/model/model.hpp"
#include "worker/relaxation/relaxator.hpp"

namespace minlp {

/// Bounds and splits in the few variables from which a model's equalities define all the others, without an LP. Null
/// if they are not few, if one lacks a bound, or if the model has few nonlinear terms. The model must outlive it.
std::unique_ptr<Relaxator> make_reduced_space(const Model& model, const StopRule& stop);
/// The same for a convex or linear model, which gains only if its binaries spell `max`, `min` or `abs`.
std::unique_ptr<Relaxator> make_reduced_space_of_kinks(const Model& model, const StopRule& stop);

namespace reduced_space {

/// What a model must meet for its reduced space to be worth a race.
struct Demands {
  int most_independents;
  int least_pieces_for_each_independent;
};

/// Of the model as a whole.
std::unique_ptr<Relaxator> make_within(const Model& model, Demands demands, const StopRule& stop);

}  // namespace reduced_space

}  // namespace minlp
