#include <criterion/criterion.h>

#include "server/info.h"

static bool parse(const char *saved, struct server_info *info, rdblens_error *error)
{
    struct buffer text = { 0 };
    buffer_add_text(&text, saved);
    bool ok = info_parse(&text, info, error);
    buffer_free(&text);
    return ok;
}

Test(info, every_form_gives_the_same_figures)
{
    static const char *const texts[] = {
        "# Memory\r\nused_memory:1000\r\nused_memory_human:1K\r\nused_memory_rss:2000\r\n",
        "\xef\xbb\xbfused_memory:1000\r\r\nused_memory_rss:2000",
        "Warning: Using a password with '-a' may not be "
        "safe.\nused_memory:1000\nused_memory_rss:2000",
        "db:6379> info memory\n\"# "
        "Memory\\r\\nused_memory:1000\\r\\nused_memory_rss:2000\\r\\n\"\n",
        "$52\r\n# Memory\r\nused_memory:1000\r\nused_memory_rss:2000\r\n\r\n",
        "```\n  Used_Memory :\xc2\xa0"
        "1000 \n  used_memory_rss: 2000\n```",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct server_info info;
        cr_expect(parse(texts[i], &info, NULL) && info.of[INFO_USED] == 1000 &&
                      info.of[INFO_RSS] == 2000 && !info.has[INFO_KEYS],
                  "%s", texts[i]);
    }
}

Test(info, reads_what_is_not_a_plain_figure)
{
    struct server_info info;
    cr_assert(parse("redis_version:7.2.4\nvalkey_version:9.1.0\nused_memory:1\nused_memory_rss:1\n"
                    "mem_clients_normal:18446744073709551000\nmem_allocator:libc\nmaxmemory:4096\n"
                    "maxmemory_policy:allkeys-lfu\nmem_clients_slaves:5\n"
                    "mem_replicas_repl_buffer:6\nlatency_percentiles_usec_get:p50=1\n"
                    "db0:keys=3,expires=1,avg_ttl=0\ndb12:keys=40,expires=20\n"
                    "db0_distrib_strings_sizes:1=3\n",
                    &info, NULL));
    cr_expect(info.is_valkey && info.release == 901 && info.uses_libc);
    cr_expect(info.of[INFO_KEYS] == 43 && info.of[INFO_EXPIRING_KEYS] == 21);
    cr_expect(info.of[INFO_REPLICAS] == 11 && info.of[INFO_HISTOGRAMS] == 1);
    cr_expect_not(info.has[INFO_CLIENTS]);
    cr_expect_eq(info.settings.values[SETTING_MAXMEMORY], 4096);
    cr_expect_eq(info.settings.values[SETTING_POLICY], POLICY_ALLKEYS_LFU);
}

Test(info, says_what_is_wrong_and_what_to_run)
{
    static const char *const cases[][2] = {
        { "", "it is empty" },
        { "maxmemory 1gb\n", "not a server's INFO" },
        { "NOAUTH Authentication required.\n", "an error from the server" },
        { "# Server\nredis_version:7.4.7\n", "lacks used_memory" },
        { "used_memory:2132", "lacks used_memory or used_memory_rss" },
        { "\nused_memory:21,326\nused_memory_rss:1\n", "line 2: used_memory is not" },
        { "used_memory:1\nused_memory_rss:-1\n", "line 2: used_memory_rss is not" },
        { "used_memory:1\nmem_clients_slaves:1\nmem_replicas_repl_buffer:x\n", "line 3: mem_rep" },
        { "used_memory:1\nused_memory_rss:1\ndb0:keys=12", "line 3: the count of keys" },
        { "used_memory:1\nused_memory_rss:1\nused_memory:2\n",
          "line 3: used_memory comes a second" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct server_info info;
        rdblens_error error = { 0 };
        cr_expect_not(parse(cases[i][0], &info, &error) || info_is_given(&info));
        cr_expect(strstr(error.what, cases[i][1]) && strstr(error.what, "INFO"), "%s", error.what);
    }
}
