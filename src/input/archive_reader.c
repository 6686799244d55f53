/* libarchive forgives what it can, and a backup that was cut must not pass for a whole one. So this
 * file adds the checks that it leaves out:
 *
 *   a tar cut between two members         no block of zeros follows the last member
 *   a zip cut inside its directory        its last bytes hold no end record
 *   a zip with a damaged member's header  the end record counts more members than were met
 */
#include "input/archive_reader.h"

#if HAVE_ARCHIVE
#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#include <stdlib.h>

enum {
    TAR_BLOCK_BYTES = 512,
    /* "PK\5\6", ..., the count of members at 10, ..., the length of a last comment at 20 */
    ZIP_END_BYTES = 22,
    ZIP_TAIL_BYTES = ZIP_END_BYTES + UINT16_MAX,
    /* libarchive holds a member's header in memory, and a sparse file's takes 20 times its size. */
    MOST_HEADER_BYTES = 2 * 1024 * 1024,
};

/* The holes of a sparse file take no room in an archive, but they take time to read. */
#define MOST_HOLE_BYTES (INT64_C(1) << 32)

struct archive_reader {
    struct archive *archive;
    struct archive_entry *entry; /* libarchive does not check that it got its own */
    enum archive_format format;
    struct byte_reader *from;
    locale_t utf8; /* or none, if the system has no such locale */
    bool is_open, in_header;
    uint64_t member_count, header_bytes;
    uint64_t given_bytes;  /* of all members */
    uint64_t member_start; /* of those, the ones before the current member */
    rdblens_error failure;
    size_t tail_len;
    uint8_t tail[ZIP_TAIL_BYTES]; /* the last bytes of a zip so far */
};

static const char *format_name(const struct archive_reader *r)
{
    return r->format == ARCHIVE_ZIP ? "zip" : "tar";
}

static void keep_tail(struct archive_reader *r, struct slice bytes)
{
    size_t fresh = min_u64(bytes.len, sizeof r->tail);
    size_t kept = min_u64(r->tail_len, sizeof r->tail - fresh);
    memmove(r->tail, r->tail + r->tail_len - kept, kept);
    memcpy(r->tail + kept, bytes.data + bytes.len - fresh, fresh);
    r->tail_len = kept + fresh;
}

/* libarchive's read callback. */
static la_ssize_t feed(struct archive *archive, void *reader, const void **data)
{
    (void)archive;
    struct archive_reader *r = reader;
    struct slice bytes = byte_reader_look(r->from, 1);
    byte_reader_skip(r->from, bytes.len);
    *data = bytes.data;
    if (bytes.len == 0)
        return byte_reader_ended_well(r->from, 0, &r->failure) ? 0 : -1;
    if (r->format == ARCHIVE_ZIP)
        keep_tail(r, bytes);
    else if (r->in_header && !sniff_is_zeros(bytes))
        r->header_bytes += bytes.len;
    if (r->header_bytes <= MOST_HEADER_BYTES)
        return (la_ssize_t)bytes.len;
    error_record(&r->failure, RDBLENS_ERR_LIMIT, 0,
                 "the tar archive has a header above the limit of 2 MiB");
    return -1;
}

static bool fail_cut(struct archive_reader *r)
{
    return error_set(&r->failure, RDBLENS_ERR_TRUNCATED, 0,
                     "the %s archive ends too soon: the file is truncated", format_name(r));
}

/* Reads the rest of a zip. Returns the record that ends it, or NULL. */
static const uint8_t *find_zip_end(struct archive_reader *r)
{
    const void *rest = NULL;
    while (feed(r->archive, r, &rest) > 0)
        continue;
    for (size_t after = ZIP_END_BYTES; after <= r->tail_len; after++) {
        const uint8_t *end = r->tail + r->tail_len - after;
        if (memcmp(end, "PK\5\6", 4) == 0 && load_le16(end + 20) <= after - ZIP_END_BYTES)
            return end;
    }
    return NULL;
}

/* Two kinds of good zip give a member's size only after it, in a way that libarchive cannot follow
 * from the front. It takes them for damaged. */
static const char *why_good_zip_failed(struct archive_reader *r, const char *why)
{
    enum { BLOCK_BYTES = 1 << 20 }; /* the failed call drops up to 256 KiB that it had inflated */
    uint64_t given = r->given_bytes - r->member_start;
    if (r->format != ARCHIVE_ZIP || r->member_count == 0 || !why)
        return NULL;
    if (strstr(why, "wrong size") && given + BLOCK_BYTES > UINT32_MAX)
        return "has a member over 4 GiB whose header does not say so, as Java writes it";
    if (strstr(why, "runcated") && given == 0 &&
        strstr(archive_format_name(r->archive), "(bzip)") && find_zip_end(r))
        return "has a member that was compressed with bzip2 and written to a pipe";
    return NULL;
}

/* After a call to libarchive that failed. Only its words tell the causes apart. */
static bool fail(struct archive_reader *r)
{
    const char *why = archive_error_string(r->archive);
    if (archive_errno(r->archive) == ENOMEM || (!why && !r->is_open))
        return error_no_memory(&r->failure);
    const char *quirk = why_good_zip_failed(r, why);
    if (quirk)
        return error_set(&r->failure, RDBLENS_ERR_UNSUPPORTED, 0,
                         "the zip archive %s, which libarchive cannot read as a stream; try: "
                         "unzip -p FILE '*.rdb' | rdblens -",
                         quirk);
    if (why ? strstr(why, "runcated") != NULL : r->from->ended)
        return fail_cut(r);
    if (why && strstr(why, "bad CRC"))
        return error_set(&r->failure, RDBLENS_ERR_CHECKSUM, 0,
                         "the zip archive is damaged: a member's checksum does not match");
    size_t len = 0;
    while (why && why[len] >= ' ' && why[len] <= '~')
        len++;
    return error_set(&r->failure, RDBLENS_ERR_CORRUPT, 0, "the %s archive is damaged%s%.*s",
                     format_name(r), len ? ": " : "", (int)len, len ? why : "");
}

struct archive_reader *archive_reader_open(enum archive_format format, struct byte_reader *from)
{
    struct archive_reader *r = malloc(sizeof *r);
    if (!r)
        return NULL;
    memset(r, 0, offsetof(struct archive_reader, tail));
    r->format = format;
    r->from = from;
    /* libarchive converts names to the locale's encoding, and drops those that do not fit. */
    r->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    r->archive = archive_read_new();
    r->entry = r->archive ? archive_entry_new2(r->archive) : NULL;
    /* A tar is read on past its blocks of zeros, since damage can look like them. */
    if (r->entry &&
        (format == ARCHIVE_ZIP
             ? archive_read_support_format_zip_streamable(r->archive) == ARCHIVE_OK
             : archive_read_support_format_tar(r->archive) == ARCHIVE_OK &&
                   archive_read_set_format_option(r->archive, "tar", "read_concatenated_archives",
                                                  "1") == ARCHIVE_OK))
        return r;
    archive_reader_close(r);
    return NULL;
}

static bool check_zip_end(struct archive_reader *r)
{
    const uint8_t *end = find_zip_end(r);
    if (!end)
        return fail_cut(r);
    /* Zip64 keeps a larger count elsewhere, and older tools let it wrap. */
    uint16_t count = load_le16(end + 10);
    return count == UINT16_MAX || count == (uint16_t)r->member_count ||
           error_set(&r->failure, RDBLENS_ERR_CORRUPT, 0,
                     "the zip archive is damaged: its directory does not match its members");
}

static bool check_tar_end(struct archive_reader *r)
{
    int64_t after_members =
        archive_filter_bytes(r->archive, 0) - archive_read_header_position(r->archive);
    return after_members >= TAR_BLOCK_BYTES || fail_cut(r);
}

/* libarchive sets no limit on the memory of a zip's LZMA, xz or PPMd. It names the method only in
 * words, as in "ZIP 2.0 (deflation)". */
static bool has_bounded_method(struct archive *archive)
{
    static const char *const methods[] = { "(uncompressed)", "(deflation)", "(bzip)", "(zstd)" };
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (strstr(archive_format_name(archive), methods[i]))
            return true;
    return false;
}

static int64_t count_hole_bytes(struct archive_entry *entry)
{
    if (archive_entry_sparse_reset(entry) == 0)
        return 0;
    int64_t holes = archive_entry_size(entry);
    la_int64_t at = 0;
    la_int64_t len = 0;
    while (archive_entry_sparse_next(entry, &at, &len) == ARCHIVE_OK)
        holes -= len;
    return holes;
}

static const char *why_unreadable(const struct archive_reader *r, struct archive_entry *entry)
{
    if (archive_entry_is_encrypted(entry))
        return "is encrypted; try: unzip -p FILE MEMBER | rdblens -";
    if (r->format == ARCHIVE_ZIP && !has_bounded_method(r->archive))
        return "is compressed by a method other than deflate, bzip2 and zstd; try: "
               "7z x -so FILE MEMBER | rdblens -";
    if (count_hole_bytes(entry) > MOST_HOLE_BYTES)
        return "is sparse, with holes above the limit of 4 GiB; try: "
               "tar -xOf FILE MEMBER | rdblens -";
    return NULL;
}

/* archive_read_open does the same, but goes on after a failed allocation. */
static bool start_reading(struct archive_reader *r)
{
    return archive_read_set_read_callback(r->archive, feed) == ARCHIVE_OK &&
           archive_read_set_callback_data(r->archive, r) == ARCHIVE_OK &&
           archive_read_open1(r->archive) == ARCHIVE_OK;
}

static bool read_header(struct archive_reader *r, struct archive_member *member)
{
    if (r->is_open ? archive_read_data_skip(r->archive) != ARCHIVE_OK : !start_reading(r))
        return fail(r);
    r->is_open = r->in_header = true;
    r->header_bytes = 0;
    struct archive_entry *entry = r->entry;
    int result = archive_read_next_header2(r->archive, entry);
    r->in_header = false;
    if (result == ARCHIVE_EOF) {
        (void)(r->format == ARCHIVE_ZIP ? check_zip_end(r) : check_tar_end(r));
        return false;
    }
    /* A warning is about a name's encoding, or an attribute that is of no use here. */
    if (result != ARCHIVE_OK && result != ARCHIVE_WARN)
        return fail(r);
    r->member_count++;
    r->member_start = r->given_bytes;
    const char *path = archive_entry_pathname(entry);
    const char *hard_link = archive_entry_hardlink(entry);
    *member = (struct archive_member){
        .path = path ? path : "(a name that cannot be shown)",
        .link_target = hard_link ? hard_link : archive_entry_symlink(entry),
        .unreadable = why_unreadable(r, entry),
        .is_file = archive_entry_filetype(entry) == AE_IFREG && !hard_link,
        .size_bytes = archive_entry_size(entry) > 0 ? (uint64_t)archive_entry_size(entry) : 0,
    };
    return true;
}

bool archive_reader_next(struct archive_reader *r, struct archive_member *member,
                         rdblens_error *error)
{
    locale_t callers = uselocale(r->utf8);
    bool has_member = !r->failure.code && read_header(r, member);
    (void)uselocale(callers);
    return r->failure.code ? error_pass_on(error, &r->failure, 0) : has_member;
}

/* A header can give a size far past its member's data and list no holes. libarchive then makes up
 * zeros, so holes are also counted as they come. */
static void count_given(struct archive_reader *r, size_t len)
{
    r->given_bytes += len;
    if (r->format == ARCHIVE_TAR && r->given_bytes > r->from->used_bytes + MOST_HOLE_BYTES)
        error_record(&r->failure, RDBLENS_ERR_LIMIT, 0,
                     "the tar archive has holes above the limit of 4 GiB");
}

size_t archive_reader_read(void *reader, uint8_t *out, size_t want, rdblens_error *error)
{
    /* A call that fails drops what it copied, so each is small. */
    enum { STEP_BYTES = 16 * 1024 };
    struct archive_reader *r = reader;
    size_t done = 0;
    while (done < want && !r->failure.code) {
        la_ssize_t got =
            archive_read_data(r->archive, out + done, min_u64(want - done, STEP_BYTES));
        if (got == 0 || (got < 0 && !fail(r)))
            break;
        done += (size_t)got;
        count_given(r, (size_t)got);
    }
    if (done < want && r->failure.code)
        (void)error_pass_on(error, &r->failure, 0);
    return done;
}

void archive_reader_close(struct archive_reader *r)
{
    if (!r)
        return;
    archive_entry_free(r->entry);
    (void)archive_read_free(r->archive);
    if (r->utf8)
        freelocale(r->utf8);
    free(r);
}

#else

struct archive_reader *archive_reader_open(enum archive_format format, struct byte_reader *from)
{
    (void)format, (void)from;
    return NULL;
}

bool archive_reader_next(struct archive_reader *r, struct archive_member *member,
                         rdblens_error *error)
{
    (void)r, (void)member, (void)error;
    return false;
}

size_t archive_reader_read(void *reader, uint8_t *out, size_t want, rdblens_error *error)
{
    (void)reader, (void)out, (void)want, (void)error;
    return 0;
}

void archive_reader_close(struct archive_reader *r)
{
    (void)r;
}

#endif
