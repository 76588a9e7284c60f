#include "problems/mod/expansion/model_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/model/algebra/rounded.hpp"
#include "problems/mod/expansion/disjunctions.hpp"
#include "problems/mod/expansion/domains.hpp"
#include "problems/mod/expansion/interpreter.hpp"

namespace minlp::mod {
namespace {

constexpr std::size_t bytes_per_name = 128;  // Beside its characters: the table entries and the node that go with it.
constexpr std::size_t most_definitions = 1'000'000;

class ModelBuilder {
 public:
  ModelBuilder(Script& script, Reading& reading)
      : script_(script), reading_(reading), budget_(script.budget), evaluator_(script, model_.graph) {}

  Model build() {
    choices_ = run_commands(script_, evaluator_);
    count_members(Role::variable, budget_.limits().variables, "variables");
    count_members(Role::constraint, budget_.limits().constraints, "constraints");
    evaluator_.use_columns(add_variables());
    for (const Entity& entity : script_.entities) {
      Evaluator::Frame frame(evaluator_, &entity);
      try {
        add_functions(entity, frame);
      } catch (const Undefined& error) {
        evaluator_.fail(entity.where, error.what());
      }
    }
    check_choice_of_objective();
    add_disjunctions(model_, disjunctions_, choices_.relaxes_integrality, script_, reading_);
    if (reading_.wants_definitions && std::ranges::any_of(script_.entities, is_defined_variable)) add_definitions();
    return std::move(model_);
  }

 private:
  static bool is_defined_variable(const Entity& entity) { return entity.role == Role::variable && entity.definition; }

  // They are only reported, so one that cannot be computed is no error.
  void add_definitions() {
    ExpressionGraph of_model = model_.graph;
    std::vector<Definitions::Member>& members = reading_.definitions.members;
    for (const Entity& entity : script_.entities) {
      if (!is_defined_variable(entity)) continue;
      const std::size_t size_before = members.size();
      const auto leave_out = [&](std::string_view cause) {
        members.resize(size_before);
        script_.warn(entity.where, fmt::format("{} is left out of the results: {}", in_quotes(entity.name),
                                               cause.substr(0, cause.find('\n'))));
      };
      try {
        Evaluator::Frame(evaluator_, &entity).for_each_member([&](const Tuple& key) {
          if (members.size() == most_definitions) throw Undefined("there are over a million defined variables");
          const Scalar value = evaluator_.value_of(entity, key, entity.where).scalar;
          members.push_back({name_of(entity, key, 0), evaluator_.arithmetic().node(value, entity.where)});
        });
      } catch (const std::runtime_error& error) {
        leave_out(error.what());
      }
    }
    reading_.definitions.graph = std::exchange(model_.graph, std::move(of_model));
  }

  // Counting stores nothing, so a model that is too large is refused before its memory is spent.
  void count_members(Role role, std::int64_t limit, std::string_view what) {
    std::int64_t count = 0;
    for (const Entity& entity : script_.entities) {
      if (entity.role != role || (role == Role::variable && !entity.is_decision())) continue;
      const Evaluator::Frame frame(evaluator_, &entity);
      evaluator_.for_each(entity.indexing, [&] { return ++count <= limit; });
      if (count > limit)
        fail(entity.where, fmt::format("the model is too large: this passes the limit of {} {}", limit, what));
    }
  }

  std::vector<Table<ExprId>> add_variables() {
    std::vector<Table<ExprId>> columns(script_.entities.size());
    for (const Entity& entity : script_.entities) {
      if (!entity.is_decision()) continue;
      Evaluator::Frame(evaluator_, &entity).for_each_member([&](const Tuple& key) {
        columns[entity.id][key] = model_.graph.variable(model_.variable_count());
        model_.variables.push_back(variable(entity, key));
      });
    }
    return columns;
  }

  Variable variable(const Entity& entity, const Tuple& key) {
    Variable result{.name = name_of(entity, key, sizeof(Variable))};
    const bool is_fixed = choices_.withholds(entity, key);
    if (is_fixed || entity.fallback || entity.given_default || entity.given.find(key)) {
      const Atom start = evaluator_.value_of(entity, key, entity.where).scalar.atom;
      if (start.symbol || std::isinf(start.number)) {
        evaluator_.fail(entity.where, fmt::format("{} cannot start at {}", result.name, written(start)));
      }
      result.initial = start.number;
    }
    if (const int* priority = choices_.priorities[entity.id].find(key)) result.priority = *priority;
    if (is_fixed) {
      result.lower = result.upper = *result.initial;  // As in AMPL, it is a constant, whatever its declaration says.
    } else {
      set_domain(result, entity);
    }
    return result;
  }

  void set_domain(Variable& variable, const Entity& entity) {
    Set::Interval box = evaluator_.bounds(entity);
    std::vector<SharedSet> lists;
    std::vector<Set::Interval> pieces;
    for (const auto& [relation, operand] : entity.restrictions) {
      if (relation != Link::none) continue;
      if (pieces.empty()) {
        pieces = pieces_of_union(*operand, evaluator_, budget_);
        if (!pieces.empty()) continue;
      }
      SharedSet members = evaluator_.set(*operand);
      if (const auto interval = members->as_interval() ? members->as_interval() : members->as_integer_range()) {
        box = {std::max(box.lower, interval->lower), std::min(box.upper, interval->upper),
               box.is_integral || interval->is_integral};
      } else {
        lists.push_back(std::move(members));
      }
    }
    require_finite_side(variable.name, box.lower, box.upper, entity.where);
    variable.lower = box.lower;
    variable.upper = box.upper;
    if (!pieces.empty() && pieces.front().is_integral) box.is_integral = true;
    variable.domain = box.is_integral ? Domain::integer : Domain::continuous;
    if (!lists.empty()) set_finite_domain(variable, Set::interval(box), lists, entity.where);
    if (!pieces.empty()) set_pieces(variable, pieces_within(std::move(pieces), variable), entity.where);
    if (!choices_.relaxes_integrality) return;
    variable.domain = Domain::continuous;
    variable.values.clear();
  }

  // For the variable that is about to be added.
  void set_pieces(Variable& variable, std::vector<Set::Interval> pieces, Location where) {
    if (pieces.empty())
      evaluator_.fail(where, variable.name + " has no value that is in its set and within its bounds");
    variable.lower = pieces.front().lower;
    variable.upper = pieces.back().upper;
    if (pieces.size() == 1) return;
    budget_.hold(pieces.size() * (sizeof(Variable) + sizeof(Row) + bytes_per_name), where);
    disjunctions_.with_gaps.emplace_back(model_.variable_count(), std::move(pieces));
  }

  void set_finite_domain(Variable& variable, const Set& box, const std::vector<SharedSet>& lists, Location where) {
    const Set& first = *lists.front();
    budget_.spend(first.size(), where);
    budget_.hold(first.size() * sizeof(double), where);
    for (std::int64_t position = 0; position < first.size(); ++position) {
      const Atom member = first.at(position);
      if (member.symbol || std::isinf(member.number)) {
        evaluator_.fail(where, fmt::format("{} cannot take the value {}", variable.name, written(member)));
      }
      const auto has_member = [&](const SharedSet& list) { return list->contains({&member, 1}); };
      if (box.contains({&member, 1}) && std::all_of(lists.begin() + 1, lists.end(), has_member)) {
        variable.values.push_back(member.number);
      }
    }
    if (variable.values.empty())
      evaluator_.fail(where, variable.name + " has no value that is in its set and within its bounds");
    std::ranges::sort(variable.values);
    variable.values.erase(std::unique(variable.values.begin(), variable.values.end()), variable.values.end());
    variable.domain = Domain::finite_set;
    variable.lower = variable.values.front();
    variable.upper = variable.values.back();
  }

  void add_functions(const Entity& entity, Evaluator::Frame& frame) {
    if (entity.role == Role::constraint) {
      frame.for_each_member([&](const Tuple& key) {
        if (!choices_.withholds(entity, key)) add_constraint(entity, key);
      });
    } else if (entity.role == Role::objective) {
      frame.for_each_member([&](const Tuple& key) {
        if (is_the_objective(entity, key)) set_objective(entity, key);
      });
    } else if (entity.role == Role::variable && entity.definition && !entity.restrictions.empty()) {
      frame.for_each_member([&](const Tuple& key) {
        const Set::Interval box = evaluator_.bounds(entity);
        model_.rows.push_back(
            row(entity, key, box.lower, evaluator_.value_of(entity, key, entity.where).scalar, box.upper));
      });
    }
  }

  // The one that objno or `objective` named, or else the first, as AMPL's solvers take it.
  bool is_the_objective(const Entity& entity, const Tuple& key) {
    if (choices_.withholds(entity, key)) return false;
    if (++objectives_ == 2) second_objective_ = entity.where;
    if (reading_.objective_number) return objectives_ == *reading_.objective_number;
    return choices_.objective ? choices_.objective == &entity && choices_.objective_key == key : objectives_ == 1;
  }

  void check_choice_of_objective() {
    if (reading_.objective_number > objectives_) {
      throw ModelError(fmt::format("{}: objno is {}, but the model's objectives number {}",
                                   script_.sources.front().name, *reading_.objective_number, objectives_));
    }
    if (objectives_ < 2 || reading_.objective_number || choices_.objective) return;
    script_.warn(second_objective_,
                 fmt::format("only the first objective, {}, is solved; 'objective NAME;' picks another",
                             in_quotes(model_.objective_name)));
  }

  void set_objective(const Entity& entity, const Tuple& key) {
    model_.objective_name = subscripted(entity.name, key);
    model_.objective = function(evaluator_.scalar(*entity.definition), entity.where);
    model_.sense = entity.is_maximised ? Sense::maximise : Sense::minimise;
  }

  void add_constraint(const Entity& entity, const Tuple& key) {
    if (entity.is_logical) {
      const ExprId condition = evaluator_.arithmetic().node(evaluator_.scalar(*entity.definition), entity.where);
      return disjunctions_.logical.push_back({name_of(entity, key, sizeof(Row)), condition, entity.where});
    }
    Row first = row(entity, key, *entity.definition);
    if (!entity.complement) return model_.rows.push_back(std::move(first));
    Row second = row(entity, key, *entity.complement);
    const auto is_free = [](const Row& part) { return part.lower == -infinity && part.upper == infinity; };
    const bool has_bare_part = entity.definition->operands.size() == 1 || entity.complement->operands.size() == 1;
    if (!has_bare_part && (is_free(first) || is_free(second))) {
      evaluator_.fail(entity.where, "two inequalities that complement each other need finite sides");
    }
    if (entity.definition->operands.size() == 1) std::swap(first, second);
    disjunctions_.complementary.emplace_back(std::move(first), std::move(second));
  }

  Row row(const Entity& entity, const Tuple& key, const Expr& chain) {
    const std::vector<const Expr*>& sides = chain.operands;
    if (sides.size() == 1) {
      return {.name = name_of(entity, key, sizeof(Row)), .body = function(evaluator_.scalar(*sides[0]), entity.where)};
    }
    const Link relation = sides[1]->joined_by;
    if (sides.size() == 3) {
      const double first = range_end(*sides[0]);
      const Scalar body = evaluator_.scalar(*sides[1]);
      const double last = range_end(*sides[2]);
      return relation == Link::at_most ? row(entity, key, first, body, last) : row(entity, key, last, body, first);
    }
    Scalar body = evaluator_.scalar(*sides[0]);
    Scalar limit = evaluator_.scalar(*sides[1]);
    const bool is_mirrored = body.is_constant() && (!limit.is_constant() || std::isinf(body.atom.number));
    if (is_mirrored) std::swap(body, limit);
    if (!limit.is_constant() || limit.atom.symbol) {
      Arithmetic& arithmetic = evaluator_.arithmetic();
      body = arithmetic.apply(Op::sum, {body, arithmetic.apply(Op::negate, {limit}, entity.where)}, entity.where);
      limit = constant(0);
    }
    const bool has_lower = relation != (is_mirrored ? Link::at_least : Link::at_most);
    const bool has_upper = relation != (is_mirrored ? Link::at_most : Link::at_least);
    return row(entity, key, has_lower ? limit.atom.number : -infinity, body, has_upper ? limit.atom.number : infinity);
  }

  double range_end(const Expr& end) {
    const Scalar value = evaluator_.scalar(end);
    if (!value.is_constant())
      evaluator_.fail(end.where, "the ends of a range must be constants; write two constraints");
    if (value.atom.symbol) evaluator_.fail(end.where, written(value.atom) + " is a symbol, where a number is needed");
    return value.atom.number;
  }

  Row row(const Entity& entity, const Tuple& key, double lower, Scalar body, double upper) {
    Row result{.name = name_of(entity, key, sizeof(Row)), .body = function(body, entity.where)};
    require_finite_side(result.name, lower, upper, entity.where);
    result.lower = side_less(lower, result.body.constant);
    result.upper = side_less(upper, result.body.constant);
    result.body.constant = 0;
    return result;
  }

  Function function(Scalar body, Location where) {
    Function result = to_function(model_.graph, evaluator_.arithmetic().node(body, where));
    const auto is_finite = [](const LinearTerm& term) { return std::isfinite(term.coefficient); };
    if (!std::isfinite(result.constant) || !std::ranges::all_of(result.linear, is_finite)) {
      evaluator_.fail(where, "a coefficient is too large for a number");
    }
    const std::size_t terms =
        result.linear.size() + (result.is_linear() ? 0 : model_.graph.operands(result.nonlinear).size());
    budget_.spend(static_cast<std::int64_t>(terms), where);
    budget_.hold(terms * sizeof(LinearTerm), where);
    return result;
  }

  void require_finite_side(const std::string& name, double lower, double upper, Location where) const {
    if (lower == infinity) evaluator_.fail(where, name + " has a lower bound of Infinity");
    if (upper == -infinity) evaluator_.fail(where, name + " has an upper bound of -Infinity");
  }

  std::string name_of(const Entity& entity, const Tuple& key, std::size_t bytes_of_owner) {
    std::string name = subscripted(entity.name, key);
    budget_.hold(bytes_of_owner + bytes_per_name + name.size(), entity.where);
    return name;
  }

  Script& script_;
  Reading& reading_;
  Budget& budget_;
  Model model_;
  Evaluator evaluator_;
  Choices choices_;
  int objectives_ = 0;
  Location second_objective_;
  Disjunctions disjunctions_;
};

}  // namespace

Model build_model(Script& script, Reading& reading) { return ModelBuilder(script, reading).build(); }

}  // namespace minlp::mod
