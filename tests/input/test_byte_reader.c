#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "reading.h"

Test(byte_reader, reads_a_file_of_any_size)
{
    static const size_t sizes[] = { 0, 1, 4095, 4096, 4097, 131071, 131072, 131073, 600000 };
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct slice bytes = sample(sizes[i]);
        const char *path = scratch_file("dump", bytes);
        struct input *in = input_open_path(path, NULL);
        assert_text(input_metadata(in)->path, path);
        struct slice start = input_peek(in);
        cr_assert_eq(start.len, min_u64(bytes.len, 4096));
        cr_assert(slice_starts_with(bytes, start));
        struct reading r = read_all(in, 262144);
        assert_text(r.compression, "none");
        cr_assert_eq(r.size_bytes, bytes.len);
        cr_assert_eq(r.read_bytes, bytes.len);
        assert_gives(r, bytes);
        assert_gives(read_memory(bytes), bytes);
    }
    assert_gives(read_memory((struct slice){ NULL, 0 }), BYTES(""));
}

Test(byte_reader, a_peek_outlives_reads)
{
    struct slice bytes = sample(300000);
    struct input *in = input_open_memory(filtered("gzip", bytes), NULL);
    struct slice start = input_peek(in);
    static uint8_t out[300000];
    cr_assert_eq(input_read(in, out, sizeof out, NULL), 300000);
    cr_assert(slice_equal(start, (struct slice){ bytes.data, 4096 }));
    input_close(in);
}

Test(byte_reader, a_descriptor_is_read_from_where_it_stands_and_left_open)
{
    int fd = open(scratch_file("dump", BYTES("skip:rest")), O_RDONLY);
    cr_assert_eq(lseek(fd, 5, SEEK_SET), 5);
    struct input *in = input_open_fd(fd, NULL);
    cr_assert_null(input_metadata(in)->path);
    cr_assert_eq(input_metadata(in)->size_bytes, 4);
    assert_gives(read_all(in, 3), BYTES("rest"));
    cr_assert_eq(close(fd), 0);
}

Test(byte_reader, only_plain_files_and_memory_are_read_at_an_offset)
{
    int fd = open(scratch_file("dump", BYTES("skip:the rest")), O_RDONLY);
    cr_assert_eq(lseek(fd, 5, SEEK_SET), 5);
    struct input *inputs[] = { input_open_fd(fd, NULL),
                               input_open_memory(BYTES("the rest"), NULL) };
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        uint8_t out[9];
        cr_assert(input_is_seekable(inputs[i]));
        cr_assert_eq(input_read_at(inputs[i], 4, out, sizeof out, NULL), 4);
        cr_assert_arr_eq(out, "rest", 4);
        cr_assert_eq(input_read_at(inputs[i], 99, out, sizeof out, NULL), 0);
        assert_gives(read_all(inputs[i], 3), BYTES("the rest"));
    }
    cr_assert_eq(close(fd), 0);
    struct input *in = input_open_memory(filtered("gzip", sample(99)), NULL);
    cr_assert_not(input_is_seekable(in));
    input_close(in);
}

Test(byte_reader, names_what_the_system_refuses)
{
    rdblens_error error = { 0 };
    cr_assert_null(input_open_path("", &error));
    cr_assert_eq(error.code, RDBLENS_ERR_IO);
    assert_text(error.what, "cannot open: No such file or directory");

    int fd = open(scratch_folder(), O_RDONLY);
    assert_fails(read_all(input_open_fd(fd, NULL), 9), RDBLENS_ERR_IO, 0, "Is a directory");
    cr_assert_eq(close(fd), 0);
}

struct dripper {
    struct slice bytes;
    const char *fifo; /* opened in place of `fd` */
    int fd;
    pthread_t reader;
};

static void ignore(int number)
{
    (void)number;
}

/* Writes in small pieces, at first byte by byte, and keeps interrupting the reader. */
static void *drip(void *argument)
{
    const struct dripper *d = argument;
    uint64_t seed = 3;
    int fd = d->fifo ? open(d->fifo, O_WRONLY) : d->fd;
    for (size_t at = 0; at < d->bytes.len;) {
        size_t len = min_u64(at < 20 ? 1 : 1 + random_below(&seed, 9000), d->bytes.len - at);
        usleep(100);
        pthread_kill(d->reader, SIGUSR1);
        ssize_t put = write(fd, d->bytes.data + at, len);
        if (put < 0)
            break;
        at += (size_t)put;
    }
    close(fd);
    return NULL;
}

static pthread_t start_dripping(struct dripper *d)
{
    struct sigaction action = { .sa_handler = ignore }; /* without SA_RESTART */
    cr_assert_eq(sigaction(SIGUSR1, &action, NULL), 0);
    action.sa_handler = SIG_IGN;
    cr_assert_eq(sigaction(SIGPIPE, &action, NULL), 0);
    d->reader = pthread_self();
    pthread_t writer = 0;
    cr_assert_eq(pthread_create(&writer, NULL, drip, d), 0);
    return writer;
}

static struct reading read_dripped(struct slice stored, int flags, size_t want)
{
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    cr_assert_eq(fcntl(ends[0], F_SETFL, flags), 0);
    struct dripper d = { .bytes = stored, .fd = ends[1] };
    pthread_t writer = start_dripping(&d);
    struct reading r = read_all(input_open_fd(ends[0], NULL), want);
    cr_assert_eq(close(ends[0]), 0);
    cr_assert_eq(pthread_join(writer, NULL), 0);
    cr_assert_eq(r.size_bytes, 0);
    return r;
}

static const char *const packers[] = { "cat", "gzip", HAVE_ZSTD ? "zstd" : "gzip -1" };

Test(byte_reader, copes_with_short_reads_signals_and_non_blocking_pipes)
{
    struct slice bytes = sample(400000);
    for (size_t i = 0; i < COUNT_OF(packers); i++) {
        struct slice stored = filtered(packers[i], bytes);
        assert_gives(read_dripped(stored, 0, 262144), bytes);
        assert_gives(read_dripped(stored, O_NONBLOCK, 262144), bytes);
    }
}

Test(byte_reader, reads_a_fifo_by_name)
{
    char path[128];
    (void)snprintf(path, sizeof path, "%s/fifo", scratch_folder());
    cr_assert_eq(mkfifo(path, 0600), 0);
    struct dripper d = { .bytes = sample(200000), .fifo = path };
    pthread_t writer = start_dripping(&d);
    assert_gives(read_all(input_open_path(path, NULL), 262144), d.bytes);
    cr_assert_eq(pthread_join(writer, NULL), 0);
}

Test(byte_reader, damage_reads_the_same_however_the_bytes_are_split)
{
    uint64_t seed = 5;
    for (size_t i = 1; i < COUNT_OF(packers); i++) {
        struct slice good = filtered(packers[i], sample(400000));
        for (int round = 0; round < 8; round++) {
            struct buffer bad = { 0 };
            buffer_add(&bad, good.data, good.len);
            memset(bad.data + 20 + random_below(&seed, bad.len - 2020), 0xff - round, 2000);
            struct reading whole = read_memory(buffer_slice(&bad));
            struct reading split =
                read_dripped(buffer_slice(&bad), 0, 1 + random_below(&seed, 9999));
            cr_assert_neq(whole.error.code, RDBLENS_OK);
            cr_assert(slice_equal(buffer_slice(&whole.bytes), buffer_slice(&split.bytes)));
            assert_fails(split, whole.error.code, whole.error.offset, whole.error.what);
            buffer_free(&whole.bytes);
            buffer_free(&bad);
        }
    }
}
