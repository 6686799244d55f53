/* Decompresses a source, member after member. It decodes in steps of its own, so the bytes given
 * before a failure do not depend on the sizes that the caller asks for. */
#ifndef INPUT_DECODER_H
#define INPUT_DECODER_H

#include "input/codec.h"
#include "input/source.h"

struct decoder;

/* `source` must outlive the decoder. NULL when out of memory. */
struct decoder *decoder_open(const struct codec *codec, struct source *source);

/* Before any read: shows INPUT_PEEK_BYTES or more, unless the data ends or fails first. */
struct slice decoder_peek(struct decoder *d);

/* As input_read. */
size_t decoder_read(struct decoder *d, uint8_t *out, size_t want, rdblens_error *error);

void decoder_close(struct decoder *d);

#endif
