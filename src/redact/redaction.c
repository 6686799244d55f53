/* A name that fits a pattern keeps that pattern's fixed text, and gets a hash for each star. Any
 * other keeps only a start that it shares with a pattern, and gets a hash for each further field.
 * With the patterns user:*:cart and queue:*,
 *
 *   user:42:cart  ->  user:H(42):cart
 *   user:42:ban   ->  user:H(42):H(ban)
 *   motd          ->  H(motd)
 *
 * So whatever is not known stays hidden, and one ID has one hash in all the names that hold it. */
#include "redact/redaction.h"

#include <sodium.h>

#include "groups/learn.h"
#include "redact/doubt.h"

enum {
    HASHED_FIELDS = 16, /* the rest is one, so that a name of many colons does not swell */
    MARK_DIGITS = 4,
};

struct redaction_key redaction_key_from(struct slice secret)
{
    uint8_t digest[crypto_hash_sha256_BYTES];
    struct redaction_key key;
    /* It fails only for want of random bytes, which neither of these hashes needs. */
    (void)!sodium_init();
    crypto_hash_sha256(digest, secret.data, secret.len);
    memcpy(key.bytes, digest, sizeof key.bytes);
    return key;
}

/* Four bytes as eight hex digits, all at once. */
static uint64_t hex_of(const uint8_t *bytes)
{
    uint64_t x = load_le32(bytes);
    x = (x | x << 16) & 0x0000ffff0000ffffU;
    x = (x | x << 8) & 0x00ff00ff00ff00ffU;
    x = (x >> 4 | x << 8) & 0x0f0f0f0f0f0f0f0fU;
    uint64_t is_letter = (x + 0x0606060606060606U) >> 4 & 0x0101010101010101U;
    return x + 0x3030303030303030U + is_letter * ('a' - '0' - 10);
}

void redaction_add_hash(struct buffer *out, const struct redaction_key *key, struct slice bytes)
{
    uint8_t hash[crypto_shorthash_BYTES];
    crypto_shorthash(hash, bytes.data, bytes.len, key->bytes);
    uint8_t *room = buffer_extend(out, 2 * sizeof hash);
    if (!room)
        return;
    store_le(room, hex_of(hash), 8);
    store_le(room + 8, hex_of(hash + 4), 8);
}

void redaction_add_mark(struct buffer *out, const char *secret, struct slice typed)
{
    struct redaction_key key = redaction_key_from(slice_of(secret ? secret : ""));
    size_t len = out->len + MARK_DIGITS;
    redaction_add_hash(out, &key, typed);
    out->len = (size_t)min_u64(out->len, len);
}

/* How much of a start that patterns share may show: up to its last sign. */
static size_t known_len(const struct redaction *r, struct slice name)
{
    size_t len = min_u64(matcher_shared_len(r->shown, name), pattern_kept_len(r->rules, name));
    while (len > 0 && r->rules->classes[name.data[len - 1]] & (BYTE_ALPHANUMERIC | BYTE_HIGH))
        len--;
    return len;
}

static void add_unknown(struct buffer *out, const struct redaction *r, struct slice name,
                        bool keeps_stars)
{
    size_t at = known_len(r, name);
    buffer_add(out, name.data, at);
    for (size_t fields = 0; at < name.len; fields++) {
        size_t end = fields < HASHED_FIELDS || keeps_stars ? at : name.len;
        while (end < name.len && !(r->rules->classes[name.data[end]] & BYTE_DIVIDER) &&
               !(keeps_stars && name.data[end] == '*'))
            end++;
        if (end > at)
            redaction_add_hash(out, r->key, (struct slice){ name.data + at, end - at });
        if (end < name.len)
            buffer_add_byte(out, name.data[end]);
        at = end + 1;
    }
}

static void add_within_depth(struct buffer *out, const struct redaction *r, struct slice name)
{
    struct match match;
    matcher_find(r->shown, name, &match);
    if (match.index == MATCH_NONE) {
        add_unknown(out, r, name, false);
        return;
    }
    const struct template *t = matcher_template(r->shown, match.index);
    for (size_t i = 0; i <= t->star_count; i++) {
        struct slice piece = template_piece(t, i);
        buffer_add(out, piece.data, piece.len);
        if (i < t->star_count)
            redaction_add_hash(out, r->key, match.stars[i]);
    }
}

void redaction_add_name(struct buffer *out, const struct redaction *r, struct slice name)
{
    size_t start = out->len;
    add_within_depth(out, r, name);
    if (LIKELY(r->rules->depth == 0) || out->failed || out->len == start)
        return;
    struct slice label = { out->data + start, out->len - start };
    size_t kept = pattern_kept_len(r->rules, label);
    if (kept == label.len)
        return;
    /* Hashed in place: the hash is made before anything is written. */
    out->len = start + kept;
    redaction_add_hash(out, r->key, (struct slice){ label.data + kept, label.len - kept });
}

static void add_prefix(struct buffer *out, const struct group *row, const void *context)
{
    const struct redaction *r = context;
    for (size_t i = 0; row->names >= MANY && i < matcher_count(r->shown); i++) {
        if (slice_equal(template_pattern(matcher_template(r->shown, i)), row->pattern)) {
            buffer_add(out, row->pattern.data, row->pattern.len);
            return;
        }
    }
    add_unknown(out, r, row->pattern, true);
}

static struct matcher *compile_shown(const struct groups *groups, const struct pattern_rules *rules)
{
    struct buffer templates = { 0 };
    for (const struct group *row = groups->rows; row < groups->rows + groups->count; row++) {
        struct template t;
        if (templates.len < TEMPLATE_LIMIT * sizeof t && template_init(&t, row->pattern, 0) &&
            row->names >= MANY &&
            doubt_start(rules, groups->rows, groups->count, row) == row->pattern.len)
            buffer_add(&templates, &t, sizeof t);
    }
    struct matcher *matcher = matcher_new(&templates);
    buffer_free(&templates);
    return matcher;
}

bool groups_redact(struct groups *groups, const struct pattern_rules *rules,
                   const struct redaction_key *key, const struct matcher *shown, bool needs_shown)
{
    struct matcher *own = needs_shown ? NULL : compile_shown(groups, rules);
    for (size_t i = 0; i < groups->count; i++)
        groups->rows[i].example = (struct slice){ 0 };
    bool ok =
        (needs_shown || own) &&
        groups_rename(groups, add_prefix, &(struct redaction){ rules, key, own ? own : shown });
    matcher_assign(&own, NULL);
    return ok;
}
