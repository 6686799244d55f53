#include "cli/progress.h"

#include <stdatomic.h>
#include <stdio.h>
#include <time.h>

#include "base/units.h"

enum { BAR_WIDTH = 20 };

static atomic_bool is_showing;

static double now(void)
{
    struct timespec t = { 0 };
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + (double)t.tv_nsec / 1e9;
}

struct progress_clock progress_start(void)
{
    double started = now();
    return (struct progress_clock){ started, started + 0.5 };
}

void progress_add_line(struct buffer *out, const struct input_metadata *input, double seconds)
{
    double rate = (double)input->read_bytes / seconds;
    bool knows_size = input->size_bytes >= input->read_bytes && input->read_bytes > 0;
    if (knows_size) {
        double done = (double)input->read_bytes / (double)input->size_bytes;
        buffer_add_byte(out, '[');
        for (int i = 0; i < BAR_WIDTH; i++)
            buffer_add_byte(out, i < (int)(done * BAR_WIDTH) ? '#' : '-');
        buffer_printf(out, "] %3d%%  ", (int)(100 * done));
    }
    buffer_printf(out, "%s  %s/s", units_size(input->read_bytes).text,
                  units_size((uint64_t)rate).text);
    if (knows_size) {
        unsigned long left =
            (unsigned long)((double)(input->size_bytes - input->read_bytes) / rate + 0.5);
        buffer_printf(out, "  %lu:%02lu left", left / 60, left % 60);
    }
}

void progress_update(void *clock, const struct input_metadata *input)
{
    struct progress_clock *c = clock;
    double time = now();
    if (time < c->next_draw)
        return;
    c->next_draw = time + 0.1;
    struct buffer line = { 0 };
    progress_add_line(&line, input, time - c->started);
    (void)fprintf(stderr, "\r%s\033[K", buffer_text(&line));
    is_showing = true;
    buffer_free(&line);
}

void progress_erase(void)
{
    if (atomic_exchange(&is_showing, false))
        (void)fputs("\r\033[K", stderr);
}
