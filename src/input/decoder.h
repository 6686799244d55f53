/* Decompresses bytes, frame after frame. It decodes in steps of its own, so the bytes given before
 * a failure do not depend on the sizes that the caller asks for. */
#ifndef INPUT_DECODER_H
#define INPUT_DECODER_H

#include "input/byte_reader.h"
#include "input/codec.h"

struct decoder;

/* `from` must outlive the decoder. NULL when out of memory. */
struct decoder *decoder_open(const struct codec *codec, struct byte_reader *from);

/* A pull_fn. */
size_t decoder_read(void *decoder, uint8_t *out, size_t want, rdblens_error *error);

void decoder_close(struct decoder *d);

#endif
