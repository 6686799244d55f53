#include "base/text.h"
#include "families.h"

static const char *const usual[][2] = {
    { "sess:<token>", "sess:*" },
    { "csrf:<base64>", "csrf:*" },
    { "short:<short>", "short:*" },
    { "color:<hex6>", "color:*" },
    { "profile:<user>", "profile:*" },
    { "user:<user>:followers", "user:*:followers" },
    { "verify:<email>", "verify:*" },
    { "rl:<ip>", "rl:*" },
    { "fail:<user>_<ip>", "fail:*" },
    { "device:<mac>:seen", "device:*:seen" },
    { "article:<slug>", "article:*" },
    { "search|en|<phrase>", "search|en|*" },
    { "page:<url>", "page:*" },
    { "dns:<domain>", "dns:*" },
    { "minute:<time>", "minute:*" },
    { "day:<date>:hits", "day:*:hits" },
    { "<tenant>:orders:<n>", "*:orders:*" },
    { "{<tenant>}:cart:<uuid>", "{*}:cart:*" },
    { "{user:<n>}:cart", "{user:*}:cart" },
    { "api:v1:s3:oauth2:<n>", "api:v1:s3:oauth2:*" },
    { "api:v2:s3:oauth2:<n>", "api:v2:s3:oauth2:*" },
    { "userPreferences<n>", "userPreferences*" },
    { ":1:django.contrib.sessions.cache<md5>", ":1:django.contrib.sessions.cache*" },
    { "files/<uuid>/thumbnail", "files/*/thumbnail" },
    { "metrics.<user>.cpu", "metrics.*.cpu" },
    { "metrics.<user>.disk", "metrics.*.disk" },
    { "item_<n>", "item_*" },
    { "item_<n>_price", "item_*_price" },
    { "basket:<n>", "basket:*" },
    { "basket:<n>:<n>", "basket:*:*" },
    { "cache:<md5>", "cache:*" },
    { "cache:page:<n>", "cache:page:*" },
    { "rq:job:<uuid>", "rq:job:*" },
    { "rq:job::<uuid>:dependencies", "rq:job::*:dependencies" },
    { "blob:<binary>", "blob:*" },
    { "caf\xc3\xa9:<n>", "caf\xc3\xa9:*" },
};

static int compare_names(const void *a, const void *b)
{
    return slice_compare(*(const struct slice *)a, *(const struct slice *)b);
}

static void sort_names(struct buffer *names)
{
    struct buffer slices = { 0 };
    struct buffer sorted = { 0 };
    struct slice name;
    for (struct listed_name l = { 0 }; name_list_next(names, &l);)
        buffer_add(&slices, &l.name, sizeof name);
    qsort(slices.data, slices.len / sizeof name, sizeof name, compare_names);
    for (size_t i = 0; i < slices.len / sizeof name; i++)
        add_name(&sorted, ((const struct slice *)slices.data)[i], 100);
    buffer_free(&slices);
    buffer_free(names);
    *names = sorted;
}

static void expect_usual_families(size_t each, bool is_sorted)
{
    const char *templates[COUNT_OF(usual) + 1] = { NULL };
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        templates[i] = usual[i][0];
    struct buffer names = { 0 };
    add_families(&names, 1, each, templates);
    if (is_sorted)
        sort_names(&names);
    struct groups groups = group_names(&names, 2);
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        expect_row(&groups, usual[i][1], each);
    groups_free(&groups);
    buffer_free(&names);
}

Test(grouping, names_families_as_their_developers_would)
{
    expect_usual_families(200, false);
}

Test(grouping, finds_the_same_families_while_streaming)
{
    expect_usual_families(2000, false);
}

Test(grouping, finds_the_same_families_in_sorted_names)
{
    expect_usual_families(2000, true);
}

Test(grouping, leaves_a_few_fixed_names_alone)
{
    static const char *const cases[][2] = {
        { "queue:emails", "queue:emails" },
        { "queue:imports", "queue:imports" },
        { "feature:2fa", "feature:2fa" },
        { "user:42:cart", "user:*:cart" },
        { "img_9f86d081.png", "img_*.png" },
        { "mail:john.smith@example.com:inbox", "mail:*:inbox" },
        { "bin:\x01\x02:data", "bin:*:data" },
        { "\xac\xed\x01\x05\x0euser", "*user" },
        { "getUserById:facade", "getUserById:facade" },
        { "star*name", "star*name" },
        { "OAuth2AuthorizedClient:7", "OAuth2AuthorizedClient:*" },
        { "a::b:", "a::b:" },
        { "", "" },
    };
    struct buffer names = { 0 };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        add_name(&names, slice_of(cases[i][0]), 10);
    struct groups groups = group_names(&names, 1);
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_row(&groups, cases[i][1], 1);
    groups_free(&groups);
    buffer_free(&names);
}

Test(grouping, an_address_or_a_token_is_never_fixed_text)
{
    struct buffer names = { 0 };
    add_families(&names, 1, 40,
                 TEMPLATES("inbox:alice@corp.com:<n>", "inbox:bob.j.smith@corp.com:<n>",
                           "user:<n>:alice@corp.com", "seen:<n>_bob.smith@corp.com",
                           "cart:secretXk29fJq0zLp4Rt7:<n>", "verify_<email>"));
    struct groups groups = group_names(&names, 1);
    expect_row(&groups, "inbox:*:*", 80);
    expect_row(&groups, "user:*:*", 40);
    expect_row(&groups, "seen:*", 40);
    expect_row(&groups, "cart:*:*", 40);
    expect_row(&groups, "verify_*", 40);
    groups_free(&groups);
    buffer_free(&names);
}

Test(grouping, a_late_family_and_a_huge_key_get_their_rows)
{
    struct buffer names = { 0 };
    add_families(&names, 2, 20000, TEMPLATES("bull:mail:<n>", "profile:<user>", "<user>:<short>"));
    add_name(&names, slice_of("bull:mail:events"), 50);
    add_name(&names, slice_of("profile:everyone"), 1000000);
    add_name(&names, slice_of("bull:mail:7"), 1000000);
    add_families(&names, 3, 300, TEMPLATES("late:<n>", "profile:<user>:photo"));
    struct groups groups = group_names(&names, 3);
    expect_row(&groups, "bull:mail:*", 20001);
    expect_row(&groups, "bull:mail:events", 1);
    expect_row(&groups, "profile:*", 20000);
    expect_row(&groups, "profile:everyone", 1);
    expect_row(&groups, "profile:*:photo", 300);
    expect_row(&groups, "*:*", 20000);
    expect_row(&groups, "late:*", 300);
    cr_expect(slice_equal(groups_find(&groups, slice_of("profile:ada:photo"))->prefix,
                          slice_of("profile:*:photo")));
    groups_free(&groups);
    buffer_free(&names);
}

Test(grouping, an_application_keeps_its_many_families_under_one_namespace)
{
    static const char *const things[] = { "user",    "order",    "cart",   "invoice",
                                          "product", "session",  "report", "coupon",
                                          "review",  "shipment", "wuzzle" };
    static const char *const views[] = { "list",    "count", "page", "summary", "index", "stats",
                                         "history", "owner", "tags", "flags",   "meta",  "lock" };
    enum { FAMILIES = 120 };
    struct buffer names = { 0 };
    struct buffer name = { 0 };
    uint64_t seed = 4;
    for (uint64_t round = 0; round < 8000; round++) {
        for (uint64_t family = 1; family <= FAMILIES; family++) {
            if (round % family != 0)
                continue;
            name.len = 0;
            buffer_add_text(&name, "app:");
            buffer_printf(&name, "%s_%s", things[family % COUNT_OF(things)],
                          views[family % COUNT_OF(views)]);
            add_filled(&name, &seed, ":<n>");
            add_name(&names, buffer_slice(&name), 100);
        }
    }
    struct groups groups = group_names(&names, 2);
    cr_expect_eq(groups.count, FAMILIES, "%s", describe(&groups));
    groups_free(&groups);
    buffer_free(&names);
    buffer_free(&name);
}

/* Each position has too few words to vary, and no word follows many others. */
Test(grouping, names_with_no_family_are_given_up_within_a_bound)
{
    struct buffer names = { 0 };
    struct buffer name = { 0 };
    enum { WORDS = 3, COUNT = 59049 /* to the tenth */ };
    for (uint64_t i = 0; i < COUNT; i++) {
        name.len = 0;
        for (uint64_t above = COUNT / WORDS; above > 0; above /= WORDS) {
            add_word(&name, &(uint64_t){ i / above * 7 + above * COUNT * 7 });
            buffer_add_byte(&name, ':');
        }
        add_name(&names, buffer_slice(&name), 10);
    }
    add_families(&names, 5, 100, TEMPLATES("late:<n>"));
    struct groups groups = group_names(&names, 1);
    cr_assert(groups.rows[0].is_catch_all, "%s", describe(&groups));
    uint64_t given_up = 0;
    uint64_t keys = 0;
    for (const struct group *g = groups.rows; g < groups.rows + groups.count; g++) {
        keys += g->sums.of[SUM_KEYS];
        given_up += g->is_catch_all ? g->sums.of[SUM_BYTES] : 0;
    }
    cr_expect_eq(given_up, groups.most_missed);
    cr_expect_gt(groups.rows[0].prefix.len, strlen(PATTERN_REST));
    cr_expect(keys == COUNT + 100 && groups.count < COUNT / 3);
    expect_row(&groups, "late:*", 100);
    groups_free(&groups);
    buffer_free(&names);
    buffer_free(&name);
}

Test(grouping, fields_that_repeat_are_fixed_words)
{
    struct pattern_rules rules = default_rules();
    struct grouping *grouping = grouping_new(&rules, COUNT_REPEATS);
    struct buffer name = { 0 };
    uint64_t seed = 6;
    for (uint64_t i = 0; i < 500; i++) {
        name.len = 0;
        buffer_add_text(&name, i < 12 ? "address_" : "seen_");
        add_word(&name, &seed);
        struct sums sums = { { i < 12 ? 1000 : 1, 10 } };
        cr_assert(grouping_add(grouping, buffer_slice(&name), &sums));
    }
    struct groups groups = { 0 };
    cr_assert(grouping_finish(grouping, &groups));
    expect_row(&groups, "seen_*", 488);
    cr_expect_eq(groups.count, 13);
    groups_free(&groups);
    grouping_free(grouping);
    buffer_free(&name);
}

Test(grouping, depth_cuts_after_learning)
{
    struct buffer names = { 0 };
    add_families(&names, 7, 50, TEMPLATES("a:<user>:x", "a:<user>:y", "b:<ip>"));
    struct groups groups = group_names(&names, 1);
    struct pattern_rules rules;
    pattern_rules_init(&rules, ":", 2);
    cr_assert(groups_cut(&groups, &rules));
    expect_row(&groups, "a:*:**", 100);
    expect_row(&groups, "b:*", 50);
    groups_free(&groups);
    buffer_free(&names);
}

static void add_random_template(struct buffer *out, uint64_t *seed)
{
    for (uint64_t parts = 1 + random_below(seed, 5); parts > 0; parts--) {
        if (random_below(seed, 5) < 2)
            buffer_add_text(out, fillers[random_below(seed, COUNT_OF(fillers))].name);
        else
            add_one_of(out, seed, 6);
        add_random(out, seed, "::::/._-|{}@* ", parts > 1 && random_below(seed, 8) > 0);
    }
}

static void expect_rows_to_fit(const struct groups *groups, const struct buffer *names)
{
    struct sums all = { { 0 } };
    for (struct listed_name l = { 0 }; name_list_next(names, &l);)
        sums_add(&all, &l.sums);
    for (const struct group *g = groups->rows; g < groups->rows + groups->count; g++) {
        uint64_t fitting = 0;
        bool has_example = false;
        bool is_counted = g - groups->rows < 12;
        for (struct listed_name l = { 0 }; is_counted && name_list_next(names, &l);) {
            fitting += pattern_fits(g->prefix, l.name);
            has_example |= slice_equal(l.name, g->example);
        }
        if (!text_is_utf8(g->prefix) || !pattern_fits(g->prefix, g->example) ||
            (is_counted && (fitting < g->sums.of[SUM_KEYS] || !has_example)))
            cr_assert_fail("%.*s does not fit its keys", (int)g->prefix.len, g->prefix.data);
        all.of[SUM_KEYS] -= g->sums.of[SUM_KEYS];
        all.of[SUM_BYTES] -= g->sums.of[SUM_BYTES];
    }
    cr_assert(all.of[SUM_KEYS] == 0 && all.of[SUM_BYTES] == 0);
}

Test(grouping, for_random_templates_rows_add_up_fit_and_ignore_threads)
{
    for (uint64_t round = 0; round < 40; round++) {
        uint64_t seed = round;
        struct buffer texts[6] = { { 0 } };
        const char *templates[COUNT_OF(texts) + 1] = { NULL };
        for (size_t i = 0; i < COUNT_OF(texts); i++) {
            add_random_template(&texts[i], &seed);
            templates[i] = buffer_text(&texts[i]);
        }
        struct buffer names = { 0 };
        uint64_t each = round % 8 ? 1 + random_below(&seed, 100) : 5000;
        add_families(&names, seed, each, templates);
        struct groups one = group_names(&names, 1);
        struct groups many = group_names(&names, 7);
        expect_rows_to_fit(&one, &names);
        cr_assert_eq(one.count, many.count);
        for (size_t i = 0; i < one.count; i++)
            if (!slice_equal(one.rows[i].prefix, many.rows[i].prefix) ||
                !slice_equal(one.rows[i].example, many.rows[i].example) ||
                memcmp(&one.rows[i].sums, &many.rows[i].sums, sizeof(struct sums)) != 0)
                cr_assert_fail("round %" PRIu64 " differs in row %zu", round, i);
        groups_free(&one);
        groups_free(&many);
        buffer_free(&names);
        for (size_t i = 0; i < COUNT_OF(texts); i++)
            buffer_free(&texts[i]);
    }
}

Test(grouping, any_filler_makes_one_row_under_fixed_text)
{
    static const char *const frames[][2] = { { "key:", "" }, { "one:two:", ":tail" } };
    struct buffer text = { 0 };
    for (size_t i = 0; i < COUNT_OF(fillers) * COUNT_OF(frames); i++) {
        const char *const *frame = frames[i % COUNT_OF(frames)];
        struct buffer names = { 0 };
        text.len = 0;
        buffer_printf(&text, "%s%s%s", frame[0], fillers[i / COUNT_OF(frames)].name, frame[1]);
        add_families(&names, i, 500, TEMPLATES(buffer_text(&text)));
        struct groups groups = group_names(&names, 1);
        text.len = 0;
        buffer_printf(&text, "%s*%s", frame[0], frame[1]);
        expect_row(&groups, buffer_text(&text), 500);
        groups_free(&groups);
        buffer_free(&names);
    }
    buffer_free(&text);
}

static struct groups group_filled(uint64_t each, const char *const *templates)
{
    struct buffer names = { 0 };
    add_families(&names, 1, each, templates);
    struct groups groups = group_names(&names, 2);
    for (struct listed_name l = { 0 }; name_list_next(&names, &l);)
        groups.rows[groups_find(&groups, l.name) - groups.rows].sums.of[SUM_DATA_BYTES]++;
    for (const struct group *g = groups.rows; g < groups.rows + groups.count; g++)
        cr_expect_eq(g->sums.of[SUM_DATA_BYTES], g->sums.of[SUM_KEYS], "groups_find differs");
    buffer_free(&names);
    return groups;
}

Test(grouping, a_few_tenants_are_a_value_and_a_few_queues_are_not)
{
    for (uint64_t each = 30; each <= 3000; each *= 100) {
        struct groups groups = group_filled(
            each, TEMPLATES("acme:seen:<n>", "globex:seen:<n>", "umbra-labs:seen:<n>",
                            "hooli:seen:<n>", "default:seen:<n>", "feed/<n>|acme", "feed/<n>|hooli",
                            "bull:mail:jobs:<n>", "bull:images:jobs:<n>", "bull:exports:jobs:<n>",
                            "bull:webhooks:jobs:<n>", "bull:reports:jobs:<n>"));
        cr_expect_eq(groups.count, 7, "%s", describe(&groups));
        cr_expect_geq(keys_of(&groups, "*:seen:*"), 5 * each - each / 10);
        cr_expect_geq(keys_of(&groups, "feed/*|*"), 2 * each - each / 10);
        groups_free(&groups);
    }
}

Test(grouping, a_constant_hash_is_text_and_an_ending_of_some_values_is_not)
{
    struct groups groups =
        group_filled(100, TEMPLATES("9e107d9d372bb682/locks/<md5>", "9e107d9d372bb682/user_<user>",
                                    "size:<tenant>/<user>-api:<n>", "size:<tenant>/<user>-web:<n>",
                                    "size:<tenant>/<user>:<n>"));
    expect_row(&groups, "9e107d9d372bb682/locks/*", 100);
    expect_row(&groups, "9e107d9d372bb682/user_*", 100);
    expect_row(&groups, "size:*:*", 300);
    groups_free(&groups);
}
