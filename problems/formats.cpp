#include "problems/formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>

#include "common/model/model.hpp"
#include "problems/mod/syntax/lexer.hpp"
#include "problems/nl/file.hpp"

namespace minlp {
namespace {

constexpr std::size_t bytes_looked_at = std::size_t{1} << 16U;

struct ForeignFormat {
  std::string_view extension;
  std::string_view name;
  std::string_view conversion;
};

constexpr std::string_view through_scip = "SCIP converts it: scip -c 'read FILE write problem model.nl quit'";
constexpr auto foreign_formats = std::to_array<ForeignFormat>({
    {".lp", "CPLEX's LP format", through_scip},
    {".mps", "MPS format", through_scip},
    {".osil", "OSiL format", through_scip},
    {".gms", "GAMS's language", "GAMS converts it: run its solver CONVERT with the option 'AmplNL model.nl'"},
});

std::string extension_of(const std::filesystem::path& path) {
  std::string extension = path.extension();
  for (char& letter : extension) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return extension;
}

const ForeignFormat* foreign_format_of(const std::filesystem::path& path) {
  const std::string extension = extension_of(extension_of(path) == ".gz" ? path.stem() : path);
  const auto found = std::ranges::find(foreign_formats, extension, &ForeignFormat::extension);
  return found == foreign_formats.end() ? nullptr : &*found;
}

/// Whole lines from the start of a file. Empty for a pipe, which can be read only once.
std::string first_lines(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return "";
  std::string bytes = nl::read_file_start(path, bytes_looked_at);
  if (bytes.size() == bytes_looked_at && bytes.find('\0') == bytes.npos) bytes.resize(bytes.find_last_of("\r\n") + 1);
  return bytes;
}

/// An LP file starts with `minimize` too, and GAMS with `set`. Only AMPL's language has `var` at a statement's start.
bool starts_as_modelling_language(const std::string& path) {
  try {
    const Source source = decode_source(path, first_lines(path));
    mod::Lexer lexer(source);
    if (lexer.peek().is_any({"var", "param", "model", "option", "reset", "include"}) && !foreign_format_of(path)) {
      return true;
    }
    if (!lexer.peek().is_any({"var", "param", "set"})) return false;
    for (bool starts_statement = true; lexer.peek().type != mod::Token::Type::end;) {
      if (starts_statement && lexer.peek().is_any({"var", "param"})) return true;
      starts_statement = lexer.take().is(";");
    }
  } catch (const ModelError&) {
    return false;  // It is no text of that language, and the reader that gets it will say what it is.
  }
  return false;
}

}  // namespace

bool is_in_modelling_language(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".mod" || extension == ".run" || extension == ".ampl") return true;
  return !is_data_file(path) && starts_as_modelling_language(path);
}

bool is_data_file(const std::string& path) { return extension_of(path) == ".dat"; }

bool has_nl_extension(const std::string& path) { return extension_of(path) == ".nl"; }

void refuse_foreign_format(const std::string& path) {
  if (const ForeignFormat* format = foreign_format_of(path)) {
    throw ModelError(fmt::format("{}: {} is not read, only .nl files and models in AMPL's language (.mod). {}", path,
                                 format->name, format->conversion));
  }
}

}  // namespace minlp
