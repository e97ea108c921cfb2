// The socket between Python and its worker. It carries arrays, each after its length in bytes.
#pragma once

#include <poll.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <thread>
#include <vector>

namespace zolo::cli {

/// Once the other side has gone, there is nobody to work for: each call then ends the process.
class Channel {
 public:
  explicit Channel(int socket) : socket_(socket), input_(fdopen(socket, "r")), output_(fdopen(socket, "w")) {}

  /// Ends the process as soon as the other side goes, also in the middle of a solve.
  void watch() const {
    std::thread([hangUp = pollfd{socket_, 0, 0}]() mutable {
      while (poll(&hangUp, 1, -1) < 0) continue;
      std::_Exit(0);
    }).detach();
  }

  template <class T>
  [[nodiscard]] std::vector<T> read() const {
    std::uint64_t bytes = 0;
    readBytes(&bytes, sizeof bytes);
    std::vector<T> items(bytes / sizeof(T));
    readBytes(items.data(), items.size() * sizeof(T));
    return items;
  }
  [[nodiscard]] std::string readText() const {
    const std::vector<char> letters = read<char>();
    return {letters.begin(), letters.end()};
  }
  template <class Items>
  void write(const Items& items) const {
    announce(items.size() * sizeof(items[0]));
    writeBytes(items.data(), items.size() * sizeof(items[0]));
  }

  /// For an array that goes in pieces.
  void announce(std::uint64_t bytes) const { writeBytes(&bytes, sizeof bytes); }
  void writeBytes(const void* data, std::size_t bytes) const {
    if (bytes > 0 && std::fwrite(data, bytes, 1, output_) != 1) std::_Exit(0);
  }
  void flush() const { readBytes(nullptr, 0); }
  /// Sends what has been written first, so that a message goes in one piece.
  void readBytes(void* data, std::size_t bytes) const {
    if (std::fflush(output_) != 0 || (bytes > 0 && std::fread(data, bytes, 1, input_) != 1)) std::_Exit(0);
  }

 private:
  int socket_;
  std::FILE *input_, *output_;
};

}  // namespace zolo::cli
