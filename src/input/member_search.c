/* An archive is read once, so the first dump in it is taken before the rest is known. The search
 * then goes on to the end, to show that there was no choice to make. Content decides, not names:
 *
 *   data/._dump.rdb    passed over, as in a folder: macOS's notes on the next file
 *   data/redis.conf    not a dump
 *   data/snapshot.gz   a dump once decompressed; the caller reads it now
 *   data/old.tar       an archive, whose members count as "data/old.tar/NAME"
 *   data/dump.rdb      a second dump, which fails the read
 *
 * A member that cannot be examined, such as a damaged .gz, fails the read only if it is named like
 * a dump or was asked for. */
#include "input/member_search.h"

#include "input/path.h"

enum {
    OTHERS_SHOWN = 2,
    MOST_NESTED_ARCHIVES = 2,
    MOST_AOFS = 10000,
    MOST_AOF_PATH_BYTES = 1024,
};

/* Whether `path` is `folder` or lies inside it. */
static bool is_within(struct slice path, struct slice folder)
{
    return folder.len == 0 || (slice_starts_with(path, folder) &&
                               (path.len == folder.len || path.data[folder.len] == '/'));
}

/* Records "MEMBER in the archive" and then `text`. */
static bool fail_in(const char *path, rdblens_status code, const char *joint, const char *text,
                    rdblens_error *error)
{
    if (code == RDBLENS_ERR_MEMORY)
        return error_no_memory(error);
    return error_set(error, code, RDBLENS_NO_OFFSET, "%s in the archive%s%s",
                     path_shown(slice_of(path)).text, joint, text);
}

/* "dir/appendonly.aof" for "dir/appendonly.aof.12.incr.aof", with the `kind` ".incr.". Any other
 * path is given whole: an upgrade makes the old appendonly.aof the base, under that name. */
static struct slice aof_of(const char *path, const char *kind)
{
    struct slice aof = slice_of(path);
    for (const char *at = path_name(path); (at = strstr(at, kind)) != NULL; at++) {
        const char *digits = at;
        while (digits > path && digits[-1] >= '0' && digits[-1] <= '9')
            digits--;
        if (digits < at && digits > path && digits[-1] == '.')
            aof.len = (size_t)(digits - 1 - path);
    }
    aof.len = min_u64(aof.len, MOST_AOF_PATH_BYTES);
    return aof;
}

static uint64_t *increments_of(struct member_search *s, struct slice aof, rdblens_error *error)
{
    uint64_t *sum = map_get(&s->increments, 0, aof);
    if (!sum)
        error_no_memory(error);
    else if (s->increments.count > MOST_AOFS)
        error_record(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                     "the archive holds more than %d AOFs, which is the limit", MOST_AOFS);
    return error->code ? NULL : sum;
}

static void count_increment(struct member_search *s, struct layers *layers,
                            const struct archive_member *member, rdblens_error *error)
{
    uint64_t size = member->size_bytes;
    if (size == 0 && !member->unreadable) {
        struct byte_reader *bytes = layers_top(layers);
        for (size_t len = 0; (len = byte_reader_look(bytes, 1).len) > 0; size += len)
            byte_reader_skip(bytes, len);
    }
    uint64_t *sum = increments_of(s, aof_of(member->path, ".incr."), error);
    if (sum)
        *sum += min_u64(size, INT64_MAX - *sum);
}

/* Documents and Java's programs are zips too, so an inner zip must be named as one. */
static enum archive_format inner_archive(const struct layers *layers, const char *path)
{
    enum archive_format format = sniff_archive(layers_peek(layers));
    bool is_document = format == ARCHIVE_ZIP && !path_ends_with(path, ".zip");
    return is_document || layers->archive_count == MOST_NESTED_ARCHIVES ? ARCHIVE_NONE : format;
}

/* Decompresses the member, and enters it if it is an archive. True if its content is then on top.
 * `trouble` gets the reason why it cannot be examined. */
static bool open_member(struct layers *layers, const struct archive_member *member,
                        rdblens_error *trouble)
{
    if (member->unreadable)
        return fail_in(member->path, RDBLENS_ERR_UNSUPPORTED, " ", member->unreadable, trouble);
    rdblens_error failure = { 0 };
    bool is_content = false;
    if (layers_decompress(layers, &failure)) {
        enum archive_format format = inner_archive(layers, member->path);
        if (format != ARCHIVE_NONE)
            (void)layers_enter_archive(layers, format, &failure);
        else
            is_content = sniff_is_dump(layers_peek(layers)) ||
                         byte_reader_ended_well(layers_top(layers), 0, &failure);
    }
    return failure.code ? fail_in(member->path, failure.code, ": ", failure.what, trouble)
                        : is_content;
}

static void note_other(struct member_search *s, const char *path)
{
    if (s->other_count++ < OTHERS_SHOWN)
        buffer_printf(&s->others, "%s%s", s->others.len ? ", " : "",
                      path_shown(slice_of(path)).text);
}

/* Whether this member is one to read. */
static bool examine(struct member_search *s, struct layers *layers,
                    const struct archive_member *member, rdblens_error *error)
{
    const char *path = member->path;
    struct slice wanted = buffer_slice(&s->wanted);
    bool is_wanted = is_within(slice_of(path), wanted);
    bool leads_there = wanted.len > 0 && is_within(wanted, slice_of(path));
    bool is_named = is_wanted && leads_there;
    if (is_named && member->link_target)
        return fail_in(path, RDBLENS_ERR_FOREIGN, " is only a link, to ",
                       path_shown(slice_of(member->link_target)).text, error);
    if (!member->is_file || (!leads_there && path_is_passed_over(path)))
        return false;
    if (!is_named && path_ends_with(path, ".dfs")) {
        (void)fail_in(path, RDBLENS_ERR_UNSUPPORTED, " ",
                      "is in Dragonfly's own format; run SAVE RDB on the server", &s->near_miss);
        return false;
    }
    if (!is_named && path_ends_with(path, ".incr.aof")) {
        count_increment(s, layers, member, error);
        return false;
    }
    if (s->has_found && !is_wanted && !leads_there)
        return false;

    rdblens_error trouble = { 0 };
    bool is_content = open_member(layers, member, &trouble);
    /* Entering an archive may have moved the path. */
    path = buffer_text(&layers->path);
    bool is_dump = is_content && sniff_is_dump(layers_peek(layers));
    if (is_content && (is_named || (is_wanted && is_dump)))
        return true;
    bool has_dump_name = is_wanted && path_has_dump_name(path);
    if (trouble.code && (leads_there || has_dump_name || trouble.code == RDBLENS_ERR_MEMORY))
        return error_pass_on(error, &trouble, 0);
    if (is_dump) {
        note_other(s, path);
    } else if (is_content && (has_dump_name || (is_wanted && path_ends_with(path, ".aof")))) {
        (void)sniff_refuse(layers_peek(layers), path, &trouble);
        (void)fail_in(path, trouble.code, ": ", trouble.what, &s->near_miss);
    } else if (is_wanted && trouble.code) {
        (void)error_pass_on(&s->near_miss, &trouble, 0);
    }
    return false;
}

/* False at the end of the archive, and on a failure. */
static bool find_next(struct member_search *s, struct layers *layers, rdblens_error *error)
{
    struct archive_member member;
    while (!error->code && layers_next_member(layers, &member, error))
        if (examine(s, layers, &member, error))
            return true;
    return false;
}

static bool fail_without_dump(struct member_search *s, rdblens_error *error)
{
    if (s->near_miss.code)
        return error_pass_on(error, &s->near_miss, 0);
    if (s->wanted.len == 0 || s->other_count == 0)
        return error_set(error, RDBLENS_ERR_FOREIGN, RDBLENS_NO_OFFSET,
                         "the archive holds no RDB dump%s%s", s->wanted.len ? " at " : "",
                         path_shown(buffer_slice(&s->wanted)).text);
    if (s->other_count > OTHERS_SHOWN)
        buffer_printf(&s->others, " and %zu more", s->other_count - OTHERS_SHOWN);
    const char *others = buffer_text(&s->others);
    if (s->others.failed)
        return error_no_memory(error);
    return error_set(error, RDBLENS_ERR_FOREIGN, RDBLENS_NO_OFFSET,
                     "the archive holds no RDB dump at %s, but it does hold %s",
                     path_shown(buffer_slice(&s->wanted)).text, others);
}

/* A manifest stands for its folder, as it does on disk. */
static void set_wanted(struct member_search *s, const char *wanted)
{
    wanted = path_without_root(wanted);
    size_t len = path_ends_with(wanted, ".manifest") ? path_folder(wanted).len : strlen(wanted);
    while (len > 0 && wanted[len - 1] == '/')
        len--;
    buffer_add(&s->wanted, wanted, len);
}

bool member_search_start(struct member_search *s, struct layers *layers, const char *wanted,
                         rdblens_error *error)
{
    s->increments = map_new(sizeof(uint64_t));
    if (wanted)
        set_wanted(s, wanted);
    if (s->wanted.failed)
        return error_no_memory(error);
    rdblens_error failure = { 0 };
    s->has_found = find_next(s, layers, &failure);
    if (failure.code)
        return error_pass_on(error, &failure, RDBLENS_NO_OFFSET);
    if (!s->has_found)
        return fail_without_dump(s, error);
    buffer_add(&s->found, layers->path.data, layers->path.len);
    (void)buffer_text(&s->found);
    return !s->found.failed || error_no_memory(error);
}

bool member_search_finish(struct member_search *s, struct layers *layers,
                          uint64_t *later_command_bytes, rdblens_error *error)
{
    if (find_next(s, layers, error)) {
        struct slice first = buffer_slice(&s->found);
        struct slice second = buffer_slice(&layers->path);
        if (slice_equal(first, second))
            return error_set(error, RDBLENS_ERR_FOREIGN, RDBLENS_NO_OFFSET,
                             "the archive holds %s twice, so --member cannot choose; try: "
                             "tar -xOf FILE --occurrence=2 MEMBER | rdblens -",
                             path_shown(first).text);
        return error_set(error, RDBLENS_ERR_FOREIGN, RDBLENS_NO_OFFSET,
                         "the archive holds more than one dump: %s and %s; "
                         "choose one with --member NAME",
                         path_shown(first).text, path_shown(second).text);
    }
    const uint64_t *sum =
        error->code ? NULL : increments_of(s, aof_of(buffer_text(&s->found), ".base."), error);
    if (sum)
        *later_command_bytes += *sum;
    return sum != NULL;
}

void member_search_free(struct member_search *s)
{
    buffer_free(&s->wanted);
    buffer_free(&s->found);
    buffer_free(&s->others);
    map_free(&s->increments);
}
