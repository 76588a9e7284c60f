#include "app/program/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "app/output/output_file.hpp"

namespace minlp {

void Console::print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) error_ = errno;
}

void Console::report_lost_output() {
  if (error_ == 0 || error_ == EPIPE) return;
  error("cannot write to standard output: " + std::generic_category().message(error_));
}

void Console::warn(std::string_view message) {
  write_all(STDERR_FILENO, fmt::format("minlp_mpi: warning: {}\n", message));
}

void Console::error(std::string_view message) {
  write_all(STDERR_FILENO, fmt::format("minlp_mpi: error: {}\n", message));
}

}  // namespace minlp
