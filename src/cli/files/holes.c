#include "files/holes.h"

#include "system/descriptor.h"
#include "system/extras.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { STAT_BLOCK_BYTES = 512, HOLE_BYTES_MIN = 1 << 20 };

hole_reader holes_start(const source *in)
{
    const struct stat *file = &in->status;
    const off_t unstored = file->st_size - (off_t)file->st_blocks * STAT_BLOCK_BYTES;
    return (hole_reader){in->fd, S_ISREG(file->st_mode) && unstored >= HOLE_BYTES_MIN, 0};
}

/* Moves past the hole that the descriptor is in, and returns its length; or -1, without moving. */
static off_t pass_hole(int fd)
{
    /* The size is taken first: whatever is appended after that lies beyond it. */
    struct stat file;
    const off_t start = lseek(fd, 0, SEEK_CUR);
    if (start < 0 || fstat(fd, &file) != 0) {
        return -1;
    }
    off_t end = extras_seek_data(fd, start);
    if (end < 0 && errno == ENXIO) {
        end = file.st_size > start ? lseek(fd, file.st_size, SEEK_SET) : start;
    }
    return end < 0 ? -1 : end - start;
}

ssize_t holes_read(hole_reader *reader, uint8_t *buffer, size_t room)
{
    if (reader->seeks_holes && reader->zeros == 0) {
        const off_t length = pass_hole(reader->fd);
        reader->seeks_holes = length >= 0;
        reader->zeros = length > 0 ? (uint64_t)length : 0;
    }
    if (reader->zeros == 0) {
        return descriptor_read_some(reader->fd, buffer, room);
    }
    const size_t count = reader->zeros < room ? (size_t)reader->zeros : room;
    memset(buffer, 0, count);
    reader->zeros -= count;
    return (ssize_t)count;
}
