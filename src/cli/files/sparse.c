#include "files/sparse.h"

#include "system/descriptor.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum {
    CELL_BYTES = 64,      /* Zeros are sought a cache line at a time. */
    HOLE_BYTES_MIN = 8192 /* Spans a whole 4 KiB block of the file, wherever it starts. */
};

typedef struct span {
    size_t start;
    size_t end;
} span;

bool sparse_suits(int fd)
{
    const int flags = fcntl(fd, F_GETFL);
    struct stat status;
    return flags >= 0 && (flags & (O_ACCMODE | O_APPEND)) == O_WRONLY && fstat(fd, &status) == 0 &&
           S_ISREG(status.st_mode) && lseek(fd, 0, SEEK_CUR) >= status.st_size;
}

static bool is_zero_cell(const uint8_t *cell)
{
    uint64_t any = 0;
    for (size_t at = 0; at < CELL_BYTES; at += sizeof any) {
        uint64_t word;
        memcpy(&word, cell + at, sizeof word);
        any |= word;
    }
    return any == 0;
}

/* The zeros on both sides of `at`: whole cells, and what is left over at the end of the data. */
static span zeros_around(const uint8_t *data, size_t bytes, size_t at)
{
    static const uint8_t zeros[CELL_BYTES];
    span run = {at, at};
    while (bytes - run.end >= CELL_BYTES && is_zero_cell(data + run.end)) {
        run.end += CELL_BYTES;
    }
    if (bytes - run.end < CELL_BYTES && memcmp(data + run.end, zeros, bytes - run.end) == 0) {
        run.end = bytes;
    }
    while (run.end > at && run.start >= CELL_BYTES && is_zero_cell(data + run.start - CELL_BYTES)) {
        run.start -= CELL_BYTES;
    }
    return run;
}

/*
 * The first run that is worth a hole, or an empty one at the end. Any run that is long enough
 * covers one of the cells that are tried, so dense data is hardly read. Data that is all zeros
 * counts however short it is, since more may follow.
 */
static span find_hole(const uint8_t *data, size_t bytes)
{
    for (size_t at = 0; at < bytes; at += HOLE_BYTES_MIN) {
        const span run = zeros_around(data, bytes, at);
        if (run.end - run.start >= HOLE_BYTES_MIN || run.end - run.start == bytes) {
            return run;
        }
    }
    return (span){bytes, bytes};
}

static bool write_densely(sparse_file *file, const uint8_t *data, size_t bytes)
{
    if (bytes > 0) {
        file->hole_end = 0;
    }
    return descriptor_write(file->fd, data, bytes);
}

static bool skip(sparse_file *file, const uint8_t *zeros, size_t bytes)
{
    if (bytes == 0) {
        return true;
    }
    const off_t end = lseek(file->fd, (off_t)bytes, SEEK_CUR);
    if (end <= 0) {
        return write_densely(file, zeros, bytes);
    }
    file->hole_end = end;
    return true;
}

bool sparse_write(sparse_file *file, const uint8_t *data, size_t bytes)
{
    while (bytes > 0) {
        const span hole = find_hole(data, bytes);
        if (!write_densely(file, data, hole.start) ||
            !skip(file, data + hole.start, hole.end - hole.start)) {
            return false;
        }
        data += hole.end;
        bytes -= hole.end;
    }
    return true;
}

bool sparse_catch_up(sparse_file *file)
{
    struct stat status;
    return file->hole_end == 0 ||
           (fstat(file->fd, &status) == 0 && status.st_size < file->hole_end &&
            ftruncate(file->fd, file->hole_end) == 0) ||
           sparse_finish(file);
}

/* Writes the hole's last byte. Truncating could cut off what shares the file, such as a message. */
bool sparse_finish(sparse_file *file)
{
    while (file->hole_end > 0) {
        const ssize_t count = pwrite(file->fd, "", 1, file->hole_end - 1);
        if (count > 0) {
            file->hole_end = 0;
        } else if (count == 0) {
            errno = ENOSPC;
            return false;
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}
