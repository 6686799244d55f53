#include <criterion/criterion.h>

#include "report/advice/libraries.h"
#include "report/show.h"
#include "support/shell.h"

Test(show, a_time_is_as_date_gives_it)
{
    assert_text(show_time(0).text, "1970-01-01 00:00 UTC");
    assert_text(show_time(INT64_C(951868799999)).text, "2000-02-29 23:59 UTC");
    assert_text(show_time(INT64_C(4107542400000)).text, "2100-03-01 00:00 UTC");
    assert_text(show_time(INT64_MAX).text, "292278994-08-17 07:12 UTC");
    assert_text(show_time(-1).text, "before 1970");
}

/* Two starts that shared a slot would hide one kind of key. */
Test(libraries, the_sieve_passes_every_start)
{
    static const char *const starts[] = { "rq:j", "rq:r", "rq:f", "bull",
                                          "stat", "queu", "dead", "cele" };
    struct library_sieve sieve;
    library_sieve_init(&sieve);
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        cr_assert(library_sieve_passes(&sieve, slice_of(starts[i])), "%s", starts[i]);
    cr_assert_not(library_sieve_passes(&sieve, slice_of("user")));
}
