#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "app/options/option_table.hpp"

namespace minlp {

struct KeyValue {
  std::string key;
  std::string value;
};

/// Another solver's name for one of our options.
struct OptionAlias {
  std::string_view alias;
  std::string_view key;
  bool is_log_level = false;  ///< 0 switches `key` on, and anything else off.
};

/// Each alias, and each key of our own, may also carry the prefix "bonmin." or "ipopt.".
std::span<const OptionAlias> option_aliases();

/// Splits the text of minlp_mpi_options: `key=value`, `key value` or a bare switch, with optional quotes.
std::vector<KeyValue> split_option_text(std::string_view text);

/// Sets the option that the key names, in our spelling or another solver's. False if it names none.
bool set_key_value(Settings& settings, const KeyValue& option);

/// Whether the key names an option that needs no value.
bool is_switch_key(std::string_view key);

/// Whether the key is recognisably one of Bonmin's, Ipopt's or AMPL's.
bool is_foreign_key(std::string_view key);

}  // namespace minlp
