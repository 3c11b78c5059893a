// What every stored file has in common: eight bytes of magic, the format's version, the size of the
// body, the body and a CRC-32, all little-endian. Nothing here allocates or throws.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "gazecore/gazecore.h"

namespace gazecore {

constexpr std::size_t kMagicBytes = 8, kHeaderBytes = 16, kChecksumBytes = 4;

template <class T>
using BitsOf = std::conditional_t<
    sizeof(T) == 1, std::uint8_t,
    std::conditional_t<sizeof(T) == 2, std::uint16_t,
                       std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>>>;

template <class T>
T read_little(const std::uint8_t* from) {
  BitsOf<T> bits = 0;
#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
  std::memcpy(&bits, from, sizeof bits);
#else
  for (std::size_t k = 0; k < sizeof bits; ++k)
    bits |= static_cast<BitsOf<T>>(BitsOf<T>{from[k]} << 8 * k);
#endif
  T value;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

template <class T>
void write_little(T value, std::uint8_t* to) {
  BitsOf<T> bits = 0;
  std::memcpy(&bits, &value, sizeof value);
  for (std::size_t k = 0; k < sizeof value; ++k) to[k] = static_cast<std::uint8_t>(bits >> 8 * k);
}

// Past the end it gives zeros, and remembers that it did.
struct ByteReader {
  const std::uint8_t* at = nullptr;
  std::size_t left = 0;
  bool overrun = false;

  // Passes `count` items, and returns where they begin.
  const std::uint8_t* skip(std::size_t count, std::size_t bytes_each = 1) {
    const std::uint8_t* first = at;
    overrun = overrun || count > left / bytes_each;
    const std::size_t bytes = overrun ? left : count * bytes_each;
    at += bytes;
    left -= bytes;
    return first;
  }
  template <class T>
  T next() {
    const std::uint8_t* from = skip(sizeof(T));
    return overrun ? T{} : read_little<T>(from);
  }
};

// The CRC-32 of zlib and PNG.
std::uint32_t checksum(const std::uint8_t* bytes, std::size_t size);

// Writes the header and the checksum around a body that lies kHeaderBytes into `file`.
void finish_stored_file(std::uint8_t* file, std::size_t body_size, const char* magic,
                        std::uint32_t version);

struct StoredFile {
  gazecore_status status = GAZECORE_OK;
  std::uint32_t version = 0;
  std::uint64_t whole_size = 0;  // as far as the header is there to tell
  ByteReader body;
};

StoredFile open_stored_file(const std::uint8_t* file, std::size_t size, const char* magic,
                            std::uint32_t newest);

}  // namespace gazecore
