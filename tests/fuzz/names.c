/* Key names, one a line. Each must fit the pattern that is learned for it, and the two ways of
 * matching it must agree. */
#include <stdlib.h>

#include "base/text.h"
#include "fuzz.h"
#include "groups/learn.h"
#include "groups/matcher.h"
#include "redact/census.h"
#include "redact/redaction.h"

enum { MOST_NAMES = 48 };

static struct slice text_of(const struct name_sample *sample)
{
    return (struct slice){ sample->name.data, sample->name.len };
}

static struct matcher *compile(const struct map *families, const struct name_sample *samples,
                               size_t count)
{
    struct buffer templates = { 0 };
    for (size_t family = 0; family < families->count; family++) {
        struct template t;
        if (!template_init(&t, map_name(families, family), 0, family))
            continue;
        for (size_t i = 0; i < count; i++)
            if (samples[i].family == family)
                template_add_example(&t, text_of(&samples[i]));
        buffer_add(&templates, &t, sizeof t);
    }
    struct matcher *matcher = matcher_new(&templates);
    buffer_free(&templates);
    return matcher;
}

static void check_name(const struct matcher *matcher, const struct redaction *redaction,
                       struct slice name)
{
    uint8_t *copy = fuzz_copy(name, NAME_SLACK_BYTES);
    size_t index = 0;
    matcher_find_all(matcher, &(struct slice){ copy, name.len }, 1, &index);
    REQUIRE(matcher_find(matcher, name) == index);
    REQUIRE(index == MATCH_NONE ||
            pattern_fits(template_pattern(matcher_template(matcher, index)), name));
    struct buffer label = { 0 };
    redaction_add_name(&label, redaction, name);
    REQUIRE(text_is_utf8(buffer_slice(&label)));
    buffer_free(&label);
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const separators[] = { ":", "/", "-.", "@_ " };
    struct slice text = { data, size };
    uint64_t dice = fuzz_take_dice(&text);
    struct pattern_rules rules;
    const char *chosen = separators[fuzz_roll(&dice, COUNT_OF(separators))];
    pattern_rules_init(&rules, chosen, (unsigned)fuzz_roll(&dice, 3));

    struct name_sample samples[MOST_NAMES];
    size_t count = 0;
    for (size_t at = 0; at < text.len && count < MOST_NAMES; count++) {
        const uint8_t *end = memchr(text.data + at, '\n', text.len - at);
        size_t len = end ? (size_t)(end - text.data) - at : text.len - at;
        struct slice name = { text.data + at, (size_t)min_u64(len, LONGEST_NAME) };
        samples[count] = name_sample_of(&rules, name, (uint32_t)fuzz_roll(&dice, 2), name,
                                        &(struct sums){ { 1, fuzz_roll(&dice, 4096) } });
        samples[count].weight = fuzz_roll(&dice, 4) == 3 ? 200 : 1;
        at += len + 1;
    }
    struct map families;
    REQUIRE(learn_families(&rules, samples, count, &families));
    struct matcher *matcher = compile(&families, samples, count);
    static const struct census_findings findings;
    struct redaction_key key = { .revealed = { 0 } };
    for (size_t i = 0; i < count; i++) {
        struct slice pattern = map_name(&families, samples[i].family);
        REQUIRE(text_is_utf8(pattern) && !pattern_is_catch_all(pattern));
        REQUIRE(pattern_fits(pattern, text_of(&samples[i])));
        check_name(matcher, &(struct redaction){ &rules, &key, i % 2 ? &findings : NULL },
                   text_of(&samples[i]));
    }
    matcher_assign(&matcher, NULL);
    map_free(&families);
    return 0;
}
