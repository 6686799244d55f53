/* A word shows only if it is fixed text and is in the vocabulary. All that lies between two such
 * words becomes one hash for each field, so an ID has one hash in all the names that hold it:
 *
 *   user:42:cart            ->  user:H(42):cart
 *   acme-corp:user_cache:*  ->  H(acme-corp):user_cache:*
 *   celery-task-meta-9f-c2  ->  celery-task-meta-H(9f-c2)
 */
#include "redact/redaction.h"

#include <sodium.h>

#include "redact/census.h"

enum {
    MOST_HASHES = 16, /* the rest of a key's name is one, so that many colons do not swell it */
    MARK_DIGITS = 4,
};

struct redaction_key redaction_key_from(struct slice secret)
{
    uint8_t digest[crypto_hash_sha256_BYTES];
    struct redaction_key key = { .revealed = { 0 } };
    /* It fails only for want of random bytes, which neither of these hashes needs. */
    (void)!sodium_init();
    crypto_hash_sha256(digest, secret.data, secret.len);
    memcpy(key.bytes, digest, sizeof key.bytes);
    vocabulary_init(&key.vocabulary);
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

/* A name on its way out. */
struct redacting {
    struct buffer *out;
    const struct redaction *r;
    struct slice name;
    size_t hashes;
};

static bool always_shows(const struct redacting *n, size_t at)
{
    uint8_t byte = n->name.data[at];
    return n->r->rules->classes[byte] & BYTE_DIVIDER || byte == '{' ||
           (byte == '*' && !n->r->findings);
}

/* Adds one field of the text between two words that show. Its outer signs show beside such a word;
 * elsewhere in a key's name they may be part of an ID. */
static void add_field(struct redacting *n, size_t start, size_t end, bool after_word,
                      bool before_word)
{
    const uint8_t *text = n->name.data;
    size_t first = start;
    size_t last = end;
    while ((after_word || !n->r->findings) && first < last && is_sign(text[first]))
        first++;
    while ((before_word || !n->r->findings) && first < last && is_sign(text[last - 1]))
        last--;
    buffer_add(n->out, text + start, first - start);
    if (first < last) {
        redaction_add_hash(n->out, n->r->key, (struct slice){ text + first, last - first });
        n->hashes++;
    }
    buffer_add(n->out, text + last, end - last);
}

static bool is_too_long(const struct redacting *n)
{
    return n->r->findings && n->hashes >= MOST_HASHES;
}

static void add_between_words(struct redacting *n, size_t start, size_t end)
{
    for (size_t at = start, next = 0; at < end; at = next + 1) {
        next = is_too_long(n) ? end : name_address_end((struct slice){ n->name.data, end }, at);
        while (next < end && !always_shows(n, next))
            next++;
        add_field(n, at, next, at == start && start > 0, next == end && end < n->name.len);
        if (next < end)
            buffer_add_byte(n->out, n->name.data[next]);
    }
}

void redaction_add_name(struct buffer *out, const struct redaction *r, struct slice name)
{
    /* A group's prefix is cut to --depth later, when its rows are added together. */
    size_t kept = r->findings ? pattern_kept_len(r->rules, name) : name.len;
    struct redacting n = { out, r, { name.data, kept }, 0 };
    struct name_words words = { .name = n.name,
                                .revealed = r->key->revealed,
                                .vocabulary = &r->key->vocabulary };
    struct census_place place = { 0 };
    size_t done = 0;
    while (!is_too_long(&n) && name_words_next(&words)) {
        if (r->findings ? !census_shows(r->findings, &place, &words)
                        : words.word.kind >= WORD_UNKNOWN)
            continue;
        add_between_words(&n, done, words.word.start);
        buffer_add(out, name.data + words.word.start, words.word.end - words.word.start);
        done = words.word.end;
    }
    add_between_words(&n, done, kept);
    if (kept < name.len)
        redaction_add_hash(out, r->key, (struct slice){ name.data + kept, name.len - kept });
}

static void add_prefix(struct buffer *out, const struct group *row, const void *redaction)
{
    redaction_add_name(out, redaction, row->prefix);
}

bool groups_redact(struct groups *groups, const struct pattern_rules *rules,
                   const struct redaction_key *key)
{
    for (size_t i = 0; key && i < groups->count; i++)
        groups->rows[i].example = (struct slice){ 0 };
    return !key || groups_rename(groups, add_prefix, &(struct redaction){ rules, key, NULL });
}
