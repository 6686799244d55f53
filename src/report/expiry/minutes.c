#include "report/expiry/minutes.h"

#include <stdlib.h>

#include "base/map.h"

enum {
    HOUR = 60,
    DAY = 24 * HOUR,
    FIRST_SLOTS = 64,
    PREFETCHED_EVENTS = 12,
    LEAST_WATCHED_KEYS = 32
};

const int64_t expiry_steps[EXPIRY_STEP_COUNT] = {
    0,   1,    2,    5,    10,    15,    30,    HOUR,  120,    180,    360,    720,
    DAY, 2880, 4320, 7200, 10080, 20160, 43200, 86400, 129600, 259200, 525600,
};

struct expiry_event {
    int64_t minute;
    uint64_t bytes;
};

struct expiry_name {
    size_t event, len; /* the name follows */
};

static void log_name(struct expiry_log *log, size_t event, struct slice name)
{
    struct expiry_name head = { event, name.len };
    if (name.len > WATCHED_NAME_BYTES)
        return;
    buffer_add(&log->names, &head, sizeof head);
    buffer_add(&log->names, name.data, name.len);
}

/* A quick test, which every one of expiry_steps passes. */
static inline bool may_start_step(int64_t minutes)
{
    return (uint64_t)minutes <= HOUR / 2 || minutes % HOUR == 0;
}

static void log_if_early(struct expiry_log *log, int64_t at_ms, uint64_t bytes, int64_t saved_at_ms)
{
    int64_t minutes = minute_of(at_ms) - minute_of(saved_at_ms);
    for (size_t i = 1; i < EXPIRY_STEP_COUNT && expiry_steps[i] <= minutes; i++) {
        if (expiry_steps[i] == minutes && at_ms - saved_at_ms < minutes * MINUTE_MS) {
            log->early[i].keys++;
            log->early[i].bytes += bytes;
        }
    }
}

/* No processor can predict whether a key expires. So each key's event is written, and is then
 * kept or overwritten. */
bool expiry_log_keys(struct expiry_log *log, const struct key *keys, size_t count,
                     int64_t saved_at_ms)
{
    if (!buffer_room(&log->events, count * sizeof(struct expiry_event)))
        return false;
    struct expiry_event *events = (void *)log->events.data;
    size_t first = log->events.len / sizeof *events;
    size_t end = first;
    for (const struct key *key = keys; key < keys + count; key++) {
        const struct record *record = key->record;
        size_t expires = record->expires;
        events[end] = (struct expiry_event){ record->expires_at_ms, key->bytes };
        if (UNLIKELY(record->offset * UINT64_C(0x9e3779b97f4a7c15) >> 60 < expires))
            log_name(log, end, key->name);
        end += expires;
    }
    int64_t saved_minute = minute_of(saved_at_ms);
    for (size_t i = first; i < end; i++) {
        int64_t at_ms = events[i].minute;
        events[i].minute = minute_of(at_ms);
        if (UNLIKELY(may_start_step(events[i].minute - saved_minute)))
            log_if_early(log, at_ms, events[i].bytes, saved_at_ms);
    }
    log->events.len = end * sizeof *events;
    return true;
}

void expiry_log_free(struct expiry_log *log)
{
    buffer_free(&log->events);
    buffer_free(&log->names);
}

static inline size_t first_slot(const struct expiry_minutes *m, int64_t number)
{
    uint64_t mixed = (uint64_t)number * m->multiplier;
    return (size_t)((mixed ^ mixed >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> m->shift);
}

static inline struct minute *find_slot(const struct expiry_minutes *m, int64_t number)
{
    for (size_t at = first_slot(m, number);; at++) {
        struct minute *slot = &m->slots[at & (m->slot_count - 1)];
        if (slot->number == number || slot->keys == 0)
            return slot;
    }
}

static void add_to_step(struct minute steps[EXPIRY_STEP_COUNT], const struct minute *minute,
                        int64_t saved_at_ms)
{
    size_t step = 0;
    while (step + 1 < EXPIRY_STEP_COUNT &&
           minute->number - minute_of(saved_at_ms) >= expiry_steps[step + 1])
        step++;
    steps[step].keys += minute->keys;
    steps[step].bytes += minute->bytes;
}

/* Moves the minutes that have more than `floor` keys to a new table, and drops the others. */
static bool rebuild(struct expiry_minutes *m, size_t slot_count, uint64_t floor,
                    int64_t saved_at_ms)
{
    struct minute *old = m->slots;
    size_t old_count = m->slot_count;
    struct minute *slots = calloc(slot_count, sizeof *slots);
    if (!slots)
        return false;
    m->slots = slots;
    m->slot_count = slot_count;
    m->shift = (unsigned)__builtin_clzll(slot_count) + 1;
    m->count = 0;
    for (size_t i = 0; old && i < old_count; i++) {
        if (old[i].keys > floor) {
            *find_slot(m, old[i].number) = old[i];
            m->count++;
        } else if (old[i].keys > 0) {
            add_to_step(m->dropped, &old[i], saved_at_ms);
        }
    }
    m->most_missed += floor;
    free(old);
    return true;
}

static bool make_room(struct expiry_minutes *m, int64_t saved_at_ms)
{
    if (m->count < EXPIRY_MINUTE_LIMIT)
        return m->count < m->slot_count / 2 || rebuild(m, m->slot_count * 2, 0, saved_at_ms);
    struct minute *sorted = expiry_minutes_sorted(m);
    bool ok = sorted && rebuild(m, m->slot_count, sorted[m->count / 2].keys, saved_at_ms);
    free(sorted);
    return ok;
}

static bool watch(struct expiry_minutes *m, const struct minute *minute, struct slice name)
{
    if (minute->keys < LEAST_WATCHED_KEYS)
        return true;
    struct watched_minute *w = m->watched;
    for (size_t i = 0; i < WATCHED_MINUTES && !(w->keys > 0 && w->number == minute->number); i++)
        if (m->watched[i].keys < w->keys ||
            (m->watched[i].keys > 0 && m->watched[i].number == minute->number))
            w = &m->watched[i];
    if (w->keys == 0 || w->number != minute->number) {
        if (minute->keys <= w->keys)
            return true;
        w->number = minute->number;
        w->name_count = w->names.len = 0;
    }
    w->keys = minute->keys;
    if (w->name_count < WATCHED_NAMES) {
        buffer_add(&w->names, name.data, name.len);
        w->name_ends[w->name_count++] = w->names.len;
    }
    return !w->names.failed;
}

/* Returns the event's minute, or NULL if memory runs out. */
static inline const struct minute *
count_event(struct expiry_minutes *m, const struct expiry_event *event, int64_t saved_at_ms)
{
    int64_t number = event->minute;
    struct minute *slot = find_slot(m, number);
    if (UNLIKELY(slot->keys == 0)) {
        if (!make_room(m, saved_at_ms))
            return NULL;
        slot = find_slot(m, number);
        slot->number = number;
        m->count++;
    }
    slot->keys++;
    slot->bytes += event->bytes;
    return slot;
}

bool expiry_minutes_add(struct expiry_minutes *m, struct expiry_log *log, int64_t saved_at_ms)
{
    const struct expiry_event *events = (const void *)log->events.data;
    size_t count = log->events.len / sizeof *events;
    struct cursor names = { buffer_slice(&log->names).data, log->names.len, 0 };
    log->events.len = log->names.len = 0;
    for (size_t i = 0; i < EXPIRY_STEP_COUNT; i++) {
        m->early[i].keys += log->early[i].keys;
        m->early[i].bytes += log->early[i].bytes;
        log->early[i] = (struct minute){ 0 };
    }
    if (!m->slots) {
        m->multiplier = map_new(1).seed | 1;
        if (!rebuild(m, FIRST_SLOTS, 0, saved_at_ms))
            return false;
    }
    bool ok = !log->names.failed;
    for (size_t at = 0; ok && at < count;) {
        struct expiry_name next = { count - 1, 0 };
        const uint8_t *head = cursor_take(&names, sizeof next);
        if (head)
            memcpy(&next, head, sizeof next);
        const struct minute *minute = NULL;
        for (; ok && at <= next.event; at++) {
            size_t ahead = (size_t)min_u64(at + PREFETCHED_EVENTS, count - 1);
            __builtin_prefetch(&m->slots[first_slot(m, events[ahead].minute)]);
            ok = (minute = count_event(m, &events[at], saved_at_ms)) != NULL;
        }
        const uint8_t *name = head ? cursor_take(&names, next.len) : NULL;
        if (ok && name && minute)
            ok = watch(m, minute, (struct slice){ name, next.len });
    }
    return ok;
}

uint64_t expiry_minutes_keys(const struct expiry_minutes *m, int64_t minute)
{
    return m->slots ? find_slot(m, minute)->keys : 0;
}

static int compare_minutes(const void *a, const void *b)
{
    const struct minute *left = a;
    const struct minute *right = b;
    if (left->keys != right->keys)
        return left->keys > right->keys ? -1 : 1;
    return (left->number > right->number) - (left->number < right->number);
}

struct minute *expiry_minutes_sorted(const struct expiry_minutes *m)
{
    struct minute *sorted = calloc(m->count + 1, sizeof *sorted);
    size_t count = 0;
    for (size_t i = 0; sorted && i < m->slot_count; i++)
        if (m->slots[i].keys > 0)
            sorted[count++] = m->slots[i];
    if (sorted)
        qsort(sorted, count, sizeof *sorted, compare_minutes);
    return sorted;
}

void expiry_minutes_timeline(const struct expiry_minutes *m, int64_t saved_at_ms,
                             struct minute steps[EXPIRY_STEP_COUNT])
{
    memcpy(steps, m->dropped, sizeof m->dropped);
    for (size_t i = 0; i < m->slot_count; i++)
        if (m->slots[i].keys > 0)
            add_to_step(steps, &m->slots[i], saved_at_ms);
    for (size_t i = 1; i < EXPIRY_STEP_COUNT; i++) {
        steps[i].keys -= m->early[i].keys;
        steps[i].bytes -= m->early[i].bytes;
        steps[i - 1].keys += m->early[i].keys;
        steps[i - 1].bytes += m->early[i].bytes;
    }
}

bool expiry_minutes_name(const struct expiry_minutes *m, int64_t minute, size_t index,
                         struct slice *name)
{
    for (const struct watched_minute *w = m->watched; w < m->watched + WATCHED_MINUTES; w++) {
        if (w->number != minute || index >= w->name_count)
            continue;
        size_t start = index > 0 ? w->name_ends[index - 1] : 0;
        *name = (struct slice){ buffer_slice(&w->names).data + start, w->name_ends[index] - start };
        return true;
    }
    return false;
}

void expiry_minutes_free(struct expiry_minutes *m)
{
    free(m->slots);
    for (size_t i = 0; i < WATCHED_MINUTES; i++)
        buffer_free(&m->watched[i].names);
}
