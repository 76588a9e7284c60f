#pragma once

#include <string>
#include <vector>

#include "common/model/model.hpp"
#include "problems/mod/limits.hpp"
#include "problems/reading.hpp"
#include "problems/text/source.hpp"

namespace minlp {

/// Reads a model in AMPL's language, followed by its data files. Throws ModelError.
Model read_mod_files(const std::vector<std::string>& paths, Reading& reading, const mod::Limits& limits = {});
Model read_mod_files(const std::vector<std::string>& paths, const mod::Limits& limits = {});

/// The same for texts in memory, which cannot include files.
Model parse_mod(std::vector<Source> sources, Reading& reading, const mod::Limits& limits = {});
Model parse_mod(std::vector<Source> sources, const mod::Limits& limits = {});

}  // namespace minlp
