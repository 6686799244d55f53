/* Prints the overhead and the cascade runs of each ziplist in a dump: ziplists dump.rdb */
#include <inttypes.h>
#include <stdio.h>

#include <rdblens/rdblens.h>

static bool show(void *error, const rdblens_key *key, const rdblens_packed *packed)
{
    rdblens_ziplist list;
    if (!packed->is_ziplist)
        return true;
    if (rdblens_ziplist_open(&list, packed->data, packed->len, error) != RDBLENS_OK)
        return false;

    size_t payload = 0;
    rdblens_entry entry;
    for (bool more = rdblens_ziplist_first(&list, &entry); more;
         more = rdblens_ziplist_next(&list, &entry))
        payload += entry.payload_bytes;
    /* A name may hold any bytes. */
    for (size_t i = 0; i < key->name_len; i++)
        putchar(key->name[i] >= ' ' && key->name[i] <= '~' ? key->name[i] : '?');
    printf(" node %" PRIu64 ": %zu of %zu bytes are overhead\n", packed->node, list.len - payload,
           list.len);

    rdblens_run_finder finder;
    rdblens_run run;
    rdblens_runs_start(&finder, packed->data, packed->len, packed->has_pairs);
    while (rdblens_runs_next(&finder, &run))
        if (run.entries > 1)
            printf("  a run of %zu entries from entry %zu\n", run.entries, run.first_index);
    return true;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        (void)fputs("usage: ziplists FILE\n", stderr);
        return 2;
    }
    const rdblens_visitor visitor = { show, NULL, NULL };
    rdblens_error error = { 0 };
    rdblens_reader *reader = NULL;
    if (rdblens_open(argv[1], &reader, &error) == RDBLENS_OK)
        rdblens_visit(reader, &visitor, &error, &error);
    rdblens_close(reader);

    if (error.code != RDBLENS_OK)
        (void)fprintf(stderr, "%s: %s\n", argv[1], error.what);
    return error.code == RDBLENS_OK ? 0 : 1;
}
