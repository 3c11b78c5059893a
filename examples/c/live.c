/* Reads lines of "seconds x y", in degrees, and prints each event as it ends, with the landing
 * point that was predicted for each saccade. Usage: live RATE_HZ < samples.txt */
#include <gazecore/gazecore.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void check(gazecore_status status) {
  if (status == GAZECORE_OK) return;
  fprintf(stderr, "%s\n", gazecore_status_message(status));
  exit(1);
}

static void print_event(const gazecore_stream* stream, const gazecore_model* model) {
  gazecore_event event = {.size = sizeof event};
  char name[32];
  check(gazecore_stream_event(stream, &event));
  gazecore_label_name(model, event.label, name, sizeof name);
  printf("%s %.3f %.3f ends at %.2f %.2f\n", name, event.onset_s, event.offset_s, event.end_x,
         event.end_y);
}

int main(int argc, char** argv) {
  void* model_memory = malloc(gazecore_model_size());
  void* stream_memory = malloc(gazecore_stream_size());
  const gazecore_model* model = NULL;
  gazecore_stream* stream = NULL;
  gazecore_stream_config config = {.size = sizeof config};
  gazecore_step step = {.size = sizeof step};
  size_t file_size = 0;
  const void* file = gazecore_online_model_file(&file_size);
  double t = 0, x = 0, y = 0;

  check(gazecore_model_init(model_memory, gazecore_model_size(), file, file_size, &model));
  check(gazecore_stream_defaults(&config, argc > 1 ? strtod(argv[1], NULL) : 0, model));
  check(gazecore_stream_init(stream_memory, gazecore_stream_size(), &config, &stream));

  while (scanf("%lf %lf %lf", &t, &x, &y) == 3) {
    check(gazecore_stream_push(stream, t, x, y, &step));
    if (step.has_event) print_event(stream, model);
    if (!isnan(step.landing_x))
      printf("  %.3f heading for %.2f %.2f\n", t, step.landing_x, step.landing_y);
  }
  do {
    check(gazecore_stream_flush(stream, &step));
    if (step.has_event) print_event(stream, model);
  } while (step.has_event || !isnan(step.label_t));

  free(stream_memory);
  free(model_memory);
  if (feof(stdin)) return 0;
  fprintf(stderr, "a line is not three numbers\n");
  return 1;
}
