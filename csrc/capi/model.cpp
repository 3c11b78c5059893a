#include <new>

#include "capi/boundary.hpp"

using namespace gazecore;
using namespace gazecore::capi;

static_assert(sizeof(gazecore_model) <= GAZECORE_MAX_MODEL_SIZE);

size_t gazecore_model_size() { return sizeof(gazecore_model); }

gazecore_status gazecore_model_init(void* memory, size_t memory_size, const void* file,
                                    size_t file_size, const gazecore_model** model) {
  GAZECORE_TRY(check_pointers(model));
  *model = nullptr;
  GAZECORE_TRY(check_pointers(file));
  GAZECORE_TRY(check_memory<gazecore_model>(memory, memory_size));
  auto* created = new (memory) gazecore_model;
  GAZECORE_TRY(
      ferns::view_model(static_cast<const std::uint8_t*>(file), file_size, created->view).status);
  created->tag = gazecore_model::kTag;
  *model = created;
  return GAZECORE_OK;
}

size_t gazecore_label_name(const gazecore_model* model, uint8_t label, char* name,
                           size_t capacity) {
  const std::string_view text =
      ferns::label_name(check_object(model) == GAZECORE_OK ? &model->view : nullptr, label);
  if (name != nullptr && capacity > 0)
    *std::copy_n(text.begin(), std::min(text.size(), capacity - 1), name) = '\0';
  return text.size();
}
