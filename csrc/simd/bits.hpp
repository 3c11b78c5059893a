// One bit per sample, and searches that pass 64 samples at a time.
#pragma once

#include <algorithm>
#include <vector>

#include "simd/kernels.hpp"

namespace gazecore::simd {

// The positions of the lowest and the highest set bit of a word that is not zero.
#if defined(__GNUC__)
inline Index lowest_bit(Word word) { return __builtin_ctzll(word); }
inline Index highest_bit(Word word) { return kWordBits - 1 - __builtin_clzll(word); }
#else
inline Index highest_bit(Word word) {
  Index position = 0;
  for (int half = 32; half > 0; half /= 2) {
    if (word >> (position + half)) position += half;
  }
  return position;
}
inline Index lowest_bit(Word word) { return highest_bit(word & (~word + 1)); }
#endif

class Bits {
 public:
  explicit Bits(Index size) : words_(static_cast<std::size_t>(size / kWordBits + 1)) {}

  // The word that holds sample i.
  Word* word(Index i) { return words_.data() + (i >> 6); }
  const Word* word(Index i) const { return words_.data() + (i >> 6); }

  bool operator[](Index i) const { return (*word(i) >> (i % kWordBits) & 1) != 0; }

  void set(Index i, bool value) {
    const Word bit = Word{1} << (i % kWordBits);
    *word(i) = value ? *word(i) | bit : *word(i) & ~bit;
  }

  // The first index in [from, stop) whose bit is `value`, or stop.
  Index find(bool value, Index from, Index stop) const {
    if (from >= stop) return stop;
    const Word flip = value ? 0 : ~Word{0};
    const Word *at = word(from), *last = word(stop - 1);
    Word rest = (*at ^ flip) & (~Word{0} << (from & (kWordBits - 1)));
    while (rest == 0) {
      if (at == last) return stop;
      rest = *++at ^ flip;
    }
    return std::min((at - words_.data()) * kWordBits + lowest_bit(rest), stop);
  }

  // Where the run of set bits that ends just before `stop` begins, no earlier than `start`.
  Index run_start(Index start, Index stop) const {
    for (Index i = stop - 1; i >= start; i -= i % kWordBits + 1) {
      const Word clear = ~*word(i) << (kWordBits - 1 - i % kWordBits);
      if (clear != 0) return std::max(i + 1 - (kWordBits - 1 - highest_bit(clear)), start);
    }
    return start;
  }

  // Calls visit(run) for each run of bits equal to `value` inside `span`.
  template <class Visit>
  void for_each_run(bool value, Span span, Visit visit) const {
    for (Index i = find(value, span.start, span.stop); i < span.stop;) {
      const Index stop = find(!value, i, span.stop);
      visit(Span{i, stop});
      i = find(value, stop, span.stop);
    }
  }

 private:
  std::vector<Word> words_;
};

}  // namespace gazecore::simd
