/* The two forms of an export. docs/export.md describes them. */
#ifndef EXPORT_EXPORT_H
#define EXPORT_EXPORT_H

#include "values/elements.h"

/* A command takes no more elements once it has this many, or this many bytes of them. */
enum { RESP_BATCH_ELEMENTS = 512, RESP_BATCH_BYTES = 64 << 10 };

/* On a server without XNACK, owns the pending entries that had no owner. */
#define RELEASED_CONSUMER "rdblens-released"

extern const struct elements_writer export_as_json, export_as_resp;

#endif
