#include <criterion/criterion.h>

#include "base/buffer.h"

Test(buffer, starts_empty_and_joins_what_is_added)
{
    struct buffer b = { 0 };
    cr_assert_not_null(buffer_slice(&b).data);
    buffer_add(&b, NULL, 0);
    cr_assert_str_eq(buffer_text(&b), "");
    buffer_add_text(&b, "key");
    buffer_add_byte(&b, ':');
    buffer_printf(&b, "%03d", 7);
    cr_assert_str_eq(buffer_text(&b), "key:007");
    cr_assert_eq(b.len, 7);
    buffer_free(&b);
    cr_assert(!b.data && !b.len && !b.cap);
}

Test(buffer, keeps_its_bytes_as_it_grows)
{
    struct buffer b = { 0 };
    for (size_t i = 0; i < 5000; i++) {
        buffer_printf(&b, "%c", (int)('a' + i % 26));
        cr_assert_eq(strlen(buffer_text(&b)), i + 1);
    }
    for (size_t i = 0; i < 5000; i++)
        cr_assert_eq(b.data[i], 'a' + i % 26);
    buffer_free(&b);
}

Test(buffer, a_failure_is_remembered)
{
    struct buffer b = { 0 };
    buffer_add_text(&b, "kept");
    cr_assert_null(buffer_extend(&b, SIZE_MAX));
    cr_assert_eq(b.len, 4);
    buffer_add_text(&b, "more");
    cr_assert(b.failed);
    cr_assert_str_eq(buffer_text(&b), "");
    buffer_free(&b);
    cr_assert_not(b.failed);
}
