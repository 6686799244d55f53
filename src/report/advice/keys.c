/* Advice on keys that are dead, idle or huge. */
#include "base/text.h"
#include "report/advice/adviser.h"
#include "report/advice/notable_keys.h"
#include "report/key_rows.h"
#include "report/show.h"

enum { LONGEST_QUOTED_NAME = 120 };

static void advise_on_expired(struct adviser *a)
{
    const struct share *expired = &a->summary->totals.by_ttl[BAND_EXPIRED];
    if (expired->keys == 0)
        return;
    json_t *text = doc_format(
        "%s key%s had already expired when the dump was saved, and still held %s. The server "
        "frees expired keys a few at a time. A scan to the end frees them all: run `redis-cli "
        "--scan > /dev/null` on the primary, with -n for each database.",
        units_count(expired->keys).text, show_plural(expired->keys),
        units_size(expired->bytes).text);
    json_t *advice = advice_new("expired-keys", text, expired->bytes, expired->keys, json_array());
    if (!advice_set_filtered_command(a, &advice, "prune FILE -f text --ttl expired --delete",
                                     FILTER_TTL))
        advice_set_command(&advice, "FILE -f text --ttl expired", NULL);
    adviser_insert(a, advice);
}

/* Whether --idle already selects only keys that are long idle. */
static bool selects_long_idle(const struct filter *filter)
{
    for (size_t i = 0; i < filter_count(filter); i++)
        if (filter_at(filter, i)->kind == FILTER_IDLE &&
            filter_at(filter, i)->number < LONG_IDLE_DAYS * UINT64_C(86400))
            return false;
    return filter->needs_idle;
}

static void advise_on_idle(struct adviser *a)
{
    const struct share *idle = &a->summary->totals.idle;
    if (idle->keys == 0)
        return;
    json_t *text = doc_format(
        "%s key%s not been used for %d days or more on the server that saved the dump, and hold%s "
        "%s. If that is a replica, they may be the hottest keys, since its idle times miss every "
        "read on the primary. If it is the primary, see the plan that deletes them.",
        units_count(idle->keys).text, idle->keys == 1 ? " has" : "s have", LONG_IDLE_DAYS,
        idle->keys == 1 ? "s" : "", units_size(idle->bytes).text);
    json_t *advice = advice_new("idle-keys", text, idle->bytes, idle->keys, json_array());
    _Static_assert(LONG_IDLE_DAYS == 30, "the command says 30d");
    bool has_plan = selects_long_idle(&a->view->options->filter)
                        ? advice_set_filtered_command(a, &advice, "prune FILE -f text --delete",
                                                      FILTER_KIND_COUNT)
                        : advice_set_filtered_command(
                              a, &advice, "prune FILE -f text --idle 30d --delete", FILTER_IDLE);
    if (!has_plan)
        advice_set_command(&advice, "keys FILE --top-by idle -n 20", NULL);
    adviser_insert(a, advice);
}

/* A long name keeps its start, up to a whole character. */
static struct slice name_start(struct slice name)
{
    size_t len = (size_t)min_u64(name.len, LONGEST_QUOTED_NAME);
    while (len < name.len && len > 0 && (name.data[len] & 0xc0) == 0x80)
        len--;
    return (struct slice){ name.data, len };
}

static void add_huge_names(struct buffer *text, const struct top *huge, uint64_t count)
{
    for (size_t i = 0; i < top_count(huge); i++) {
        struct key key = ranked_key(top_at(huge, i));
        buffer_add_text(text, i == 0 ? ": " : (i + 1 == count ? " and " : ", "));
        text_add_printable(text, name_start(key.label));
        buffer_printf(text, "%s (%s)", key.label.len > LONGEST_QUOTED_NAME ? "..." : "",
                      units_size(key.bytes).text);
    }
    if (count > top_count(huge))
        buffer_printf(text, " and %s more", units_count(count - top_count(huge)).text);
}

static void advise_on_huge(struct adviser *a)
{
    uint64_t count = summary_notable_keys(a->summary)->huge_count;
    struct top *huge = &summary_notable_keys(a->summary)->huge;
    if (top_count(huge) == 0)
        return;
    top_sort(huge);
    struct buffer text = { 0 };
    buffer_printf(&text, "%s key%s at least %s or %s elements", units_count(count).text,
                  count == 1 ? " has" : "s have", units_size(HUGE_KEY_BYTES).text,
                  units_count(HUGE_KEY_ELEMENTS).text);
    add_huge_names(&text, huge, count);
    buffer_add_text(&text, ". Reading, deleting or migrating such a key stalls the server. Have "
                           "the application split or trim it. If it is no longer needed, remove it "
                           "with UNLINK, which unlike DEL does not block.");
    json_t *advice = advice_new("huge-keys", text.failed ? NULL : doc_text(buffer_slice(&text)), 0,
                                count, json_array());
    advice_set_stake(&advice, summary_notable_keys(a->summary)->huge_bytes);
    json_t *names = json_array();
    for (size_t i = 0; i < top_count(huge); i++) {
        struct key key = ranked_key(top_at(huge, i));
        json_t *row = report_key_name(&key);
        doc_set(&row, "bytes", doc_count(key.bytes));
        doc_append(&names, row);
    }
    doc_set(&advice, "largest", names);

    /* A redacted name would match nothing. */
    struct slice name = ranked_key(top_at(huge, 0)).label;
    text.len = 0;
    adviser_add_glob(&text, name_start(name), false);
    buffer_add_text(&text, name.len > LONGEST_QUOTED_NAME ? "*" : "");
    if (a->view->options->redact)
        advice_set_command(&advice, "keys FILE -n 20", NULL);
    else
        advice_set_command(&advice, "inspect FILE -f text --match", buffer_text(&text));
    if (text.failed)
        doc_set(&advice, "command", NULL);
    adviser_insert(a, advice);
    buffer_free(&text);
}

void advise_on_keys(struct adviser *a)
{
    advise_on_expired(a);
    advise_on_idle(a);
    advise_on_huge(a);
}
