#include "problems/mod/syntax/data.hpp"

#include <fmt/format.h>

#include <functional>

#include "problems/mod/syntax/typography.hpp"

namespace minlp::mod {
namespace {

/// [a,*,*]: the empty places are filled by the labels that follow.
using Pattern = std::vector<std::optional<Atom>>;

std::size_t free_places(const Pattern& pattern) { return std::ranges::count(pattern, std::optional<Atom>()); }

Tuple filled(const Pattern& pattern, const Tuple& labels) {
  Tuple key;
  auto label = labels.begin();
  for (const std::optional<Atom>& place : pattern) key.push_back(place ? *place : *label++);
  return key;
}

class DataParser {
 public:
  DataParser(Script& script, Lexer& lexer) : script_(script), lexer_(lexer) {}

  std::vector<Start> parse() {
    if (lexer_.take().is("set")) {
      set_statement();
    } else if (lexer_.peek().is_any({":", "default"})) {
      columns_statement();
    } else {
      parameter_statement();
    }
    return std::move(starts_);
  }

 private:
  // set S[subscripts] := members, (templates) and tables of + and -
  void set_statement() {
    const Location where = lexer_.peek().where;
    Entity& entity = declared(true);
    Tuple key;
    if (lexer_.accept("[")) {
      while (!closes("]")) key.push_back(label());
    }
    if (key.size() != entity.subscript_count()) {
      fail(where,
           fmt::format("{} takes {} subscripts, not {}", in_quotes(entity.name), entity.subscript_count(), key.size()));
    }
    Set members;
    Pattern pattern(entity.dimension);
    assignment();
    while (!closes(";")) {
      const Location start = lexer_.peek().where;
      if (at_table()) {
        table(pattern, [&](const Tuple& member) {
          if (!lexer_.peek().is_any({"+", "-"})) lexer_.fail_expected("'+' or '-'");
          if (const Token sign = lexer_.take(); sign.is("+")) add_member(members, member, entity, sign.where);
        });
      } else if (lexer_.accept("(")) {
        pattern = template_until(")", entity, entity.dimension, start);
        assignment();
        if (free_places(pattern) > 0) continue;
        add_member(members, filled(pattern, {}), entity, start);
        pattern = Pattern(entity.dimension);
      } else {
        if (entity.dimension == 1) commas_.look_at(start);
        if (members.size() >= 2) commas_.refuse_doubt();
        add_member(members, filled(pattern, labels(free_places(pattern))), entity, start);
      }
    }
    give(entity, key, {{{}, std::make_shared<Set>(std::move(members))}, where});
  }

  // param p default 0 := lists, [templates] and tables
  void parameter_statement() {
    Entity& entity = declared(false);
    if (lexer_.accept("default")) entity.given_default = value(entity);
    Pattern pattern(entity.subscript_count());
    assignment();
    while (!closes(";")) {
      const Location start = lexer_.peek().where;
      if (at_table()) {
        table(pattern, [&](const Tuple& key) { entry(entity, key); });
      } else if (lexer_.accept("[")) {
        pattern = template_until("]", entity, entity.subscript_count(), start);
        assignment();
      } else {
        entry(entity, filled(pattern, labels(free_places(pattern))));
      }
    }
  }

  // param: SET: p q r := one row for each subscript
  void columns_statement() {
    std::optional<Given> shared_default;
    if (lexer_.accept("default")) shared_default = Given{{{label()}}, lexer_.peek().where};
    lexer_.expect(":");
    const Location where = lexer_.peek().where;
    Entity* set = lexer_.peek_second().is(":") ? &declared(true) : nullptr;
    if (set) lexer_.take();
    std::vector<Entity*> columns;
    do {
      columns.push_back(&declared(false));
      if (shared_default) columns.back()->given_default = shared_default;
    } while (!closes(":=") && !lexer_.accept("="));

    const std::size_t dimension = columns[0]->subscript_count();
    for (const Entity* column : columns) {
      if (column->subscript_count() == dimension) continue;
      fail(where, fmt::format("{} and {} differ in their number of subscripts, so they cannot share a table",
                              in_quotes(columns[0]->name), in_quotes(column->name)));
    }
    if (set && (set->subscript_count() > 0 || set->dimension != static_cast<int>(dimension))) {
      fail(where,
           fmt::format("{} is not a set of the subscripts of {}", in_quotes(set->name), in_quotes(columns[0]->name)));
    }
    Set members;
    Pattern pattern(dimension);
    while (!closes(";")) {
      const Location start = lexer_.peek().where;
      if (lexer_.accept("[")) {
        pattern = template_until("]", *columns[0], dimension, start);
        if (free_places(pattern) > 0) continue;
      }
      const Tuple key = filled(pattern, labels(free_places(pattern)));
      if (set) add_member(members, key, *set, start);
      for (Entity* column : columns) entry(*column, key);
    }
    if (set) give(*set, {}, {{{}, std::make_shared<Set>(std::move(members))}, where});
  }

  bool at_table() { return lexer_.peek().is(":") || (lexer_.peek().is("(") && lexer_.peek_second().is("tr")); }

  // (tr) : columns := rows. Each further line of the heading starts with ':' and gives one more subscript.
  void table(const Pattern& pattern, const std::function<void(const Tuple&)>& read_cell) {
    const Location where = lexer_.peek().where;
    if (lexer_.accept("(")) {
      lexer_.take();
      lexer_.expect(")");
      is_transposed_ = true;
    }
    lexer_.accept(":");
    std::vector<Tuple> heading(1);
    while (!closes(":=") && !lexer_.accept("=")) {
      if (lexer_.accept(":")) heading.emplace_back();
      heading.back().push_back(label());
    }
    const std::size_t width = heading[0].size();
    if (width == 0 || std::ranges::any_of(heading, [&](const Tuple& line) { return line.size() != width; })) {
      fail(where, "each line of this table's heading needs one label for each column");
    }
    if (free_places(pattern) <= heading.size()) {
      fail(where, fmt::format("a table gives at least {} subscripts, but {} can be given here", heading.size() + 1,
                              free_places(pattern)));
    }
    for (skip_commas(); !lexer_.peek().is_any({";", ":", "[", "("}); skip_commas()) {
      const Tuple row = labels(free_places(pattern) - heading.size());
      for (std::size_t column = 0; column < width; ++column) {
        Tuple places = row;
        for (std::size_t line = 0; line < heading.size(); ++line) {
          places.insert(places.begin() + std::ssize(row) * !is_transposed_ + line, heading[line][column]);
        }
        skip_commas();
        read_cell(filled(pattern, places));
      }
    }
  }

  Pattern template_until(std::string_view close, const Entity& entity, std::size_t dimension, Location where) {
    Pattern pattern;
    while (!closes(close)) pattern.push_back(lexer_.accept("*") ? std::nullopt : std::optional(label()));
    if (pattern.size() != dimension) {
      fail(where,
           fmt::format("this has {} components, but {} needs {}", pattern.size(), in_quotes(entity.name), dimension));
    }
    is_transposed_ = false;
    return pattern;
  }

  Entity& declared(bool as_set) {
    const Token name = lexer_.expect_name(as_set ? "a set's name" : "a parameter's name");
    Entity* entity = script_.find(name.text);
    if (!entity) script_.fail_undeclared(name.text, name.where);
    if (entity->role > Role::variable || as_set != (entity->role == Role::set)) {
      fail(name.where, in_quotes(name.text) + (as_set ? " is not a set" : " is not a parameter or a variable"));
    }
    if (entity->definition) {
      fail(name.where,
           in_quotes(name.text) + " is computed by its declaration, so it takes no data; write 'default' there");
    }
    return *entity;
  }

  void entry(Entity& entity, const Tuple& key) {
    skip_commas();
    if (lexer_.accept(".")) return;
    if (lexer_.peek().is(";")) {
      const Location end = lexer_.peek().where;
      fail(end, fmt::format("the data end before the value of {}; is an entry missing or one too many{}",
                            subscripted(entity.name, key), decimal_comma_hint(end)));
    }
    give(entity, key, value(entity));
  }

  Given value(const Entity& entity) {
    const Token token = lexer_.peek();
    commas_.look_at(token.where);
    commas_.refuse_doubt();
    if (!entity.is_symbolic && token.type != Token::Type::number)
      lexer_.fail_expected("a number for " + in_quotes(entity.name));
    return {{{label()}}, token.where};
  }

  Atom label() {
    const Token token = lexer_.peek();
    if (token.type == Token::Type::number) return {lexer_.take().number};
    if (token.is_any({"param", "set", "var", "let", "end"}) && token.starts_line()) lexer_.fail_expected("';'");
    if (token.is("{")) fail(token.where, "in a data section, members are listed without braces");
    if (token.type != Token::Type::string && !token.is_name()) lexer_.fail_expected("a number or a name");
    if (token.is_name() && token.text.find("..") != std::string_view::npos) {
      fail(token.where, "a data section cannot hold a range; list the members, or put the range in the declaration");
    }
    return script_.symbol(lexer_.take().content(), token.where);
  }

  Tuple labels(std::size_t count) {
    Tuple tuple;
    while (tuple.size() < count) {
      skip_commas();
      tuple.push_back(label());
    }
    return tuple;
  }

  void add_member(Set& members, const Tuple& member, const Entity& entity, Location where) {
    script_.budget.hold(Set::bytes_per_member(member.size()), where);
    if (members.insert(member).second) return;
    fail(where,
         fmt::format("{} is listed twice in {}{}", written(member), in_quotes(entity.name), decimal_comma_hint(where)));
  }

  void give(Entity& entity, const Tuple& key, const Given& given) {
    script_.budget.hold(bytes_per_value(key), given.where);
    if (entity.role == Role::variable) return starts_.push_back({&entity, key, given});
    if (const Given* earlier = entity.given.find(key)) {
      fail(given.where,
           fmt::format("{} already has a value, from {}:{}{}", subscripted(entity.name, key),
                       earlier->where.source->name, earlier->where.line_number(), decimal_comma_hint(given.where)));
    }
    entity.given[key] = given;
  }

  void assignment() {
    if (!lexer_.accept(":=")) lexer_.accept("=");
  }

  void skip_commas() {
    while (lexer_.accept(",")) {
    }
  }

  bool closes(std::string_view mark) {
    skip_commas();
    if (lexer_.peek().type == Token::Type::end) lexer_.expect(mark);
    return lexer_.accept(mark);
  }

  Script& script_;
  Lexer& lexer_;
  std::vector<Start> starts_;
  DecimalCommaWatch commas_;
  bool is_transposed_ = false;
};

}  // namespace

std::vector<Start> parse_data_statement(Script& script, Lexer& lexer) {
  lexer.set_mode(Lexer::Mode::data);
  std::vector<Start> starts = DataParser(script, lexer).parse();
  lexer.set_mode(Lexer::Mode::model);
  return starts;
}

}  // namespace minlp::mod
