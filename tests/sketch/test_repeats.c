#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/buffer.h"
#include "sketch/repeats.h"
#include "support/random.h"

static bool note_position(void *context, const struct occurrence *repeat, rdblens_error *error)
{
    (void)error;
    cr_assert_eq(repeat->note, repeat->position * 3);
    buffer_add(context, &repeat->position, sizeof repeat->position);
    return true;
}

/* A table of 2,000 bytes holds 40 names, so these are dealt twice. */
Test(repeats, finds_what_an_array_of_flags_finds_in_the_same_order)
{
    enum { NAMES = 40000, SCOPES = 2, OCCURRENCES = 60000 };
    static const size_t sizes[] = { 2000, 100000, 1 << 30 };
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct repeats *r = repeats_new_sized(sizes[i]);
        bool *seen = calloc(NAMES, SCOPES);
        struct buffer want = { 0 };
        struct buffer got = { 0 };
        rdblens_error error = { 0 };
        uint64_t seed = 7;
        bool ok = true;
        for (uint64_t position = 0; position < OCCURRENCES; position++) {
            char name[32];
            size_t drawn = (size_t)random_below(&seed, (uint64_t)NAMES * SCOPES);
            (void)snprintf(name, sizeof name, "user:%zu", drawn / SCOPES);
            if (seen[drawn])
                buffer_add(&want, &position, sizeof position);
            seen[drawn] = true;
            struct occurrence o = { drawn % SCOPES, slice_of(name), position, position * 3, false };
            ok &= repeats_add(r, &o, &error);
        }
        cr_assert(ok && repeats_finish(r, note_position, &got, &error), "%s", error.what);
        cr_assert(want.len > 0 && slice_equal(buffer_slice(&got), buffer_slice(&want)));
        repeats_free(r);
        free(seen);
        buffer_free(&want);
        buffer_free(&got);
    }
}

Test(repeats, a_long_name_is_compared_whole_however_it_is_cut)
{
    static uint8_t name[5000];
    struct repeats *r = repeats_new();
    struct buffer got = { 0 };
    cr_assert(repeats_add(r, &(struct occurrence){ .name = { name, 5000 } }, NULL));
    cr_assert(repeats_add_piece(r, (struct slice){ name, 700 }, NULL));
    cr_assert(repeats_add(r, &(struct occurrence){ 0, { name, 4300 }, 1, 3, false }, NULL));
    name[4999] = 1;
    cr_assert(repeats_add(r, &(struct occurrence){ 0, { name, 5000 }, 2, 6, false }, NULL));
    cr_assert(repeats_finish(r, note_position, &got, NULL));
    cr_assert(got.len == 8 && load_le64(got.data) == 1);
    repeats_free(r);
    buffer_free(&got);
}
