/* The text of --config. What it finds must be found again in a redis.conf that states it. */
#include "server/config.h"

#include <inttypes.h>

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct config config = config_parse((struct slice){ data, size });
    REQUIRE(config.first_include_line <= size);
    struct buffer plain = { 0 };
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        REQUIRE(config.bad_lines[setting] <= size);
        if (!config.settings.given[setting])
            continue;
        int64_t value = config.settings.values[setting];
        buffer_printf(&plain, "%s ", setting_name(setting, CONTAINER_ZIPLIST));
        if (setting_word(setting, value))
            buffer_printf(&plain, "%s\n", setting_word(setting, value));
        else
            buffer_printf(&plain, "%" PRId64 "\n", value);
    }
    struct config again = config_parse(buffer_slice(&plain));
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        REQUIRE(again.settings.given[setting] == config.settings.given[setting] &&
                again.settings.values[setting] == config.settings.values[setting]);
    buffer_free(&plain);
    return 0;
}
