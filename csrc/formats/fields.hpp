// Words and numbers of a line of text. Nothing here depends on the locale.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>

namespace gazecore::parse {

inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

// Whether `word` is `name`, which is in lower case, in any case.
inline bool is_word(std::string_view word, std::string_view name) {
  return std::equal(word.begin(), word.end(), name.begin(), name.end(),
                    [](char a, char b) { return lower(a) == b; });
}

inline void skip_blanks(std::string_view& text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
}

inline std::string_view trimmed(std::string_view text) {
  skip_blanks(text);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

// Removes the next word from `text`. It is empty at the end.
inline std::string_view take_word(std::string_view& text) {
  skip_blanks(text);
  std::size_t size = 0;
  while (size < text.size() && !is_blank(text[size])) ++size;
  const std::string_view word = text.substr(0, size);
  text.remove_prefix(size);
  return word;
}

// Removes the next word from `text` if it is a finite number, with a decimal point or comma.
// Up to 15 digits and 22 decimals it is correctly rounded, being a quotient of two exact doubles.
inline bool take_number(std::string_view& text, double& value) {
  static constexpr std::array<double, 23> kTens = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  constexpr std::uint64_t kFull = 100'000'000'000'000'000;  // further digits change no double
  const char* p = text.data();
  const char* const end = p + text.size();
  while (p < end && is_blank(*p)) ++p;
  const auto take_sign = [&] {
    if (p == end || (*p != '-' && *p != '+')) return false;
    return *p++ == '-';
  };

  const bool negative = take_sign();
  std::uint64_t digits = 0;
  std::int64_t power = 0;
  const char* const first = p;
  for (; p < end && is_digit(*p); ++p) {
    if (digits < kFull) {
      digits = digits * 10 + static_cast<std::uint64_t>(*p - '0');
    } else {
      ++power;
    }
  }
  const bool has_mark = p < end && (*p == '.' || *p == ',');
  if (has_mark) {
    for (++p; p < end && is_digit(*p); ++p) {
      if (digits >= kFull) continue;
      digits = digits * 10 + static_cast<std::uint64_t>(*p - '0');
      --power;
    }
  }
  if (p - first == (has_mark ? 1 : 0)) return false;
  if (p < end && lower(*p) == 'e') {
    ++p;
    const bool down = take_sign();
    if (p == end || !is_digit(*p)) return false;
    std::int64_t exponent = 0;
    for (; p < end && is_digit(*p); ++p) {
      exponent = std::min<std::int64_t>(exponent * 10 + (*p - '0'), 9999);
    }
    power += down ? -exponent : exponent;
  }
  if (p < end && !is_blank(*p)) return false;

  auto size = static_cast<double>(static_cast<std::int64_t>(digits));
  if (power <= 0 && power >= -22) {
    size /= kTens[static_cast<std::size_t>(-power)];
  } else if (digits != 0) {
    size *= std::pow(10.0, static_cast<double>(power));
    if (!std::isfinite(size)) return false;
  }
  value = negative ? -size : size;
  text.remove_prefix(static_cast<std::size_t>(p - text.data()));
  return true;
}

}  // namespace gazecore::parse
