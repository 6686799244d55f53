/* A growing run of bytes. Start it zeroed. A failed allocation sets `failed` and drops what did
 * not fit, so a writer can add freely and look once at the end. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <stdarg.h>

#include "base/bytes.h"

struct buffer {
    uint8_t *data;
    size_t len, cap;
    bool failed;
};

bool buffer_grow(struct buffer *b, size_t more);
void buffer_printf(struct buffer *b, const char *format, ...) PRINTF_LIKE(2);
void buffer_vprintf(struct buffer *b, const char *format, va_list args)
    __attribute__((format(printf, 2, 0)));
void buffer_free(struct buffer *b);

/* The bytes as a C string, valid until the next change; "" after a failure. */
const char *buffer_text(struct buffer *b);

/* Returns room for `more` bytes after the end, or NULL. The caller then raises `len`. */
static inline uint8_t *buffer_room(struct buffer *b, size_t more)
{
    if (UNLIKELY(more >= b->cap - b->len) && !buffer_grow(b, more))
        return NULL;
    return b->data + b->len;
}

/* Adds `size` bytes for the caller to fill, or returns NULL. Serves as an array of structs. */
static inline void *buffer_extend(struct buffer *b, size_t size)
{
    uint8_t *room = buffer_room(b, size);
    if (room)
        b->len += size;
    return room;
}

static inline void buffer_add(struct buffer *b, const void *data, size_t len)
{
    void *room = buffer_extend(b, len);
    if (room && len)
        memcpy(room, data, len);
}

static inline void buffer_add_text(struct buffer *b, const char *text)
{
    buffer_add(b, text, strlen(text));
}

static inline void buffer_add_byte(struct buffer *b, uint8_t byte)
{
    buffer_add(b, &byte, 1);
}

static inline struct slice buffer_slice(const struct buffer *b)
{
    return (struct slice){ b->data ? b->data : (const uint8_t *)"", b->len };
}

#endif
