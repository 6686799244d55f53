/* Two sections of one form: what the ziplists hold, and what the listpacks hold. */
#include "report/key_rows.h"
#include "report/show.h"
#include "report/summary.h"

static json_t *container_section(struct summary *summary, enum container container,
                                 const struct model *model)
{
    static const unsigned other_formats_encodings[CONTAINER_COUNT] = {
        1U << RDBLENS_STR12 | 1U << RDBLENS_UINT7 | 1U << RDBLENS_INT13,
        1U << RDBLENS_STR14 | 1U << RDBLENS_INT4 | 1U << RDBLENS_INT8,
    };
    const struct packed_sums *sums = &summary->totals.packed[container];
    uint64_t header_bytes = sums->containers * (container_header_bytes(container) + 1);
    json_t *encodings = json_object();
    for (rdblens_entry_encoding e = 0; e <= RDBLENS_INT64; e++)
        if (!(other_formats_encodings[container] >> e & 1))
            doc_set(&encodings, rdblens_entry_encoding_name(e), doc_count(sums->by_encoding[e]));

    json_t *section = json_object();
    doc_set(&section, "containers", doc_count(sums->containers));
    doc_set(&section, "entries", doc_count(sums->entries));
    doc_set(&section, "bytes", doc_count(sums->bytes));
    doc_set(&section, "payload_bytes", doc_count(sums->payload_bytes));
    doc_set(&section, "entry_overhead_bytes",
            doc_count(sums->bytes - sums->payload_bytes - header_bytes));
    doc_set(&section, "header_bytes", doc_count(header_bytes));
    doc_set(&section, "entries_by_encoding", encodings);
    doc_set(&section, "wide_prevlens", doc_count(sums->wide_prevlens));
    doc_set(&section, "needlessly_wide_prevlens", doc_count(sums->needlessly_wide_prevlens));
    doc_set(&section, "wide_backlens", doc_count(sums->backlens[BACKLEN_WIDE]));
    doc_set(&section, "top_overhead", report_key_rows(&summary->tops[container], model));
    return section;
}

static void build(struct building *b)
{
    bool is_ziplist = strcmp(b->section->name, container_name(CONTAINER_ZIPLIST)) == 0;
    doc_set(&b->report, b->section->name,
            container_section(b->summary, is_ziplist ? CONTAINER_ZIPLIST : CONTAINER_LISTPACK,
                              &b->view->pricing.models[0]));
}

static const struct field_rule container_fields[] = {
    { "containers", IS_COUNT },
    { "entries", IS_COUNT },
    { "bytes", IS_COUNT },
    { "payload_bytes", IS_COUNT },
    { "entry_overhead_bytes", IS_COUNT },
    { "header_bytes", IS_COUNT },
    { "entries_by_encoding", IS_OBJECT },
    { "wide_prevlens", IS_COUNT },
    { "needlessly_wide_prevlens", IS_COUNT },
    { "wide_backlens", IS_COUNT | IS_ABSENT },
    { "top_overhead", IS_ARRAY },
    { 0 },
};

static bool validate(const struct json_at *report, const struct section *section)
{
    struct json_at packed = validate_member(report, section->name);
    return validate_fields(&packed, container_fields) &&
           validate_each(&packed, "entries_by_encoding", IS_COUNT) &&
           validate_key_rows(&packed, "top_overhead");
}

/* Adds to `sum` the counts that `named` has. */
static bool add_counts(json_t *sum, const json_t *more, json_t *named, rdblens_error *error)
{
    for (void *at = json_object_iter(named); at; at = json_object_iter_next(named, at))
        if (json_is_integer(json_object_iter_value(at)) &&
            !merge_count(sum, more, json_object_iter_key(at), error))
            return false;
    return true;
}

static bool merge_add(struct merging *m, void *state)
{
    json_t **sum = state;
    if (!*sum)
        *sum = json_pack("{sisisisisisis{}sisisis[]}", "containers", 0, "entries", 0, "bytes", 0,
                         "payload_bytes", 0, "entry_overhead_bytes", 0, "header_bytes", 0,
                         "entries_by_encoding", "wide_prevlens", 0, "needlessly_wide_prevlens", 0,
                         "wide_backlens", 0, "top_overhead");
    if (!*sum)
        return error_no_memory(m->error);
    const json_t *more = json_object_get(m->input, m->section->name);
    /* A report saved by rdblens 0.1 lacks it, and a sum of the others would be too low. */
    if (!json_object_get(more, "wide_backlens"))
        json_object_del(*sum, "wide_backlens");
    json_t *encodings = json_object_get(more, "entries_by_encoding");
    return add_counts(*sum, more, *sum, m->error) &&
           add_counts(json_object_get(*sum, "entries_by_encoding"), encodings, encodings,
                      m->error) &&
           merge_key_rows(m, json_object_get(*sum, "top_overhead"),
                          json_object_get(more, "top_overhead"), "overhead_bytes",
                          "overhead_bytes");
}

static void show(const struct showing *o, const char *name, const char *title)
{
    const json_t *packed = show_part(o, name);
    uint64_t of_entries = doc_unsigned(packed, "entry_overhead_bytes");
    uint64_t headers = of_entries + doc_unsigned(packed, "header_bytes");
    if (doc_unsigned(packed, "containers") > 0)
        page_item(o->page,
                  "%s in the dump: %s, of which %s (%s) is packed headers. The entries' own are "
                  "%s of that, %.1f bytes each.",
                  title, show_size(packed, "bytes").text, units_size(headers).text,
                  show_share(headers, doc_unsigned(packed, "bytes")).text,
                  units_size(of_entries).text,
                  (double)of_entries / (double)max_u64(1, doc_unsigned(packed, "entries")));
}

static void show_ziplists(const struct showing *o)
{
    if (show_has_ziplists(o->report))
        show(o, "ziplist", "Ziplists");
}

static void show_listpacks(const struct showing *o)
{
    show(o, "listpack", "Listpacks");
}

const struct section ziplist_section = {
    .name = "ziplist",
    .top_list = "top_overhead",
    .build = build,
    .validate = validate,
    .merge = { sizeof(json_t *), merge_add, merge_finish_json, merge_free_json },
    .show = show_ziplists,
};

const struct section listpack_section = {
    .name = "listpack",
    .top_list = "top_overhead",
    .build = build,
    .validate = validate,
    .merge = { sizeof(json_t *), merge_add, merge_finish_json, merge_free_json },
    .show = show_listpacks,
};
