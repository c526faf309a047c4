/* Compresses standard input to standard output, or with -d decompresses it. It is C, and C++ too. */
#include <huff.h>
#include <stdio.h>
#include <string.h>

int main(int count, char **arguments) {
    static char input[1 << 16], output[1 << 16];
    int decompresses = count > 1 && strcmp(arguments[1], "-d") == 0;
    huff_context *context = huff_context_new();
    huff_status status = HUFF_MORE;
    const char *failure = NULL;
    size_t size;
    do {
        size = fread(input, 1, sizeof input, stdin);
        huff_in_buffer in = {input, size, 0};
        /* A full buffer may have more behind it, and a file that has ended another. */
        int goes_on = size > 0 || !decompresses;
        while (goes_on && !failure) {
            huff_out_buffer out = {output, sizeof output, 0};
            status = decompresses ? huff_decompress_stream(context, &out, &in)
                                  : huff_compress_stream(context, &out, &in, size ? HUFF_CONTINUE : HUFF_END);
            if (fwrite(output, 1, out.pos, stdout) < out.pos) failure = "cannot write";
            if (status < 0) failure = huff_context_message(context);
            goes_on = in.pos < in.size || (status == HUFF_MORE && out.pos == out.size);
        }
        if (ferror(stdin)) failure = "cannot read";
    } while (size > 0 && !failure);

    if (!failure && status == HUFF_MORE) failure = huff_status_message(HUFF_ERROR_TRUNCATED);
    if (!failure && fflush(stdout) != 0) failure = "cannot write";
    if (failure) fprintf(stderr, "%s\n", failure);
    huff_context_free(context);
    return failure != NULL;
}
