#include "rdb/blob.h"

#include <inttypes.h>

#include "packed/intset.h"
#include "rdb/stream_node.h"
#include "rdb/templates.h"

struct blob_walk blob_walk_start(enum blob_form form, struct slice bytes)
{
    struct blob_walk walk = { .form = form, .bytes = bytes };
    if (blob_is_container(form))
        walk.at = container_header_bytes(blob_container(form));
    else if (form == BLOB_ZIPMAP)
        rdblens_zipmap_open(&walk.zipmap, bytes.data, bytes.len, NULL);
    return walk;
}

/* Takes the first entry of the listpack of a hash with a template. */
static const struct hash_template *take_template(const struct value_kind *kind,
                                                 struct blob_walk *walk, rdblens_error *error)
{
    rdblens_entry id = { 0 };
    if (blob_walk_next(walk, &id) && !id.text && id.integer >= 0)
        return templates_find(kind->templates, (uint64_t)id.integer, id.offset, error);
    error_record(error, RDBLENS_ERR_CORRUPT, LISTPACK_HEADER_BYTES,
                 "a hash's listpack does not start with the id of its template");
    return NULL;
}

struct blob_walk blob_walk_value(const struct value_kind *kind, struct slice bytes)
{
    struct blob_walk walk = blob_walk_start(kind->blob, bytes);
    const struct hash_template *template =
        kind->has_template ? take_template(kind, &walk, NULL) : NULL;
    if (template)
        walk.template_names = template_names(kind->templates, template);
    return walk;
}

bool blob_walk_next(struct blob_walk *walk, rdblens_entry *entry)
{
    if (UNLIKELY(walk->template_names) && walk->at < walk->bytes.len - 1) {
        walk->gave_field = !walk->gave_field;
        if (walk->gave_field) {
            struct slice name = template_next_name(&walk->template_names);
            *entry = (rdblens_entry){ .text = name.data, .payload_bytes = name.len };
            return true;
        }
    }
    if (blob_is_container(walk->form)) {
        if (container_decode(blob_container(walk->form), walk->bytes, walk->at, entry))
            return false;
        walk->at += entry->size;
        return true;
    }
    *entry = (rdblens_entry){ 0 };
    if (walk->form == BLOB_INTSET) {
        const uint8_t *data = walk->bytes.data;
        rdblens_intset set = { data, load_le32(data), load_le32(data + 4) };
        return rdblens_intset_get(&set, walk->at++, &entry->integer);
    }
    bool is_field = walk->at++ % 2 == 0;
    if (is_field && !rdblens_zipmap_next(&walk->zipmap, &walk->pair))
        return false;
    entry->text = is_field ? walk->pair.field : walk->pair.value;
    entry->payload_bytes = is_field ? walk->pair.field_len : walk->pair.value_len;
    return true;
}

static inline void count_string(struct blob_digest *digest, uint64_t len)
{
    digest->data_bytes += len;
    digest->largest_element = max_u64(digest->largest_element, len);
}

static bool digest_intset(struct slice bytes, struct blob_digest *digest, rdblens_error *error)
{
    rdblens_intset set;
    if (rdblens_intset_open(&set, bytes.data, bytes.len, error) != RDBLENS_OK)
        return false;
    digest->elements = set.count;
    /* The members are in order, so neighbours mostly have the same length. */
    for (size_t first = 0; first < set.count;) {
        int64_t member = intset_member(&set, first);
        unsigned len = number_len(member);
        size_t end = first + 1;
        for (size_t high = set.count; end < high;) {
            size_t middle = end + (high - end) / 2;
            int64_t other = intset_member(&set, middle);
            if ((other < 0) == (member < 0) && number_len(other) == len)
                end = middle + 1;
            else
                high = middle;
        }
        count_string(digest, len);
        digest->data_bytes += (end - first - 1) * len;
        first = end;
    }
    return true;
}

/* For the blobs that a survey's two sides cannot describe: zipmaps, and hashes whose every third
 * entry is an expiry. */
static bool digest_pairs(const struct value_kind *kind, struct slice bytes,
                         struct blob_digest *digest, rdblens_error *error)
{
    struct blob_walk walk = blob_walk_value(kind, bytes);
    rdblens_entry entry;
    uint64_t count = 0;
    /* Redis keeps 48 bits of a time, and puts the fields that have none last (rdb.c). */
    const int64_t never = INT64_C(1) << 48;
    int64_t last = 0;
    for (; blob_walk_next(&walk, &entry); count++) {
        if (count % kind->stride < 2) {
            count_string(digest, entry_text_len(&entry));
            continue;
        }
        if (entry.text || entry.integer < 0 || entry.integer >= never)
            return error_set(error, RDBLENS_ERR_CORRUPT, entry.offset,
                             "a field's expiry is not a time");
        int64_t at = entry.integer ? entry.integer : never;
        if (at < last)
            return error_set(error, RDBLENS_ERR_CORRUPT, entry.offset,
                             "a hash's fields are not in the order of their expiry");
        last = at;
    }
    digest->elements = count / kind->stride;
    return true;
}

static bool digest_template_values(const struct value_kind *kind, struct slice bytes,
                                   struct blob_digest *digest, rdblens_error *error)
{
    const struct survey *s = &digest->survey;
    struct blob_walk walk = blob_walk_start(kind->blob, bytes);
    const struct hash_template *template = take_template(kind, &walk, error);
    if (!template)
        return false;
    if (s->entries - 1 != template->field_count)
        return error_set(error, RDBLENS_ERR_CORRUPT, 0,
                         "a hash has %u values, but its template has %u fields", s->entries - 1,
                         template->field_count);
    /* The survey counts the id among the values. */
    unsigned id_len = number_len((int64_t) template->id);
    uint64_t largest = max_u64(template->longest_name, max_u64(s->longest[0], s->longest[1]));
    if (largest == id_len)
        return digest_pairs(kind, bytes, digest, error);
    digest->elements = template->field_count;
    digest->data_bytes = template->name_bytes + s->text_bytes[0] + s->text_bytes[1] - id_len;
    digest->largest_element = largest;
    return true;
}

static bool digest_container(const struct value_kind *kind, struct slice bytes,
                             struct blob_digest *digest, rdblens_error *error)
{
    const struct survey *s = &digest->survey;
    if (kind->type == TYPE_STREAM && stream_node_digest(bytes, digest))
        return true;
    if (!survey_container(blob_container(kind->blob), bytes, &digest->survey, error))
        return false;
    if (kind->type == TYPE_STREAM)
        return stream_node_measure(bytes, digest, error);
    if (kind->has_template)
        return digest_template_values(kind, bytes, digest, error);
    if (kind->stride == 2 ? s->entries % 2 : kind->stride == 3 && s->entries % 3)
        return error_set(error, RDBLENS_ERR_CORRUPT, 0,
                         "the %u entries of a %s do not come in groups of %u", s->entries,
                         key_type_names[kind->type], kind->stride);
    if (kind->stride == 3)
        return digest_pairs(kind, bytes, digest, error);
    bool has_scores = kind->type == TYPE_ZSET;
    digest->elements = s->entries >> (kind->stride - 1);
    digest->data_bytes = s->text_bytes[0] + (has_scores ? 0 : s->text_bytes[1]);
    digest->largest_element = max_u64(s->longest[0], has_scores ? 0 : s->longest[1]);
    return true;
}

static bool digest_blob(const struct value_kind *kind, struct slice bytes,
                        struct blob_digest *digest, rdblens_error *error)
{
    digest->elements = digest->data_bytes = digest->largest_element = 0;
    if (blob_is_container(kind->blob))
        return digest_container(kind, bytes, digest, error);
    digest->survey = (struct survey){ .bytes = (uint32_t)bytes.len };
    if (kind->blob == BLOB_INTSET)
        return digest_intset(bytes, digest, error);
    rdblens_zipmap map;
    return rdblens_zipmap_open(&map, bytes.data, bytes.len, error) == RDBLENS_OK &&
           digest_pairs(kind, bytes, digest, error);
}

/* Turns an offset in the blob into one in the dump. */
static void locate_error(const struct item *item, const struct item_source *source)
{
    rdblens_error inner = *source->error;
    uint64_t start = item_offset(item, source);
    *source->error = (rdblens_error){ 0 };
    if (item->form == ITEM_BYTES)
        error_record(source->error, inner.code, start + inner.offset, "%s", inner.what);
    else
        error_record(source->error, inner.code, start, "%s (at byte %" PRIu64 " once inflated)",
                     inner.what, inner.offset);
}

bool blob_open(const struct value_kind *kind, const struct item *item,
               const struct item_source *source, struct buffer *scratch, struct slice *bytes,
               struct blob_digest *digest)
{
    if (!item_text(item, source, scratch, bytes))
        return false;
    if (digest_blob(kind, *bytes, digest, source->error))
        return true;
    if (source->error)
        locate_error(item, source);
    return false;
}
