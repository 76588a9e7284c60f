#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string_view>
#include <vector>

// Archives with a format of their own, which no machine and no library version can change:
// little-endian integers of their declared width, and IEEE 754 doubles.

namespace minlp {

static_assert(sizeof(int) == 4 && sizeof(bool) == 1 && sizeof(double) == 8);

class PortableWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  /// The bytes go to `sink` piece by piece, so that a large tree is not held twice.
  explicit PortableWriter(Sink sink) : sink_(std::move(sink)) {}

  void scalar(double value) { put<sizeof value>(std::bit_cast<std::uint64_t>(value)); }
  void scalar(std::integral auto value) { put<sizeof value>(static_cast<std::uint64_t>(value)); }

  void flush() {
    sink_({piece_.data(), filled_});
    filled_ = 0;
  }

 private:
  template <std::size_t width>
  void put(std::uint64_t bits) {
    if (filled_ + width > piece_.size()) flush();
    char* const bytes = piece_.data() + filled_;
#pragma GCC unroll 8
    for (std::size_t k = 0; k < width; ++k) bytes[k] = static_cast<char>(bits >> (8 * k));
    filled_ += width;
  }

  Sink sink_;
  std::vector<char> piece_ = std::vector<char>(1 << 16);
  std::size_t filled_ = 0;
};

class PortableReader {
 public:
  explicit PortableReader(std::string_view bytes) : rest_(bytes) {}

  void scalar(double& value) { value = std::bit_cast<double>(take(sizeof value)); }
  template <std::integral Value>
  void scalar(Value& value) {
    value = static_cast<Value>(take(sizeof value));
  }

  bool is_at_end() const { return rest_.empty(); }

 private:
  std::uint64_t take(std::size_t width) {
    if (rest_.size() < width) throw std::runtime_error("it ends too soon");
    std::uint64_t bits = 0;
    for (std::size_t k = 0; k < width; ++k) bits |= std::uint64_t{static_cast<unsigned char>(rest_[k])} << (8 * k);
    rest_.remove_prefix(width);
    return bits;
  }

  std::string_view rest_;
};

}  // namespace minlp
