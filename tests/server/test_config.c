#include <criterion/criterion.h>

#include "server/config.h"

static size_t count_given(const struct config *config)
{
    size_t count = 0;
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        count += (size_t)config->settings.given[setting] + (config->bad_lines[setting] > 0);
    return count;
}

Test(config, every_form_gives_the_same_settings)
{
    static const char *const texts[] = {
        "# maxmemory 5\nport 6379\nmaxmemory 1mb\nsave \"\"\nhash-max-ziplist-value 100\n",
        "maxmemory 7\nhash-max-ziplist-value 1\nhash-max-listpack-value 100\nmaxmemory 1024kb",
        "\xef\xbb\xbf  MAXMEMORY\t\"1MB\" \r\n\r\nhash-max-listpack-value '100' # tuned\r\n",
        "Settings\rmaxmemory = 1 mb\rhash-max-listpack-value:\xc2\xa0\xe2\x80\x9c"
        "100\xe2\x80\x9d",
        "maxmemory lots\nmaxmemory 1mb\nhash-max-listpack-value 100\nrequirepass maxmemory\n",
        "unixsocket\n\nmaxmemory\n1048576\nsave\n3600 1\nhash-max-listpack-value\n100\n",
        "unixsocket\nmaxmemory\n1048576\nlogfile\nhash-max-listpack-value\n100",
        "maxmemory\n\n1048576\n\nhash-max-listpack-value\n\n100\n\n",
        "requirepass\nmaxmemory-policy\nmaxmemory\n1048576\nhash-max-listpack-value\n100\n",
        "masterauth\nmaxmemory 5\nmaxmemory\n1048576\nhash-max-listpack-value\n100\n",
        "redis> CONFIG GET *\n 9) \"maxmemory\"\n10) \"1048576\"\n11) \"requirepass\"\n"
        "12) \"a\\\" maxmemory 5\"\n13) \"hash-max-ziplist-value\"\n14) \"100\"\nredis> ",
        " 9# \"maxmemory\" => \"1048576\"\n10# \"hash-max-listpack-value\" => \"100\"\n",
        "\"dir\",\"\",\"maxmemory\",\"1048576\",\"hash-max-listpack-value\",\"100\"\n",
        "{\"maxmemory\":\"1048576\",\"dir\":\"\",\"hash-max-listpack-value\":\"100\"}\n",
        "{\"masterauth\":\"a \\\\\"x\",\"maxmemory\":\"1mb\",\"hash-max-listpack-value\":\"100\"}",
        "{\"port\": 1, \"maxmemory\": 1048576, \"hash-max-listpack-value\": 100}",
        "[\n  \"maxmemory\",\n  \"1048576\",\n  \"hash-max-listpack-value\",\n  \"100\"\n]\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct config config = config_parse(slice_of(texts[i]));
        cr_expect(count_given(&config) == 2 &&
                      config.settings.values[SETTING_MAXMEMORY] == 1048576 &&
                      config.settings.values[SETTING_HASH_VALUE] == 100,
                  "%s", texts[i]);
    }
}

Test(config, reads_words_and_negative_numbers)
{
    struct config config = config_parse(
        slice_of("list-max-ziplist-size -3\nmaxmemory-policy allkeys-lfu\ncluster-enabled yes"));
    cr_assert_eq(config.settings.values[SETTING_LIST_SIZE], -3);
    cr_assert_eq(config.settings.values[SETTING_POLICY], POLICY_ALLKEYS_LFU);
    cr_assert_eq(config.settings.values[SETTING_CLUSTER], 1);
}

Test(config, gives_the_line_of_a_value_that_it_cannot_read)
{
    static const char *const texts[] = {
        "port 1\n\nmaxmemory lots\n",
        "maxmemory 1\r\n\r\nmaxmemory 1gb 2gb\r\n",
        "hash-max-listpack-value 1\n\nmaxmemory\nlist-compress-depth 0\n",
        "dir\n/data\nmaxmemory\nrequirepass\nsecret\n",
        "1) \"dir\"\n2) \"\"\n3) \"maxmemory\"\n",
        "\n\nmaxmemory 000000000000000000000000000000000000000000000000000000000000000000001",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        cr_expect_eq(config_parse(slice_of(texts[i])).bad_lines[SETTING_MAXMEMORY], 3, "%s",
                     texts[i]);
}

Test(config, notes_an_include_and_a_servers_error)
{
    struct config config = config_parse(slice_of("# include a\nport 1\nInclude b\ninclude c\n"));
    cr_assert_eq(config.first_include_line, 3);
    cr_assert_not(config.holds_error_reply);
    config = config_parse(slice_of("NOAUTH Authentication required.\n"));
    cr_assert(config.holds_error_reply && config.first_include_line == 0);
}
