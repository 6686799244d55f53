/* The fixtures are what their script makes, and a real server agrees with their README. */
#include <criterion/criterion.h>

#include "support/server.h"
#include "support/shell.h"

Test(fixtures, are_what_the_script_makes)
{
    assert_text(shell_ok("PYTHONPATH=$ROOT /usr/bin/python3 -B -m scripts.fixtures . && "
                         "rm good-all-types.rdb && "
                         "for f in *.rdb; do cmp $f \"$FIXTURES/$f\" && echo $f; done | wc -l"),
                "10");
}

Test(fixtures, a_server_loads_the_demo)
{
    shell_ok("cp \"$FIXTURES/demo.rdb\" dump.rdb");
    assert_contains(shell_ok("redis-check-rdb dump.rdb"), "3969 keys read");
    server_start("--sanitize-dump-payload yes");
    assert_text(server_cli("LLEN queue:webhooks"), "80");
    assert_text(server_cli("XLEN events:orders"), "450");
    assert_text(server_cli("ZCARD search:popular"), "3000");
}

Test(fixtures, a_restart_brings_back_what_was_saved)
{
    shell_ok("cp \"$FIXTURES/good-all-types.rdb\" dump.rdb");
    server_start("");
    assert_text(server_cli("OBJECT ENCODING hash:table"), "hashtable");
    server_cli("FLUSHDB");
    assert_text(server_cli("DBSIZE"), "0");
    server_restart("--hash-max-listpack-value 65");
    assert_text(server_cli("DBSIZE"), "18");
    assert_text(server_cli("OBJECT ENCODING hash:table"), "listpack");
}
