/* A row for each key. This is the path to jq and to databases, and a row can cost more to write
 * than its key costs to read. So room is taken once for the whole row, and only a long or unusual
 * name goes through the general writer. Words and small numbers are copied whole from tables, and
 * the end moves by their length:
 *
 *   numbers[88] = { "88?", 2 }    one 4-byte store, then 2 bytes further
 */
#include "base/text.h"
#include "listing/listings.h"
#include "values/digest.h"
#include "json/json.h"

enum { ROW_BYTES = 768 }; /* a short name, the names of all fields, and 20 digits for each */

#define ONES UINT64_C(0x0101010101010101)

/* The end of a row that has enough room. */
struct tail {
    uint8_t *at;
    enum row_format format;
    const struct listing *listing;
};

static ALWAYS_INLINE void put_text(struct tail *t, const char *text)
{
    t->at = bytes_put(t->at, text, strlen(text));
}

/* Returns whether a value follows. */
static ALWAYS_INLINE bool put_name(struct tail *t, const char *for_json, const char *for_header)
{
    put_text(t, t->format == ROW_JSON ? for_json : t->format == ROW_CSV ? "," : for_header);
    return t->format != ROW_CSV_HEADER;
}

/* Both spellings are constants, so that each takes one or two stores. */
#define FIELD(name) ",\"" name "\":", "," name

static ALWAYS_INLINE void put_number(struct tail *t, uint64_t value)
{
    if (LIKELY(value < SMALL_NUMBERS)) {
        const struct small_number *number = &t->listing->numbers[value];
        size_t len = number->len;
        memcpy(t->at, number, sizeof *number);
        t->at += len;
    } else {
        t->at = number_put_unsigned(t->at, value);
    }
}

static ALWAYS_INLINE void put_count(struct tail *t, const char *for_json, const char *for_header,
                                    uint64_t value)
{
    if (put_name(t, for_json, for_header))
        put_number(t, value);
}

/* One that it lacks is left out of JSON, and is an empty cell. */
static ALWAYS_INLINE void put_count_if(struct tail *t, const char *for_json, const char *for_header,
                                       bool has, uint64_t value)
{
    if (has)
        put_count(t, for_json, for_header, value);
    else
        put_name(t, "", for_header);
}

static ALWAYS_INLINE void put_word(struct tail *t, const char *for_json, const char *for_header,
                                   const struct row_word *word)
{
    size_t len = word->len;
    if (put_name(t, for_json, for_header)) {
        memcpy(t->at, word, sizeof *word);
        t->at += len;
    }
}

static ALWAYS_INLINE void put_null(struct tail *t)
{
    put_text(t, t->format == ROW_JSON ? "null" : "");
}

static ALWAYS_INLINE bool start_tail(struct tail *t, struct buffer *out)
{
    t->at = buffer_room(out, ROW_BYTES);
    return t->at != NULL;
}

static ALWAYS_INLINE void end_tail(const struct tail *t, struct buffer *out)
{
    out->len = (size_t)(t->at - out->data);
}

/* Whether any of the word's bytes is `byte`, in the top bit of some byte. */
static ALWAYS_INLINE uint64_t flag_byte(uint64_t word, uint8_t byte)
{
    return (word ^ ONES * byte) - ONES;
}

/* Copies a name of 8 to 32 bytes as four words, which overlap, so that its length costs no branch.
 * Returns false, having put nothing, unless it is printable ASCII that needs no escape or quotes.
 */
static ALWAYS_INLINE bool put_plain_name(struct tail *t, struct slice name)
{
    bool is_json = t->format == ROW_JSON;
    /* In CSV, each sign that starts a formula comes before the digits or just after them. */
    if (name.len - 8 > 24 ||
        (!is_json && (name.data[0] < '0' || (name.data[0] > '9' && name.data[0] < 'A'))))
        return false;
    struct tail after = *t;
    put_text(&after, is_json ? ",\"key\":\"" : ",");
    uint64_t flags = 0;
    for (size_t i = 0; i < 4; i++) {
        size_t at = (size_t)min_u64(8 * i, name.len - 8);
        uint64_t word = load_le64(name.data + at);
        memcpy(after.at + at, name.data + at, sizeof word);
        flags |= word | (word + ONES) | (word - ONES * ' ') | flag_byte(word, '"') |
                 (is_json ? flag_byte(word, '\\') : flag_byte(word, ',') | flag_byte(word, ';'));
    }
    if (flags & ONES * 0x80)
        return false;
    t->at = after.at + name.len;
    put_text(t, is_json ? "\"" : ",");
    return true;
}

static void add_module(struct buffer *out, enum row_format format, const struct key *key)
{
    char name[MODULE_NAME_SIZE];
    module_name(key->module_id, name);
    if (row_field(&(struct row){ out, format, true }, "module"))
        (format == ROW_JSON ? json_add_string : csv_add_cell)(out, slice_of(name));
}

static ALWAYS_INLINE void put_figures(struct tail *t, const struct key *key, bool has_usage)
{
    const struct record *record = key->record;
    put_word(t, FIELD("encoding"), &t->listing->encodings[key->encoding]);
    put_count(t, FIELD("length"), key->length);
    put_count(t, FIELD("data_bytes"), key->data_bytes);
    put_count(t, FIELD("largest_element"), key->largest_element);
    if (put_name(t, FIELD("expires_at_ms")) && record->expires)
        t->at = number_put(t->at, record->expires_at_ms);
    else
        put_null(t);
    put_count_if(t, FIELD("idle_seconds"), record->has_idle, record->idle_seconds);
    put_count_if(t, FIELD("lfu_counter"), record->has_lfu, record->lfu_counter);
    put_count(t, FIELD("dump_bytes"), record->dump_bytes);
    put_count(t, FIELD("bytes"), key->bytes);
    if (put_name(t, FIELD("memory_usage")) && has_usage)
        put_number(t, key->memory_usage);
    else
        put_null(t);
    put_count(t, FIELD("packed_bytes"), key->packed_bytes);
    put_count(t, FIELD("overhead_bytes"), key->overhead_bytes);
    put_count(t, FIELD("live_bytes"), key->live_bytes);
}

static void add_digest(struct buffer *out, enum row_format format, struct slice digest)
{
    const char *quote = format == ROW_JSON ? "\"" : "";
    if (!row_field(&(struct row){ out, format, true }, "digest"))
        return;
    if (digest.len == 0) {
        buffer_add_text(out, format == ROW_JSON ? "null" : "");
        return;
    }
    buffer_add_text(out, quote);
    text_add_hex(out, digest);
    buffer_add_text(out, quote);
}

static ALWAYS_INLINE void add_row(struct buffer *out, const struct listing *listing,
                                  enum row_format format, const struct key *key, bool has_usage,
                                  const struct slice *digest)
{
    struct tail t = { .format = format, .listing = listing };
    if (!start_tail(&t, out))
        return;
    put_text(&t, format == ROW_JSON ? "{\"db\":" : format == ROW_CSV ? "" : "db");
    if (format != ROW_CSV_HEADER)
        put_number(&t, key->record->db);
    if (!put_plain_name(&t, key->label)) {
        end_tail(&t, out);
        row_bytes(&(struct row){ out, format, true }, "key", "key_hex", key->label);
        if (!start_tail(&t, out))
            return;
    }
    put_word(&t, FIELD("type"), &listing->types[key->type]);
    if (UNLIKELY(key->type == TYPE_MODULE)) {
        end_tail(&t, out);
        add_module(out, format, key);
        if (!start_tail(&t, out))
            return;
    } else {
        put_count_if(&t, FIELD("module"), false, 0);
    }
    put_figures(&t, key, has_usage);
    if (digest) {
        end_tail(&t, out);
        add_digest(out, format, *digest);
        if (!start_tail(&t, out))
            return;
    }
    put_text(&t, format == ROW_JSON ? "}\n" : "\r\n");
    end_tail(&t, out);
}

static bool has_usage(const struct part *part)
{
    return part->view->pricing.models[0].layout->usage.exists;
}

static bool list_as_json(struct part *part, const struct key *key)
{
    add_row(&part->out, part->context, ROW_JSON, key, has_usage(part), NULL);
    return true;
}

static bool list_as_csv(struct part *part, const struct key *key)
{
    add_row(&part->out, part->context, ROW_CSV, key, has_usage(part), NULL);
    return true;
}

static bool list_with_digest(struct part *part, const struct key *key)
{
    struct listing *listing = part->context;
    if (!elements_end_key(part, key))
        return false;
    struct slice digest = digest_of_key(part->state);
    add_row(&part->out, listing, listing->format, key, has_usage(part), &digest);
    return true;
}

static struct row_word word_of(const char *text, enum row_format format)
{
    struct row_word word = { 0 };
    const char *quote = format == ROW_JSON ? "\"" : "";
    (void)snprintf(word.text, sizeof word.text, "%s%s%s", quote, text, quote);
    word.len = (uint8_t)strlen(word.text);
    return word;
}

struct sink listing_of_keys(struct listing *listing, struct buffer *header)
{
    enum row_format format = listing->format;
    for (uint64_t i = 0; i < SMALL_NUMBERS; i++) {
        uint8_t digits[NUMBER_MAX_LEN] = { 0 };
        listing->numbers[i].len = (uint8_t)(number_put_unsigned(digits, i) - digits);
        memcpy(listing->numbers[i].digits, digits, sizeof listing->numbers[i].digits);
    }
    for (size_t i = 0; i < TYPE_COUNT; i++)
        listing->types[i] = word_of(key_type_names[i], format);
    for (size_t i = 0; i < ENCODING_COUNT; i++)
        listing->encodings[i] = word_of(encoding_names[i], format);
    if (format == ROW_CSV)
        add_row(header, listing, ROW_CSV_HEADER, &(struct key){ .record = &(struct record){ 0 } },
                false, listing->with_digest ? &(struct slice){ 0 } : NULL);
    if (listing->with_digest) {
        listing->digests.writer = &digest_writer;
        struct sink sink = elements_sink(&listing->digests);
        sink.key = list_with_digest;
        return sink;
    }
    return (struct sink){ .context = listing,
                          .key = format == ROW_CSV ? list_as_csv : list_as_json };
}
