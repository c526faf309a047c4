/* Calls under ever less tight limits on memory, which must give a status and never end the process. */
#define _POSIX_C_SOURCE 200809L
#include <assert.h>
#include <huff.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum { SIZE = 6 << 20, ROOM = 2 * SIZE };
static char *original, *packed, *room;
static size_t packed_size, written;
static huff_context *context;

/* Lets the process take `more` bytes than it has. */
static void allow(rlim_t more) {
    struct rlimit limit;
    unsigned long pages;
    FILE *sizes = fopen("/proc/self/statm", "r");
    assert(sizes && fscanf(sizes, "%lu", &pages) == 1 && fclose(sizes) == 0);
    assert(getrlimit(RLIMIT_AS, &limit) == 0);
    limit.rlim_cur = pages * 4096 + more;
    assert(setrlimit(RLIMIT_AS, &limit) == 0);
}

static void allow_all(void) {
    struct rlimit limit;
    assert(getrlimit(RLIMIT_AS, &limit) == 0);
    limit.rlim_cur = limit.rlim_max;
    assert(setrlimit(RLIMIT_AS, &limit) == 0);
}

static huff_status compress(void) { return huff_compress(room, ROOM, &written, original, SIZE, 9); }

static huff_status compress_in_context(void) {
    return huff_context_compress(context, room, ROOM, &written, original, SIZE);
}

static huff_status decompress(void) { return huff_decompress(room, ROOM, &written, packed, packed_size); }

static huff_status in_stream(int compresses) {
    huff_in_buffer in = {compresses ? original : packed, compresses ? SIZE : packed_size, 0};
    huff_out_buffer out = {room, ROOM, 0};
    huff_context_reset(context);
    huff_status status = compresses ? huff_compress_stream(context, &out, &in, HUFF_END) : huff_decompress_stream(context, &out, &in);
    written = out.pos;
    return status;
}

static huff_status compress_in_stream(void) { return in_stream(1); }

static huff_status decompress_in_stream(void) { return in_stream(0); }

/* Its arguments are the name of a call, and a number of threads. Each run has a process of its own,
 * since memory that an earlier call has left would be enough for a later one. Standard input is what
 * the call reads, and standard output gets what it writes. */
int main(int count, char **arguments) {
    const struct { const char *name; huff_status (*call)(void); } calls[] = {
        {"compress", compress}, {"compress_in_context", compress_in_context}, {"compress_in_stream", compress_in_stream},
        {"decompress", decompress}, {"decompress_in_stream", decompress_in_stream}};
    size_t which = 0;
    assert(count == 3);
    while (strcmp(calls[which].name, arguments[1]) != 0) assert(++which < sizeof calls / sizeof *calls);
    original = packed = malloc(ROOM), room = malloc(ROOM);
    packed_size = fread(packed, 1, ROOM, stdin);

    allow(1 << 20);
    assert(huff_context_new() == NULL);
    allow_all();
    context = huff_context_new();
    assert(huff_context_set(context, HUFF_LEVEL, 9) == HUFF_OK);
    assert(huff_context_set(context, HUFF_THREADS, atoi(arguments[2])) == HUFF_OK);

    huff_status status = HUFF_ERROR_MEMORY;
    int tries = 0;
    for (; status == HUFF_ERROR_MEMORY; tries++) {
        allow(((rlim_t)tries * (8 + tries) + 4) << 17);
        status = calls[which].call();
        allow_all();
    }
    assert(status == HUFF_OK && tries > 1);
    assert(strcmp(huff_status_message(HUFF_ERROR_MEMORY), "out of memory") == 0);
    return fwrite(room, 1, written, stdout) != written;
}
