#include "base/fast_math.hpp"
#include "simd/pack.hpp"

namespace gazecore::simd::GAZECORE_TARGET {
namespace {

// A group's tables and leaf indices fit an L1 cache, and a block's features and scores an L2.
constexpr Index kGroup = 8, kBlock = 2048;

using Bytes = Pack<Byte, kRegisterBytes>;
using Scores = Pack<std::uint16_t, kClasses>;  // unsigned, so that partial sums may wrap around

// The rows of a block that are to be scored, and where the registers that hold them start.
struct Work {
  std::uint16_t rows[kBlock], registers[kBlock];
  Index row_count = 0, register_count = 0;

  Work(const Byte* active, Index n) {
    Index listed = 0, started = 0;
    for (Index i = 0; i < n;) {
      if (active != nullptr) {
        while (i + 8 < n && load<std::uint64_t>(active + i) == 0) i += 8;
        while (i < n && active[i] == 0) ++i;
        if (i == n) break;
      }
      registers[started++] = static_cast<std::uint16_t>(i);
      const Index stop = i + kRegisterBytes < n ? i + kRegisterBytes : n;
      if (active == nullptr) {
        for (; i < stop; ++i) rows[i] = static_cast<std::uint16_t>(i);
        listed = stop;
      }
      for (; i < stop; ++i) {
        rows[listed] = static_cast<std::uint16_t>(i);
        listed += active[i];
      }
    }
    row_count = listed;
    register_count = started;
  }
};

// One compare decides for a whole register of rows.
void find_leaves(const BoundFern& fern, Index first, const Work& work, Byte* leaves) {
  Bytes thresholds[kDepth];
  const Byte* features[kDepth];
  for (int k = 0; k < kDepth; ++k) {
    thresholds[k] = Bytes{} + fern.thresholds[k];
    features[k] = fern.features[k] + first;
  }
  for (Index r = 0, count = work.register_count; r < count; ++r) {
    const Index i = work.registers[r];
    Bytes leaf{};
    for (int k = 0; k < kDepth; ++k) {
      // Twice the index, so that an x86 address, which scales by at most 8, reaches a leaf.
      const auto weight = static_cast<Byte>(2 << k);
      const Bytes bit = Bytes{} + weight;
      leaf = leaf + GAZECORE_WHERE_ABOVE(load<Bytes>(features[k] + i), thresholds[k], bit, Bytes{});
    }
    store(leaf, leaves + i);
  }
}

// One look-up adds the scores of all classes.
template <Index kCount>
GAZECORE_FLATTEN void add_group(const BoundFern* ferns, Index first, const Work& work,
                                std::int16_t* scores) {
  Byte leaves[kCount][kBlock + kRegisterBytes];
  const std::int16_t* tables[kCount];
  for (Index f = 0; f < kCount; ++f) {
    find_leaves(ferns[f], first, work, leaves[f]);
    tables[f] = ferns[f].leaves;
  }
  for (Index k = 0, count = work.row_count; k < count; ++k) {
    const Index i = work.rows[k];
    Scores sum = load<Scores>(scores + i * kClasses);
    for (Index f = 0; f < kCount; ++f) {
      sum = sum + load<Scores>(tables[f] + Index{leaves[f][i]} * (kClasses / 2));
    }
    store(sum, scores + i * kClasses);
  }
}

}  // namespace

void add_ferns(const BoundFern* ferns, Index count, Index first, Index n, const Byte* active,
               std::int16_t* scores) {
  for (Index start = first; start < first + n; start += kBlock) {
    const Work work(active == nullptr ? nullptr : active + start,
                    first + n - start < kBlock ? first + n - start : kBlock);
    if (work.row_count == 0) continue;
    std::int16_t* block = scores + start * kClasses;
    Index f = 0;
    for (; f + kGroup <= count; f += kGroup) add_group<kGroup>(ferns + f, start, work, block);
    for (; f < count; ++f) add_group<1>(ferns + f, start, work, block);
  }
}

void margins(const std::int16_t* scores, Index n, Byte exit_margin, Byte* const* leads,
             Byte* uncertain) {
  constexpr Index kRows = 256;
  for (Index first = 0; first < n; first += kRows) {
    const Index rows = n - first < kRows ? n - first : kRows;
    std::int16_t by_class[kClasses][kRows], best[kRows], second[kRows];  // in sixteenths
    for (Index i = 0; i < rows; ++i) {
      std::int16_t top = -2048, next = -2048;
      for (int c = 0; c < kClasses; ++c) {
        const auto score = by_class[c][i] =
            static_cast<std::int16_t>(scores[(first + i) * kClasses + c] >> 4);
        const std::int16_t loser = score < top ? score : top;
        next = loser > next ? loser : next;
        top = score > top ? score : top;
      }
      best[i] = top;
      second[i] = next;
    }
    for (Index i = 0; i < rows; ++i)
      uncertain[first + i] =
          static_cast<std::int16_t>(best[i] - second[i] + 128) < exit_margin ? 1 : 0;
    for (int c = 0; c < kClasses; ++c) {
      Byte* out = leads[c] + first;
      for (Index i = 0; i < rows; ++i) {
        const std::int16_t score = by_class[c][i], top = best[i], next = second[i];
        auto lead = static_cast<std::int16_t>(128 + score - (score == top ? next : top));
        lead = lead < 0 ? std::int16_t{0} : lead;
        out[i] = static_cast<Byte>(lead > 255 ? std::int16_t{255} : lead);
      }
    }
  }
}

void add_slow_shares(const std::int16_t* shares, Index stride, unsigned class_mask, Index n,
                     std::int16_t* scores) {
  Scores among{};
  int first = 0;
  for (int c = kClasses - 1; c >= 0; --c) {
    if ((class_mask >> c & 1) != 0) among[first = c] = 1;
  }
  for (Index start = 0; start < n; start += stride, shares += kClasses) {
    const Scores share = load<Scores>(shares);
    for (Index i = start; i < n && i < start + stride; ++i) {
      std::int16_t* bin = scores + i * kClasses;
      const Scores shared = share + static_cast<std::uint16_t>(bin[first]);
      store(GAZECORE_WHERE_ABOVE(among, Scores{}, shared, load<Scores>(bin)), bin);
    }
  }
}

// 1 over the sum of each class's odds against the chosen one.
void confidences(const std::int16_t* scores, const Byte* chosen, Index n, float* __restrict out) {
  constexpr Index kRows = 256;
  for (Index first = 0; first < n; first += kRows) {
    const Index rows = n - first < kRows ? n - first : kRows;
    std::int16_t leads[kRows * kClasses];
    for (Index i = 0; i < rows; ++i) {
      const std::int16_t* bin = scores + (first + i) * kClasses;
      store(load<Scores>(bin) - static_cast<std::uint16_t>(bin[chosen[first + i]]),
            leads + i * kClasses);
    }
    float odds[kRows * kClasses];
    for (Index k = 0; k < rows * kClasses; ++k) odds[k] = fixed_point_exp(leads[k]);
    for (Index i = 0; i < rows; ++i) {
      const float* o = odds + i * kClasses;
      out[first + i] = 1 / (((o[0] + o[1]) + (o[2] + o[3])) + ((o[4] + o[5]) + (o[6] + o[7])));
    }
  }
}

// Works on a transposed block, so that each loop runs along the rows.
void softmax(const std::int16_t* scores, Index n, float* __restrict out) {
  constexpr Index kRows = 64;
  constexpr float kLog2E = 1.44269504F;
  for (Index first = 0; first < n; first += kRows) {
    const Index rows = n - first < kRows ? n - first : kRows;
    float v[kClasses][kRows], top[kRows], total[kRows];
    for (Index i = 0; i < rows; ++i) {
      top[i] = -1e6F;
      total[i] = 0;
      for (int c = 0; c < kClasses; ++c) v[c][i] = scores[(first + i) * kClasses + c];
    }
    for (auto& row : v) {
      for (Index i = 0; i < rows; ++i) {
        row[i] *= kLog2E / 256;
        top[i] = row[i] > top[i] ? row[i] : top[i];
      }
    }
    for (auto& row : v) {
      for (Index i = 0; i < rows; ++i) total[i] += row[i] = fast_exp2(row[i] - top[i]);
    }
    for (Index i = 0; i < rows; ++i) {
      const float share = 1 / total[i];
      for (int c = 0; c < kClasses; ++c) out[(first + i) * kClasses + c] = v[c][i] * share;
    }
  }
}

}  // namespace gazecore::simd::GAZECORE_TARGET
