/* A line on a terminal that shows how far a long scan has come. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "base/buffer.h"
#include "input/input.h"

struct progress_clock {
    double started, next_draw; /* seconds */
};

struct progress_clock progress_start(void);

/* For scan_options.progress, with a struct progress_clock. Shows nothing for half a second. */
void progress_update(void *clock, const struct input_metadata *input);

/* Adds the line, without control characters. */
void progress_add_line(struct buffer *out, const struct input_metadata *input, double seconds);

/* Clears the line if it is showing. */
void progress_erase(void);

#endif
