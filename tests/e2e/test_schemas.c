/* What the schemas share is defined once, in that of the report. */
#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

#define VALIDATE                                                                                   \
    "/usr/bin/python3 -m jsonschema --base-uri file://$ROOT/docs/ -i d.json $ROOT/docs/"

Test(schemas, a_warning_that_counts_keys_is_valid_in_each)
{
    /* A hash whose value is too long for a listpack under the default limits. */
    struct buffer dump = dump_start("REDIS0011", "7.2.0");
    dump_hex(&dump, "10 01 'h' 40 53 53000000 0200 81 'f' 02 e0 46");
    buffer_printf(&dump, "%70s", "x");
    dump_hex(&dump, "48 ff");
    dump_save(&dump, "d.rdb");
    static const char *const commands[] = { "report", "inspect", "slots" };
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        shell_ok(
            "rdblens %s d.rdb >d.json && jq -e '.warnings | any(.keys == 1)' d.json && " VALIDATE
            "%s.schema.json",
            commands[i], commands[i]);
        assert_contains(shell("jq '.warnings[0].keys = -1' d.json >bad && mv bad d.json; " VALIDATE
                              "%s.schema.json",
                              commands[i])
                            .err,
                        "minimum");
    }
}
