// Finds out what the CPU runs, and holds the table in use.
#include <array>
#include <atomic>
#include <string>
#include <vector>

#include "gazecore/runtime.hpp"
#include "simd/kernels.hpp"

#if defined(GAZECORE_HAS_AVX2) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(GAZECORE_HAS_AVX2)
#include <cpuid.h>
#endif

namespace gazecore {
namespace simd {

// clang-format off
namespace portable { extern const Kernels kTable; }
namespace avx2 { extern const Kernels kTable; }
namespace avx512 { extern const Kernels kTable; }
namespace neon { extern const Kernels kTable; }
// clang-format on

namespace {

struct Target {
  const char* name;
  const Kernels* table;
  bool automatic;  // whether it is chosen without being asked for
};

// Not a vector, because a stream must not allocate.
struct Targets {
  std::array<Target, 3> items{{{"portable", &portable::kTable, true}}};
  std::size_t count = 1;

  void push_back(Target target) { items[count++] = target; }
  const Target* begin() const { return items.data(); }
  const Target* end() const { return items.data() + count; }
};

#if defined(GAZECORE_HAS_AVX2)
struct CpuLeaf {
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
};

CpuLeaf cpu_leaf(unsigned leaf) {
#if defined(_MSC_VER)
  int r[4];
  __cpuidex(r, static_cast<int>(leaf), 0);
  return {unsigned(r[0]), unsigned(r[1]), unsigned(r[2]), unsigned(r[3])};
#else
  CpuLeaf r;
  __cpuid_count(leaf, 0, r.eax, r.ebx, r.ecx, r.edx);
  return r;
#endif
}

// The register files that the operating system saves on a task switch.
unsigned saved_registers() {
#if defined(_MSC_VER) && !defined(__clang__)
  return static_cast<unsigned>(_xgetbv(0));
#else
  unsigned low = 0, high = 0;
  __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

bool has(unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; }

void add_x86_targets(Targets& supported) {
  constexpr unsigned kXsaveAndAvx = 3U << 27, kAvx2 = 1U << 5, kVbmi2 = 1U << 6;
  constexpr unsigned kAvx512 = 3U << 16 | 3U << 30;  // F, DQ, BW and VL
  constexpr unsigned kYmm = 0x06, kZmm = 0xE6;
  if (cpu_leaf(0).eax < 7 || !has(cpu_leaf(1).ecx, kXsaveAndAvx)) return;
  const CpuLeaf features = cpu_leaf(7);
  if (!has(features.ebx, kAvx2) || !has(saved_registers(), kYmm)) return;
  supported.push_back({"avx2", &avx2::kTable, true});
  bool wide = has(features.ebx, kAvx512) && has(saved_registers(), kZmm);
#if defined(GAZECORE_EMULATE_AVX512)
  wide = true;
#endif
  // Before Ice Lake and Zen 4, which VBMI2 marks, wide instructions slow the core's clock.
  if (wide) supported.push_back({"avx512", &avx512::kTable, has(features.ecx, kVbmi2)});
}
#endif

const Targets& targets() {
  static const Targets all = [] {
    Targets supported;
#if defined(GAZECORE_HAS_AVX2)
    add_x86_targets(supported);
#elif defined(GAZECORE_HAS_NEON)
    supported.push_back({"neon", &neon::kTable, true});
#endif
    return supported;
  }();
  return all;
}

const Target* best_target() {
  const Target* best = targets().begin();
  for (const Target& target : targets()) {
    if (target.automatic) best = &target;
  }
  return best;
}

std::atomic<const Target*>& current() {
  static std::atomic<const Target*> target{best_target()};
  return target;
}

}  // namespace

const Kernels& kernels() { return *current().load()->table; }

}  // namespace simd

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const auto& target : simd::targets()) names.emplace_back(target.name);
  return names;
}

std::string simd_target() { return simd::current().load()->name; }

void set_simd_target(const std::string& name) {
  const simd::Target* chosen = name == "auto" ? simd::best_target() : nullptr;
  std::string choices = "auto";
  for (const auto& target : simd::targets()) {
    if (name == target.name) chosen = &target;
    choices += std::string(", ") + target.name;
  }
  if (chosen == nullptr) {
    throw Error("SIMD target '" + name + "' is not available here; choose from " + choices);
  }
  simd::current() = chosen;
}

}  // namespace gazecore
