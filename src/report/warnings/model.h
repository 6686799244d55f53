/* What the warnings about the model share with the advice on the server. */
#ifndef REPORT_WARNINGS_MODEL_H
#define REPORT_WARNINGS_MODEL_H

#include "model/keyspace.h"

#define BACKLEN_CURE                                                                               \
    "Do not move such keys in a dump, by replication or with RESTORE. Copy them as commands, "     \
    "with `rdblens export --format resp`."

/* Such as "7 keys: a, b, c, d, e and 2 more". */
void add_named_keys(struct buffer *text, const struct named_keys *keys);

#endif
