#include "problems/mod/syntax/tables.hpp"

#include <fmt/format.h>

#include "problems/text/words.hpp"

namespace minlp::mod {
namespace {

struct Cell {
  std::string text;
  bool is_quoted = false;
  Location where;
};

/// The records of a CSV file (RFC 4180).
class CsvRecords {
 public:
  explicit CsvRecords(const Source& source) : source_(source), text_(source.text) {}

  /// Empty at the end of the file.
  std::vector<Cell> next() {
    at_ = std::min(text_.find_first_not_of('\n', at_), text_.size());
    std::vector<Cell> cells;
    for (bool goes_on = at_ < text_.size(); goes_on; ++at_) {
      cells.push_back(cell());
      goes_on = at_ < text_.size() && text_[at_] == ',';
    }
    return cells;
  }

 private:
  Cell cell() {
    Cell result{.is_quoted = at_ < text_.size() && text_[at_] == '"', .where = {&source_, at_}};
    while (at_ < text_.size() && text_[at_] == '"') {
      const std::size_t closing = text_.find('"', at_ + 1);
      if (closing == text_.npos) fail(result.where, "this quotation is not closed");
      if (at_ > result.where.offset) result.text += '"';
      result.text += text_.substr(at_ + 1, closing - at_ - 1);
      at_ = closing + 1;
    }
    const std::size_t end = std::min(text_.find_first_of(",\n", at_), text_.size());
    result.text += trimmed(text_.substr(at_, end - at_));
    at_ = end;
    return result;
  }

  const Source& source_;
  std::string_view text_;
  std::size_t at_ = 0;
};

/// table NAME IN "CSV" FILE: SET <- [KEY, ...], PARAMETER ~ FIELD, ...;
struct InputTable {
  Entity* set = nullptr;
  std::vector<Token> fields;  ///< The keys, then one for each parameter.
  std::vector<Entity*> parameters;
  std::size_t key_count = 0;
};

Entity& receiver(Script& script, const Token& name, Role role) {
  Entity* entity = script.find(name.text);
  if (!entity) script.fail_undeclared(name.text, name.where);
  if (entity->role != role || entity->definition || (role == Role::set && entity->indexing)) {
    fail(name.where, in_quotes(name.text) + " cannot take these data from a table");
  }
  return *entity;
}

InputTable parse_columns(Script& script, Lexer& lexer) {
  InputTable table;
  const Token first = lexer.peek();
  if (!first.is("[")) {
    table.set = &receiver(script, lexer.expect_name("a set or '['"), Role::set);
    lexer.expect("<");
    lexer.expect("-");
  }
  lexer.expect("[");
  do table.fields.push_back(lexer.expect_name("a field"));
  while (lexer.accept(","));
  lexer.expect("]");
  table.key_count = table.fields.size();
  const auto require_keys = [&](const Token& name, std::size_t count) {
    if (count != table.key_count)
      fail(name.where, fmt::format("{} needs {} key fields, not {}", in_quotes(name.text), count, table.key_count));
  };
  if (table.set) require_keys(first, table.set->dimension);
  while (lexer.accept(",")) {
    const Token name = lexer.expect_name("a parameter");
    table.parameters.push_back(&receiver(script, name, Role::parameter));
    require_keys(name, table.parameters.back()->subscript_count());
    table.fields.push_back(lexer.accept("~") ? lexer.expect_name("a field") : name);
  }
  lexer.expect(";");
  return table;
}

void give(Script& script, Entity& entity, TupleView key, const Given& given) {
  if (entity.given.find(key)) fail(given.where, subscripted(entity.name, key) + " already has a value");
  script.budget.hold(bytes_per_value(key), given.where);
  entity.given[key] = given;
}

void read_table(Script& script, const InputTable& table, const Source& source) {
  CsvRecords records(source);
  const std::vector<Cell> heading = records.next();
  std::vector<std::size_t> places;  // The heading's size stands for the record's number.
  for (const Token& field : table.fields) {
    places.push_back(std::ranges::find(heading, field.text, &Cell::text) - heading.begin());
    if (places.back() == heading.size() && !field.is("RECNO")) {
      fail(field.where,
           fmt::format("the first line of {} has no field {}, between commas", source.name, in_quotes(field.text)));
    }
  }
  Set members;
  int count = 0;
  for (std::vector<Cell> cells; !(cells = records.next()).empty();) {
    if (cells.size() != heading.size()) {
      fail(cells.front().where,
           fmt::format("this record has {} fields, but the first line has {}", cells.size(), heading.size()));
    }
    cells.push_back({std::to_string(++count), false, cells.front().where});
    Tuple atoms;
    for (const std::size_t place : places) {
      const Cell& cell = cells[place];
      const bool is_text = cell.is_quoted || cell.text.find('/') != cell.text.npos;  // 12/2024 is no fraction here.
      const std::optional<double> number = is_text ? std::nullopt : to_number(cell.text);
      atoms.push_back(number && std::isfinite(*number) ? Atom{*number} : script.symbol(cell.text, cell.where));
    }
    const TupleView key = TupleView(atoms).first(table.key_count);
    if (table.set && !members.insert(key).second) fail(cells.front().where, written(key) + " is in the table twice");
    script.budget.hold(Set::bytes_per_member(key.size()), cells.front().where);
    for (std::size_t k = key.size(); k < atoms.size(); ++k) {
      give(script, *table.parameters[k - key.size()], key, {{{atoms[k]}}, cells[places[k]].where});
    }
  }
  if (table.set) give(script, *table.set, {}, {{{}, std::make_shared<Set>(std::move(members))}, {&source, 0}});
}

}  // namespace

void parse_table(Script& script, Lexer& lexer, const std::function<const Source&(const Token&)>& read_file) {
  const Token name = lexer.expect_name("the table's name");
  if (lexer.peek().type == Token::Type::string && lexer.peek_second().is_any({"IN", "OUT", "{"}))
    lexer.take();  // An alias.
  if (lexer.peek().is_any({"{", "OUT"})) {
    const std::vector<Token> words = lexer.skip_command();
    if (std::ranges::count(words, "OUT", &Token::text) == 0)
      fail(name.where, "an indexed table is not supported, except for output");
    return script.warn(name.where, "this table is not written; --json or --write-solution saves the solution");
  }
  if (!lexer.accept("IN") || lexer.peek().content() != "CSV") {
    fail(lexer.peek().where, "this 'table' is not supported; only GMPL's, with IN \"CSV\", is read");
  }
  lexer.take();
  if (lexer.peek().type != Token::Type::string) lexer.fail_expected("the file's name in quotes");
  const Token path = lexer.take();
  lexer.expect(":");
  script.signs.of_gmpl = true;
  const InputTable table = parse_columns(script, lexer);
  read_table(script, table, read_file(path));
}

}  // namespace minlp::mod
