#include "fuzz.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

#include "input/crc64.h"
#include "model/layout.h"

/* Hash tables get the same seed each time, so that a run can be repeated. */
ssize_t getrandom(void *buffer, size_t length, unsigned flags)
{
    (void)flags;
    memset(buffer, 0x5a, length);
    return (ssize_t)length;
}

_Noreturn void fuzz_fail(const char *file, int line, const char *what)
{
    (void)fprintf(stderr, "%s:%d: not so: %s\n", file, line, what);
    abort();
}

uint64_t fuzz_take_dice(struct slice *bytes)
{
    uint64_t dice = 0;
    for (size_t i = 0; i < sizeof dice && bytes->len > 0; i++)
        dice = dice << 8 | bytes->data[--bytes->len];
    return dice;
}

bool fuzz_is_chosen(struct slice input, unsigned one_in)
{
    return getenv("FUZZ_ALL") || crc64_update(0, input) % one_in == 0;
}

const char *fuzz_server(uint64_t *dice)
{
    struct words servers = layout_names();
    size_t server = fuzz_roll(dice, 2 * servers.count);
    if (server < servers.count)
        return NULL;
    const char *row = (const char *)servers.rows + (server - servers.count) * servers.row_size;
    return *(const char *const *)row;
}

uint8_t *fuzz_copy(struct slice bytes, size_t slack)
{
    uint8_t *copy = malloc(max_u64(bytes.len + slack, 1));
    REQUIRE(copy);
    memcpy(copy, bytes.data, bytes.len);
    memset(copy + bytes.len, 0xe7, slack);
    return copy;
}

struct input *fuzz_input(struct slice bytes)
{
    struct input *in = input_open_memory(bytes, NULL);
    /* What starts like an archive may fail to open. The target `compressed` is for those. */
    if (!in)
        in = input_open_memory(slice_of("?"), NULL);
    REQUIRE(in);
    return in;
}

void require_explained(const rdblens_error *error)
{
    REQUIRE(error->code > RDBLENS_END && error->code != RDBLENS_ERR_MEMORY && error->what[0]);
}

static void show_line(const struct buffer *text, size_t at)
{
    size_t start = at - min_u64(at, 200);
    (void)fprintf(stderr, "near byte %zu: %.*s\n", at, (int)min_u64(text->len - start, 400),
                  (const char *)buffer_slice(text).data + start);
}

void require_same(const struct buffer *a, const struct buffer *b)
{
    if (slice_equal(buffer_slice(a), buffer_slice(b)))
        return;
    size_t at = 0;
    while (at < a->len && at < b->len && a->data[at] == b->data[at])
        at++;
    show_line(a, at);
    show_line(b, at);
    REQUIRE(!"the outputs are the same");
}

void require_escaped(struct buffer *text)
{
    REQUIRE(!text->failed);
    struct slice all = buffer_slice(text);
    for (size_t i = 0; i < all.len; i++) {
        uint8_t byte = all.data[i];
        uint8_t next = i + 1 < all.len ? all.data[i + 1] : 0;
        if ((byte < ' ' && byte != '\n' && !(byte == '\r' && next == '\n')) || byte == 0x7f ||
            (byte == 0xc2 && next < 0xa0)) {
            show_line(text, i);
            REQUIRE(!"there is no control character");
        }
    }
    json_t *as_utf8 = json_stringn((const char *)all.data, all.len);
    REQUIRE(as_utf8);
    json_decref(as_utf8);
    text->len = 0;
}

void require_json(struct buffer *text)
{
    struct slice rest = buffer_slice(text);
    while (rest.len > 1) {
        json_error_t fault;
        json_t *value =
            json_loadb((const char *)rest.data, rest.len,
                       JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, &fault);
        /* jansson alone refuses a NUL in a member's name. */
        if (!value && json_error_code(&fault) == json_error_null_byte_in_key)
            break;
        if (!value)
            show_line(text, text->len - rest.len + (size_t)fault.position);
        REQUIRE(value);
        json_decref(value);
        rest = (struct slice){ rest.data + fault.position, rest.len - (size_t)fault.position };
    }
    require_escaped(text);
}
