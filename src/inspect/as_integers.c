/* The integers go into a second tally, which the model then prices as it does any collection. So
 * the saving includes the step to an intset or a listpack, where that is within the limits:
 *
 *   user:17 user:403 ...   400 members in a table, 21 KB    as 17 403 ...  an intset, 0.9 KB
 *   bit 9,000,000 set      a string of 1.1 MB               as 9000000     an intset, 16 bytes
 *
 * Most keys fail at their first member or their first bytes, and cost no more than that. */
#include "inspect/as_integers.h"

#include "inspect/content.h"
#include "model/key_cost.h"

enum {
    LEAST_BITMAP_BYTES = 128,
    /* With more than one bit set in this many bytes, no table of their offsets could be smaller. */
    BYTES_PER_SET_BIT = 16,
    MOST_DIGITS = 18, /* which always fit 64 bits */
};

void as_integers_start(struct as_integers *a, const struct key *key, const struct model *m)
{
    static const struct value_kind set = { .type = TYPE_SET, .blob = BLOB_NONE, .stride = 1 };
    static const struct value_kind zset = { .type = TYPE_ZSET, .blob = BLOB_NONE, .stride = 2 };
    a->fits = key->type == TYPE_STRING || key->type == TYPE_ZSET ||
              (key->type == TYPE_SET && key->record->kind->blob != BLOB_INTSET);
    a->form.len = 0;
    a->bitmap_bytes = 0;
    a->tally.model = m;
    if (a->fits && key->type != TYPE_STRING)
        tally_start(&a->tally, m, key->type == TYPE_ZSET ? &zset : &set);
    a->tally.kind = key->type == TYPE_ZSET ? &zset : &set;
}

static size_t skip(struct slice text, size_t at, bool digits)
{
    while (at < text.len && ((unsigned)(text.data[at] - '0') <= 9) == digits)
        at++;
    return at;
}

static bool learn_form(struct member_form *form, struct slice text)
{
    size_t start = skip(text, 0, false);
    size_t end = skip(text, start, true);
    if (text.len > MEMBER_FORM_BYTES || end - start == text.len ||
        skip(text, end, false) < text.len)
        return false;
    *form =
        (struct member_form){ (uint8_t)text.len, (uint8_t)start, (uint8_t)(end - start), { 0 } };
    memcpy(form->text, text.data, text.len);
    return true;
}

/* Whether the text has the form, so that its number tells it from every other that has. */
static bool take_member(struct as_integers *a, struct slice text)
{
    const struct member_form *form = &a->form;
    if (form->len == 0 && !learn_form(&a->form, text))
        return false;
    size_t start = form->number_at;
    size_t after = (size_t)form->len - start - form->number_len;
    size_t end = skip(text, start, true);
    if (end == start || end - start > MOST_DIGITS || end + after != text.len ||
        memcmp(text.data, form->text, start) != 0 ||
        memcmp(text.data + end, form->text + form->len - after, after) != 0)
        return false;
    if (text.data[start] == '0' && end - start > 1 && text.len != form->len)
        return false;
    int64_t number = 0;
    for (size_t i = start; i < end; i++)
        number = number * 10 + (text.data[i] - '0');
    a->member = (struct member){ .name = element_of_integer(number) };
    return true;
}

static void add_blob(struct as_integers *a, const struct value_kind *kind, struct slice blob)
{
    struct blob_walk walk = blob_walk_value(kind, blob);
    for (rdblens_entry e; a->fits && blob_walk_next(&walk, &e);) {
        a->fits = e.text && take_member(a, (struct slice){ e.text, e.payload_bytes });
        if (a->fits && kind->type == TYPE_ZSET && blob_walk_next(&walk, &e)) {
            a->member.value = element_of_entry(&e);
            a->member.score_is_value = true;
        }
        if (a->fits)
            tally_add(&a->tally, &a->member);
    }
}

void as_integers_add_item(struct as_integers *a, const struct key *key, const struct item *item,
                          struct slice text)
{
    if (item->role == ROLE_COUNT)
        tally_announce(&a->tally, item->number);
    else if (item->role == ROLE_BLOB)
        add_blob(a, key->record->kind, text);
    else if (item->role == ROLE_ELEMENT)
        a->fits = text.len > 0 && take_member(a, text);
    else if (item->role == ROLE_SCORE)
        a->member.score = item->real;
    if (a->fits && item->role == (key->type == TYPE_ZSET ? ROLE_SCORE : ROLE_ELEMENT))
        tally_add(&a->tally, &a->member);
}

/* The index of the next byte that is not zero, or the length. */
static size_t next_set_byte(struct slice bytes, size_t at)
{
    while (bytes.len - at >= 8 && load_le64(bytes.data + at) == 0)
        at += 8;
    while (at < bytes.len && bytes.data[at] == 0)
        at++;
    return at;
}

static bool has_at_most(struct slice bytes, uint64_t bits)
{
    uint64_t seen = 0;
    for (size_t at = 0; seen <= bits && (at = next_set_byte(bytes, at)) < bytes.len; at++)
        seen += (unsigned)__builtin_popcount(bytes.data[at]);
    return seen <= bits;
}

void as_integers_add_bits(struct as_integers *a, struct slice bytes, uint64_t len)
{
    bool is_first = a->bitmap_bytes == 0;
    a->fits = len >= LEAST_BITMAP_BYTES && !(is_first && content_is_hyperloglog(bytes)) &&
              has_at_most(bytes, len / BYTES_PER_SET_BIT - (is_first ? 0 : a->tally.count));
    if (a->fits && is_first)
        tally_start(&a->tally, a->tally.model, a->tally.kind);
    for (size_t at = 0; a->fits && (at = next_set_byte(bytes, at)) < bytes.len; at++) {
        for (unsigned bit = 0; bit < 8; bit++) {
            int64_t offset = (int64_t)((a->bitmap_bytes + at) * 8 + bit);
            if (bytes.data[at] << bit & 0x80)
                tally_add(&a->tally, &(struct member){ .name = element_of_integer(offset) });
        }
    }
    a->bitmap_bytes += bytes.len;
}

uint64_t as_integers_saving(const struct as_integers *a, const struct key *key)
{
    /* One member shows no form. */
    if (!a->fits || (key->type == TYPE_STRING ? a->bitmap_bytes == 0 : a->tally.count < 2))
        return 0;
    const struct model *m = a->tally.model;
    struct limits limits = m->limits[a->tally.kind->type];
    limits.reload = true;
    uint64_t bytes = collection_cost(&a->tally, NULL, &limits).bytes +
                     key_object_cost(m, key->name.len, key->record->expires).bytes +
                     key_entry_cost(m, key->name.len, key->record->expires).bytes;
    /* A set grows with each bit and a bitmap does not, so a near tie is no gain. */
    uint64_t most = key->type == TYPE_STRING ? key->bytes / 2 : key->bytes;
    return bytes <= most ? key->bytes - bytes : 0;
}
