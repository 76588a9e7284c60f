#pragma once

#include <string>

namespace minlp {

// The limits of this process's control groups, of version 1 or 2; infinite without one. /proc and /sys are looked for
// below `root`, which is empty but in tests.
double control_group_cores(const std::string& root);
double control_group_bytes(const std::string& root);

/// The cores that this process may use, by its affinity mask and its control group's quota.
int usable_cores();
/// The memory that this process may use, in MB: the least of the machine's, its control group's and its `ulimit -v`.
double usable_memory_mb();
/// The memory that this process holds now, in MB.
double resident_memory_mb();

}  // namespace minlp
