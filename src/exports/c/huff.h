/* huff: fast, checksummed Huffman compression. Build with `pkg-config --cflags --libs huff`.
 *
 * What this writes is an ordinary .huf file. Input and output must not overlap. A buffer may be
 * NULL if its size is 0, and any other NULL gives HUFF_ERROR_ARGUMENT. Any number of threads may
 * call at once, each with a context of its own.
 *
 * When memory runs out, a call gives HUFF_ERROR_MEMORY, and may be made again. A stream must be reset.
 * Large buffers are checked, and each leaves 4 MiB free for the small ones, which are not. So the process
 * can still abort if less than that is free at a call, or if other threads take it meanwhile. */
#ifndef HUFF_H
#define HUFF_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of the library that is linked: as 10000 * major + 100 * minor + patch, and as text. */
unsigned huff_version_number(void);
const char *huff_version_string(void);

/* Errors are negative. Later versions may add more. */
typedef int huff_status;
enum {
    HUFF_OK = 0,
    HUFF_MORE = 1, /* A stream needs more input, or more room for output. */
    HUFF_ERROR_ARGUMENT = -1,
    HUFF_ERROR_OUTPUT_TOO_SMALL = -2,
    HUFF_ERROR_NOT_HUFF = -3,
    HUFF_ERROR_UNSUPPORTED = -4,
    HUFF_ERROR_TRUNCATED = -5,
    HUFF_ERROR_DAMAGED = -6,
    HUFF_ERROR_OUTPUT_LIMIT = -7,
    HUFF_ERROR_NEEDS_OTHER_FILE = -8,
    HUFF_ERROR_INTERNAL = -9,
    HUFF_ERROR_MEMORY = -10
};

/* A few words for any status. They are never freed. */
const char *huff_status_message(huff_status status);

/* ---- One call ---- */

/* Levels go from 0 to 9. */
#define HUFF_DEFAULT_LEVEL 3

/* A capacity that is enough for `size` bytes at any level, unless HUFF_WINDOW is set. */
size_t huff_compress_bound(size_t size);

/* Each sets `*written` to the size of its output, or after an error to 0. */
huff_status huff_compress(void *dst, size_t capacity, size_t *written, const void *src, size_t size, int level);
huff_status huff_decompress(void *dst, size_t capacity, size_t *written, const void *src, size_t size);

/* The size that a whole file decompresses to, by its headers. Limit it if the file is untrusted. */
huff_status huff_original_size(uint64_t *original_size, const void *src, size_t size);

/* ---- A context: settings, and memory that is reused ---- */

typedef struct huff_context huff_context;

/* NULL if memory has run out. */
huff_context *huff_context_new(void);
/* NULL is allowed. */
void huff_context_free(huff_context *context);

typedef int huff_setting;
enum {
    HUFF_LEVEL = 0,      /* 0 to 9 */
    HUFF_EXTREME = 1,    /* 1 goes beyond level 9; the default is 0 */
    HUFF_THREADS = 2,    /* the most; 0 means one for each core; the default is 1 */
    HUFF_WINDOW = 3,     /* how far apart repeats may be, up to 16 GiB; the default is 0, for a block */
    HUFF_MAX_OUTPUT = 4  /* the most that a file may decompress to; the default is no limit */
};

/* A stream that is under way keeps the settings that it started with. */
huff_status huff_context_set(huff_context *context, huff_setting setting, uint64_t value);

/* What went wrong in the last call with this context, in detail, or "". It lasts until the next. */
const char *huff_context_message(const huff_context *context);

huff_status huff_context_compress(huff_context *context, void *dst, size_t capacity, size_t *written, const void *src, size_t size);
huff_status huff_context_decompress(huff_context *context, void *dst, size_t capacity, size_t *written, const void *src, size_t size);

/* ---- Streams ---- */

/* A call moves `pos` past what it has taken or written. */
typedef struct { const void *src; size_t size; size_t pos; } huff_in_buffer;
typedef struct { void *dst; size_t size; size_t pos; } huff_out_buffer;

typedef int huff_directive;
enum {
    HUFF_CONTINUE = 0, /* More input will come. */
    HUFF_FLUSH = 1,    /* Make all input so far readable. */
    HUFF_END = 2       /* End the file. The next call starts another. */
};

/* HUFF_MORE means that `out` is full: call again with room, and the same directive. HUFF_OK means that
 * all of `in` has been taken and the directive carried out. */
huff_status huff_compress_stream(huff_context *context, huff_out_buffer *out, huff_in_buffer *in, huff_directive directive);

/* HUFF_MORE means that `out` is full or `in` is used up. If neither can be helped, the file is truncated.
 * HUFF_OK means that a file has ended and is verified. No byte after it has been taken, and the next
 * call starts another. */
huff_status huff_decompress_stream(huff_context *context, huff_out_buffer *out, huff_in_buffer *in);

/* Abandons the streams, and keeps the settings. After an error in a stream, its calls fail until this. */
void huff_context_reset(huff_context *context);

#ifdef __cplusplus
}
#endif

#endif
