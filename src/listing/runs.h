/* The sink that writes a row for each cascade run. */
#ifndef LISTING_RUNS_H
#define LISTING_RUNS_H

#include "listing/listings.h"

/* Also adds the CSV header to `header`, if the format has one. */
struct sink runs_sink(struct listing *listing, struct buffer *header);

#endif
