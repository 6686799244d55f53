#include "base/units.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

#include "base/number.h"

static const char *skip_spaces(const char *text)
{
    while (*text == ' ' || *text == '\t')
        text++;
    return text;
}

static bool parse_unit(const char *text, uint64_t *factor)
{
    static const struct {
        const char *name;
        uint64_t factor;
    } units[] = {
        { "", 1 },
        { "b", 1 },
        { "k", 1000 },
        { "kb", 1ULL << 10 },
        { "kib", 1ULL << 10 },
        { "m", 1000000 },
        { "mb", 1ULL << 20 },
        { "mib", 1ULL << 20 },
        { "g", 1000000000 },
        { "gb", 1ULL << 30 },
        { "gib", 1ULL << 30 },
        { "t", 1000000000000 },
        { "tb", 1ULL << 40 },
        { "tib", 1ULL << 40 },
    };
    size_t len = strcspn(text, " \t");
    if (*skip_spaces(text + len))
        return false;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strlen(units[i].name) == len && strncasecmp(text, units[i].name, len) == 0) {
            *factor = units[i].factor;
            return true;
        }
    }
    return false;
}

bool units_parse_size(const char *text, uint64_t *bytes)
{
    static const char digits[] = "0123456789";
    text = skip_spaces(text);
    size_t whole_len = strspn(text, digits);
    const char *fraction = text + whole_len + (text[whole_len] == '.');
    size_t fraction_len = strspn(fraction, digits);
    uint64_t factor = 1;
    if (whole_len + fraction_len == 0 || whole_len > 19 ||
        !parse_unit(skip_spaces(fraction + fraction_len), &factor))
        return false;
    /* "1.000" could mean a thousand, and there is no part of a byte. */
    if (fraction_len > 0 && factor == 1)
        return false;

    uint64_t whole = 0;
    for (size_t i = 0; i < whole_len; i++)
        whole = whole * 10 + (uint64_t)(text[i] - '0');
    /* From the last digit up, so that nothing overflows: .25kb is (2048 + 5120 / 10) / 10. */
    uint64_t part = 0;
    for (size_t i = fraction_len; i-- > 0;)
        part = (part + (uint64_t)(fraction[i] - '0') * factor) / 10;
    if (whole > (INT64_MAX - part) / factor)
        return false;
    *bytes = whole * factor + part;
    return true;
}

static const struct {
    char letter;
    uint64_t seconds;
} time_units[] = { { 'd', 86400 }, { 'h', 3600 }, { 'm', 60 }, { 's', 1 } };

bool units_parse_duration(const char *text, uint64_t *seconds)
{
    static const uint64_t longest = 36525ULL * 86400;
    const char *digits = skip_spaces(text);
    uint64_t count = 0;
    for (text = digits; *text >= '0' && *text <= '9' && count <= longest; text++)
        count = count * 10 + (uint64_t)(*text - '0');
    const char *unit = skip_spaces(text);
    /* Only small letters, since 1M could mean a month. */
    for (size_t i = 0; text > digits && i < COUNT_OF(time_units); i++) {
        if (*unit == time_units[i].letter && !*skip_spaces(unit + 1) &&
            count <= longest / time_units[i].seconds) {
            *seconds = count * time_units[i].seconds;
            return true;
        }
    }
    return false;
}

struct label units_duration(uint64_t seconds)
{
    size_t i = 0;
    while (seconds % time_units[i].seconds != 0)
        i++;
    struct label out;
    (void)snprintf(out.text, sizeof out.text, "%" PRIu64 "%c", seconds / time_units[i].seconds,
                   time_units[i].letter);
    return out;
}

static struct label size_with_sign(const char *sign, uint64_t bytes)
{
    static const char *const names[] = { "KiB", "MiB", "GiB", "TiB", "PiB", "EiB" };
    struct label out;
    if (bytes < 1024) {
        (void)snprintf(out.text, sizeof out.text, "%s%u B", sign, (unsigned)bytes);
        return out;
    }
    size_t unit = 0;
    double size = (double)bytes / 1024;
    for (; size >= 1023.5; unit++)
        size /= 1024;
    unsigned hundredths = (unsigned)(size * 100 + 0.5);
    unsigned tenths = (unsigned)(size * 10 + 0.5);
    if (hundredths < 1000)
        (void)snprintf(out.text, sizeof out.text, "%s%u.%02u %s", sign, hundredths / 100,
                       hundredths % 100, names[unit]);
    else if (tenths < 1000)
        (void)snprintf(out.text, sizeof out.text, "%s%u.%u %s", sign, tenths / 10, tenths % 10,
                       names[unit]);
    else
        (void)snprintf(out.text, sizeof out.text, "%s%u %s", sign, (unsigned)(size + 0.5),
                       names[unit]);
    return out;
}

struct label units_size(uint64_t bytes)
{
    return size_with_sign("", bytes);
}

struct label units_size_change(int64_t bytes)
{
    if (bytes < 0)
        return size_with_sign("-", 0 - (uint64_t)bytes);
    return size_with_sign(bytes ? "+" : "", (uint64_t)bytes);
}

struct label units_count(uint64_t count)
{
    uint8_t digits[NUMBER_MAX_LEN];
    size_t len = (size_t)(number_put_unsigned(digits, count) - digits);
    struct label out = { { 0 } };
    char *at = out.text;
    for (size_t i = 0; i < len; i++) {
        if (i > 0 && (len - i) % 3 == 0)
            *at++ = ',';
        *at++ = (char)digits[i];
    }
    return out;
}
