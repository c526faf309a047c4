/* Every call of huff.h, on good input, bad arguments and damage. Its argument is the version. */
#include <assert.h>
#include <huff.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 3000, ROOM = 2 * SIZE };
static char *original, *packed, *room;
static size_t packed_size, written;

static void one_call(void) {
    uint64_t size;
    assert(huff_compress(packed, huff_compress_bound(SIZE), &packed_size, original, SIZE, HUFF_DEFAULT_LEVEL) == HUFF_OK);
    assert(packed_size < SIZE / 2);
    assert(huff_original_size(&size, packed, packed_size) == HUFF_OK && size == SIZE);
    assert(huff_decompress(room, SIZE, &written, packed, packed_size) == HUFF_OK);
    assert(written == SIZE && memcmp(room, original, SIZE) == 0);
    assert(huff_compress(room, ROOM, &written, NULL, 0, 0) == HUFF_OK);
    assert(huff_decompress(NULL, 0, &written, room, written) == HUFF_OK && written == 0);
    assert(huff_compress_bound(SIZE_MAX) == SIZE_MAX);
}

static void bad_arguments(huff_context *context) {
    huff_in_buffer in = {original, 5, 6};
    huff_out_buffer out = {room, ROOM, 0};
    const huff_status statuses[] = {
        huff_compress(NULL, ROOM, &written, original, SIZE, 3),
        huff_compress(room, ROOM, NULL, original, SIZE, 3),
        huff_compress(room, ROOM, &written, NULL, SIZE, 3),
        huff_compress(room, SIZE_MAX, &written, original, SIZE, 3),
        huff_compress(room, ROOM, &written, room + 9, 9, 3),
        huff_compress(room, ROOM, &written, original, SIZE, -1),
        huff_compress(room, ROOM, &written, original, SIZE, 10),
        huff_original_size(NULL, packed, packed_size),
        huff_context_compress(NULL, room, ROOM, &written, original, SIZE),
        huff_context_set(context, 99, 0),
        huff_context_set(context, HUFF_LEVEL, 256),
        huff_context_set(context, HUFF_WINDOW, UINT64_MAX),
        huff_compress_stream(context, &out, &in, HUFF_END),
        huff_decompress_stream(context, NULL, &in),
    };
    for (size_t nth = 0; nth < sizeof statuses / sizeof *statuses; nth++) assert(statuses[nth] == HUFF_ERROR_ARGUMENT);
    in.pos = 0;
    assert(huff_compress_stream(context, &out, &in, 3) == HUFF_ERROR_ARGUMENT);
    assert(huff_compress(room, 9, &written, original, SIZE, 3) == HUFF_ERROR_OUTPUT_TOO_SMALL);
    assert(huff_decompress(room, SIZE - 1, &written, packed, packed_size) == HUFF_ERROR_OUTPUT_TOO_SMALL && written == 0);
    huff_context_free(NULL);
    huff_context_reset(NULL);
    assert(*huff_context_message(NULL) == 0);
    assert(strstr(huff_status_message(HUFF_ERROR_INTERNAL), "bug") && strstr(huff_status_message(INT32_MIN), "unknown"));
}

static void damage(huff_context *context) {
    assert(huff_decompress(room, ROOM, &written, original, SIZE) == HUFF_ERROR_NOT_HUFF);
    assert(huff_decompress(room, ROOM, &written, "\x89HUF\x02", 5) == HUFF_ERROR_UNSUPPORTED);
    for (size_t place = 0; place < packed_size; place++) {
        assert(huff_decompress(room, ROOM, &written, packed, place) == HUFF_ERROR_TRUNCATED);
        packed[place] ^= 4;
        assert(huff_context_decompress(context, room, ROOM, &written, packed, packed_size) < 0);
        assert(*huff_context_message(context) != 0);
        packed[place] ^= 4;
    }

    huff_in_buffer in = {packed, packed_size, 0};
    huff_out_buffer out = {room, ROOM, 0};
    packed[packed_size / 2] ^= 4;
    assert(huff_decompress_stream(context, &out, &in) == HUFF_ERROR_DAMAGED && out.pos == 0);
    packed[packed_size / 2] ^= 4;
    in.pos = 0;
    assert(huff_decompress_stream(context, &out, &in) == HUFF_ERROR_ARGUMENT);
    huff_context_reset(context);
    assert(huff_decompress_stream(context, &out, &in) == HUFF_OK && out.pos == SIZE);
}

/* With a byte of room at a time, and a flush in the middle. */
static void streams(huff_context *context) {
    char *stream = malloc(ROOM);
    huff_in_buffer in = {original, SIZE / 2, 0};
    huff_out_buffer out = {stream, 0, 0};
    while (huff_compress_stream(context, &out, &in, HUFF_FLUSH) == HUFF_MORE) out.size++;
    size_t flushed = out.pos;
    in.size = SIZE;
    while (huff_compress_stream(context, &out, &in, HUFF_END) == HUFF_MORE) out.size++;
    size_t size = out.pos;
    memcpy(stream + size, "rest", 4);

    in = (huff_in_buffer){stream, flushed, 0};
    out = (huff_out_buffer){room, ROOM, 0};
    assert(huff_decompress_stream(context, &out, &in) == HUFF_MORE && out.pos == SIZE / 2);
    in.size = size + 4;
    out.size = out.pos;
    while (huff_decompress_stream(context, &out, &in) == HUFF_MORE) out.size++;
    assert(in.pos == size && out.pos == SIZE && memcmp(room, original, SIZE) == 0);
    free(stream);
}

static void settings(huff_context *context) {
    assert(huff_context_set(context, HUFF_THREADS, 2) == HUFF_OK);
    assert(huff_context_compress(context, room, ROOM, &written, original, SIZE) == HUFF_OK);
    assert(written == packed_size && memcmp(room, packed, written) == 0);
    assert(huff_context_set(context, HUFF_LEVEL, 0) == HUFF_OK);
    assert(huff_context_compress(context, room, ROOM, &written, original, SIZE) == HUFF_OK && written > packed_size);
    assert(huff_context_set(context, HUFF_EXTREME, 1) == HUFF_OK);
    assert(huff_context_compress(context, room, ROOM, &written, original, SIZE) == HUFF_OK && written <= packed_size);
    assert(huff_context_set(context, HUFF_MAX_OUTPUT, SIZE - 1) == HUFF_OK);
    assert(huff_context_decompress(context, room, ROOM, &written, packed, packed_size) == HUFF_ERROR_OUTPUT_LIMIT);
}

int main(int count, char **arguments) {
    unsigned major, minor, patch;
    assert(count == 2 && strcmp(huff_version_string(), arguments[1]) == 0);
    assert(sscanf(arguments[1], "%u.%u.%u", &major, &minor, &patch) == 3);
    assert(huff_version_number() == 10000 * major + 100 * minor + patch);

    original = malloc(SIZE), packed = malloc(huff_compress_bound(SIZE)), room = malloc(ROOM);
    for (int place = 0; place < SIZE; place++) original[place] = "a word or two\n"[place % 14] + (place % 97 == 0);
    huff_context *context = huff_context_new();
    one_call();
    bad_arguments(context);
    damage(context);
    streams(context);
    settings(context);
    huff_context_free(context);
    free(original), free(packed), free(room);
    return 0;
}
