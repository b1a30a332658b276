/* unpan: take a recording apart, by where each sound sits between the speakers or by its kind.
 *
 * Units and layout
 *   Audio is float, nominally within +-1; samples must be finite and within +-1e12.
 *   A length counts samples in each channel. Interleaved audio is L0 R0 L1 R1 ...
 *   A rate is in Hz, from 8000 to 192000.
 *   Pan runs from -1 (left) to +1 (right). With t = (pan + 1) pi / 4, a source s reaches the
 *   channels as cos(t) s[n] and sin(t) s[n - delay]. So a delay is in samples, and is positive
 *   when the right channel is late.
 *   There is one stereo stem for each source, or each set of kinds, in the order given.
 *
 * Errors
 *   Functions return a status, and never throw or abort. The caller owns every array, and the
 *   library keeps no pointer to any.
 *
 * Real time
 *   A function marked "Real-time safe" allocates nothing, takes no lock and does no IO. Its time
 *   is bounded, but a stream does a whole frame's work in the call that completes a hop. A mixer
 *   spreads that work over the calls, as does a stream with even_load. The floating-point mode is
 *   changed during a call, and restored.
 */
#ifndef UNPAN_UNPAN_H
#define UNPAN_UNPAN_H

#include <stddef.h>

#if defined(__GNUC__) && !defined(_WIN32) /* there the build lists what a DLL exports */
#define UNPAN_API __attribute__((visibility("default")))
#else
#define UNPAN_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define UNPAN_MAX_SOURCES 16
#define UNPAN_MAX_BLOCK 16777216     /* samples in one call to a stream */
#define UNPAN_MAX_LENGTH 4294967295U /* samples, or values in a plane, in any other call */

typedef enum unpan_status {
  UNPAN_OK = 0,
  UNPAN_ERROR_ARGUMENT = 1, /* a null pointer, or a size or setting out of range */
  UNPAN_ERROR_SAMPLE = 2,   /* NaN, infinity or a huge value in the input */
  UNPAN_ERROR_BUSY = 3,     /* another thread is using the stream */
  UNPAN_ERROR_MEMORY = 4,
  UNPAN_ERROR_INTERNAL = 5
} unpan_status;

/* Such as "1.2.0". Real-time safe. */
UNPAN_API const char* unpan_version(void);

/* A sentence for any status. Real-time safe. */
UNPAN_API const char* unpan_status_message(unpan_status status);

/* The exact cause of this thread's latest failure in a function that is not real-time safe, valid
 * until its next one. Not real-time safe. */
UNPAN_API const char* unpan_last_error(void);

typedef struct unpan_source {
  double pan;
  double delay; /* at most an eighth of fft_size either way */
} unpan_source;

/* The kinds of sound. A stem holds one, or several joined with |. Stems that hold each kind once
 * between them sum to the input. For mono, give the same signal in both channels. With weights
 * that name other kinds, up to eight, 1U << k stands for kind k of the file. */
#define UNPAN_VOCALS 1U
#define UNPAN_DRUMS 2U
#define UNPAN_BASS 4U
#define UNPAN_OTHER 8U

/* For unpan_config's `known`. */
#define UNPAN_KNOWN_OFFSET 1U
#define UNPAN_KNOWN_POLARITY 2U

/* Fill it with unpan_config_init, then change what you need. A method reads only its own options.
 * Later versions add fields at the end, and go on accepting this size. */
typedef struct unpan_config {
  size_t struct_size;

  /* "pairwise" (the default), "learned", "duet", "d-adress", "d-redress-cancel" and
   * "d-redress-complex" take delays; "adress", "redress" and "sigmoid" do not. Nor does "adjust",
   * whose stem is what to add to the input to change that position by gain_db. */
  const char* method;
  const char* mask;   /* NULL (the default), "binary", "wiener", "kl" or "is" */
  const char* window; /* "sine" (the default), "hann" or "hamming" */
  size_t fft_size;    /* a power of two from 16 to 65536; 0 picks 4096 at 44.1 and 48 kHz */
  size_t hop;         /* 0 picks half of fft_size */

  int steps;      /* ADRess and Redress: gains in each half of the plane (100) */
  int subspace;   /* ADRess: columns that a source takes (20) */
  int iterations; /* Redress: updates (100) */
  int iterative;  /* Redress: nonzero iterates in every bin, rather than use a table */
  int cancel_own; /* d-redress-cancel: nonzero cancels each source's delay, not the median */

  /* In units of pan. For "sigmoid" and "adjust", the width of the range (0 picks 0.2). For a lone
   * source with "pairwise", "learned" or "duet", the width outside which all is left (0: 0.7). */
  double span;
  double slope;         /* "sigmoid" and "adjust": the steepness of the range's edges (30) */
  double gain_db;       /* "adjust" (0) */
  double mask_exponent; /* (2) */
  double low_hz;        /* stems are silent below this (0) */
  double high_hz;       /* and above this (infinity) */

  /* "learned", and splitting by kind: the bytes of a weights file, or NULL for the built-in one */
  const void* weights;
  size_t weights_size;

  /* Faults of the whole right channel, which are undone for separating and kept in the stems. A
   * scene finds those that are 0, unless `known` says that the 0 is a fact. Those that are given
   * replace a scene's own. Mixers refuse them. */
  double offset;  /* samples by which it is late, up to 50 ms either way (0) */
  int inverted;   /* nonzero if its polarity is inverted (0) */
  unsigned known; /* UNPAN_KNOWN_OFFSET, UNPAN_KNOWN_POLARITY, both joined with |, or 0 */

  double max_delay; /* a scene also finds each source's delay, up to this many samples (0) */

  /* Streams: nonzero spreads a frame's work over the calls of the next hop, which adds that hop to
   * the latency. The stems are the same. */
  int even_load;

  int room;   /* nonzero: a scene finds up to 4 talkers whom two microphones hear in a room (0) */
  int moving; /* nonzero: a scene finds the path of each source that moves (0) */
} unpan_config;

/* Call it as unpan_config_init(&config, sizeof config). Not real-time safe. */
UNPAN_API unpan_status unpan_config_init(unpan_config* config, size_t struct_size);

typedef struct unpan_located_source {
  unpan_source source;
  double share;      /* of the recording's energy, from 0 to 1 */
  double confidence; /* from 0 to 1 */
} unpan_located_source;

/* Scenes
 *
 * A scene is all that locating finds in a recording: its sources, a channel's offset and polarity,
 * and how diffuse the sound is. Threads may share it while none sets anything, and nothing that
 * is made from it needs it afterwards. None of these is real-time safe. */
typedef struct unpan_scene unpan_scene;

/* Finds `count` sources in interleaved `input`. A count of 0 finds as many as there are, and adds a
 * stem on each side that has only reverb or wide sounds. Of the config, offset, inverted, known,
 * max_delay, room and moving are read; NULL means the defaults. On failure, *scene is NULL. */
UNPAN_API unpan_status unpan_scene_create(const unpan_config* config, int rate, const float* input,
                                          size_t length, size_t count, unpan_scene** scene);

/* A scene of the sources given, to which paths or responses can be added, with the config's offset
 * and polarity. */
UNPAN_API unpan_status unpan_scene_create_given(const unpan_config* config, int rate,
                                                const unpan_source* sources, size_t count,
                                                unpan_scene** scene);

/* Accepts NULL. */
UNPAN_API void unpan_scene_destroy(unpan_scene* scene);

/* The number of stems, at least 1; 0 for NULL. A recording with only one position has one stem,
 * which is all of it, whatever count above 1 was asked for. */
UNPAN_API size_t unpan_scene_count(const unpan_scene* scene);

/* A stem's position once offset and polarity are undone. Stems run from left to right, and those
 * that were added at the sides have a confidence of 0. */
UNPAN_API unpan_status unpan_scene_source(const unpan_scene* scene, size_t stem,
                                          unpan_located_source* source);

/* As in unpan_config, and from 0 (dry sources) to 1. All give 0 for NULL. */
UNPAN_API double unpan_scene_offset(const unpan_scene* scene);
UNPAN_API int unpan_scene_inverted(const unpan_scene* scene);
UNPAN_API double unpan_scene_diffuse(const unpan_scene* scene);

/* A path runs straight from each point to the next, and is level beyond its ends. Times count from
 * the first sample of a recording or a stream, and must not fall. The methods with "redress" in
 * their names cannot follow one. */
typedef struct unpan_waypoint {
  double seconds;
  double pan;
} unpan_waypoint;

/* Returns the number of points in a stem's path, which is 0 if it stays still or does not exist,
 * and writes up to `capacity` of them. */
UNPAN_API size_t unpan_scene_path(const unpan_scene* scene, size_t stem, unpan_waypoint* points,
                                  size_t capacity);

/* A scene's paths may have 10000 points between them. A count of 0 removes the path. */
UNPAN_API unpan_status unpan_scene_set_path(unpan_scene* scene, size_t stem,
                                            const unpan_waypoint* points, size_t count);

/* A talker in a room has a response: at each multiple of bin_hz, the means of |L|^2 - |R|^2 and of
 * the real and imaginary parts of 2 L conj(R), with that of |L|^2 + |R|^2 as 32767. Either every
 * source of a scene has one or none does. The method must then be the default, and the default
 * frame is 4 times as long as usual, with a hop of a quarter.
 *
 * Returns the number of bins, which is 0 without a response, and writes [bins][3] values for up to
 * `capacity` of them. Either pointer may be NULL. */
UNPAN_API size_t unpan_scene_response(const unpan_scene* scene, size_t stem, double* bin_hz,
                                      short* points, size_t capacity);
UNPAN_API unpan_status unpan_scene_set_response(unpan_scene* scene, size_t stem, double bin_hz,
                                                const short* points, size_t bins);

/* Streams
 *
 * One thread at a time may process, flush or reset; a second gets UNPAN_ERROR_BUSY. Blocks may
 * have any length. A call that fails changes neither the stream nor the stems. */
typedef struct unpan_stream unpan_stream;

/* A NULL config means the defaults. On failure, *stream is NULL. Not real-time safe. */
UNPAN_API unpan_status unpan_stream_create(const unpan_config* config, int rate,
                                           const unpan_source* sources, size_t count,
                                           unpan_stream** stream);

/* The same for a scene's stems, at its rate. Undoing an offset adds twice its size to the latency,
 * and 56 samples more if it has a fraction. */
UNPAN_API unpan_status unpan_stream_create_scene(const unpan_config* config,
                                                 const unpan_scene* scene, unpan_stream** stream);

/* The same for up to one stem a kind, where stem j holds kinds[j]. Of the config, only the
 * weights and even_load are read. The latency is under 0.4 s at any rate. */
UNPAN_API unpan_status unpan_stream_create_split(const unpan_config* config, int rate,
                                                 const unsigned* kinds, size_t count,
                                                 unpan_stream** stream);

/* Accepts NULL. No other call on the stream may be running. Not real-time safe. */
UNPAN_API void unpan_stream_destroy(unpan_stream* stream);

/* Samples by which the stems are late, which never changes; 0 for NULL. Real-time safe. */
UNPAN_API size_t unpan_stream_latency(const unpan_stream* stream);

/* stems[j] receives 2 * length floats, and may be `input` itself. Real-time safe. */
UNPAN_API unpan_status unpan_stream_process_interleaved(unpan_stream* stream, const float* input,
                                                        size_t length, float* const* stems);

/* input[0] and input[1] are left and right. stems[2 * j] and stems[2 * j + 1] receive those of
 * stem j, and may be the input's. Real-time safe. */
UNPAN_API unpan_status unpan_stream_process_planar(unpan_stream* stream, const float* const* input,
                                                   size_t length, float* const* stems);

/* These write the last unpan_stream_latency() samples, then reset. Real-time safe, but as slow as
 * a block of that length. */
UNPAN_API unpan_status unpan_stream_flush_interleaved(unpan_stream* stream, float* const* stems);
UNPAN_API unpan_status unpan_stream_flush_planar(unpan_stream* stream, float* const* stems);

/* Forgets all audio, and keeps the sources. Real-time safe. */
UNPAN_API unpan_status unpan_stream_reset(unpan_stream* stream);

/* Moves the sources, keeping their number; the stems cross-fade over a frame. Not real-time safe:
 * call it from any other thread, also while the callback runs, which it never holds up.
 * A stream that splits by kind refuses it. */
UNPAN_API unpan_status unpan_stream_set_sources(unpan_stream* stream, const unpan_source* sources,
                                                size_t count);

/* Mixers
 *
 * A mixer takes stereo apart and puts it together again, with a fader for each stem: an effect for
 * a track. Its load is even, for a hop more latency. Faders start at 0 dB, where the output is the
 * input, only late. One thread at a time may process or reset; a second gets UNPAN_ERROR_BUSY.
 * Any thread may set a control at any time, the callback too, and the change makes no click. */
typedef struct unpan_mixer unpan_mixer;

/* Stem 0 is what lies inside a range of the stereo field, and stem 1 is the rest. The range starts
 * at the centre, with the config's method, span (0 picks 0.7), low_hz and high_hz. Its mask must be
 * NULL. A NULL config means the defaults. On failure, *mixer is NULL. Not real-time safe. */
UNPAN_API unpan_status unpan_mixer_create(const unpan_config* config, int rate,
                                          unpan_mixer** mixer);

/* The same for stems 0 to 3: vocals, drums, bass and other. Of the config, only the weights are
 * read. If they name other kinds, stems 0 to 2 are their first three, and stem 3 is the rest. */
UNPAN_API unpan_status unpan_mixer_create_split(const unpan_config* config, int rate,
                                                unpan_mixer** mixer);

/* Accepts NULL. No other call on the mixer may be running. Not real-time safe. */
UNPAN_API void unpan_mixer_destroy(unpan_mixer* mixer);

/* The number of stems, each with its fader; 0 for NULL. Real-time safe. */
UNPAN_API size_t unpan_mixer_count(const unpan_mixer* mixer);

/* Samples by which the output is late, which no control changes; 0 for NULL. Real-time safe. */
UNPAN_API size_t unpan_mixer_latency(const unpan_mixer* mixer);

/* input[0] and input[1] are left and right, and so are the outputs, each of which may be either
 * input. An unusable sample gives UNPAN_ERROR_SAMPLE, but counts as silence: the block is processed
 * all the same, so that the output keeps time. Real-time safe. */
UNPAN_API unpan_status unpan_mixer_process(unpan_mixer* mixer, const float* const* input,
                                           size_t length, float* const* output);

/* The same, without the sum: stems[2 * j] and stems[2 * j + 1] receive stem j after its fader. Each
 * may be either input, or NULL if it is not wanted. Real-time safe. */
UNPAN_API unpan_status unpan_mixer_process_stems(unpan_mixer* mixer, const float* const* input,
                                                 size_t length, float* const* stems);

/* Forgets all audio, and keeps the controls. Real-time safe. */
UNPAN_API unpan_status unpan_mixer_reset(unpan_mixer* mixer);

/* Moves a fader within 20 ms, to at most 120 dB. -INFINITY is silence. Real-time safe. */
UNPAN_API unpan_status unpan_mixer_set_gain(unpan_mixer* mixer, size_t stem, double gain_db);

/* Nonzero crossfades to the input within 20 ms, and 0 back again. The latency, the load and the
 * other controls stay as they are. Of the stems, the first is then the input and the others are
 * silent. Real-time safe. */
UNPAN_API unpan_status unpan_mixer_set_bypass(unpan_mixer* mixer, int bypass);

/* The method is "pairwise", "learned", "duet" or "sigmoid", and the span is from 0.01 to 2. Only
 * what lies from low_hz to high_hz is inside, so nothing is if they cross; neither may be negative.
 * The stems cross-fade over a frame. A mixer that splits by kind refuses it. Real-time safe. */
UNPAN_API unpan_status unpan_mixer_set_range(unpan_mixer* mixer, const char* method, double pan,
                                             double span, double low_hz, double high_hz);

/* Whole recordings. None of these is real-time safe. */

/* `input` is interleaved. `stems` receives [count][length][2], aligned with the input, which it
 * must not overlap. A NULL config means the defaults. */
UNPAN_API unpan_status unpan_separate(const unpan_config* config, int rate,
                                      const unpan_source* sources, size_t count, const float* input,
                                      size_t length, float* stems);

/* The same for a scene's stems, at its rate. They equal those of Python's separate. */
UNPAN_API unpan_status unpan_separate_scene(const unpan_config* config, const unpan_scene* scene,
                                            const float* input, size_t length, float* stems);

/* The same for up to one stem a kind, where stem j holds kinds[j]. Of the config, only the
 * weights are read. */
UNPAN_API unpan_status unpan_split(const unpan_config* config, int rate, const unsigned* kinds,
                                   size_t count, const float* input, size_t length, float* stems);

/* Finds `count` sources in interleaved `input`, or with a count of 0, as many as there are, and
 * delays up to `max_delay`. `found` has room for UNPAN_MAX_SOURCES, and receives *found_count of
 * them, left to right. Silence has none, and a recording with only one position has one.
 * It reports no offset or polarity: to separate what it finds, use a scene instead. */
UNPAN_API unpan_status unpan_locate(int rate, const float* input, size_t length, size_t count,
                                    double max_delay, unpan_located_source* found,
                                    size_t* found_count);

/* The papers' kernels. None of these is real-time safe.
 *
 * A plane is [bins][2 * steps + 1]. With g = 0, 1/steps, ... 1, its columns run from hard left to
 * hard right: |R - gL| for rising g, then |L - gR| for falling g. */

/* `left` and `right` each hold `bins` complex values as (real, imaginary) pairs. */
UNPAN_API unpan_status unpan_azimuth_plane(const float* left, const float* right, size_t bins,
                                           int steps, float* plane);

/* Each row of `peaks` is zero but for max - min, at the row's null. It may be `plane` itself. */
UNPAN_API unpan_status unpan_invert_nulls(const float* plane, size_t bins, int steps, float* peaks);

/* `paths` receives [count][2 * steps + 1]: the plane of each source alone. Delays must be 0. */
UNPAN_API unpan_status unpan_trajectories(const unpan_source* sources, size_t count, int steps,
                                          float* paths);

/* Redress: `magnitudes` receives [bins][count], the fit of `paths` to each row of `plane`. */
UNPAN_API unpan_status unpan_redress_update(const float* plane, size_t bins, int steps,
                                            const float* paths, size_t count, int iterations,
                                            float* magnitudes);

#ifdef __cplusplus
}
#endif

#endif
