/* Recognises other compressors' output, for a better message than "not ours". */
#ifndef CLI_REPORT_FOREIGN_H
#define CLI_REPORT_FOREIGN_H

#include <stddef.h>
#include <stdint.h>

/* The name of the format that starts with these bytes, or NULL. Four bytes are enough. */
const char *foreign_format(const uint8_t *head, size_t bytes);

#endif
