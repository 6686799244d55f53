/* Inflates a batch's blobs and checks or inflates its other LZF strings ahead of their use, since
 * that goes faster for many at once. It only saves work: what it leaves out, or finds damaged, is
 * taken again by item_text or item_measure, which report the damage in its turn. */
#ifndef RDB_LZF_BATCH_H
#define RDB_LZF_BATCH_H

#include "rdb/batch.h"
#include "rdb/lzf.h"

/* Sets the `job` of each item that it took. */
void batch_prepare_lzf(struct batch *batch);

#endif
