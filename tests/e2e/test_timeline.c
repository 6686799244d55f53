#include <criterion/criterion.h>
#include <stdlib.h>

#include "support/dump.h"
#include "support/shell.h"

Test(timeline, steps_count_from_the_moment_of_the_save)
{
    /* The save is 20 seconds into a minute of the clock. */
    static const int64_t after_ms[] = { -5, 59999, 60000, 86399999, 86400000, INT64_C(1) << 50 };
    struct buffer dump = dump_start("REDIS0009", "6.2.0");
    dump_aux(&dump, "ctime", "1700000000");
    for (size_t i = 0; i < COUNT_OF(after_ms); i++) {
        DUMP_RAW(&dump, "\xfc");
        dump_le(&dump, (uint64_t)(INT64_C(1700000000000) + after_ms[i]), 8);
        dump_key(&dump, 0, (char[]){ (char)('a' + i), 0 });
        dump_text(&dump, "v");
    }
    dump_save(&dump, "d.rdb");
    assert_text(shell_ok("rdblens d.rdb | jq -c '[.expiry_timeline[] | select(.keys > 0) | "
                         "[.from_minute, .keys]]'"),
                "[[0,2],[1,1],[720,1],[1440,1],[525600,1]]");
}

Test(timeline, every_step_starts_to_the_millisecond)
{
    shell_ok("rdblens $FIXTURES/demo.rdb | jq '.expiry_timeline[1:][].from_minute' >starts");
    struct buffer dump = dump_start("REDIS0009", "6.2.0");
    dump_aux(&dump, "ctime", "1700000000");
    char *at = (char *)shell_ok("cat starts");
    for (int64_t minutes = 0; (minutes = strtoll(at, &at, 10)) > 0;) {
        for (int64_t early = 0; early < 2; early++) {
            DUMP_RAW(&dump, "\xfc");
            dump_le(&dump, (uint64_t)(INT64_C(1700000000000) + minutes * 60000 - early), 8);
            dump_key(&dump, 0, "k");
            dump_text(&dump, "v");
        }
    }
    dump_save(&dump, "d.rdb");
    assert_text(shell_ok("rdblens d.rdb | jq -c '.expiry_timeline | map(.keys) | "
                         "[.[0], (.[1:-1] | unique), .[-1]]'"),
                "[1,[2],1]");
}
