/* Decides what is done to each selected key, and adds up what that frees. */
#include <stdlib.h>

#include "prune/prune.h"
#include "report/report.h"
#include "sketch/distinct.h"
#include "values/ages.h"

enum { EXPIRY_SPREAD_PARTS = 10 }; /* keys that expire together stall a server, and its clients */

/* One thread's share of the work. */
struct pruner {
    struct plan_counts counts;
    struct gathered gathered;
    struct table_counts freed;
    struct ages ages;
};

/* What is to be done to a key that is not skipped. */
struct decision {
    struct key_order order;
    uint64_t elements, bytes, spare_bytes;
    bool is_whole;
};

static void free_whole(struct decision *d, const struct key *key)
{
    d->is_whole = true;
    d->bytes = key->live_bytes;
    d->spare_bytes = key->live_bytes - min_u64(key->live_bytes, key->bytes);
}

static enum skip_cause decide_expiry(struct decision *d, const struct key *key, uint64_t seconds)
{
    uint64_t ms = seconds * 1000;
    d->order.script = SCRIPT_EXPIRE;
    d->order.numbers[0] = ms + distinct_hash(key->name, 0) % (ms / EXPIRY_SPREAD_PARTS + 1);
    free_whole(d, key);
    return key->record->expires ? SKIP_HAS_TTL : SKIP_NONE;
}

static void note_held(struct plan_counts *c, const struct key *key, uint64_t bytes)
{
    if (c->held.keys++ == 0 || bytes > c->most_held.bytes) {
        c->most_held.bytes = bytes;
        c->most_held.group = key->detail->stream.slowest.name;
        short_label_set(&c->most_held.key, key->label);
    }
    c->held.bytes += bytes;
}

/* `d` starts with all that is old enough. */
static enum skip_cause decide_stream(struct decision *d, struct pruner *p, const struct key *key)
{
    const struct stream_fill *fill = &key->detail->stream;
    struct stream_id id = { (uint64_t)p->ages.cutoffs_ms[0], 0 };
    if (fill->group_count > 0 &&
        !stream_id_is_below(p->ages.of_key.last_older_id, fill->slowest.needs_from)) {
        id = fill->slowest.needs_from;
        struct stream_part free = stream_fill_before(fill, id);
        note_held(&p->counts, key, d->bytes - min_u64(d->bytes, free.bytes));
        if (!stream_id_is_below(p->ages.of_key.first_id, id))
            return SKIP_HELD_BACK;
        d->elements = free.count;
        d->bytes = free.bytes;
    }
    if (d->elements == fill->entries.count) {
        d->spare_bytes = key->live_bytes - key->bytes;
        d->bytes += d->spare_bytes;
    }
    d->order.script = SCRIPT_TRIM_STREAM;
    d->order.steps = d->elements / STREAM_STEP_ENTRIES + 1;
    d->order.numbers[0] = id.ms;
    d->order.numbers[1] = id.sequence;
    return SKIP_NONE;
}

static enum skip_cause decide_zset(struct decision *d, const struct part *part,
                                   const struct key *key)
{
    const struct ages *ages = &((struct pruner *)part->state)->ages;
    uint64_t per_second = ages_unit(ages, key) == TIME_MS ? 1000 : 1;
    d->is_whole = d->elements == key->length;
    d->order.script = SCRIPT_TRIM_ZSET;
    d->order.steps = (d->elements - 1) / ZSET_STEP_MEMBERS + 1;
    d->order.numbers[0] = (uint64_t)ages->cutoffs_ms[0] / 1000 * per_second;
    d->order.numbers[1] = per_second;
    return SKIP_NONE;
}

static enum skip_cause decide_trim(struct decision *d, struct part *part, const struct key *key)
{
    struct pruner *p = part->state;
    bool is_stream = key->type == TYPE_STREAM;
    if (!is_stream && key->type != TYPE_ZSET)
        return SKIP_OTHER_TYPE;
    if (key->length == 0)
        return SKIP_NOTHING_OLD;
    if (ages_unit(&p->ages, key) == TIME_NONE)
        return SKIP_NOT_TIMES;
    if (ages_is_schedule(&p->ages, part->view->now_ms))
        return SKIP_SCHEDULE;
    struct stream_part older = ages_older(&p->ages, key, 0);
    if (older.count == 0)
        return SKIP_NOTHING_OLD;
    d->elements = older.count;
    d->bytes = older.bytes;
    enum skip_cause cause = is_stream ? decide_stream(d, p, key) : decide_zset(d, part, key);
    /* The first step is a use of the key, so the others could not test --idle. */
    bool cannot_test = d->order.steps > 1 && part->view->options->filter.needs_idle;
    return cause == SKIP_NONE && cannot_test ? SKIP_NEEDS_STEPS : cause;
}

static void count_decision(struct plan_counts *c, const struct decision *d, const struct key *key)
{
    c->touched.keys++;
    c->touched.bytes += d->bytes;
    c->spare_bytes += d->spare_bytes;
    c->whole_keys += d->is_whole;
    c->commands += d->order.steps;
    c->elements += d->elements;
    c->streams += key->type == TYPE_STREAM;
    c->sorted_sets += key->type == TYPE_ZSET;
    c->huge_keys += key->type != TYPE_STRING && key->length >= HUGE_KEY_ELEMENTS;
}

/* Gives the key as it counts in `by_prefix`, or leaves `touched->record` NULL. */
static bool take_key(struct part *part, const struct key *key, struct key *touched)
{
    const struct plan *plan = part->context;
    struct pruner *p = part->state;
    struct decision d = { .order = { .script = SCRIPT_DELETE,
                                     .steps = 1,
                                     .db = key->record->db,
                                     .type = key_type_names[key->type] } };
    enum skip_cause cause = SKIP_NONE;
    if (plan->request.action == PRUNE_DELETE)
        free_whole(&d, key);
    else if (plan->request.action == PRUNE_EXPIRE)
        cause = decide_expiry(&d, key, plan->request.seconds);
    else
        cause = decide_trim(&d, part, key);
    if (cause != SKIP_NONE) {
        p->counts.skipped[cause].keys++;
        p->counts.skipped[cause].bytes += key->live_bytes;
        touched->record = NULL;
        return true;
    }
    char module[MODULE_NAME_SIZE];
    if (key->type == TYPE_MODULE) {
        module_name(key->module_id, module);
        d.order.type = module;
    }
    if (plan->has_commands)
        commands_add_order(&part->out, &d.order, key->name);
    count_decision(&p->counts, &d, key);
    *touched = *key;
    touched->detail = NULL;
    touched->live_bytes = d.bytes;
    touched->bytes = d.bytes - d.spare_bytes;
    return !d.is_whole || table_counts_add(&p->freed, part->batch, key->record, key->name);
}

static bool take_keys(struct part *part, const struct key *keys, size_t count)
{
    enum { BLOCK = 32 };
    const struct plan *plan = part->context;
    struct pruner *p = part->state;
    struct key touched[BLOCK];
    size_t held = 0;
    for (size_t i = 0; i < count; i++) {
        if (!take_key(part, &keys[i], &touched[held]))
            return error_no_memory(part->error);
        held += touched[held].record != NULL;
        if (held < BLOCK && i + 1 < count)
            continue;
        if (held > 0 && !plan->has_commands && !gather_add(&p->gathered, part->view, touched, held))
            return error_no_memory(part->error);
        held = 0;
    }
    return part_spill(part);
}

/* Trimming needs each key as its items end, and with its `detail`. */
static bool take_one_key(struct part *part, const struct key *key)
{
    return take_keys(part, key, 1);
}

static bool may_have_times(const struct key *key)
{
    return key->type == TYPE_STREAM || key->type == TYPE_ZSET;
}

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice text)
{
    const struct plan *plan = part->context;
    struct ages *ages = &((struct pruner *)part->state)->ages;
    uint32_t seconds = (uint32_t)plan->request.seconds; /* a hundred years at most */
    if (item->role == ROLE_NAME)
        ages_start(ages, part->view, &seconds, 1);
    if (may_have_times(key))
        ages_add(ages, key, item, text);
    return true;
}

static bool count_all_keys(void *context, struct batch *batch, rdblens_error *error)
{
    struct plan *plan = context;
    return table_counts_add_batch(&plan->tables, batch, &plan->name) || error_no_memory(error);
}

static void add_share(struct share *share, struct share more)
{
    share->keys += more.keys;
    share->bytes += more.bytes;
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    struct plan *plan = context;
    struct pruner *p = state;
    struct plan_counts *c = &plan->counts;
    const struct plan_counts *more = &p->counts;
    if (more->held.keys > 0 && (c->held.keys == 0 || more->most_held.bytes > c->most_held.bytes))
        c->most_held = more->most_held;
    add_share(&c->held, more->held);
    add_share(&c->touched, more->touched);
    for (size_t i = 0; i < SKIP_COUNT; i++)
        add_share(&c->skipped[i], more->skipped[i]);
    c->spare_bytes += more->spare_bytes;
    c->whole_keys += more->whole_keys;
    c->commands += more->commands;
    c->elements += more->elements;
    c->streams += more->streams;
    c->sorted_sets += more->sorted_sets;
    c->huge_keys += more->huge_keys;
    p->counts = (struct plan_counts){ 0 };
    return (table_counts_merge(&plan->freed, &p->freed) &&
            gather_reduce(&plan->summary.gathered, &p->gathered, view)) ||
           error_no_memory(error);
}

static void *pruner_new(void *context)
{
    const struct plan *plan = context;
    struct pruner *p = calloc(1, sizeof *p);
    if (p) {
        p->freed = table_counts_new();
        gather_init(&p->gathered, plan->summary.options);
    }
    return p;
}

static void pruner_free(void *state)
{
    struct pruner *p = state;
    table_counts_free(&p->freed);
    gather_free(&p->gathered);
    free(p);
}

static bool hold_commands(void *context, struct slice bytes, rdblens_error *error)
{
    return spool_add(&((struct plan *)context)->orders, bytes, error);
}

void plan_init(struct plan *plan, struct prune_request request, const struct scan_options *options,
               bool has_commands)
{
    *plan = (struct plan){ .request = request,
                           .tables = table_counts_new(),
                           .freed = table_counts_new(),
                           .has_commands = has_commands };
    summary_init(&plan->summary, options);
}

struct sink plan_sink(struct plan *plan)
{
    bool trims = plan->request.action == PRUNE_TRIM;
    return (struct sink){ .context = plan,
                          .state_new = pruner_new,
                          .state_free = pruner_free,
                          .framed = count_all_keys,
                          .item = trims ? take_item : NULL,
                          .takes_pieces = trims,
                          .wants_items = may_have_times,
                          .key = trims ? take_one_key : NULL,
                          .block = trims ? NULL : take_keys,
                          .reduce = reduce,
                          .write = plan->has_commands ? hold_commands : NULL,
                          .write_context = plan };
}

void plan_free(struct plan *plan)
{
    summary_free(&plan->summary);
    table_counts_free(&plan->tables);
    table_counts_free(&plan->freed);
    buffer_free(&plan->name);
    spool_drop(&plan->orders);
}
