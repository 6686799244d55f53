/* Even a word of the vocabulary can be data: a user who is called admin, or a search for
 * "password". In a report's rows a star has taken its place. But a key's name is written long
 * before the rows are known, so it needs a quicker test of what is fixed text:
 *
 *   inbox:ada  inbox:lin  inbox:omar ...   many words follow "inbox:", so that place is crowded
 *   inbox:admin                            a rare word in a crowded place is hidden
 *   queue:mail  queue:default              few words follow "queue:", so they show
 *
 * A mistake here can hide a word, or show one of the vocabulary. It can never show another. */
#include "redact/census.h"

enum {
    WORD_CROWD = 24,   /* an application seldom has so many families at one place */
    NUMBER_CROWD = 4,  /* or so many versions */
    COMMON_NAMES = 10, /* fewer keys make no family */
    COMMON_SHARE = 20, /* among unknown words, a family has a twentieth of the names */
    ENDING_SHARE = 3,  /* more, for what may be the end of an ID, as in acme-web */

    /* One thread does this work, so it reads all of the first names, and then a sample. */
    FIRST_NAMES = 32768,
    SAMPLING_STEP = 16,

    /* These bound the memory, and the time that one name takes. */
    MOST_COUNTS = 32768,
    MOST_WORDS = 32,
    LONGEST_COUNTED_NAME = 1024,
};

/* Of a place, or of one word there. */
struct census_count {
    uint64_t names;
    uint32_t words, known_words; /* of a place: how many differ */
};

struct census_hashes {
    uint64_t place, word;
};

static uint64_t mix(uint64_t hash, uint8_t byte)
{
    return (hash ^ byte) * 0x100000001b3U + 1; /* FNV's prime */
}

static uint64_t mix_bytes(uint64_t hash, struct slice name, size_t start, size_t end)
{
    for (; start < end; start++)
        hash = mix(hash, name.data[start]);
    return hash;
}

static size_t bit_of(uint64_t hash)
{
    return (size_t)(hash * 0x9e3779b97f4a7c15U >> 32) % CENSUS_BITS; /* the golden ratio */
}

static bool has_bit(const uint8_t *bits, uint64_t hash)
{
    return bits[bit_of(hash) / 8] >> bit_of(hash) % 8 & 1;
}

static void put_bit(uint8_t *bits, uint64_t hash, bool value)
{
    if (has_bit(bits, hash) != value)
        bits[bit_of(hash) / 8] ^= (uint8_t)(1 << bit_of(hash) % 8);
}

static bool is_number(enum word_kind kind)
{
    return kind == WORD_DIGITS || kind == WORD_INTEGER || kind == WORD_NUMBER;
}

/* Passes the signs before the current word. Those within an ID vary, so they do not count. */
static struct census_hashes reach_word(struct census_place *p, const struct name_words *w)
{
    for (; p->at < w->word.start; p->at++) {
        if (w->name.data[p->at] == ':')
            p->after_hidden = p->is_in_data = false;
        if (!p->after_hidden)
            p->before = mix(p->before, w->name.data[p->at]);
    }
    uint64_t place = mix(p->before, is_number(w->word.kind));
    return (struct census_hashes){ place, mix_bytes(place, w->name, w->word.start, w->word.end) };
}

static void pass_word(struct census_place *p, const struct name_words *w, uint64_t word_hash)
{
    if (w->word.kind == WORD_KNOWN)
        p->before = word_hash;
    else if (!p->after_hidden)
        p->before = mix(p->before, '*');
    p->after_hidden = w->word.kind >= WORD_UNKNOWN;
    p->at = w->word.end;
}

static bool is_fixed(const struct census_findings *findings, struct census_hashes hashes,
                     enum word_kind kind, bool after_hidden)
{
    bool is_common = has_bit(findings->common, hashes.word);
    if (has_bit(findings->crowded, hashes.place))
        return kind == WORD_KNOWN && is_common;
    return is_common || !(after_hidden || kind == WORD_INTEGER);
}

bool census_shows(const struct census_findings *findings, struct census_place *place,
                  const struct name_words *words)
{
    enum word_kind kind = words->word.kind;
    struct census_hashes hashes = reach_word(place, words);
    bool shows = kind < WORD_UNKNOWN && !place->is_in_data &&
                 is_fixed(findings, hashes, kind, place->after_hidden);
    place->is_in_data |= kind == WORD_KNOWN && !shows;
    pass_word(place, words, hashes.word);
    return shows;
}

static bool stands_out(const struct census_count *word, const struct census_count *place,
                       bool after_hidden)
{
    if (after_hidden)
        return word->names >= place->names / ENDING_SHARE;
    return place->known_words > place->words / 2 || word->names >= place->names / COMMON_SHARE;
}

static bool count_word(struct census *c, struct census_hashes hashes, enum word_kind kind,
                       bool after_hidden)
{
    size_t at = map_index(&c->counts, hashes.place, slice_of(""));
    if (at == MAP_NONE)
        return false;
    ((struct census_count *)map_row(&c->counts, at))->names++;
    if (kind != WORD_KNOWN && has_bit(c->findings.crowded, hashes.place))
        return true;
    struct census_count *word = map_get(&c->counts, hashes.word, slice_of(""));
    if (!word)
        return false;
    struct census_count *place = map_row(&c->counts, at);
    if (word->names++ == 0) {
        place->words++;
        place->known_words += kind == WORD_KNOWN;
    }
    if (place->words >= (is_number(kind) ? NUMBER_CROWD : WORD_CROWD))
        put_bit(c->findings.crowded, hashes.place, true);
    if (kind < WORD_UNKNOWN && word->names >= COMMON_NAMES)
        put_bit(c->findings.common, hashes.word, stands_out(word, place, after_hidden));
    return true;
}

static bool count_name(struct census *c, struct slice name, const struct redaction_key *key)
{
    struct name_words words = { .name = name,
                                .revealed = key->revealed,
                                .vocabulary = &key->vocabulary };
    struct census_place place = { 0 };
    if (c->counts.count >= MOST_COUNTS)
        map_clear(&c->counts);
    for (size_t i = 0; i < MOST_WORDS && name_words_next(&words); i++) {
        struct census_hashes hashes = reach_word(&place, &words);
        /* Tokens say nothing of the words beside them, such as job:<UUID> and job:failed. */
        if (words.word.kind != WORD_JUMBLE &&
            !count_word(c, hashes, words.word.kind, place.after_hidden))
            return false;
        pass_word(&place, &words, hashes.word);
    }
    return true;
}

bool census_add(struct census *c, const struct batch *batch, const struct redaction_key *key)
{
    if (c->counts.row_size == 0)
        c->counts = map_new(sizeof(struct census_count));
    const struct item *items = batch->items;
    struct item_source source = batch_source(batch, NULL);
    for (size_t i = 0; i < batch->record_count; items += batch->records[i++].item_count) {
        struct slice name;
        bool is_drawn = c->names < FIRST_NAMES || c->names % SAMPLING_STEP == 0;
        c->names++;
        /* A damaged name is left for the worker to find. */
        if (is_drawn && batch->records[i].starts && items->len <= LONGEST_COUNTED_NAME &&
            item_text(items, &source, &c->name, &name) && !count_name(c, name, key))
            return false;
    }
    return !c->name.failed;
}

void census_free(struct census *c)
{
    map_free(&c->counts);
    buffer_free(&c->name);
}
