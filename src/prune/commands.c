/* Each command is one EVAL that names one key:
 *
 *   EVAL "<tests> <action>" 1 session:42 3 hash
 *
 * A script runs as a whole, so nothing can change between a test and the action. It selects its own
 * database, and stops there if the server refuses. No command depends on another, or on a script
 * that the server may have forgotten, so a replay can be cut, paced or repeated.
 *
 * The script is most of a command, so the temporary file has only what follows it. */
#include "prune/commands.h"

#include <inttypes.h>

#include "base/number.h"
#include "base/resp.h"

const char *const prune_action_names[PRUNE_ACTION_COUNT] = { "delete", "expire", "older-than" };

/* These lack a shebang, so that a server which is out of memory still runs them. TYPE, PTTL and
 * OBJECT do not count as a use of the key. */
static const char opening[] = "local c,k,A=redis.call,KEYS[1],ARGV c('SELECT',A[1]) "
                              "if c('TYPE',k).ok~=A[2]";

/* The ID to trim to falls to the first entry that any group has yet to acknowledge or read. IDs are
 * padded with zeros, to be compared as text. Whole nodes go first, under a limit. The exact XTRIM
 * has none, so it waits until less than a step is left. */
static const char trim_stream[] =
    "local function pad(i) local a,b=i:match('(%d+)%-(%d+)') "
    "return ('0'):rep(20-#a)..a..'-'..('0'):rep(20-#b)..b end "
    "local id=pad(A[3]..'-'..A[4]) "
    "local function keep(e) if e and pad(e[1])<id then id=pad(e[1]) end end "
    "for _,g in ipairs(c('XINFO','GROUPS',k)) do keep(c('XPENDING',k,g[2],'-','+',1)[1]) "
    "keep(c('XRANGE',k,'('..g[8],'+','COUNT',1)[1]) end "
    "local n=c('XTRIM',k,'MINID','~',id,'LIMIT',2*step) "
    "if n<step then n=n+c('XTRIM',k,'MINID',id) end return n";

/* Its scores must still be times from 2001 on, and none of them to come. A minute allows for the
 * clock of whoever writes them. */
static const char trim_zset[] =
    "local function at(i) return tonumber(c('ZRANGE',k,i,i,'WITHSCORES')[2])/A[4] end "
    "if at(0)<978307200 or at(-1)>c('TIME')[1]+60 then return 0 end "
    "local n=math.min(c('ZCOUNT',k,'-inf','('..A[3]),step) "
    "return n>0 and c('ZREMRANGEBYRANK',k,0,n-1) or 0";

static const struct {
    const char *action;
    size_t numbers;
    unsigned step;
} scripts[SCRIPT_COUNT] = {
    [SCRIPT_DELETE] = { "return c('UNLINK',k)", 0, 0 },
    [SCRIPT_EXPIRE] = { "return c('PTTL',k)==-1 and c('PEXPIRE',k,A[3]) or 0", 1, 0 },
    [SCRIPT_TRIM_STREAM] = { trim_stream, 2, STREAM_STEP_ENTRIES },
    [SCRIPT_TRIM_ZSET] = { trim_zset, 2, ZSET_STEP_MEMBERS },
};

/* A key need meet only one condition of a kind. One that had expired is never there again as it
 * was: TYPE frees it, and whatever TYPE finds has been written since. */
static void add_tests(struct buffer *out, const struct filter *filter)
{
    unsigned ttls = 0;
    uint64_t idle = UINT64_MAX;
    for (size_t i = 0; i < filter_count(filter); i++) {
        const struct condition *c = filter_at(filter, i);
        if (c->kind == FILTER_TTL)
            ttls |= 1U << c->number;
        else if (c->kind == FILTER_IDLE)
            idle = min_u64(idle, c->number);
    }
    bool takes_any = ttls == 0 || ttls >> TTL_ANY & 1;
    if (!takes_any && !(ttls >> TTL_NONE & 1))
        buffer_add_text(out, " or c('PTTL',k)<0");
    if (!takes_any && !(ttls >> TTL_SET & 1))
        buffer_add_text(out, " or c('PTTL',k)>=0");
    if (idle < UINT64_MAX)
        buffer_printf(out, " or c('OBJECT','IDLETIME',k)<%" PRIu64, idle);
}

static void add_number(struct buffer *out, uint64_t number)
{
    uint8_t digits[NUMBER_MAX_LEN];
    resp_add_argument(
        out, (struct slice){ digits, (size_t)(number_put_unsigned(digits, number) - digits) });
}

/* All of a command that comes before its key. */
static void add_head(struct buffer *out, enum script script, const struct filter *filter)
{
    enum { FIXED_ARGUMENTS = 6 }; /* EVAL, the script, 1, the key, its database and its type */
    struct buffer text = { 0 };
    buffer_add_text(&text, opening);
    add_tests(&text, filter);
    buffer_add_text(&text, " then return 0 end ");
    if (scripts[script].step)
        buffer_printf(&text, "local step=%u ", scripts[script].step);
    buffer_add_text(&text, scripts[script].action);
    resp_add_length(out, '*', FIXED_ARGUMENTS + scripts[script].numbers);
    resp_add_argument(out, slice_of("EVAL"));
    resp_add_argument(out, buffer_slice(&text));
    add_number(out, 1);
    out->failed |= text.failed;
    buffer_free(&text);
}

/* In the temporary file, before the rest of a command. */
struct order_header {
    uint64_t size;
    uint32_t steps, script;
};

void commands_add_order(struct buffer *out, const struct key_order *order, struct slice name)
{
    size_t start = out->len;
    struct order_header header = { 0, (uint32_t)min_u64(order->steps, UINT32_MAX), order->script };
    buffer_add(out, &header, sizeof header);
    resp_add_argument(out, name);
    add_number(out, order->db);
    resp_add_argument(out, slice_of(order->type));
    for (size_t i = 0; i < scripts[order->script].numbers; i++)
        add_number(out, order->numbers[i]);
    if (out->failed)
        return;
    header.size = out->len - start - sizeof header;
    memcpy(out->data + start, &header, sizeof header);
}

struct release {
    struct buffer heads[SCRIPT_COUNT];
    struct buffer orders; /* read from the file, and not yet written; the last may be cut */
    struct buffer out;
    write_fn *write;
    void *context;
};

static bool flush(struct release *r, rdblens_error *error)
{
    struct slice bytes = buffer_slice(&r->out);
    r->out.len = 0;
    return r->out.failed ? error_no_memory(error) : r->write(r->context, bytes, error);
}

static bool expand_orders(void *release, struct slice bytes, rdblens_error *error)
{
    enum { FLUSH_BYTES = 256 << 10 };
    struct release *r = release;
    struct order_header header;
    size_t at = 0;
    buffer_add(&r->orders, bytes.data, bytes.len);
    if (r->orders.failed)
        return error_no_memory(error);
    while (r->orders.len - at >= sizeof header) {
        memcpy(&header, r->orders.data + at, sizeof header);
        if (r->orders.len - at - sizeof header < header.size)
            break;
        for (uint32_t i = 0; i < header.steps; i++) {
            buffer_add(&r->out, r->heads[header.script].data, r->heads[header.script].len);
            buffer_add(&r->out, r->orders.data + at + sizeof header, (size_t)header.size);
            if (r->out.len >= FLUSH_BYTES && !flush(r, error))
                return false;
        }
        at += sizeof header + (size_t)header.size;
    }
    r->orders.len -= at;
    if (at > 0)
        memmove(r->orders.data, r->orders.data + at, r->orders.len);
    return true;
}

bool commands_release(struct spool *held, const struct filter *filter, write_fn *write,
                      void *context, rdblens_error *error)
{
    struct release r = { .write = write, .context = context };
    bool ok = true;
    for (enum script script = 0; script < SCRIPT_COUNT; script++) {
        add_head(&r.heads[script], script, filter);
        ok = ok && (!r.heads[script].failed || error_no_memory(error));
    }
    ok = ok && spool_release(held, expand_orders, &r, error) && flush(&r, error);
    for (enum script script = 0; script < SCRIPT_COUNT; script++)
        buffer_free(&r.heads[script]);
    buffer_free(&r.orders);
    buffer_free(&r.out);
    return ok;
}
