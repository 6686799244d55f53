/* The index that finds time series by their labels. One serves the whole server. */
#ifndef MODEL_MODULES_LABEL_INDEX_H
#define MODEL_MODULES_LABEL_INDEX_H

#include "model/model.h"
#include "sketch/distinct.h"
#include "sketch/sample.h"

/* Those of one series. Start it zeroed. */
struct series_labels {
    struct buffer key;
    struct buffer held; /* the first `held_count` */
    uint64_t count, held_count;
    bool is_cut; /* the key or a label is held only in part */
};

/* Together they must be shorter than UINT16_MAX. */
void series_labels_add(struct series_labels *labels, struct slice name, struct slice value);
void series_labels_clear(struct series_labels *labels);
void series_labels_free(struct series_labels *labels);

/* Start it zeroed. */
struct label_index {
    struct sample series; /* each key, with its held labels */
    struct distinct terms;
    uint64_t labels;
    bool is_cut;
};

/* Each of these three is false if memory runs out. */
bool label_index_add(struct label_index *index, const struct series_labels *labels);

/* Empties `from`. */
bool label_index_merge(struct label_index *index, struct label_index *from);

/* Only for an index that others were merged into. */
bool label_index_bytes(const struct label_index *index, const struct model *model, uint64_t *bytes);

static inline bool label_index_is_estimate(const struct label_index *index)
{
    return index->is_cut || sample_is_partial(&index->series);
}

void label_index_free(struct label_index *index);

#endif
