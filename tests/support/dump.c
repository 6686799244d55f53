#include "support/dump.h"

#include <stdlib.h>

#include "support/shell.h"

void dump_hex(struct buffer *b, const char *hex)
{
    for (; *hex; hex++) {
        if (*hex == '\'') {
            size_t len = strcspn(++hex, "'");
            buffer_add(b, hex, len);
            hex += len;
        } else if (*hex != ' ') {
            char pair[] = { hex[0], hex[1], 0 };
            buffer_add_byte(b, (uint8_t)strtoul(pair, NULL, 16));
            hex++;
        }
    }
}

void dump_length(struct buffer *b, uint64_t length)
{
    int more = 0;
    if (length < 64) {
        buffer_add_byte(b, (uint8_t)length);
    } else if (length < 16384) {
        buffer_add_byte(b, (uint8_t)(0x40 | length >> 8));
        more = 1;
    } else {
        more = length >> 32 ? 8 : 4;
        buffer_add_byte(b, more == 8 ? 0x81 : 0x80);
    }
    while (more-- > 0)
        buffer_add_byte(b, (uint8_t)(length >> 8 * more));
}

void dump_string(struct buffer *b, struct slice bytes)
{
    dump_length(b, bytes.len);
    buffer_add(b, bytes.data, bytes.len);
}

void dump_text(struct buffer *b, const char *text)
{
    dump_string(b, slice_of(text));
}

void dump_le(struct buffer *b, uint64_t value, size_t width)
{
    for (size_t i = 0; i < width; i++)
        buffer_add_byte(b, (uint8_t)(value >> 8 * i));
}

void dump_aux(struct buffer *b, const char *name, const char *value)
{
    buffer_add_byte(b, 250);
    dump_text(b, name);
    dump_text(b, value);
}

void dump_filled(struct buffer *b, size_t len)
{
    dump_length(b, len);
    void *room = buffer_extend(b, len);
    if (room)
        memset(room, 'x', len);
}

void dump_filled_lzf(struct buffer *b, size_t len)
{
    struct buffer packed = { 0 };
    for (size_t done = 0; done < len;) {
        size_t copied = min_u64(len - done, 264);
        if (done == 0 || copied < 9) {
            DUMP_RAW(&packed, "\0x");
            copied = 1;
        } else {
            uint8_t reference[] = { 0xe0, (uint8_t)(copied - 9), 0 };
            buffer_add(&packed, reference, sizeof reference);
        }
        done += copied;
    }
    buffer_add_byte(b, 0xc3);
    dump_length(b, packed.len);
    dump_length(b, len);
    buffer_add(b, packed.data, packed.len);
    buffer_free(&packed);
}

struct buffer dump_start(const char *magic, const char *redis_version)
{
    struct buffer b = { 0 };
    buffer_add_text(&b, magic);
    if (redis_version)
        dump_aux(&b, "redis-ver", redis_version);
    return b;
}

void dump_key(struct buffer *b, uint8_t type, const char *name)
{
    buffer_add_byte(b, type);
    dump_text(b, name);
}

void dump_end(struct buffer *b)
{
    buffer_add_byte(b, 0xff);
    uint64_t crc = 0;
    for (size_t i = 0; i < b->len; i++) {
        crc ^= b->data[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0x95ac9329ac4bc9b5U : 0);
    }
    dump_le(b, crc, 8);
}

const char *dump_save(struct buffer *b, const char *name)
{
    dump_end(b);
    const char *path = scratch_file(name, buffer_slice(b));
    buffer_free(b);
    return path;
}
