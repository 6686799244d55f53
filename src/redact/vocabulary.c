/* The common words of programs. No other word of a key's name can pass --redact, unless the user
 * gives it to --reveal. So this list must never hold the name of a person or a firm. */
#include "redact/vocabulary.h"

enum { LINE_BYTES = 96 };

/* Lower case, with a space after each word. */
static const char lines[][LINE_BYTES] = {
    /* What programs keep. */
    "account activity address agent alert alias analytics answer api app application archive ",
    "article asset attachment attempt attribute audit auth author avatar backlog backup badge ",
    "balance banner basket batch billing bitmap blob block blog board body booking bookmark bot ",
    "branch broker browser bucket buffer build bundle cache calendar callback campaign captcha ",
    "card cart catalog category challenge channel chat checkout checksum child children chunk ",
    "class click client cluster code collection column command comment commit company component ",
    "config configuration connection consumer contact container content context conversation ",
    "cookie count counter country coupon credit cron csrf currency cursor customer dashboard ",
    "data database dependencies dependency dependent delivery deliveries description detail ",
    "device diff digest directory discount document domain download draft edge element email ",
    "embedding endpoint entity entities entries entry error event exception experiment export ",
    "favorite feature feed field file filter flag folder follow follower following form forum ",
    "fragment friend function game gateway geo graph group guest handler hash header health ",
    "heartbeat history hit hook host id idempotency identity image import inbox index info ",
    "instance inventory invite invoice issue item job key label language layout leaderboard ",
    "lease level library like limit limiter line link list locale location lock log login ",
    "logout lookup mail mailer manifest map match media member membership menu message meta ",
    "metadata method metric migration mode model module monitor mutex name namespace news node ",
    "nonce note notification number oauth object offer offset online option order org ",
    "organization otp outbox output owner package page param parent partition password path ",
    "payload payment permission photo pipeline plan player plugin policy poll pool position ",
    "post preference presence preview price priority process processes product profile progress ",
    "project property provider query queries question queue quota rank ranking rate ratelimit ",
    "rating reaction reading receipt recommendation record redirect reference region registry ",
    "registries relationship release replica reply repo report repository request resource ",
    "response result review revision role room route row rule run runner sample schedule ",
    "scheduler schema scope score search segment semaphore sensor sequence series server ",
    "service session set setting shard shipment shipping shop sidebar signal signup site size ",
    "slot slug snapshot socket source stat state statistic status statuses step stock storage ",
    "store stream string structure subscriber subscription summary system table tag target task ",
    "taxonomy team telemetry template tenant term test text theme thread throttle thumbnail ",
    "ticket timeline timer timestamp title token topic total trace tracking transaction ",
    "transient translation tree trigger type upload usage user username value variant vector ",
    "vendor version video view viewer visit visitor vote wallet webhook widget window wishlist ",
    "worker workflow workspace ",
    /* What is done to it, and its states. */
    "access active add all allowed anon anonymous async available banned blocked busy cached ",
    "canceled cancelled check claim clean closed complete completed confirm create created ",
    "critical current dead debug default deferred delay delayed delete deleted denied dev ",
    "development disabled display done duplicate empty enabled end ended enqueued exclude ",
    "exhausted expire expired expiry fail failed failure false fetch final finished first full ",
    "get global high highlighted home idle internal joined last latest leader live loaded local ",
    "locked low main marker merge new next normal null offline old open origin paused pending ",
    "prioritized private processed processing prod production public publish published push ",
    "read ready recent refresh remote render repeat reserved reset retries retry revoked ",
    "running scheduled seen send sent shared stage staging stale stalled start started success ",
    "sync temp temporary tmp top trending true unique unread update updated urgent valid ",
    "verification verified verify wait waiting write ",
    /* Times and small words. */
    "age daily date day duration hour hourly interval minute month monthly second time timeout ",
    "today ttl utc week weekly year and at by for from in is no not of on per to with ",
    /* Short forms, formats and protocols. The letters are for names such as v1, s3 and zc:k. */
    "cfg ci conf css csv ctx db ddl dns doc env gid html http https idx img ip js json jwt md ",
    "msg pdf pid ref req rl rpc sess sha sid sku sms sql src sso svc ts uid uri url uuid var ",
    "web ws xml k s v ",
    /* Libraries that keep their data in Redis, and the words in their keys. */
    "actioncable alloptions asynq backend binding bull bullmq celery contrib decorator django ",
    "dramatiq flipper flask framework frontend hangfire horizon huey kombu laravel lockfile ",
    "logster markdown phpredis rack rails redis redisson redlock resque rlflx rq sidekiq spring ",
    "springframework taskset ti unacked valkey wc wp zc ",
};

_Static_assert(sizeof lines < UINT16_MAX, "a slot holds an offset in the lines");

static uint8_t lower(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z' ? (uint8_t)(byte - 'A' + 'a') : byte;
}

static size_t first_slot(struct slice word)
{
    size_t hash = 0;
    for (size_t i = 0; i < word.len; i++)
        hash = hash * 31 + lower(word.data[i]);
    return hash % VOCABULARY_SLOTS;
}

void vocabulary_init(struct vocabulary *v)
{
    *v = (struct vocabulary){ { 0 } };
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        for (size_t at = 0, len = 0; lines[i][at]; at += len + 1) {
            len = strcspn(lines[i] + at, " ");
            size_t slot = first_slot((struct slice){ (const uint8_t *)lines[i] + at, len });
            while (v->slots[slot])
                slot = (slot + 1) % VOCABULARY_SLOTS;
            v->slots[slot] = (uint16_t)(i * LINE_BYTES + at + 1);
        }
    }
}

/* `listed` ends at a space, and `word` has none. */
static bool is_same(const uint8_t *listed, struct slice word)
{
    size_t i = 0;
    while (i < word.len && lower(listed[i]) == lower(word.data[i]))
        i++;
    return i == word.len && listed[i] == ' ';
}

static bool is_listed(const struct vocabulary *v, struct slice word)
{
    for (size_t slot = first_slot(word); v->slots[slot]; slot = (slot + 1) % VOCABULARY_SLOTS)
        if (is_same((const uint8_t *)&lines + v->slots[slot] - 1, word))
            return true;
    return false;
}

bool vocabulary_has(const struct vocabulary *v, struct slice revealed, struct slice word)
{
    enum { SHORTEST_PLURAL = 3 };
    if (word.len > LONGEST_REVEALED_WORD)
        return false;
    bool is_plural = word.len >= SHORTEST_PLURAL && lower(word.data[word.len - 1]) == 's';
    if (is_listed(v, word) ||
        (is_plural && is_listed(v, (struct slice){ word.data, word.len - 1 })))
        return true;
    for (size_t at = 0; at < revealed.len; at++)
        if ((at == 0 || revealed.data[at - 1] == ' ') && is_same(revealed.data + at, word))
            return true;
    return false;
}
