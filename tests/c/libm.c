/* A program that links libhuff.a keeps the C library's mathematics. Rust's stand-ins do not set errno. */
#include <assert.h>
#include <errno.h>
#include <huff.h>
#include <math.h>

int main(void) {
    /* The compiler must not work the results out itself. */
    volatile double zero = 0;
    assert(huff_version_number() > 0);
    errno = 0;
    assert(isnan(sqrt(zero - 1)) && errno == EDOM);
    errno = 0;
    assert(isnan(fmod(1, zero)) && errno == EDOM);
    return 0;
}
