/*
 * Reads an input here and there, as the library asks. The place is the count of bytes in the
 * endpoints' meter, and a failure is left in their `read_errno`.
 */
#ifndef CLI_FLOW_CURSOR_H
#define CLI_FLOW_CURSOR_H

#include "flow/endpoints.h"

typedef struct cursor {
    endpoints *io;
    off_t origin;      /* Where in its file the input starts. */
    size_t read_bytes; /* The most that the next read takes. */
    bool is_skipping;  /* The system has been told not to read ahead. */
    bool passes_bad_sectors;
    uint64_t bad_end; /* In the input, of the furthest sector that could not be read; or 0. */
} cursor;

/* Call before the first read. Returns false if the input cannot seek. */
bool cursor_start(cursor *at, endpoints *io, bool passes_bad_sectors);

/* Harmless on a cursor of all zeros. */
void cursor_end(cursor *at);

void cursor_seek(cursor *at, uint64_t offset);

/* As read(). With `passes_bad_sectors`, it reports those and gives zeros for them. */
ssize_t cursor_read(cursor *at, uint8_t *buffer, size_t room);

#endif
