#include "families.h"

static void add_template(struct buffer *templates, const char *pattern, const char *const *examples)
{
    struct template t;
    cr_assert(template_init(&t, slice_of(pattern), 0, 0));
    for (; *examples; examples++)
        template_add_example(&t, slice_of(*examples));
    buffer_add(templates, &t, sizeof t);
}

static size_t index_of(const struct matcher *m, struct slice name)
{
    uint8_t text[100 + NAME_SLACK_BYTES];
    memset(text, ':', sizeof text);
    name.data = memcpy(text, name.data, name.len);
    size_t index = 0;
    matcher_find_all(m, &name, 1, &index);
    if (matcher_find(m, name) != index)
        cr_assert_fail("the two ways differ on %.*s", (int)name.len, name.data);
    return index;
}

static struct matcher *some_templates(void)
{
    struct buffer templates = { 0 };
    add_template(&templates, "a:*", TEMPLATES("a:1"));
    add_template(&templates, "a:*:b", TEMPLATES("a:x:b", "a:x-y:b"));
    add_template(&templates, "*:b", TEMPLATES("x:y:b", "a:z.1:b"));
    add_template(&templates, "b*", TEMPLATES("b0a1b2c3d", "baaaaaaa1"));
    add_template(&templates, "b:*-*", TEMPLATES("b:1-x"));
    add_template(&templates, "*", TEMPLATES("ada@x", "lin@y"));
    add_template(&templates, "z*", TEMPLATES("z.-:@_x"));
    struct matcher *m = matcher_new(&templates);
    buffer_free(&templates);
    return m;
}

Test(matcher, a_star_takes_only_what_it_was_shown)
{
    static const struct {
        const char *name;
        size_t index;
    } cases[] = {
        { "a:123", 0 },         { "a:events", MATCH_NONE }, { "a:", MATCH_NONE },
        { "a:q-7:b", 1 },       { "a:q.7:b", 2 },           { "q:b", MATCH_NONE },
        { "bffffffff", 3 },     { "bfffffff", MATCH_NONE }, { "bgggggggg", MATCH_NONE },
        { "b:12-yes", 4 },      { "b:12", MATCH_NONE },     { "omar@z", 5 },
        { "omar", MATCH_NONE }, { "", MATCH_NONE },
    };
    struct matcher *m = some_templates();
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_expect_eq(index_of(m, slice_of(cases[i].name)), cases[i].index, "%s", cases[i].name);
    matcher_assign(&m, NULL);
}

Test(matcher, the_quick_way_agrees_on_random_names)
{
    static const char *const starts[] = { "a:", "b", "b:", "z", "" };
    static const char *const alphabets[] = { "0123456789", HEX, "xyZ9-",
                                             "/09:@AZ[`az{fgFG\x80\x10" };
    struct matcher *m = some_templates();
    struct buffer name = { 0 };
    uint64_t seed = 1;
    size_t matches = 0;
    for (int round = 0; round < 100000; round++) {
        name.len = 0;
        buffer_add_text(&name, starts[random_below(&seed, COUNT_OF(starts))]);
        const char *alphabet = alphabets[random_below(&seed, 3)];
        add_random(&name, &seed, alphabet, random_below(&seed, 60));
        add_random(&name, &seed, alphabets[3], random_below(&seed, 2));
        buffer_add_text(&name, round % 3 ? "" : ":b");
        matches += index_of(m, buffer_slice(&name)) != MATCH_NONE;
    }
    cr_expect_gt(matches, 10000);
    buffer_free(&name);
    matcher_assign(&m, NULL);
}
