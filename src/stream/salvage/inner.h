/*
 * Looks for another file's units in the data of verified blocks. A unit of a stored file may lie
 * across the edge of a damaged block, and so partly in a verified one. If it verifies once its two
 * pieces are joined, its checksum proves that the run next to it belongs to that file.
 */
#ifndef HF_SALVAGE_INNER_H
#define HF_SALVAGE_INNER_H

#include "stream/salvage/units.h"

bool hf_holds_stream_header(const uint8_t *data, size_t bytes);

/* Whether the unit that ends `broken` goes on in `block`, which the reader has just verified. */
hf_status hf_goes_on_inside(unit_reader *reader, const run *broken, const unit *block, bool *does);

/* Whether the unit before `found` begins in `block`, which is the last before the damage. */
hf_status hf_begins_inside(unit_reader *reader, const unit *block, const unit *found, bool *does);

#endif
