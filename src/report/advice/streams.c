/* Four things pile up in a stream that has consumer groups, and each has its own cure:
 *
 *   entries  |--- every group is done ---|--- held back ---|--- being read ---|
 *            stream-history: XTRIM       stream-stalled: XGROUP DESTROY
 *   beside them, in each group:          stream-pending: XACK
 *                                        stream-consumers: XGROUP DELCONSUMER
 *
 * Each advice adds up all the streams that have its trouble, and names the worst. Its command for
 * the server stops at an ID that the dump holds, so it spares whatever has happened since, and
 * works in steps where the server has a way to. */
#include "report/advice/streams.h"

#include <inttypes.h>

#include "base/text.h"
#include "redact/redaction.h"
#include "report/prefixes/by_prefix.h"
#include "text/escape.h"

enum {
    LEAST_SHARE = 4,   /* a trouble holds at least one part in this many of its stream */
    LEAST_COUNT = 100, /* fewer pending entries or consumers are a busy group's work in hand */
    /* Of the total, since each cure loses something. A stall is a fault at any size. */
    LEAST_PERCENT = 1,
    DAY_MS = 86400000,
    /* A step takes a few milliseconds. XTRIM stops short of its limit by up to a node. */
    ACK_STEP = 1000,
    TRIM_STEP = 10000,
    SURE_TRIM_STEP = 9000,
    FIRST_WITH_MINID = 602,
    FIRST_WITH_XGROUP_WHEN_FULL = 700,
};

/* From Redis 7.4, what a script leaves behind counts against maxmemory, and could evict keys. */
#define SCRIPT_END "collectgarbage() return n'"

/* ARGV is the group, and the last ID to acknowledge. */
#define ACK_SCRIPT                                                                                 \
    "'local n=0 for _,e in ipairs(redis.call(\"XPENDING\",KEYS[1],ARGV[1],\"-\",ARGV[2],%d)) do "  \
    "n=n+redis.call(\"XACK\",KEYS[1],ARGV[1],e[1]) end " SCRIPT_END

/* DELCONSUMER drops what a consumer has pending, so the test and the removal must be one step. */
#define DELCONSUMER_SCRIPT                                                                         \
    "'local n=0 for _,c in ipairs(redis.call(\"XINFO\",\"CONSUMERS\",KEYS[1],ARGV[1])) do if "     \
    "c[4]==0 then n=n+1 redis.call(\"XGROUP\",\"DELCONSUMER\",KEYS[1],ARGV[1],c[2]) end "          \
    "end " SCRIPT_END

/* Counts a stream, and gives the case to fill in if it is the worst so far. */
static struct stream_case *count_stream(struct stream_tally *tally, const struct key *key,
                                        const struct consumer_group *group, struct stream_part part,
                                        uint64_t all_bytes)
{
    tally->all.keys++;
    tally->all.bytes += all_bytes;
    if (part.bytes <= tally->worst.part.bytes)
        return NULL;
    tally->worst = (struct stream_case){ .db = key->record->db, .group = *group, .part = part };
    short_label_set(&tally->worst.key, key->label);
    return &tally->worst;
}

static bool is_much(const struct key *key, struct stream_part part)
{
    return part.count >= LEAST_COUNT && part.bytes >= key->bytes / LEAST_SHARE;
}

static struct stream_part part_of(const struct group_parts *parts, enum stream_trouble trouble)
{
    return trouble == STREAM_PENDING ? parts->pending : parts->empty_consumers;
}

static void find_leftovers(struct stream_troubles *t, const struct key *key,
                           enum stream_trouble trouble)
{
    const struct stream_fill *f = &key->detail->stream;
    struct stream_part all = part_of(&f->all_groups, trouble);
    if (!is_much(key, all))
        return;
    const struct consumer_group *group = &f->slowest;
    for (size_t i = 0; i < stream_fill_kept(f); i++)
        if (part_of(&stream_fill_group(f, i)->parts, trouble).bytes >
            part_of(&group->parts, trouble).bytes)
            group = stream_fill_group(f, i);
    struct stream_case *worst =
        count_stream(&t->of[trouble], key, group, part_of(&group->parts, trouble), all.bytes);
    if (worst)
        worst->until = group->last_delivered;
}

/* The greatest age that half of the history has reached. */
static const char *age_of_history(const struct scan_view *view, const struct stream_fill *f,
                                  struct stream_part history)
{
    static const struct {
        const char *text;
        int64_t ms;
    } ages[] = {
        { "30d", 30LL * DAY_MS }, { "7d", 7LL * DAY_MS }, { "1d", DAY_MS }, { "1h", DAY_MS / 24 }
    };
    for (size_t i = 0; i < COUNT_OF(ages) && view->has_time && stream_fill_has_times(f); i++) {
        if (view->now_ms <= ages[i].ms)
            continue;
        struct stream_id id = { (uint64_t)(view->now_ms - ages[i].ms), 0 };
        if (stream_fill_before(f, id).bytes >= history.bytes / 2)
            return ages[i].text;
    }
    return NULL;
}

static void find_history(struct stream_troubles *t, const struct scan_view *view,
                         const struct key *key)
{
    const struct stream_fill *f = &key->detail->stream;
    struct stream_part history = stream_fill_before(f, f->slowest.needs_from);
    struct stream_case *worst =
        is_much(key, history)
            ? count_stream(&t->of[STREAM_HISTORY], key, &f->slowest, history, history.bytes)
            : NULL;
    if (worst) {
        worst->until = f->slowest.needs_from;
        worst->older_than = age_of_history(view, f, history);
    }
}

/* What the slowest group holds back is what lies between it and the groups that keep up. */
static void find_stall(struct stream_troubles *t, const struct key *key)
{
    const struct stream_fill *f = &key->detail->stream;
    uint64_t behind_ms = stream_fill_has_times(f) ? stream_fill_behind_ms(f, &f->slowest) : 0;
    if (behind_ms <= DAY_MS)
        return;
    struct stream_id needed = { UINT64_MAX, UINT64_MAX };
    uint64_t keeping_up = 0;
    for (size_t i = 0; i < stream_fill_kept(f); i++) {
        const struct consumer_group *other = stream_fill_group(f, i);
        if (stream_fill_behind_ms(f, other) > DAY_MS)
            continue;
        keeping_up++;
        if (stream_id_is_below(other->needs_from, needed))
            needed = other->needs_from;
    }
    struct stream_part done = stream_fill_before(f, f->slowest.needs_from);
    struct stream_part held = stream_fill_before(f, needed);
    held.bytes -= min_u64(held.bytes, done.bytes);
    struct stream_case *worst =
        count_stream(&t->of[STREAM_STALLED], key, &f->slowest, held, held.bytes);
    if (!worst)
        return;
    struct stream_id day_ago = { f->last_id.ms - DAY_MS, 0 };
    worst->behind_ms = behind_ms;
    /* After a quiet spell, the last entry that a live group read may be old. What tells it from a
     * dead one is that no node of old entries waits for it. */
    struct stream_id read = f->slowest.last_delivered;
    worst->is_reading = !stream_id_is_below(read, day_ago) ||
                        (f->slowest.parts.pending.count > 0 &&
                         stream_fill_before(f, day_ago).count <= stream_fill_before(f, read).count);
    if (worst->is_reading)
        worst->until = day_ago;
    else if (keeping_up > 0 && keeping_up + 1 == f->group_count)
        worst->until = needed;
}

void stream_troubles_add(struct stream_troubles *t, const struct scan_view *view,
                         const struct key *key)
{
    if (key->detail->stream.group_count == 0)
        return;
    find_leftovers(t, key, STREAM_PENDING);
    find_leftovers(t, key, STREAM_CONSUMERS);
    find_history(t, view, key);
    find_stall(t, key);
}

void stream_troubles_merge(struct stream_troubles *t, struct stream_troubles *later)
{
    for (size_t i = 0; i < STREAM_TROUBLE_COUNT; i++) {
        struct stream_tally *more = &later->of[i];
        if (more->all.keys == 0)
            continue;
        t->of[i].all.keys += more->all.keys;
        t->of[i].all.bytes += more->all.bytes;
        if (more->worst.part.bytes > t->of[i].worst.part.bytes)
            t->of[i].worst = more->worst;
        *more = (struct stream_tally){ 0 };
    }
}

/* An advice in the making. */
struct stream_cure {
    const struct stream_case *worst;
    unsigned version;      /* of the server */
    struct buffer subject; /* the group "mail" of the stream "jobs" */
    struct buffer text, command;
};

static struct slice bytes_of(const struct short_label *label)
{
    return (struct slice){ label->bytes, label->len };
}

static void add_name(struct buffer *command, const struct short_label *name)
{
    buffer_add_byte(command, ' ');
    escape_shell_word(command, bytes_of(name));
}

/* Starts a command that redis-cli runs `times` times. */
static void start_command(struct stream_cure *c, uint64_t times)
{
    buffer_add_text(&c->command, c->command.len > 0 ? " && redis-cli" : "redis-cli");
    if (c->worst->db > 0)
        buffer_printf(&c->command, " -n %" PRIu64, c->worst->db);
    if (times > 1)
        buffer_printf(&c->command, " -r %" PRIu64, times);
}

static void add_key_and_group(struct stream_cure *c)
{
    add_name(&c->command, &c->worst->key);
    add_name(&c->command, &c->worst->group.name);
}

static void add_until(struct stream_cure *c)
{
    buffer_printf(&c->command, " %" PRIu64 "-%" PRIu64, c->worst->until.ms,
                  c->worst->until.sequence);
}

static void add_ack_command(struct stream_cure *c)
{
    start_command(c, (c->worst->group.parts.pending.count + ACK_STEP - 1) / ACK_STEP);
    buffer_printf(&c->command, " EVAL " ACK_SCRIPT " 1", ACK_STEP);
    add_key_and_group(c);
    add_until(c);
    buffer_add_text(&c->text, " Work on them that was never done is then lost; XAUTOCLAIM gives "
                              "them to a live worker instead.");
}

static void add_trim_command(struct stream_cure *c)
{
    start_command(c, c->worst->part.count / SURE_TRIM_STEP + 1);
    buffer_add_text(&c->command, " XTRIM");
    add_name(&c->command, &c->worst->key);
    buffer_add_text(&c->command, " MINID '~'");
    add_until(c);
    buffer_printf(&c->command, " LIMIT %d", TRIM_STEP);
}

static void add_xgroup_caveat(struct stream_cure *c)
{
    if (c->version < FIRST_WITH_XGROUP_WHEN_FULL)
        buffer_add_text(&c->text, " This server refuses XGROUP while it is over maxmemory, so "
                                  "raise that first.");
}

static void cure_pending(struct stream_cure *c)
{
    buffer_printf(&c->text,
                  "The %s never acknowledged %s entries. Its list of those holds %s, and trimming "
                  "frees none of that. Have its workers call XACK, or read with NOACK. To free it "
                  "now, XACK those that are still pending.",
                  buffer_text(&c->subject), units_count(c->worst->part.count).text,
                  units_size(c->worst->part.bytes).text);
    add_ack_command(c);
}

/* The time is from tests/bench/advice_costs.py. */
static void cure_consumers(struct stream_cure *c)
{
    buffer_printf(&c->text,
                  "The %s has %s consumers with nothing pending, which hold %s. Give each worker a "
                  "name that lasts. To free it now, XGROUP DELCONSUMER those that still have "
                  "nothing pending. That loses only their names, and a live one comes back when it "
                  "reads. For every 200,000 it blocks the server for about a second, and needs 100 "
                  "MB meanwhile.",
                  buffer_text(&c->subject), units_count(c->worst->part.count).text,
                  units_size(c->worst->part.bytes).text);
    add_xgroup_caveat(c);
    start_command(c, 1);
    buffer_add_text(&c->command, " EVAL " DELCONSUMER_SCRIPT " 1");
    add_key_and_group(c);
}

static void cure_history(struct stream_cure *c)
{
    buffer_printf(&c->text,
                  "The %s is done with %s entries, and so is any other group. They still hold %s, "
                  "since XACK removes none. XTRIM frees them, and loses them for XRANGE, for XREAD "
                  "without a group and for any new group. Then trim at regular times.",
                  buffer_text(&c->subject), units_count(c->worst->part.count).text,
                  units_size(c->worst->part.bytes).text);
    if (c->version >= FIRST_WITH_MINID)
        add_trim_command(c);
    else
        buffer_add_text(&c->text, " Before Redis 6.2 it takes only a MAXLEN, which must cover "
                                  "what the groups have yet to read.");
}

static void cure_stall(struct stream_cure *c)
{
    const struct stream_case *worst = c->worst;
    uint64_t days = worst->behind_ms / DAY_MS;
    buffer_printf(&c->text, "The %s is %s day%s behind, so %s of entries cannot be trimmed.",
                  buffer_text(&c->subject), units_count(days).text, show_plural(days),
                  units_size(worst->part.bytes).text);
    if (worst->is_reading) {
        buffer_add_text(&c->text, " It still reads, but left old entries pending. XACK those that "
                                  "are over a day old, and then trim.");
        add_ack_command(c);
        return;
    }
    if (worst->group.seen_at_ms > 0)
        buffer_printf(&c->text, " Its consumers were last seen at %s.",
                      show_time(worst->group.seen_at_ms).text);
    bool trims = worst->until.ms > 0 && c->version >= FIRST_WITH_MINID;
    buffer_printf(&c->text,
                  " If it is needed, start its workers. Only if nothing will read it again, remove "
                  "it with XGROUP DESTROY, %s. It then loses its place, its pending entries and "
                  "all that it has not read.",
                  trims ? "and XTRIM what the other groups are done with"
                        : "and take a new dump to see what can be trimmed");
    add_xgroup_caveat(c);
    start_command(c, 1);
    /* Without -e, redis-cli exits 0 on a refusal, and the trim would rob a group that is there. */
    buffer_add_text(&c->command, trims ? " -e XGROUP DESTROY" : " XGROUP DESTROY");
    add_key_and_group(c);
    if (trims)
        add_trim_command(c);
}

static bool can_be_typed(const struct short_label *name)
{
    return !name->is_cut && !memchr(name->bytes, 0, name->len);
}

static void add_group_label(struct buffer *out, const struct scan_view *view, struct slice name)
{
    if (view->redaction_key)
        redaction_add_hash(out, view->redaction_key, name);
    else
        buffer_add(out, name.data, name.len);
}

static void set_subject(struct stream_cure *c, struct slice group)
{
    buffer_add_text(&c->subject, "group \"");
    text_add_printable(&c->subject, group);
    buffer_printf(&c->subject, "%s\" of the stream \"", c->worst->group.name.is_cut ? "..." : "");
    text_add_printable(&c->subject, bytes_of(&c->worst->key));
    buffer_printf(&c->subject, "%s\"", c->worst->key.is_cut ? "..." : "");
}

/* A look at the stream, or for old history the plan that keeps the newer part. */
static void set_next_command(const struct adviser *a, json_t **advice, const struct stream_case *c)
{
    bool plans = c->older_than && can_be_typed(&c->key);
    if (!plans && !a->report) /* this is `inspect` already */
        return;
    if (a->view->redaction_key) { /* a redacted name would match nothing */
        advice_set_command(advice, "inspect FILE -f text --type stream", NULL);
        return;
    }
    struct buffer start = { 0 };
    struct buffer glob = { 0 };
    if (plans)
        buffer_printf(&start, "prune FILE -f text --older-than %s", c->older_than);
    else
        buffer_add_text(&start, "inspect FILE -f text");
    buffer_printf(&start, " --db %" PRIu64 " --match", c->db);
    adviser_add_glob(&glob, bytes_of(&c->key), false);
    buffer_add_text(&glob, c->key.is_cut ? "*" : "");
    advice_set_command(advice, buffer_text(&start), buffer_text(&glob));
    if (start.failed || glob.failed)
        doc_set(advice, "command", NULL);
    buffer_free(&start);
    buffer_free(&glob);
}

/* The stream's row in a report. A name that is cut or redacted could fit the wrong one. */
static void set_row(const struct adviser *a, json_t **advice, const struct short_label *key)
{
    const struct groups *groups =
        a->report && !key->is_cut && !a->view->redaction_key ? summary_groups(a->summary) : NULL;
    const struct group *row = groups ? groups_find(groups, bytes_of(key)) : NULL;
    if (row)
        doc_set(advice, "prefix", doc_text(row->prefix));
}

static const struct {
    const char *id;
    void (*cure)(struct stream_cure *c);
} troubles[STREAM_TROUBLE_COUNT] = {
    [STREAM_PENDING] = { "stream-pending", cure_pending },
    [STREAM_CONSUMERS] = { "stream-consumers", cure_consumers },
    [STREAM_HISTORY] = { "stream-history", cure_history },
    [STREAM_STALLED] = { "stream-stalled", cure_stall },
};

static void advise_on_trouble(struct adviser *a, enum stream_trouble trouble,
                              const struct stream_tally *tally)
{
    const struct stream_case *worst = &tally->worst;
    enum server_source source = SERVER_CHOSEN;
    struct stream_cure c = { worst, .version = model_writer(&a->view->metadata, &source)->version };
    struct buffer group = { 0 };
    add_group_label(&group, a->view, bytes_of(&worst->group.name));
    set_subject(&c, buffer_slice(&group));
    troubles[trouble].cure(&c);
    if (tally->all.bytes > worst->part.bytes)
        buffer_printf(&c.text, " With other groups like it, that is %s in %s stream%s.",
                      units_size(tally->all.bytes).text, units_count(tally->all.keys).text,
                      show_plural(tally->all.keys));
    c.text.failed |= group.failed || c.subject.failed || c.command.failed;
    json_t *advice = advice_new(troubles[trouble].id, advice_text(&c.text), tally->all.bytes,
                                tally->all.keys, json_array());
    doc_set(&advice, "db", doc_count(worst->db));
    doc_set(&advice, "key", doc_text(bytes_of(&worst->key)));
    doc_set(&advice, "group", doc_text(buffer_slice(&group)));
    if (c.command.len > 0 && !a->view->redaction_key && can_be_typed(&worst->key) &&
        can_be_typed(&worst->group.name))
        advice_set_server_command(&advice, &c.command);
    set_row(a, &advice, &worst->key);
    set_next_command(a, &advice, worst);
    adviser_insert(a, advice);
    buffer_free(&group);
    buffer_free(&c.subject);
    buffer_free(&c.command);
}

void advise_on_streams(struct adviser *a, const struct stream_troubles *t)
{
    for (enum stream_trouble trouble = 0; trouble < STREAM_TROUBLE_COUNT; trouble++) {
        uint64_t bytes = t->of[trouble].all.bytes;
        if (adviser_is_worthwhile(a, bytes) &&
            (trouble == STREAM_STALLED || bytes >= a->bytes / 100 * LEAST_PERCENT))
            advise_on_trouble(a, trouble, &t->of[trouble]);
    }
}
