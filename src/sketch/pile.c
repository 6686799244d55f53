/* The place of a pile's next block is set aside when the one before is written. So each block says
 * where the next one is, and no list of them grows in memory. */
#include "sketch/pile.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

enum { LENGTH_BYTES = 2 };

struct pile_block {
    uint64_t next; /* 0 in the last */
    uint64_t len;
    uint8_t records[PILE_BLOCK_BYTES - 2 * sizeof(uint64_t)]; /* each after its length */
};

static bool transfer(struct pile *pile, struct pile_file *file, bool writes, rdblens_error *error)
{
    if (!file->spool.file && !spool_add(&file->spool, slice_of(""), error))
        return false;
    int fd = fileno(file->spool.file);
    uint8_t *bytes = (uint8_t *)pile->block;
    for (size_t done = 0; done < PILE_BLOCK_BYTES;) {
        off_t at = (off_t)((pile->place - 1) * PILE_BLOCK_BYTES + done);
        size_t left = PILE_BLOCK_BYTES - done;
        ssize_t got =
            writes ? pwrite(fd, bytes + done, left, at) : pread(fd, bytes + done, left, at);
        if (got > 0)
            done += (size_t)got;
        else if (got == 0 || errno != EINTR)
            return error_system(error, RDBLENS_NO_OFFSET,
                                "cannot use a temporary file (see TMPDIR)", got ? errno : EIO);
    }
    return true;
}

static bool start_block(struct pile *pile, struct pile_file *file, rdblens_error *error)
{
    if (!pile->block)
        return (pile->block = calloc(1, sizeof *pile->block)) || error_no_memory(error);
    if (!pile->first)
        pile->first = pile->place = ++file->blocks;
    pile->block->next = ++file->blocks;
    if (!transfer(pile, file, true, error))
        return false;
    pile->place = pile->block->next;
    pile->block->next = pile->block->len = 0;
    return true;
}

uint8_t *pile_add(struct pile *pile, struct pile_file *file, size_t len, rdblens_error *error)
{
    bool fits = pile->block && pile->block->len + LENGTH_BYTES + len <= sizeof pile->block->records;
    if (UNLIKELY(!fits) && !start_block(pile, file, error))
        return NULL;
    uint8_t *room = pile->block->records + pile->block->len;
    store_le(room, len, LENGTH_BYTES);
    pile->block->len += LENGTH_BYTES + len;
    return room + LENGTH_BYTES;
}

static bool load_block(struct pile *pile, struct pile_file *file, uint64_t place,
                       rdblens_error *error)
{
    pile->place = place;
    pile->read = 0;
    return transfer(pile, file, false, error);
}

bool pile_rewind(struct pile *pile, struct pile_file *file, rdblens_error *error)
{
    return !pile->first ||
           (transfer(pile, file, true, error) && load_block(pile, file, pile->first, error));
}

bool pile_next(struct pile *pile, struct pile_file *file, struct slice *record,
               rdblens_error *error)
{
    const struct pile_block *block = pile->block;
    *record = (struct slice){ 0 };
    if (!block || (pile->read == block->len && !block->next))
        return true;
    if (pile->read == block->len && !load_block(pile, file, block->next, error))
        return false;
    const uint8_t *start = block->records + pile->read;
    *record = (struct slice){ start + LENGTH_BYTES, load_le16(start) };
    pile->read += LENGTH_BYTES + record->len;
    return true;
}

void pile_free(struct pile *pile)
{
    free(pile->block);
    *pile = (struct pile){ 0 };
}

void pile_file_free(struct pile_file *file)
{
    spool_drop(&file->spool);
    file->blocks = 0;
}
