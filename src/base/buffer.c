#include "base/buffer.h"

#include <stdio.h>
#include <stdlib.h>

bool buffer_grow(struct buffer *b, size_t more)
{
    if (more > SIZE_MAX / 4 || b->len > SIZE_MAX / 4) {
        b->failed = true;
        return false;
    }
    size_t cap = (size_t)max_u64(max_u64(b->len + more + 1, b->cap + b->cap / 2), 64);
    uint8_t *data = realloc(b->data, cap);
    if (!data) {
        b->failed = true;
        return false;
    }
    b->data = data;
    b->cap = cap;
    return true;
}

void buffer_vprintf(struct buffer *b, const char *format, va_list args)
{
    va_list measured;
    va_copy(measured, args);
    int len = vsnprintf(NULL, 0, format, measured);
    va_end(measured);
    char *room = len < 0 ? NULL : (char *)buffer_room(b, (size_t)len + 1);
    if (!room) {
        b->failed = true;
        return;
    }
    (void)vsnprintf(room, (size_t)len + 1, format, args);
    b->len += (size_t)len;
}

void buffer_printf(struct buffer *b, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    buffer_vprintf(b, format, args);
    va_end(args);
}

const char *buffer_text(struct buffer *b)
{
    uint8_t *end = buffer_room(b, 1);
    if (!end || b->failed)
        return "";
    *end = 0;
    return (const char *)b->data;
}

void buffer_free(struct buffer *b)
{
    free(b->data);
    *b = (struct buffer){ 0 };
}
