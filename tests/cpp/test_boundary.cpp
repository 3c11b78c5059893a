// How the C API treats the structs of programs that were built with an older header.
#include "capi/boundary.hpp"
#include "check.hpp"

using namespace gazecore::capi;

namespace {

struct Released {
  std::uint32_t size;
  double first;
};
struct Grown {
  std::uint32_t size;
  double first, added;
};

}  // namespace

namespace gazecore::capi {
GAZECORE_FIRST_ENDED_WITH(Grown, first);
}

// The sizes in release 0.1.0, where pointers have eight bytes.
static_assert(sizeof(void*) != 8 ||
              (FirstSize<gazecore_event>::value == 112 && FirstSize<gazecore_step>::value == 72 &&
               FirstSize<gazecore_stream_config>::value == 80 &&
               FirstSize<gazecore_gaze>::value == 48 &&
               FirstSize<gazecore_detect_config>::value == 184));

TEST(an_older_struct_is_read_with_defaults_for_what_it_lacks) {
  const Grown given{sizeof(Released), 5, 1};  // the 1 lies beyond the caller's struct
  Grown settings{0, 0, 7};
  CHECK(read_struct(&given, settings) == GAZECORE_OK);
  CHECK(settings.first == 5 && settings.added == 7);
  const Grown shorter{8, 0, 0};
  CHECK(read_struct(&shorter, settings) == GAZECORE_BAD_STRUCT_SIZE);
}

TEST(an_array_of_older_structs_is_written_within_its_size) {
  alignas(Grown) unsigned char memory[8 * sizeof(Released)];
  Released items[3] = {{sizeof(Released), 0}, {0, 0}, {9, 9}};
  std::memcpy(memory, items, sizeof items);
  for (std::size_t k = 0; k < 2; ++k)
    write_struct(Grown{0, 1.0 + static_cast<double>(k), 7}, reinterpret_cast<Grown*>(memory), k);
  std::memcpy(items, memory, sizeof items);
  CHECK(items[0].first == 1 && items[1].first == 2 && items[1].size == sizeof(Released));
  CHECK(items[2].size == 9 && items[2].first == 9);
}
