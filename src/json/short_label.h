/* A key's name in a fixed room, for a table that keeps one in each of many rows. */
#ifndef JSON_SHORT_LABEL_H
#define JSON_SHORT_LABEL_H

#include "json/document.h"

enum { SHORT_LABEL_BYTES = 254 };

struct short_label {
    uint8_t len;
    bool is_cut;
    uint8_t bytes[SHORT_LABEL_BYTES];
};

/* All of a name that short_label_set needs. */
static inline struct slice short_label_part(struct slice name)
{
    return (struct slice){ name.data, (size_t)min_u64(name.len, SHORT_LABEL_BYTES + 1) };
}

static inline void short_label_set(struct short_label *label, struct slice name)
{
    label->is_cut = name.len > SHORT_LABEL_BYTES;
    label->len = (uint8_t)min_u64(name.len, SHORT_LABEL_BYTES);
    memcpy(label->bytes, name.data, label->len);
}

/* As doc_set_key, and sets "key_truncated" if only the start of the name was kept. */
static inline void doc_set_short_label(json_t **object, const struct short_label *label)
{
    doc_set_key(object, (struct slice){ label->bytes, label->len });
    if (label->is_cut)
        doc_set(object, "key_truncated", json_true());
}

#endif
