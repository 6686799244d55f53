#include <criterion/criterion.h>

#include "cli/progress.h"

Test(progress, has_a_bar_a_rate_and_the_time_left)
{
    struct buffer line = { 0 };
    progress_add_line(
        &line, &(struct input_metadata){ .size_bytes = 4ULL << 30, .read_bytes = 1 << 30 }, 32);
    cr_assert_str_eq(buffer_text(&line),
                     "[#####---------------]  25%  1.00 GiB  32.0 MiB/s  1:36 left");
    buffer_free(&line);
}
