/* A small dump with every type, for the targets that need one beside their input. */
#ifndef FUZZ_FIXTURE_H
#define FUZZ_FIXTURE_H

#include "fuzz.h"
#include "scan/scan.h"

struct fixture {
    struct scan_options options;
    struct input *input;
    struct scan *scan;
};

static inline void fixture_start(struct fixture *fixture)
{
    *fixture = (struct fixture){ .options = scan_defaults() };
    fixture->options.threads = 1;
    fixture->options.framer.batch_bytes = 4096;
}

static inline const struct scan_view *fixture_scan(struct fixture *fixture, struct sink sink)
{
    fixture->input = input_open_path(SOURCE_ROOT "/fixtures/good-every-record.rdb", NULL);
    REQUIRE(fixture->input);
    fixture->scan = scan_new(fixture->input, &fixture->options, sink);
    REQUIRE(fixture->scan && scan_run(fixture->scan));
    return scan_view(fixture->scan);
}

static inline void fixture_end(struct fixture *fixture)
{
    scan_free(fixture->scan);
    input_close(fixture->input);
}

#endif
