/* The planes of an extended block: each is made sparse where that pays, and so on within it. */
#ifndef HF_ENCODE_WRITE_SPARSE_H
#define HF_ENCODE_WRITE_SPARSE_H

#include "encode/write/plan.h"

/* How large `scratch.sparse` must be for a plane of this size. */
size_t hf_sparse_scratch_bytes(size_t plane_bytes);

/* Whether the plane is worth trying as a sparse one. `is_split` if it is not all of the data. */
bool hf_looks_sparse(const counted_plane *plane, bool is_split, const encoder *coder);

/*
 * Adds a plane with a description of its own. With `try_sparse`, it is sparse if that is smaller.
 * Returns whether there was room.
 */
bool hf_add_best_plane(block_writer *writer, counted_plane *plane, bool try_sparse,
                       const encoder *coder);

#endif
