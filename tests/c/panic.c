/* A panic inside libhuff.a becomes a status, and the library goes on working. With -DNEIGHBOUR, the same
 * holds for neighbour.rs in the same program. Link with -Wl,--wrap=pthread_attr_init. */
#include <assert.h>
#include <errno.h>
#include <huff.h>
#include <pthread.h>

int neighbour_catches_panic(void);

/* No input makes huff panic, but Rust's standard library does if this fails as it starts a thread. */
int __wrap_pthread_attr_init(pthread_attr_t *attributes) {
    (void)attributes;
    return ENOMEM;
}

int main(void) {
    /* A short input would get no second thread. */
    static char zeros[8 << 20], packed[1 << 16];
    size_t written;
    huff_context *context = huff_context_new();
    assert(huff_context_set(context, HUFF_THREADS, 2) == HUFF_OK);
    assert(huff_context_compress(context, packed, sizeof packed, &written, zeros, sizeof zeros) == HUFF_ERROR_INTERNAL);
#ifdef NEIGHBOUR
    assert(neighbour_catches_panic());
#endif
    assert(huff_context_set(context, HUFF_THREADS, 1) == HUFF_OK);
    assert(huff_context_compress(context, packed, sizeof packed, &written, zeros, sizeof zeros) == HUFF_OK);
    huff_context_free(context);
    return 0;
}
