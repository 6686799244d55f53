/* Lists the keys of a dump that take at least a given size: big_keys dump.rdb 64kb */
#include <inttypes.h>
#include <stdio.h>

#include <rdblens/rdblens.h>

int main(int argc, char **argv)
{
    if (argc != 3) {
        (void)fputs("usage: big_keys FILE SIZE\n", stderr);
        return 2;
    }
    rdblens_error error = { 0 };
    rdblens_reader *reader = NULL;
    const rdblens_key *key = NULL;

    if (rdblens_open(argv[1], &reader, &error) == RDBLENS_OK &&
        rdblens_set(reader, "min-bytes", argv[2], &error) == RDBLENS_OK) {
        while (rdblens_next(reader, &key, &error) == RDBLENS_OK) {
            printf("%" PRIu64 " %s ", key->bytes, key->type);
            /* A name may hold any bytes. */
            for (size_t i = 0; i < key->name_len; i++)
                putchar(key->name[i] >= ' ' && key->name[i] <= '~' ? key->name[i] : '?');
            putchar('\n');
        }
    }
    rdblens_close(reader);

    if (error.code != RDBLENS_OK)
        (void)fprintf(stderr, "%s: %s\n", argv[1], error.what);
    return error.code == RDBLENS_OK ? 0 : 1;
}
