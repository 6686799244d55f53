/* Makes up key names from templates such as "user:<n>:cart", and groups them as a scan does. */
#ifndef GROUPS_FAMILIES_H
#define GROUPS_FAMILIES_H

#include <criterion/criterion.h>
#include <inttypes.h>
#include <stdio.h>

#include "groups/grouping.h"
#include "support/random.h"

#define BASE62 "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
#define HEX "0123456789abcdef"

static inline void add_random(struct buffer *out, uint64_t *seed, const char *alphabet,
                              uint64_t len)
{
    while (len-- > 0)
        buffer_add_byte(out, (uint8_t)alphabet[random_below(seed, strlen(alphabet))]);
}

static inline void add_word(struct buffer *out, uint64_t *seed)
{
    for (uint64_t left = 3 + random_below(seed, 2); left > 0; left--) {
        add_random(out, seed, "bdghjklmnprstvz", 1);
        add_random(out, seed, "aeiou", 1);
    }
}

/* One of `count` words that are the same every time. */
static inline void add_one_of(struct buffer *out, uint64_t *seed, uint64_t count)
{
    uint64_t word = random_below(seed, count);
    add_word(out, &word);
}

/* In a form, # is a digit, % a hex digit, $ one of base62, & a word, ~ one of 40 words, ^ a byte.
 */
static const struct {
    const char *name, *forms[3];
} fillers[] = {
    { "<n>", { "######", "#####", "#######" } },
    { "<uuid>", { "%%%%%%%%-%%%%-%%%%-%%%%-%%%%%%%%%%%%" } },
    { "<md5>", { "%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%%" } },
    { "<hex6>", { "%%%%%%" } },
    { "<short>", { "$$$$$$$" } },
    { "<token>", { "$$$$$$$$$$$$$$$$$$$$$$", "$$-$$$$$$$$$$$_$$$$$$$", "_$$$$$$$$$$$$$$-$$$$$$" } },
    { "<base64>", { "$$$$$$$$$$$$$$$$$$$$$$==", "$$$/$$$$$$$$$$$+$$$$$$$=" } },
    { "<user>", { "&", "&##", "&.&" } },
    { "<email>", { "&@example.com", "~.&@example.org", "&#@mail.example.com" } },
    { "<ip>", { "1##.##.#.1##", "2001:db8:%%%%::%%%%", "2001:db8:%%%%:%%%:%%%%:%%%%:%:%%" } },
    { "<mac>", { "%%:%%:%%:%%:%%:%%" } },
    { "<slug>", { "~-~-~", "~-~-~-~", "~-~-###" } },
    { "<phrase>", { "& &", "&", "~ & ~" } },
    { "<time>", { "20##-0#-1#T1#:3#:00Z" } },
    { "<date>", { "2###-0#-1#" } },
    { "<url>", { "https://example.com/~/&", "http://&.example.org:8080/?page=#" } },
    { "<domain>", { "&.com", "&.org", "&.net" } },
    { "<binary>", { "^^^^^^^^^^^^^^^^" } },
    { "<tenant>", { "~" } },
};

static inline void add_form(struct buffer *out, uint64_t *seed, const char *form)
{
    for (; *form; form++) {
        if (*form == '&')
            add_word(out, seed);
        else if (*form == '~')
            add_one_of(out, seed, 40);
        else if (*form == '^')
            buffer_add_byte(out, (uint8_t)random_next(seed));
        else if (*form == '#')
            add_random(out, seed, "0123456789", 1);
        else if (*form == '%' || *form == '$')
            add_random(out, seed, *form == '%' ? HEX : BASE62, 1);
        else
            buffer_add_byte(out, (uint8_t)*form);
    }
}

static inline void add_filled(struct buffer *out, uint64_t *seed, const char *text)
{
    while (*text) {
        size_t i = *text == '<' ? 0 : COUNT_OF(fillers);
        while (i < COUNT_OF(fillers) &&
               !slice_starts_with(slice_of(text), slice_of(fillers[i].name)))
            i++;
        if (i == COUNT_OF(fillers)) {
            buffer_add_byte(out, (uint8_t)*text++);
            continue;
        }
        const char *const *forms = fillers[i].forms;
        add_form(out, seed, forms[random_below(seed, 1U + !!forms[1] + !!forms[2])]);
        text += strlen(fillers[i].name);
    }
}

/* `names` is a list as in name_list.h. */
static inline void add_name(struct buffer *names, struct slice name, uint64_t bytes)
{
    name_list_add(names, name, &(struct sums){ { 1, bytes } });
}

/* Adds `each` names of each template, mixed. The templates end with NULL. */
static inline void add_families(struct buffer *names, uint64_t seed, uint64_t each,
                                const char *const *templates)
{
    struct buffer name = { 0 };
    while (each-- > 0) {
        for (const char *const *text = templates; *text; text++) {
            name.len = 0;
            add_filled(&name, &seed, *text);
            add_name(names, buffer_slice(&name), 100 + random_below(&seed, 100));
        }
    }
    buffer_free(&name);
}

#define TEMPLATES(...) ((const char *const[]){ __VA_ARGS__, NULL })

static inline struct pattern_rules default_rules(void)
{
    struct pattern_rules rules;
    pattern_rules_init(&rules, DEFAULT_SEPARATORS, 0);
    return rules;
}

/* Sends the names through `workers` batches in turn, as threads would. */
static inline struct groups group_names(const struct buffer *names, size_t workers)
{
    enum { BATCH_NAMES = 1000 };
    struct pattern_rules rules = default_rules();
    struct grouping *grouping = grouping_new(&rules, COUNT_NAMES);
    struct grouping_batch *batches = calloc(workers, sizeof *batches);
    uint8_t text[LONGEST_NAME + NAME_SLACK_BYTES] = { 0 };
    struct record record = { 0 };
    size_t count = 0;
    for (struct listed_name l = { 0 }; name_list_next(names, &l);) {
        struct grouping_batch *batch = &batches[count++ / BATCH_NAMES % workers];
        struct key key = { .record = &record,
                           .name = { memcpy(text, l.name.data, l.name.len), l.name.len },
                           .bytes = l.sums.of[SUM_BYTES] };
        bool is_last = count % BATCH_NAMES == 0 || l.next == names->len;
        if (!grouping_batch_add(batch, &key, 1) ||
            (is_last && !grouping_add_batch(grouping, batch)))
            cr_assert_fail("out of memory");
    }
    struct groups groups = { 0 };
    cr_assert(grouping_finish(grouping, &groups));
    while (workers > 0)
        grouping_batch_free(&batches[--workers]);
    free(batches);
    grouping_free(grouping);
    return groups;
}

static inline uint64_t keys_of(const struct groups *groups, const char *prefix)
{
    for (size_t i = 0; i < groups->count; i++)
        if (slice_equal(groups->rows[i].prefix, slice_of(prefix)))
            return groups->rows[i].sums.of[SUM_KEYS];
    return 0;
}

/* For a failure's message. */
static inline const char *describe(const struct groups *groups)
{
    static char text[2000];
    size_t len = 0;
    text[0] = 0;
    for (const struct group *g = groups->rows; g < groups->rows + groups->count && len < 1800; g++)
        len +=
            (size_t)snprintf(text + len, sizeof text - len, "%.*s %" PRIu64 ", ",
                             (int)min_u64(g->prefix.len, 80), g->prefix.data, g->sums.of[SUM_KEYS]);
    return text;
}

#define expect_row(groups, prefix, keys)                                                           \
    cr_expect_eq(keys_of(groups, prefix), keys, "%s is not in: %s", prefix, describe(groups))

#endif
