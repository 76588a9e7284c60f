#include "problems/nl/file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <cerrno>
#include <filesystem>
#include <memory>
#include <system_error>
#include <vector>

#include "common/model/model.hpp"
#include "problems/nl/limits.hpp"

namespace minlp::nl {
namespace {

constexpr unsigned chunk_size = 1U << 15U;

/// Hands the file to `take` in chunks, until it ends or `take` returns false.
template <class Take>
void read_chunks(const std::string& path, Take take) {
  const auto fail = [&](const std::string& cause) { throw ModelError(fmt::format("{}: {}", path, cause)); };
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file) fail("cannot open the file: " + std::generic_category().message(errno));
  std::vector<char> chunk(chunk_size);
  std::size_t total = 0;
  for (int size = 0; (size = gzread(file.get(), chunk.data(), chunk_size)) > 0;) {
    total += size;
    if (total > most_bytes) fail(fmt::format("the file holds more than the limit of {} MB", most_bytes >> 20U));
    if (!take(std::string_view(chunk.data(), size))) return;
  }
  int error = Z_OK;
  gzerror(file.get(), &error);
  if (error == Z_ERRNO) fail("cannot read the file: " + std::generic_category().message(errno));
  if (error != Z_OK) fail(error == Z_BUF_ERROR ? "the gzip data is cut short" : "the gzip data is damaged");
}

}  // namespace

std::string read_file(const std::string& path) {
  // Measuring first refuses a small archive of a huge file before the memory is spent. A pipe can be read only once.
  std::size_t size = 0;
  if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) {
    read_chunks(path, [&](std::string_view chunk) {
      size += chunk.size();
      return true;
    });
  }
  std::string contents;
  contents.reserve(size);
  read_chunks(path, [&](std::string_view chunk) {
    contents += chunk;
    return true;
  });
  return contents;
}

std::string read_file_start(const std::string& path, std::size_t size) {
  std::string contents;
  read_chunks(path, [&](std::string_view chunk) {
    contents += chunk.substr(0, size - contents.size());
    return contents.size() < size;
  });
  return contents;
}

std::string_view without_byte_order_mark(std::string_view text) {
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  while (text.starts_with(mark)) text.remove_prefix(mark.size());
  return text;
}

}  // namespace minlp::nl
