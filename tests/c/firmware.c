/* A tracker's main loop in static memory, which prints a hash of all that its streams give.
 *
 * On a Cortex-M it has no C runtime's start-up and speaks to qemu-user, and also prints the stack
 * that it took. With glibc it fails if anything allocates. The hash is the same everywhere. */
#include <gazecore/gazecore.h>
#include <math.h>
#include <string.h>

static double model_memory[GAZECORE_MOST_MODEL_SIZE / sizeof(double)];
static double stream_memory[GAZECORE_MOST_STREAM_SIZE / sizeof(double)];
static unsigned char observer[8192];
static uint32_t hash = 2166136261U, seed, failures, saccades;

static void mix(double value) {
  unsigned char bytes[sizeof value];
  if (isnan(value)) value = 12345; /* whose sign and payload differ between processors */
  memcpy(bytes, &value, sizeof value);
  for (size_t k = 0; k < sizeof value; ++k) hash = (hash ^ bytes[k]) * 16777619U;
}

static void check(gazecore_status status) { failures += status != GAZECORE_OK; }

static double uniform(void) {
  seed = seed * 1664525U + 1013904223U;
  return (seed >> 8) / 16777216.0 - 0.5;
}

static void note(const gazecore_stream* stream, const gazecore_step* step) {
  gazecore_event event = {.size = sizeof event};
  mix(step->label);
  mix(step->confidence);
  mix(step->x);
  mix(step->y);
  mix(step->landing_x);
  if (!step->has_event) return;
  check(gazecore_stream_event(stream, &event));
  mix(event.x);
  mix(event.amplitude_deg);
  saccades += event.label == GAZECORE_SACCADE;
}

/* Saccades, loss, missing samples, a gap and a clock that restarts. */
static void track(gazecore_stream* stream) {
  gazecore_step step = {.size = sizeof step};
  double t = 0, x = 0, y = 0, to_x = 0, to_y = 0, pull = 0;
  size_t size = 0;
  for (int i = 0; i < 3000; ++i) {
    if (i % 150 == 100) {
      to_x = 20 * uniform();
      to_y = 12 * uniform();
      pull = 0;
      const gazecore_candidate places[] = {{to_x, to_y, 1}, {to_y, to_x, 2}};
      check(gazecore_stream_add_candidates(stream, t, places, (size_t)i % 7 % 3));
    }
    pull = pull < 0.3 ? pull + 0.025 : pull;
    x += pull * (to_x - x);
    y += pull * (to_y - y);
    t += i == 1000 ? 5 : i == 2000 ? -7 : i % 400 == 30 ? 0.008 : 0.002;
    const double seen_x = i % 700 > 660 ? NAN : x + 0.03 * uniform();
    check(gazecore_stream_push(stream, t, seen_x, y + 0.03 * uniform(), &step));
    note(stream, &step);
  }
  do {
    check(gazecore_stream_flush(stream, &step));
    note(stream, &step);
  } while (step.has_event || !isnan(step.label_t));
  check(gazecore_stream_save_observer(stream, observer, sizeof observer, &size));
  check(gazecore_stream_load_observer(stream, observer, size));
  check(gazecore_stream_reset(stream));
  for (size_t k = 0; k < size; ++k) mix(observer[k]);
}

static void run(void) {
  const gazecore_model* model = NULL;
  size_t size = 0;
  const void* file = gazecore_online_model_file(&size);
  check(gazecore_model_init(model_memory, sizeof model_memory, file, size, &model));
  for (int32_t predictor = GAZECORE_ADAPTIVE; predictor <= GAZECORE_KALMAN; ++predictor) {
    gazecore_stream_config config = {.size = sizeof config};
    gazecore_stream* stream = NULL;
    check(gazecore_stream_defaults(&config, 500, model));
    config.predictor = predictor;
    config.delay_s = 0.01 * predictor;
    config.method = predictor == GAZECORE_BOEHME ? GAZECORE_HYSTERESIS : GAZECORE_FERNS;
    check(gazecore_stream_init(stream_memory, sizeof stream_memory, &config, &stream));
    track(stream);
  }
  failures += saccades < 6 * 15;
}

#if defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'

static void semihost(uint32_t call, const void* argument) {
  register uint32_t r0 __asm__("r0") = call;
  register const void* r1 __asm__("r1") = argument;
  __asm__ volatile("svc 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static void print(const char* name, uint32_t value) {
  char text[12] = {[10] = '\n'}, *at = text + 10;
  do {
    *--at = (char)('0' + value % 10);
  } while ((value /= 10) != 0);
  semihost(4, name);
  semihost(4, at);
}

void _start(void) {
  enum { kPainted = 16384, kPaint = 0xA5 };
  volatile unsigned char* top;
  uint32_t taken = kPainted;
  __asm__ volatile("mov %0, sp" : "=r"(top));
  for (int k = 1; k <= kPainted; ++k) top[-k] = kPaint;
  run();
  while (top[-(int)taken] == kPaint) --taken;
  print("hash ", hash);
  print("state ", gazecore_stream_size() + gazecore_model_size());
  print("stack ", taken);
  semihost(0x18, (const void*)(failures == 0 ? 0x20026 : 0x20023));
}

#else

#include <stdio.h>

static volatile unsigned allocations;

#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
/* These take the place of the C library's, for the C++ runtime too. */
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void*, size_t),
    *__libc_memalign(size_t, size_t);
void* malloc(size_t size) { return ++allocations, __libc_malloc(size); }
void* calloc(size_t count, size_t size) { return ++allocations, __libc_calloc(count, size); }
void* realloc(void* old, size_t size) { return ++allocations, __libc_realloc(old, size); }
void* aligned_alloc(size_t to, size_t size) { return ++allocations, __libc_memalign(to, size); }
#endif

int main(void) {
  unsigned before = allocations;
  run();
  before = allocations - before;
  printf("hash %lu\nallocations %u\n", (unsigned long)hash, before);
#if !defined(WITHOUT_BATCH)
  /* A batch kernel does allocate, which shows that the count works. */
  const double t[] = {0, 1, 2};
  uint8_t mask[3];
  before = allocations;
  check(gazecore_hysteresis(t, t, t, 3, 160, 20, mask));
  printf("in a batch kernel %u\n", allocations - before);
#endif
  return failures == 0 ? 0 : 1;
}

#endif
