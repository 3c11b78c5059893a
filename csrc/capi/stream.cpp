#include "stream/stream.hpp"

#include <new>

#include "capi/boundary.hpp"

using namespace gazecore;
using namespace gazecore::capi;

struct gazecore_stream {
  static constexpr std::uint32_t kTag = 0x4D525453;
  std::uint32_t tag;
  stream::Stream core;
};

static_assert(sizeof(gazecore_stream) <= GAZECORE_MAX_STREAM_SIZE);

gazecore_status gazecore_stream_defaults(gazecore_stream_config* config, double rate_hz,
                                         const gazecore_model* model) {
  GAZECORE_TRY(check_size(config));
  write_struct(stream::default_config(rate_hz), config);
  config->model = model;
  return GAZECORE_OK;
}

size_t gazecore_stream_size() { return sizeof(gazecore_stream); }

gazecore_status gazecore_stream_init(void* memory, size_t memory_size,
                                     const gazecore_stream_config* config,
                                     gazecore_stream** stream) {
  GAZECORE_TRY(check_pointers(stream));
  *stream = nullptr;
  GAZECORE_TRY(check_memory<gazecore_stream>(memory, memory_size));
  gazecore_stream_config settings = stream::default_config(0);
  GAZECORE_TRY(read_struct(config, settings));
  if (settings.model != nullptr) GAZECORE_TRY(check_object(settings.model));
  const ferns::ModelView* model = settings.model != nullptr ? &settings.model->view : nullptr;
  GAZECORE_TRY(stream::check(settings, model));
  *stream = new (memory) gazecore_stream{gazecore_stream::kTag, {settings, model}};
  return GAZECORE_OK;
}

gazecore_status gazecore_stream_copy(void* memory, size_t memory_size,
                                     const gazecore_stream* original, gazecore_stream** stream) {
  GAZECORE_TRY(check_pointers(stream));
  *stream = nullptr;
  GAZECORE_TRY(check_object(original));
  GAZECORE_TRY(check_memory<gazecore_stream>(memory, memory_size));
  *stream = static_cast<gazecore_stream*>(std::memmove(memory, original, sizeof *original));
  return GAZECORE_OK;
}

gazecore_status gazecore_stream_push(gazecore_stream* stream, double t, double x, double y,
                                     gazecore_step* step) {
  return gazecore_stream_process(stream, &t, &x, &y, 1, step, nullptr, nullptr);
}

gazecore_status gazecore_stream_process(gazecore_stream* stream, const double* t, const double* x,
                                        const double* y, size_t count, gazecore_step* steps,
                                        gazecore_event* events, size_t* event_count) {
  if (event_count != nullptr) *event_count = 0;
  GAZECORE_TRY(check_object(stream));
  if (count == 0) return GAZECORE_OK;
  GAZECORE_TRY(check_pointers(t, x, y));
  GAZECORE_TRY(check_size(steps));
  if (events != nullptr || event_count != nullptr) {
    GAZECORE_TRY(check_pointers(event_count));
    GAZECORE_TRY(check_size(events));
  }
  for (size_t i = 0; i < count; ++i) {
    if (!std::isfinite(t[i])) return GAZECORE_BAD_TIME;
  }
  for (size_t i = 0; i < count; ++i) {
    write_struct(stream->core.push(t[i], x[i], y[i]), steps, i);
    const gazecore_event* event = stream->core.event();
    if (event != nullptr && event_count != nullptr) write_struct(*event, events, (*event_count)++);
  }
  return GAZECORE_OK;
}

gazecore_status gazecore_stream_add_candidates(gazecore_stream* stream, double t,
                                               const gazecore_candidate* candidates, size_t count) {
  GAZECORE_TRY(check_object(stream));
  GAZECORE_TRY(check_arrays(count, candidates));
  if (!std::isfinite(t)) return GAZECORE_BAD_TIME;
  stream->core.add_candidates(t, candidates, count);
  return GAZECORE_OK;
}

gazecore_status gazecore_stream_event(const gazecore_stream* stream, gazecore_event* event) {
  GAZECORE_TRY(check_object(stream));
  GAZECORE_TRY(check_size(event));
  const gazecore_event* ended = stream->core.event();
  if (ended == nullptr) return GAZECORE_NO_EVENT;
  write_struct(*ended, event);
  return GAZECORE_OK;
}

gazecore_status gazecore_stream_predict(const gazecore_stream* stream, double horizon_s, double* x,
                                        double* y) {
  GAZECORE_TRY(check_object(stream));
  GAZECORE_TRY(check_pointers(x, y));
  return stream->core.predict(horizon_s, *x, *y);
}

gazecore_status gazecore_stream_flush(gazecore_stream* stream, gazecore_step* step) {
  GAZECORE_TRY(check_object(stream));
  GAZECORE_TRY(check_size(step));
  write_struct(stream->core.flush(), step);
  return GAZECORE_OK;
}

gazecore_status gazecore_stream_reset(gazecore_stream* stream) {
  GAZECORE_TRY(check_object(stream));
  stream->core.reset();
  return GAZECORE_OK;
}

size_t gazecore_stream_delay(const gazecore_stream* stream) {
  return check_object(stream) == GAZECORE_OK ? static_cast<size_t>(stream->core.delay()) : 0;
}

gazecore_status gazecore_stream_count(const gazecore_stream* stream,
                                      gazecore_stream_counts* counts) {
  GAZECORE_TRY(check_object(stream));
  GAZECORE_TRY(check_size(counts));
  write_struct(stream->core.counts(), counts);
  return GAZECORE_OK;
}

gazecore_status gazecore_stream_save_observer(const gazecore_stream* stream, void* file,
                                              size_t capacity, size_t* size) {
  GAZECORE_TRY(check_object(stream));
  GAZECORE_TRY(check_pointers(size));
  GAZECORE_TRY(check_arrays(capacity, file));
  *size = stream->core.forecaster().save(static_cast<std::uint8_t*>(file), capacity);
  return *size <= capacity ? GAZECORE_OK : GAZECORE_TOO_SMALL;
}

gazecore_status gazecore_stream_load_observer(gazecore_stream* stream, const void* file,
                                              size_t size) {
  GAZECORE_TRY(check_object(stream));
  GAZECORE_TRY(check_pointers(file));
  return stream->core.forecaster().load(static_cast<const std::uint8_t*>(file), size);
}
