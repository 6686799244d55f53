/* Each name and default here is from the library's own source:
 *
 *   RQ               rq/job.py, results.py, registry.py, defaults.py
 *   BullMQ           src/classes/queue-keys.ts; its guide, "Auto-removal of jobs"
 *   Sidekiq          lib/sidekiq/config.rb, job_retry.rb, launcher.rb
 *   Celery           celery/backends/base.py; its manual, "result_expires"
 *   Django           django/core/cache/backends/base.py, contrib/sessions/backends/cache.py
 *   express-session  the README of its store, connect-redis
 */
#include "report/advice/libraries.h"

#include "match/glob.h"
#include "report/advice/notable_keys.h"

/* The first row that fits names the library. Those that have a sign need a key of that kind in the
 * dump as well. */
static const struct library {
    const char *name;
    enum key_kind sign;
    bool has_only_strings;
    const char *globs[9];
} libraries[] = {
    { "RQ", .globs = { "rq:*" } },
    { "BullMQ", .globs = { "bull:*" } },
    { "Sidekiq", SIDEKIQ_SIGN,
      .globs = { "queue:*", "queues", "schedule", "retry", "dead", "processes", "stat:processed*",
                 "stat:failed*" } },
    { "Celery", .globs = { "celery-task-meta-*", "celery-taskset-meta-*", "_kombu.binding.*" } },
    { "Django sessions", .globs = { "*:django.contrib.sessions.cache*" } },
    { "Django cache", .has_only_strings = true,
      .globs = { ":[0-9]:*", "*:views.decorators.cache.*", "*:template.cache.*" } },
    { "express-session", .has_only_strings = true, .globs = { "sess:*" } },
};

/* With no `end`, the name is just `start`, which has four bytes or more. */
static const struct {
    enum key_kind kind;
    enum key_type type;
    const char *start, *end;
} kinds[] = {
    { RQ_JOB, TYPE_HASH, "rq:job:", "" },
    { RQ_RESULT, TYPE_STREAM, "rq:results:", "" },
    { RQ_FINISHED, TYPE_ZSET, "rq:finished:", "" },
    { RQ_FAILED, TYPE_ZSET, "rq:failed:", "" },
    { KIND_NONE, TYPE_HASH, "bull:", ":meta" },
    { BULLMQ_JOB, TYPE_HASH, "bull:", "" },
    { BULLMQ_LOG, TYPE_LIST, "bull:", ":logs" },
    { BULLMQ_COMPLETED, TYPE_ZSET, "bull:", ":completed" },
    { BULLMQ_FAILED, TYPE_ZSET, "bull:", ":failed" },
    { SIDEKIQ_SIGN, TYPE_STRING, "stat:processed", NULL },
    { SIDEKIQ_SIGN, TYPE_SET, "queues", NULL },
    { SIDEKIQ_DEAD, TYPE_ZSET, "dead", NULL },
    { CELERY_RESULT, TYPE_STRING, "celery-task-meta-", "" },
    { CELERY_RESULT, TYPE_STRING, "celery-taskset-meta-", "" },
};

#define ONLY_NEW "Those that are already stored keep their time to live."

const struct retention retentions[] = {
    { "RQ", "result_ttl", "rq:results:*", RQ_RESULT, LIFE_HOUR, LIFE_ENDLESS, RQ_JOB, RQ_FINISHED,
      RQ_FAILED, .what = "finished jobs for longer than its default of 500 seconds",
      .cure =
          "Pass a lower result_ttl to enqueue(), or 0 where nobody reads the result. " ONLY_NEW },
    { "RQ", "failure_ttl", "rq:job:*", RQ_JOB, LIFE_LONGER, LIFE_LONGER, RQ_RESULT, RQ_FAILED,
      .what = "failed jobs for over 30 days; its default is a year",
      .cure = "Pass a lower failure_ttl to enqueue(), such as 604800 for a week. " ONLY_NEW },
    { "BullMQ", "removeOnComplete", "bull:*", BULLMQ_JOB, LIFE_ENDLESS, LIFE_ENDLESS, BULLMQ_LOG,
      BULLMQ_COMPLETED, .what = "completed jobs, and by default it never removes one",
      .cure = "Set the job option removeOnComplete to a count or an age, such as 1000; true frees "
              "nothing that is already stored. The queue's clean() removes stored jobs at once." },
    { "BullMQ", "removeOnFail", "bull:*", BULLMQ_JOB, LIFE_ENDLESS, LIFE_ENDLESS, KIND_NONE,
      BULLMQ_FAILED, .what = "failed jobs, and by default it never removes one",
      .cure = "Set the job option removeOnFail to a count or an age; true frees nothing that is "
              "already stored. The queue's clean() removes stored jobs at once." },
    { "Sidekiq", "dead_max_jobs", "dead", SIDEKIQ_DEAD, LIFE_ENDLESS, LIFE_ENDLESS,
      .sign = SIDEKIQ_SIGN, .what = "jobs in its dead set, by default up to 10,000 for six months",
      .cure = "Lower dead_max_jobs or dead_timeout_in_seconds, or give `dead: false` to jobs that "
              "nobody will retry. A lower limit drops the oldest when the next job dies." },
    { "Celery", "result_expires", "celery-task*-meta-*", CELERY_RESULT, LIFE_30_DAYS, LIFE_ENDLESS,
      .what = "results for over an hour; its default is a day",
      .cure = "Lower result_expires, or set ignore_result on tasks whose result nobody "
              "reads. " ONLY_NEW },
};

const size_t retention_count = COUNT_OF(retentions);

void library_sieve_init(struct library_sieve *sieve)
{
    *sieve = (struct library_sieve){ { 0 } };
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        uint32_t start = load_le32((const uint8_t *)kinds[i].start);
        sieve->starts[library_sieve_slot(start)] = start;
    }
}

static enum key_kind kind_of(const struct key *key)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (kinds[i].type != key->type || !slice_starts_with(key->name, slice_of(kinds[i].start)))
            continue;
        size_t left = key->name.len - strlen(kinds[i].start);
        struct slice end = slice_of(kinds[i].end ? kinds[i].end : "");
        if (kinds[i].end ? left >= end.len && memcmp(key->name.data + key->name.len - end.len,
                                                     end.data, end.len) == 0
                         : left == 0)
            return kinds[i].kind;
    }
    return KIND_NONE;
}

static enum life life_of(const struct record *record, int64_t now_ms)
{
    static const uint64_t most_seconds[] = { 500, 3600, UINT64_C(30) * 86400 };
    if (!record->expires)
        return LIFE_ENDLESS;
    /* The dump gives its time in whole seconds. */
    uint64_t seconds = record->expires_at_ms > now_ms
                           ? ((uint64_t)record->expires_at_ms - (uint64_t)now_ms) / 1000
                           : 0;
    enum life life = 0;
    while (life < LIFE_LONGER && seconds > most_seconds[life])
        life++;
    return life;
}

static void add_sums(struct kind_sums *sums, struct kind_sums more)
{
    sums->keys += more.keys;
    sums->elements += more.elements;
    sums->bytes += more.bytes;
    sums->live_bytes += more.live_bytes;
}

void library_keys_add(struct library_keys *keys, const struct key *key, int64_t now_ms)
{
    enum key_kind kind = kind_of(key);
    if (kind != KIND_NONE)
        add_sums(&keys->of[kind][life_of(key->record, now_ms)],
                 (struct kind_sums){ 1, key->type == TYPE_ZSET ? key->length : 1, key->bytes,
                                     key->live_bytes });
}

void library_keys_merge(struct library_keys *keys, struct library_keys *more)
{
    for (size_t kind = 0; kind < KEY_KIND_COUNT; kind++)
        for (size_t life = 0; life < LIFE_COUNT; life++)
            add_sums(&keys->of[kind][life], more->of[kind][life]);
    memset(more, 0, sizeof *more);
}

static struct kind_sums sums_between(const struct library_keys *keys, enum key_kind kind,
                                     enum life shortest, enum life longest)
{
    struct kind_sums sums = { 0 };
    for (enum life life = shortest; life <= longest; life++)
        add_sums(&sums, keys->of[kind][life]);
    return sums;
}

static struct kind_sums sums_of(const struct library_keys *keys, enum key_kind kind)
{
    return sums_between(keys, kind, 0, LIFE_ENDLESS);
}

const char *library_of_group(const struct summary *summary, struct slice prefix,
                             const struct sums *sums)
{
    bool has_collections = sums->of[SUM_COMPACT_KEYS] + sums->of[SUM_EXPANDED_KEYS] > 0;
    for (const struct library *l = libraries; l < libraries + COUNT_OF(libraries); l++) {
        if ((l->has_only_strings && has_collections) ||
            (l->sign && sums_of(&summary_notable_keys(summary)->libraries, l->sign).keys == 0))
            continue;
        for (const char *const *glob = l->globs; *glob; glob++)
            if (glob_matches(slice_of(*glob), prefix))
                return l->name;
    }
    return NULL;
}

/* Adds what `count` of the elements take, at their mean size. */
static void add_share(struct kind_sums *stake, struct kind_sums all, uint64_t count)
{
    double share = all.elements > count ? (double)count / (double)all.elements : 1;
    stake->bytes += (uint64_t)(share * (double)all.bytes);
    stake->live_bytes += (uint64_t)(share * (double)all.live_bytes);
}

struct kind_sums retention_stake(const struct retention *r, const struct library_keys *keys)
{
    struct kind_sums kept = sums_between(keys, r->kind, r->shortest, r->longest);
    if (r->sign && sums_of(keys, r->sign).keys == 0)
        return (struct kind_sums){ 0 };
    if (!r->registry)
        return kept;
    struct kind_sums listed = sums_of(keys, r->registry);
    uint64_t unlisted = kept.keys - min_u64(kept.keys, sums_of(keys, r->other_registry).elements);
    uint64_t count = min_u64(listed.elements, unlisted);
    struct kind_sums stake = { count, count, 0, 0 };
    add_share(&stake, kept, count);
    add_share(&stake, sums_of(keys, r->companion), count);
    add_share(&stake, listed, count);
    return stake;
}

bool library_has_retention(const char *library)
{
    for (size_t i = 0; library && i < retention_count; i++)
        if (strcmp(retentions[i].library, library) == 0)
            return true;
    return false;
}
