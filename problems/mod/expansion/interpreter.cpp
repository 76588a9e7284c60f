#include "problems/mod/expansion/interpreter.hpp"

#include <algorithm>

namespace minlp::mod {
namespace {

constexpr double highest_priority = 1e9;
constexpr std::int64_t steps_per_command = 10;

enum class Flow : std::uint8_t { onward, next_pass, leave_loop };

class Interpreter {
 public:
  Interpreter(Script& script, Evaluator& evaluator) : script_(script), evaluator_(evaluator) {
    choices_.withheld.resize(script.entities.size());
    choices_.priorities.resize(script.entities.size());
  }

  Choices run() {
    run_statements(script_.commands);
    for (const Entity& entity : script_.entities) evaluator_.check_given(entity);
    run_statements(script_.checks);
    return std::move(choices_);
  }

 private:
  void run_statements(const std::vector<Command>& statements) {
    for (const Command& statement : statements) {
      const Evaluator::Frame frame(evaluator_, nullptr);
      run(statement);
    }
  }

  Flow run(const std::vector<Command>& block) {
    for (const Command& command : block) {
      if (const Flow flow = run(command); flow != Flow::onward) return flow;
    }
    return Flow::onward;
  }

  Flow run(const Command& command) {
    script_.budget.spend(steps_per_command, command.where);
    switch (command.verb) {
      case Verb::branch:
        return run(evaluator_.holds(*command.value) ? command.body : command.otherwise);
      case Verb::leave_loop:
        return Flow::leave_loop;
      case Verb::next_pass:
        return Flow::next_pass;
      case Verb::for_each:
        for_each(command);
        break;
      case Verb::repeat:
        repeat(command);
        break;
      case Verb::check:
        check(command);
        break;
      case Verb::set_starts:
        for (const Start& start : command.starts) evaluator_.assign(*start.variable, start.key, start.given);
        break;
      case Verb::relax:
      case Verb::unrelax:
        choices_.relaxes_integrality = command.verb == Verb::relax;
        break;
      default:
        change_target(command);
    }
    return Flow::onward;
  }

  // The members are listed first, since the body may change what they depend on.
  void for_each(const Command& loop) {
    std::vector<Tuple> members;
    const std::size_t bytes = Set::bytes_per_member(loop.indexing->slots.size());
    evaluator_.for_each(loop.indexing, [&] {
      script_.budget.hold(bytes, loop.where);
      members.push_back(evaluator_.current_member(loop.indexing));
      return true;
    });
    Budget::Forecast forecast(script_.budget, std::ssize(members), loop.where);
    for (const Tuple& member : members) {
      evaluator_.set_current_member(*loop.indexing, member);
      if (run(loop.body) == Flow::leave_loop) break;
      forecast.end_pass();
    }
    script_.budget.release(members.size() * bytes);
  }

  void repeat(const Command& loop) {
    const auto allows = [&](const Expr* condition) { return !condition || evaluator_.holds(*condition); };
    while (allows(loop.value) && run(loop.body) != Flow::leave_loop && allows(loop.go_again)) {
      script_.budget.spend(steps_per_command, loop.where);
    }
  }

  void check(const Command& command) {
    evaluator_.for_each(command.indexing, [&] {
      if (evaluator_.holds(*command.value)) return true;
      const Tuple member = evaluator_.current_member(command.indexing);
      fail(command.where, "this check fails" + (member.empty() ? "" : " for " + written(member)));
    });
  }

  // All of the values are computed before any is assigned: let {i in I} w[i] := w[i] / sum {j in I} w[j].
  void change_target(const Command& command) {
    const Expr& target = *command.target;
    Entity& entity = *target.entity;
    const bool sets_one_set = entity.role == Role::set && !command.indexing;
    if (sets_one_set && target.slot >= 0 &&
        evaluator_.change_in_place(entity, evaluator_.subscripts(target), *command.value))
      return;
    const bool is_whole = target.operands.size() != entity.subscript_count();
    std::vector<std::pair<Tuple, Value>> changes;
    const auto add_change = [&](const Tuple& key, const Value& value) {
      script_.budget.hold(bytes_per_value(key), command.where);
      changes.emplace_back(key, value);
    };
    evaluator_.for_each(command.indexing, [&] {
      const Tuple key = evaluator_.subscripts(target);
      const Value value = value_in(command);
      Evaluator::Frame frame(evaluator_, &entity);
      if (is_whole) {
        frame.for_each_member([&](const Tuple& member) { add_change(member, value); });
      } else {
        frame.enter(key, target.where);
        add_change(key, value);
      }
      return true;
    });
    for (const auto& [key, value] : changes) {
      script_.budget.release(bytes_per_value(key));
      change(command, entity, key, value);
    }
  }

  Value value_in(const Command& command) {
    if (!command.value) return {};
    if (command.value->is_set()) return {{}, evaluator_.set(*command.value)};
    const bool may_be_symbol = command.target->entity->is_symbolic;
    return {{may_be_symbol ? evaluator_.atom(*command.value) : Atom{evaluator_.number(*command.value)}}};
  }

  void change(const Command& command, Entity& entity, const Tuple& key, const Value& value) {
    if (command.verb == Verb::prioritise) {
      const double priority = std::clamp(value.scalar.atom.number, -highest_priority, highest_priority);
      choices_.priorities[entity.id][key] = static_cast<int>(priority);
      return;
    }
    if (command.value) evaluator_.assign(entity, key, {value, command.target->where});
    if (command.verb == Verb::let) return;
    choices_.withheld[entity.id][key] = command.verb == Verb::fix || command.verb == Verb::drop;
    if (command.verb == Verb::choose_objective) {
      choices_.objective = &entity;
      choices_.objective_key = key;
    }
  }

  Script& script_;
  Evaluator& evaluator_;
  Choices choices_;
};

}  // namespace

Choices run_commands(Script& script, Evaluator& evaluator) { return Interpreter(script, evaluator).run(); }

}  // namespace minlp::mod
