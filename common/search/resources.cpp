#include "common/search/resources.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <string>
#include <thread>

namespace minlp {
namespace {

constexpr double bytes_per_mb = 1024.0 * 1024.0;
constexpr double no_limit = std::numeric_limits<double>::infinity();

/// The least that `read` finds in the folders of this process's control group and its ancestors. The controller is
/// empty for version 2, which has one tree for all.
template <class Read>
double least_in_groups(const std::string& root, const std::string& controller, Read read) {
  std::ifstream groups(root + "/proc/self/cgroup");
  std::string group = "/";
  std::string mount = controller;
  // A line is NUMBER:CONTROLLER,CONTROLLER...:PATH.
  for (std::string number, controllers, path;
       std::getline(std::getline(std::getline(groups, number, ':'), controllers, ':'), path);) {
    if (("," + controllers + ",").find("," + controller + ",") == std::string::npos || !path.starts_with('/')) continue;
    group = path;
    mount = controllers;
  }
  double least = no_limit;
  for (;; group.erase(group.rfind('/'))) {
    // Controllers that are mounted together have a folder with all their names, and usually a link for each.
    for (const std::string& folder : {mount, controller}) {
      least = std::min(least, read(fmt::format("{}/sys/fs/cgroup/{}{}/", root, folder, group)));
    }
    if (group.empty()) return least;
  }
}

/// A file holds "max" or -1 for no limit, a limit, or a limit and its period.
double limit_in(const std::string& path) {
  std::ifstream file(path);
  double limit = 0;
  if (!(file >> limit) || limit < 0) return no_limit;
  double period = 0;
  return file >> period ? limit / period : limit;
}

double pages_to_mb(double pages) { return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / bytes_per_mb; }

}  // namespace

double control_group_cores(const std::string& root) {
  const auto quota = [](const std::string& folder) {
    const double period = limit_in(folder + "cpu.cfs_period_us");
    return period == no_limit ? no_limit : limit_in(folder + "cpu.cfs_quota_us") / period;
  };
  return std::min(least_in_groups(root, "", [](const std::string& folder) { return limit_in(folder + "cpu.max"); }),
                  least_in_groups(root, "cpu", quota));
}

double control_group_bytes(const std::string& root) {
  const auto least = [&](const char* controller, const char* file) {
    return least_in_groups(root, controller, [&](const std::string& folder) { return limit_in(folder + file); });
  };
  return std::min(least("", "memory.max"), least("memory", "memory.limit_in_bytes"));
}

int usable_cores() {
  double cores = std::thread::hardware_concurrency();
  if (cpu_set_t mask; sched_getaffinity(0, sizeof mask, &mask) == 0) cores = CPU_COUNT(&mask);
  return std::max(1, static_cast<int>(std::min(cores, std::ceil(control_group_cores("")))));
}

double usable_memory_mb() {
  double bytes = control_group_bytes("");
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return std::min(bytes / bytes_per_mb, pages_to_mb(static_cast<double>(sysconf(_SC_PHYS_PAGES))));
}

double resident_memory_mb() {
  double mapped = 0;
  double resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return pages_to_mb(resident);
}

}  // namespace minlp
