/* Keeps one stem of raw interleaved stereo floats, from standard input to standard output:
 *
 *   ffmpeg -i song.flac -f f32le -ac 2 -ar 44100 - |
 *     unpan_filter 44100 pairwise 1 -0.6 0 0.6 |
 *     ffmpeg -f f32le -ac 2 -ar 44100 -i - centre.flac
 *
 * The output has the input's length and timing.
 */
#include <stdio.h>
#include <stdlib.h>
#include <unpan/unpan.h>

enum { kBlock = 1024, kFirstPan = 4, kSampleBytes = 2 * sizeof(float) };

static void die(int exit_status, const char* message) {
  fprintf(stderr, "unpan_filter: %s\n", message);
  exit(exit_status);
}

static double number(const char* text) {
  char* end = NULL;
  const double value = strtod(text, &end);
  if (end == text || *end) die(2, "RATE, KEEP and each PAN must be numbers.");
  return value;
}

/* Writes what is left of a stem once the `*late` samples of latency are dropped. */
static void write_stem(const float* stem, size_t length, size_t* late) {
  const size_t dropped = length < *late ? length : *late;
  *late -= dropped;
  if (fwrite(stem + 2 * dropped, kSampleBytes, length - dropped, stdout) != length - dropped) {
    die(1, "Cannot write to standard output.");
  }
}

static void filter(unpan_stream* stream, size_t count, size_t keep) {
  const size_t latency = unpan_stream_latency(stream);
  const size_t room = 2 * (latency > kBlock ? latency : kBlock);
  float* memory = malloc(count * room * sizeof(float));
  float* stems[UNPAN_MAX_SOURCES];
  float input[2 * kBlock];
  size_t late = latency;
  size_t bytes = 0;

  if (!memory) die(1, unpan_status_message(UNPAN_ERROR_MEMORY));
  for (size_t j = 0; j < count; ++j) stems[j] = memory + j * room;
  while ((bytes = fread(input, 1, sizeof input, stdin)) > 0) {
    const size_t length = bytes / kSampleBytes;
    const unpan_status status = unpan_stream_process_interleaved(stream, input, length, stems);
    if (status != UNPAN_OK) die(1, unpan_status_message(status));
    if (bytes % kSampleBytes) die(1, "The input ends mid-sample: is it stereo 32-bit float?");
    write_stem(stems[keep], length, &late);
  }
  if (ferror(stdin)) die(1, "Cannot read standard input.");
  unpan_stream_flush_interleaved(stream, stems);
  write_stem(stems[keep], latency, &late);
  if (fflush(stdout)) die(1, "Cannot write to standard output.");
  free(memory);
}

int main(int argc, char** argv) {
  unpan_source sources[UNPAN_MAX_SOURCES] = {{0, 0}};
  unpan_config config;
  unpan_stream* stream = NULL;

  if (argc <= kFirstPan || argc > kFirstPan + UNPAN_MAX_SOURCES) {
    die(2, "Usage: unpan_filter RATE METHOD KEEP PAN..., where KEEP counts the pans from 0.");
  }
  const size_t count = (size_t)(argc - kFirstPan);
  const double rate = number(argv[1]);
  const double keep = number(argv[3]);
  if (!(rate > 0 && rate < 1e6)) die(2, "RATE must be in Hz, such as 44100.");
  if (!(keep >= 0 && keep < (double)count)) die(2, "KEEP must count one of the pans, from 0.");
  for (size_t j = 0; j < count; ++j) sources[j].pan = number(argv[kFirstPan + j]);

  unpan_config_init(&config, sizeof config);
  config.method = argv[2];
  if (unpan_stream_create(&config, (int)rate, sources, count, &stream) != UNPAN_OK) {
    die(2, unpan_last_error());
  }
  filter(stream, count, (size_t)keep);
  unpan_stream_destroy(stream);
  return 0;
}
