#include "app/output/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <optional>
#include <system_error>
#include <utility>

#include "app/options/option_table.hpp"

namespace minlp {
namespace {

namespace fs = std::filesystem;
using FileStatus = struct stat;

constexpr int most_links = 40;
constexpr mode_t new_file_mode = 0666;
constexpr mode_t permission_bits = 0777;

[[noreturn]] void fail(const std::string& path, int error = errno) {
  throw std::system_error(error, std::generic_category(), fmt::format("cannot write '{}'", path));
}

bool same_inode(const FileStatus& a, const FileStatus& b) { return a.st_dev == b.st_dev && a.st_ino == b.st_ino; }

/// Where a path leads, and so how it must be written.
struct Destination {
  explicit Destination(const std::string& path) : file(path) {
    if (FileStatus status; stat(path.c_str(), &status) == 0) {
      existing = status;
    } else if (errno != ENOENT) {
      fail(path);
    }
    if (existing && S_ISDIR(existing->st_mode)) fail(path, EISDIR);
    for (const int stream : {STDERR_FILENO, STDOUT_FILENO}) {
      if (FileStatus status; existing && fstat(stream, &status) == 0 && same_inode(status, *existing)) {
        standard_stream = stream;
      }
    }
    in_place = existing && (standard_stream || !S_ISREG(existing->st_mode) || path.starts_with("/dev/fd/") ||
                            path.starts_with("/proc/"));
    for (int links = 0; !in_place && links < most_links && fs::is_symlink(file); ++links) {
      file = file.parent_path() / fs::read_symlink(file);
    }
  }

  fs::path file;  ///< Behind any symbolic links, which stay as they are.
  std::optional<FileStatus> existing;
  std::optional<int> standard_stream;
  bool in_place = false;
};

/// A new file beside the destination, removed unless it is renamed.
class TemporaryFile {
 public:
  explicit TemporaryFile(const fs::path& beside) {
    for (int attempt = 0; descriptor_ < 0 && (attempt == 0 || errno == EEXIST); ++attempt) {
      path_ = beside.parent_path() / fmt::format(".minlp_mpi.{}.{}.tmp", getpid(), attempt);
      descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, new_file_mode);
    }
    exists_ = descriptor_ >= 0;
  }
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile() {
    if (descriptor_ >= 0) close(descriptor_);
    if (exists_) unlink(path_.c_str());
  }

  bool exists() const { return exists_; }

  bool replace(const Destination& destination, std::string_view content) {
    if (destination.existing) fchmod(descriptor_, destination.existing->st_mode & permission_bits);
    if (!write_all(descriptor_, content) || close(std::exchange(descriptor_, -1)) != 0) return false;
    exists_ = rename(path_.c_str(), destination.file.c_str()) != 0;
    return !exists_;
  }

 private:
  fs::path path_;
  int descriptor_ = -1;
  bool exists_ = false;
};

void check_writable(const std::string& path) {
  const Destination destination(path);
  if (destination.standard_stream) return;
  if (destination.existing && access(path.c_str(), W_OK) != 0) fail(path);
  if (destination.in_place) return;
  if (const TemporaryFile trial(destination.file); !trial.exists()) fail(path);
}

bool would_replace(const std::string& output, const std::string& other) {
  const Destination destination(output);
  if (destination.existing) {
    FileStatus status;
    return S_ISREG(destination.existing->st_mode) && stat(other.c_str(), &status) == 0 &&
           same_inode(status, *destination.existing);
  }
  if (destination.file.filename() != fs::path(other).filename()) return false;
  std::error_code missing;
  return fs::equivalent(fs::absolute(destination.file).parent_path(), fs::absolute(other).parent_path(), missing);
}

void refuse_clash(const NamedPath& output, const NamedPath& other) {
  if (other.path.empty() || !would_replace(output.path, other.path)) return;
  throw UsageError(
      fmt::format("{}: '{}' is also the file of {}; choose another name", output.role, output.path, other.role));
}

void write_in_place(const std::string& path, std::string_view content) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  if (descriptor < 0) fail(path);
  const int error = write_all(descriptor, content) ? 0 : errno;
  close(descriptor);
  if (error != 0) fail(path, error);
}

}  // namespace

void check_outputs(const std::vector<NamedPath>& outputs, const std::vector<NamedPath>& inputs) {
  for (auto output = outputs.begin(); output != outputs.end(); ++output) {
    if (output->path.empty()) continue;
    try {
      check_writable(output->path);
    } catch (const std::system_error& error) {
      throw UsageError(fmt::format("{}: {}", output->role, error.what()));
    }
    for (const NamedPath& input : inputs) refuse_clash(*output, input);
    if (Destination(output->path).in_place) continue;
    for (auto earlier = outputs.begin(); earlier != output; ++earlier) refuse_clash(*output, *earlier);
  }
}

void write_output(const std::string& path, std::string_view content) {
  const Destination destination(path);
  if (destination.standard_stream) {
    if (!write_all(*destination.standard_stream, content)) fail(path);
  } else if (destination.in_place) {
    write_in_place(path, content);
  } else if (TemporaryFile temporary(destination.file);
             !temporary.exists() || !temporary.replace(destination, content)) {
    fail(path);
  }
}

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = write(descriptor, content.data(), content.size());
    if (written >= 0) {
      content.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd request{.fd = descriptor, .events = POLLOUT};
      poll(&request, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace minlp
