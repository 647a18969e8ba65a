#include "flow/cursor.h"

#include "report/message.h"
#include "system/extras.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum {
    /* Most seeks are for one prefix. If more is wanted, the reads grow quickly. */
    FIRST_READ_BYTES = 256,
    READ_GROWTH = 8,
    SECTOR_BYTES = 4096,
    /* Reading ahead is turned off by a hop this long, and on again by reads that have grown so. */
    LONG_HOP_BYTES = 16 * 1024,
    LONG_READ_BYTES = 256 * 1024
};

bool cursor_start(cursor *at, endpoints *io, bool passes_bad_sectors)
{
    const mode_t mode = io->in->status.st_mode;
    *at = (cursor){
        .io = io,
        .origin = S_ISREG(mode) || S_ISBLK(mode) ? lseek(io->in->fd, 0, SEEK_CUR) : -1,
        .read_bytes = FIRST_READ_BYTES,
        .passes_bad_sectors = passes_bad_sectors,
    };
    return at->origin >= 0;
}

static size_t smaller(size_t a, uint64_t b)
{
    return a < b ? a : (size_t)b;
}

static void set_skipping(cursor *at, bool is_skipping)
{
    if (is_skipping != at->is_skipping) {
        at->is_skipping = is_skipping;
        extras_set_read_ahead(at->io->in->fd, !is_skipping);
    }
}

/* Standard input is shared, and so is this setting. */
void cursor_end(cursor *at)
{
    set_skipping(at, false);
}

void cursor_seek(cursor *at, uint64_t offset)
{
    if (offset >= at->io->meter.bytes_in + LONG_HOP_BYTES) {
        set_skipping(at, true);
    }
    at->io->meter.bytes_in = offset;
    at->read_bytes = FIRST_READ_BYTES;
}

static ssize_t read_at(int fd, uint8_t *buffer, size_t room, off_t position)
{
    ssize_t count = 0;
    do {
        count = pread(fd, buffer, room, position);
    } while (count < 0 && errno == EINTR);
    return count;
}

/* A large read may fail for a sector far into it, so the first sector gets a try of its own. */
static ssize_t read_sector(cursor *at, uint8_t *buffer, size_t room, off_t position)
{
    const source *in = at->io->in;
    const off_t size = lseek(in->fd, 0, SEEK_END);
    if (size <= position) {
        return size < 0 ? -1 : 0;
    }
    room = smaller(room, (uint64_t)(SECTOR_BYTES - position % SECTOR_BYTES));
    room = smaller(room, (uint64_t)(size - position));
    const ssize_t count = read_at(in->fd, buffer, room, position);
    if (count >= 0 || errno != EIO) {
        return count;
    }
    /* One message does for a stretch of sectors, also if it is read again. */
    const uint64_t offset = (uint64_t)(position - at->origin);
    if (at->bad_end == 0 || offset > at->bad_end) {
        fail(in->place.path, "read error at byte %" PRIu64 ": %s", offset, strerror(EIO));
    }
    at->bad_end = offset + room > at->bad_end ? offset + room : at->bad_end;
    memset(buffer, 0, room);
    return (ssize_t)room;
}

ssize_t cursor_read(cursor *at, uint8_t *buffer, size_t room)
{
    endpoints *io = at->io;
    const off_t position = at->origin + (off_t)io->meter.bytes_in;
    if (at->read_bytes >= LONG_READ_BYTES) {
        set_skipping(at, false);
    }
    ssize_t count = read_at(io->in->fd, buffer, smaller(room, at->read_bytes), position);
    if (count < 0 && errno == EIO && at->passes_bad_sectors) {
        count = read_sector(at, buffer, room, position);
    }
    if (count < 0) {
        io->read_errno = errno;
        return count;
    }
    if (count == 0) {
        (void)lseek(io->in->fd, 0, SEEK_END); /* As plain reads would have left it. */
    }
    at->read_bytes *= at->read_bytes < room ? READ_GROWTH : 1;
    io->meter.bytes_in += (size_t)count;
    progress_update(&io->meter);
    return count;
}
