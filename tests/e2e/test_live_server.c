/* Holds the model against Debian's server, whose jemalloc steps by 16. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "support/random.h"
#include "support/server.h"
#include "support/shell.h"

#include "base/buffer.h"

#define QUIET "--latency-tracking no "

static void add_value(struct buffer *commands, uint64_t *seed, unsigned index, unsigned longest)
{
    if (longest == 0) {
        buffer_printf(commands, " %llu",
                      (unsigned long long)(random_next(seed) >> (1 + random_below(seed, 63))));
        return;
    }
    buffer_printf(commands, " v%u", index);
    for (uint64_t n = random_below(seed, longest); n > 0; n--)
        buffer_add_byte(commands, (uint8_t) "abcd"[random_below(seed, 4)]);
}

static void add_key(struct buffer *commands, uint64_t *seed, unsigned key)
{
    static const char *const writes[] = { "SET", "RPUSH", "SADD", "HSET", "ZADD", "XADD" };
    static const unsigned counts[] = { 1, 5, 20, 100, 600 };
    static const unsigned lengths[] = { 0, 10, 50, 100, 300 };
    unsigned type = key % COUNT_OF(writes);
    unsigned longest = lengths[random_below(seed, COUNT_OF(lengths))];
    for (unsigned n = type ? counts[random_below(seed, COUNT_OF(counts))] : 1; n > 0; n--) {
        buffer_printf(commands, "%s key:%u%s", writes[type], key, type == 5 ? " *" : "");
        if (type >= 3)
            buffer_printf(commands, " %u.5", n);
        add_value(commands, seed, n, longest);
        buffer_add_text(commands, "\r\n");
    }
    if (type == 5)
        buffer_printf(
            commands,
            "XGROUP CREATE key:%u g 0\r\nXREADGROUP GROUP g c COUNT 30 STREAMS key:%u >\r\n", key,
            key);
    if (key % 5 == 0)
        buffer_printf(commands, "EXPIRE key:%u 100000\r\n", key);
}

static long used_memory(void)
{
    /* The timer has to trim the buffers of the connection that waited for the load. */
    return strtol(shell_ok("sleep 0.3; " REDIS_CLI " INFO memory | sed -n 's/^used_memory://p'"),
                  NULL, 10);
}

static void fill_and_compare(const char *server_arguments, const char *flags)
{
    struct buffer commands = { 0 };
    uint64_t seed = 5;
    for (unsigned key = 0; key < 300; key++)
        add_key(&commands, &seed, key);
    scratch_file("commands", buffer_slice(&commands));
    buffer_free(&commands);

    server_start(server_arguments);
    long empty = used_memory();
    server_restart(QUIET);
    shell_ok(REDIS_CLI " --pipe <commands");
    server_cli("SAVE");
    server_restart(server_arguments);
    double growth = (double)(used_memory() - empty);

    double ours = strtod(
        shell_ok("rdblens dump.rdb --allocator jemalloc-16 %s | jq .total.bytes", flags), NULL);
    cr_assert(ours > growth * 0.995 && ours < growth * 1.005,
              "%.0f bytes, and the server grew by %.0f", ours, growth);
    assert_text(
        shell_ok("rdblens keys dump.rdb --allocator jemalloc-16 %s >ours; "
                 "ask() { jq -r \"\\\"$1 \\(.key) $2\\\"\" ours | " REDIS_CLI "; }; "
                 "paste <(jq -r '[.key, .encoding, .memory_usage] | @tsv' ours) <(ask 'OBJECT "
                 "ENCODING') <(ask 'MEMORY USAGE' 'SAMPLES 0') | "
                 "awk '{ slack = $2 == \"hashtable\" || $2 == \"skiplist\" ? 0.1 * $5 + 256 : 0 } "
                 "$2 != $4 || $3 > $5 + slack || $3 < $5 - slack { print } END { print NR }'",
                 flags),
        "300");
}

Test(live_server, agrees_on_its_own_dump)
{
    fill_and_compare(QUIET, "");
}

Test(live_server, agrees_under_other_settings)
{
    if (!HAVE_LZF)
        cr_skip_test("list-compress-depth needs liblzf");
    fill_and_compare(QUIET "--hash-max-listpack-value 200 --zset-max-listpack-entries 10 "
                           "--set-max-intset-entries 1000 --list-compress-depth 1",
                     "--set hash-max-listpack-value=200 --set zset-max-listpack-entries=10 --set "
                     "set-max-intset-entries=1000 --set list-compress-depth=1");
}

Test(live_server, compare_tells_the_right_layout_from_a_wrong_one)
{
    static const char command[] =
        "PYTHONPATH=\"$ROOT\" python3 -B \"$ROOT/tests/model/compare.py\" --rdblens rdblens "
        "redis-check-rdb %s dump.rdb --allocator jemalloc-16 --loads 2";
    server_start(QUIET);
    server_cli("DEBUG POPULATE 1000 key 10000");
    server_cli("HSET hash field value");
    server_cli("SAVE");
    assert_contains(shell_ok(command, "redis-7.0"), "0 of 1001 keys differ");
    struct outcome wrong = shell(command, "redis-6.2");
    cr_assert_eq(wrong.status, 1);
    assert_contains(wrong.out, "ziplist, and the server has listpack");
}
