/* Writes dumps and blobs byte by byte, with no help from the code under test. */
#ifndef SUPPORT_DUMP_H
#define SUPPORT_DUMP_H

#include "base/buffer.h"

/* Adds the bytes of a string literal, NULs included. */
#define DUMP_RAW(b, literal) buffer_add(b, literal, sizeof(literal) - 1)

/* Adds bytes from hex digits; spaces are passed over, and 'text' in quotes stands for itself. */
void dump_hex(struct buffer *b, const char *hex);

void dump_length(struct buffer *b, uint64_t length);
void dump_string(struct buffer *b, struct slice bytes);
void dump_text(struct buffer *b, const char *text);
void dump_le(struct buffer *b, uint64_t value, size_t width);
void dump_aux(struct buffer *b, const char *name, const char *value);

/* Adds a string of `len` times the same byte, plain or as LZF. */
void dump_filled(struct buffer *b, size_t len);
void dump_filled_lzf(struct buffer *b, size_t len);

/* Starts a dump with a magic such as "REDIS0009" and, unless NULL, a redis-ver field. */
struct buffer dump_start(const char *magic, const char *redis_version);

/* Adds a value type and a key's name. */
void dump_key(struct buffer *b, uint8_t type, const char *name);

/* Adds the end mark and the checksum. */
void dump_end(struct buffer *b);

/* Ends the dump, frees it, and leaves it in the test's folder under `name`. */
const char *dump_save(struct buffer *b, const char *name);

#endif
