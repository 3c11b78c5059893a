#include <atomic>

#include "base/parallel.hpp"
#include "check.hpp"
#include "simd/bits.hpp"
#include "synthetic.hpp"

using namespace gazecore;
using namespace gazecore::testing;

TEST(every_task_runs_once) {
  for (const Index count : {0, 1, 2, 7, 1000}) {
    std::vector<std::atomic<int>> calls(count);
    run_tasks(count, 1 << 30, [&](Index i) { ++calls[i]; });
    CHECK(std::all_of(calls.begin(), calls.end(), [](auto& n) { return n == 1; }));
  }
}

TEST(an_error_in_a_task_reaches_the_caller) {
  CHECK(throws("task 77", [] {
    run_tasks(100, 1 << 30, [](Index i) {
      if (i == 77) throw Error("task 77");
    });
  }));
}

TEST(bad_settings_are_refused) {
  CHECK(throws("at least 1", [] { set_threads(0); }));
  CHECK(throws("portable", [] { set_simd_target("mmx"); }));
}

TEST(bit_searches_equal_a_walk) {
  Random random(1);
  constexpr Index kSize = 300;
  for (const double density : {0.0, 0.02, 0.5, 0.98, 1.0}) {
    simd::Bits bits(kSize);
    std::vector<bool> plain(kSize);
    for (Index i = 0; i < kSize; ++i) bits.set(i, plain[i] = random.uniform() < density);
    for (int trial = 0; trial < 500; ++trial) {
      const Index stop = random.below(kSize + 1), start = random.below(stop + 1);
      for (const bool value : {false, true}) {
        Index i = start;
        while (i < stop && plain[i] != value) ++i;
        CHECK(bits.find(value, start, stop) == i);
      }
      Index i = stop;
      while (i > start && plain[i - 1]) --i;
      CHECK(bits.run_start(start, stop) == i);
    }
  }
}
