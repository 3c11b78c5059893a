// What every function of the C API does at its edge, short of catching exceptions.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "ferns/model/model_view.hpp"
#include "gazecore/gazecore.h"

// The tag tells an object from memory that was never initialised.
struct gazecore_model {
  static constexpr std::uint32_t kTag = 0x4C444F4D;
  std::uint32_t tag = 0;
  gazecore::ferns::ModelView view;
};

// Returns from the function unless the status is GAZECORE_OK.
#define GAZECORE_TRY(status)                                  \
  do {                                                        \
    const gazecore_status gazecore_tried = (status);          \
    if (gazecore_tried != GAZECORE_OK) return gazecore_tried; \
  } while (false)

namespace gazecore::capi {

template <class... T>
gazecore_status need(const T*... pointers) {
  return ((pointers != nullptr) && ...) ? GAZECORE_OK : GAZECORE_NULL_POINTER;
}

// An empty array may be null.
template <class... T>
gazecore_status need_arrays(std::size_t count, const T*... pointers) {
  return count == 0 ? gazecore_status{GAZECORE_OK} : need(pointers...);
}

template <class Object>
gazecore_status check_memory(const void* memory, std::size_t size) {
  GAZECORE_TRY(need(memory));
  if (size < sizeof(Object)) return GAZECORE_TOO_SMALL;
  static_assert(alignof(Object) <= alignof(double));
  return reinterpret_cast<std::uintptr_t>(memory) % alignof(Object) == 0 ? GAZECORE_OK
                                                                         : GAZECORE_MISALIGNED;
}

template <class Object>
gazecore_status check_object(const Object* object) {
  GAZECORE_TRY(check_memory<Object>(object, sizeof(Object)));
  return object->tag == Object::kTag ? GAZECORE_OK : GAZECORE_NOT_INITIALISED;
}

// No struct has grown yet. When one does, its least size stays what it is now, and `take` must
// start from its defaults. Each ends with eight bytes, so that no new field lands in old padding.
template <class Struct>
gazecore_status check_size(const Struct* given) {
  GAZECORE_TRY(need(given));
  constexpr std::size_t kLargest = 4096;
  const std::size_t size = given->size;
  return size >= sizeof(Struct) && size <= kLargest && size % alignof(Struct) == 0
             ? GAZECORE_OK
             : GAZECORE_BAD_STRUCT_SIZE;
}

// A later header's settings can be ignored only if they are not set.
template <class Struct>
gazecore_status take(const Struct* given, Struct& own) {
  GAZECORE_TRY(check_size(given));
  const auto* bytes = reinterpret_cast<const unsigned char*>(given);
  if (std::any_of(bytes + sizeof own, bytes + given->size, [](unsigned char b) { return b != 0; }))
    return GAZECORE_UNKNOWN_SETTING;
  own = *given;
  return GAZECORE_OK;
}

// Writes item `index` of an array whose size has been checked.
template <class Struct>
void give(Struct own, Struct* array, std::size_t index = 0) {
  own.size = array->size;
  unsigned char* to = reinterpret_cast<unsigned char*>(array) + index * own.size;
  std::memcpy(to, &own, sizeof own);
  if (own.size > sizeof own) std::memset(to + sizeof own, 0, own.size - sizeof own);
}

}  // namespace gazecore::capi
