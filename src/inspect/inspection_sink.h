/* The scan's side of an inspection. */
#ifndef INSPECT_INSPECTION_SINK_H
#define INSPECT_INSPECTION_SINK_H

#include "inspect/inspection.h"

struct sink inspection_sink(struct inspection *in);

#endif
