/* Finds the sources of a recording and separates them, as Python's unpan.separate does.
 *
 *   ffmpeg -i song.flac -f f32le -ac 2 -ar 44100 song.raw
 *   unpan_stems 44100 song.raw stems.raw
 *
 * Both files hold interleaved floats, and the stems follow one another. */
#include <stdio.h>
#include <stdlib.h>
#include <unpan/unpan.h>

#define SAMPLE_SIZE (2 * sizeof(float))

static float* read_all(const char* path, size_t* length) {
  FILE* file = fopen(path, "rb");
  if (!file) return NULL;
  const long size = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  float* audio = size > 0 && fseek(file, 0, SEEK_SET) == 0 ? malloc((size_t)size) : NULL;
  if (audio) *length = fread(audio, SAMPLE_SIZE, (size_t)size / SAMPLE_SIZE, file);
  fclose(file);
  return audio;
}

static int write_all(const char* path, const float* audio, size_t length) {
  FILE* file = fopen(path, "wb");
  if (!file) return 0;
  const size_t written = fwrite(audio, SAMPLE_SIZE, length, file);
  return fclose(file) == 0 && written == length;
}

/* Returns what went wrong, or NULL. */
static const char* separate(const unpan_scene* scene, const float* audio, size_t length,
                            const char* path) {
  const size_t count = unpan_scene_count(scene);
  float* stems = calloc(count * length + 1, SAMPLE_SIZE);
  const char* fault = NULL;
  if (!stems) {
    fault = "There is not enough memory.";
  } else if (unpan_separate_scene(NULL, scene, audio, length, stems) != UNPAN_OK) {
    fault = unpan_last_error();
  } else if (!write_all(path, stems, count * length)) {
    fault = "The stems cannot be written: name a file in a folder that has room.";
  }
  free(stems);
  return fault;
}

int main(int argc, char** argv) {
  size_t length = 0;
  float* audio = argc == 4 ? read_all(argv[2], &length) : NULL;
  if (!audio) {
    fputs("Usage: unpan_stems RATE INPUT OUTPUT, where INPUT is a file of raw floats.\n", stderr);
    return 2;
  }
  unpan_scene* scene = NULL;
  const int rate = (int)strtol(argv[1], NULL, 10);
  const char* fault = unpan_scene_create(NULL, rate, audio, length, 0, &scene) == UNPAN_OK
                          ? separate(scene, audio, length, argv[3])
                          : unpan_last_error();
  if (fault) {
    fprintf(stderr, "%s\n", fault);
  } else {
    printf("%zu stems, offset %g, inverted %d\n", unpan_scene_count(scene),
           unpan_scene_offset(scene), unpan_scene_inverted(scene));
  }
  unpan_scene_destroy(scene);
  free(audio);
  return fault != NULL;
}
