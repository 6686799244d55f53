/* RedisTimeSeries builds this index on loading (indexer.c, IndexMetric). A label makes two terms,
 * and four kinds of dictionary join terms to keys. For cpu:1 and cpu:2, both with host=a:
 *
 *   all terms        __index_host=a, __key_index_host
 *   for each term    cpu:1, cpu:2
 *   all keys         cpu:1, cpu:2
 *   for each key     __index_host=a, __key_index_host
 *
 * Each is a rax, which can be priced from its sorted keys. So the series are held, and every pair
 * of a term and a key is sorted once by key and once by term.
 *
 * If only a sample of the series is held, each kind is scaled by what it grows with: the keys, the
 * labels, or the different terms, which are counted over all series. */
#include "model/modules/label_index.h"

#include <stdlib.h>

#include "model/modules/module_dict.h"

enum { HELD_LABEL_BYTES = 64 * 1024, LABEL_HEAD_BYTES = 4 };

/* A term in a series. */
struct pair {
    const uint8_t *text; /* "host=a" or "host" */
    uint32_t series;     /* its index among the sorted keys */
    uint16_t len;
    bool is_name;
};

/* A held label is the lengths of its name and value, and then "name=value". */
void series_labels_add(struct series_labels *labels, struct slice name, struct slice value)
{
    labels->count++;
    if (labels->held.len >= HELD_LABEL_BYTES)
        return;
    uint8_t head[LABEL_HEAD_BYTES];
    store_le(head, name.len, 2);
    store_le(head + 2, value.len, 2);
    labels->held_count++;
    buffer_add(&labels->held, head, sizeof head);
    buffer_add(&labels->held, name.data, name.len);
    buffer_add_byte(&labels->held, '=');
    buffer_add(&labels->held, value.data, value.len);
}

/* Gives the two terms of the next held label. False after the last. */
static bool next_terms(struct cursor *held, uint32_t series, struct pair terms[2])
{
    const uint8_t *head = held->len ? cursor_take(held, LABEL_HEAD_BYTES) : NULL;
    if (!head)
        return false;
    uint16_t name_len = load_le16(head);
    uint16_t len = (uint16_t)(name_len + 1 + load_le16(head + 2));
    const uint8_t *text = cursor_take(held, len);
    terms[0] = (struct pair){ text, series, len, false };
    terms[1] = (struct pair){ text, series, name_len, true };
    return true;
}

static struct slice text_of(const struct pair *pair)
{
    return (struct slice){ pair->text, pair->len };
}

void series_labels_clear(struct series_labels *labels)
{
    labels->key.len = labels->held.len = 0;
    labels->count = labels->held_count = 0;
    labels->is_cut = false;
}

void series_labels_free(struct series_labels *labels)
{
    buffer_free(&labels->key);
    buffer_free(&labels->held);
}

bool label_index_add(struct label_index *index, const struct series_labels *labels)
{
    enum { PAIR_BYTES = 16 }; /* as on 64 bits, so that the sample is the same everywhere */
    if (labels->key.failed || labels->held.failed)
        return false;
    if (labels->count == 0)
        return true;
    index->labels += labels->count;
    index->is_cut |= labels->is_cut || labels->held_count < labels->count;
    sample_add_name(&index->series,
                    (struct sampled_name){ buffer_slice(&labels->key), buffer_slice(&labels->held),
                                           (size_t)labels->held_count * 2 * PAIR_BYTES });
    struct cursor held = { labels->held.data, labels->held.len, 0 };
    for (struct pair terms[2]; next_terms(&held, 0, terms);)
        for (size_t i = 0; i < 2; i++)
            distinct_add(&index->terms, distinct_hash(text_of(&terms[i]), i), terms[i].len);
    return true;
}

bool label_index_merge(struct label_index *index, struct label_index *from)
{
    index->labels += from->labels;
    index->is_cut |= from->is_cut;
    sample_merge_names(&index->series, &from->series);
    distinct_merge(&index->terms, &from->terms);
    from->labels = 0;
    sample_clear(&from->series);
    distinct_clear(&from->terms);
    return distinct_settle(&index->terms) && !index->series.items.failed;
}

/* "__index_" sorts before "__key_index_". */
static int compare_terms(const struct pair *a, const struct pair *b)
{
    return a->is_name != b->is_name ? a->is_name - b->is_name
                                    : slice_compare(text_of(a), text_of(b));
}

static int compare_pairs(const void *a, const void *b)
{
    const struct pair *left = a;
    const struct pair *right = b;
    int order = compare_terms(left, right);
    return order ? order : (left->series > right->series) - (left->series < right->series);
}

struct index_pricer {
    const struct model *model;
    const uint8_t **series;
    size_t series_count;
    struct buffer pairs, term;
    struct rax all, one;
    uint64_t term_count;
    uint64_t for_keys, for_labels, for_terms; /* bytes, by what they grow with */
};

static void add_term(struct index_pricer *p, struct rax *rax, const struct pair *pair)
{
    p->term.len = 0;
    buffer_add_text(&p->term, pair->is_name ? "__key_index_" : "__index_");
    buffer_add(&p->term, pair->text, pair->len);
    rax_add(rax, buffer_slice(&p->term));
}

static size_t pair_count(const struct index_pricer *p)
{
    return p->pairs.len / sizeof(struct pair);
}

static struct pair *sort_pairs(struct index_pricer *p, size_t first)
{
    struct pair *pairs = (struct pair *)p->pairs.data;
    if (first < pair_count(p))
        qsort(pairs + first, pair_count(p) - first, sizeof *pairs, compare_pairs);
    return pairs;
}

static uint64_t empty_dict_bytes(const struct index_pricer *p)
{
    return module_dict_cost(p->model, (struct rax_size){ 0 }).bytes;
}

/* Also collects the pairs. */
static void price_by_key(struct index_pricer *p)
{
    rax_start(&p->all, p->model, true);
    for (size_t i = 0; i < p->series_count; i++) {
        struct sampled_name series = sample_read_name(p->series[i]);
        struct cursor held = { series.extra.data, series.extra.len, 0 };
        size_t first = pair_count(p);
        for (struct pair terms[2]; next_terms(&held, (uint32_t)i, terms);)
            buffer_add(&p->pairs, terms, sizeof terms);
        const struct pair *pairs = sort_pairs(p, first);
        rax_start(&p->one, p->model, false);
        for (size_t k = first; k < pair_count(p); k++)
            add_term(p, &p->one, &pairs[k]);
        p->for_labels += rax_finish(&p->one).bytes;
        p->for_keys += empty_dict_bytes(p);
        rax_add(&p->all, series.name);
    }
    p->for_keys += rax_finish(&p->all).bytes;
}

static void price_by_term(struct index_pricer *p)
{
    const struct pair *pairs = sort_pairs(p, 0);
    rax_start(&p->all, p->model, true);
    for (size_t k = 0; k < pair_count(p);) {
        const struct pair *term = &pairs[k];
        rax_start(&p->one, p->model, false);
        for (; k < pair_count(p) && compare_terms(term, &pairs[k]) == 0; k++)
            rax_add(&p->one, sample_read_name(p->series[pairs[k].series]).name);
        p->for_labels += rax_finish(&p->one).bytes;
        p->for_terms += empty_dict_bytes(p);
        p->term_count++;
        add_term(p, &p->all, term);
    }
    p->for_terms += rax_finish(&p->all).bytes;
}

bool label_index_bytes(const struct label_index *index, const struct model *model, uint64_t *bytes)
{
    *bytes = 0;
    if (index->labels == 0)
        return true;
    struct index_pricer p = { .model = model,
                              .series = sample_sorted_names(&index->series),
                              .series_count = index->series.count };
    if (!p.series)
        return false;
    price_by_key(&p);
    price_by_term(&p);
    uint64_t terms = label_index_is_estimate(index) ? distinct_count(&index->terms) : p.term_count;
    /* The module has the two dictionaries of all keys and all terms from its start, each with a
     * root of one word. */
    *bytes = sample_scale(&index->series, p.for_keys) +
             sample_scale_by(p.for_labels, pair_count(&p) / 2, index->labels) +
             sample_scale_by(p.for_terms, p.term_count, terms);
    *bytes -= min_u64(*bytes, 2 * model_round(model, POINTER_BYTES));
    bool ok = !p.pairs.failed && !p.term.failed && !rax_failed(&p.all) && !rax_failed(&p.one);
    free((void *)p.series);
    buffer_free(&p.pairs);
    buffer_free(&p.term);
    rax_free(&p.all);
    rax_free(&p.one);
    return ok;
}

void label_index_free(struct label_index *index)
{
    sample_free(&index->series);
    distinct_free(&index->terms);
}
