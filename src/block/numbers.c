/*
 * Every step is undone in the output itself. Ranks lie at the end of it, from where looking them up
 * fills it from the front. The scratch has the table, the bitmap, and then what an array needs.
 */
#include "block/numbers.h"

#include "block/scratch.h"

typedef struct number_places {
    uint8_t *table, *bitmap, *values;
    uint8_t *spare; /* For decoding an array, and then for the mask's others. */
} number_places;

/* Words of one byte have the longest bitmap, but no table. */
size_t hf_numbers_scratch_bytes(size_t bytes)
{
    const size_t bitmap = divide_up(bytes, 8);
    const size_t with_table =
        min_size(bytes, (size_t)MAX_ENTRIES * MAX_WORD_BYTES) + divide_up(bitmap, 2);
    return (with_table > bitmap ? with_table : bitmap) + 3 * (size_t)CACHE_LINE +
           hf_array_scratch_bytes(bytes);
}

static number_places place_numbers(const numbers_header *header, uint8_t *out, uint8_t *scratch)
{
    number_places places;
    places.table = next_cache_line(scratch);
    places.bitmap = next_cache_line(places.table + header->entries * header->size);
    places.spare = next_cache_line(places.bitmap + divide_up(header->words, 8));
    places.values = out + header->lead + header->words * (header->size - value_size(header));
    return places;
}

/* Turns the differences into words, in the block's byte order. Returns whether they rise. */
static ALWAYS_INLINE bool sum_table(uint8_t *table, size_t entries, bool big_endian, unsigned size)
{
    bool rises = true;
    uint64_t entry = 0;
    for (size_t i = 0; i < entries; i++) {
        const uint64_t next = (entry + load_word(table + i * size, size)) & largest_word(size);
        rises &= next > entry || i == 0;
        entry = next;
        store_word(table + i * size, big_endian ? reverse_word(entry, size) : entry, size);
    }
    return rises;
}

static const char *read_arrays(body_reader *body, const numbers_header *header,
                               number_places places)
{
    const size_t table_bytes = header->entries * header->size;
    const char *fault = hf_read_listed(body, places.table, table_bytes, places.spare);
    if (fault != NULL) {
        return fault;
    }
    if (places.table != NULL) {
        body->crc = body->kernels->crc32c(body->crc, places.table, table_bytes);
    }
    const bool is_masked = header->others > 0;
    fault = hf_read_listed(body, places.bitmap, is_masked ? divide_up(header->words, 8) : 0,
                           places.spare);
    return fault != NULL
               ? fault
               : hf_read_listed(body, places.values,
                                (is_masked ? header->others : header->words) * value_size(header),
                                places.spare);
}

static const char *undo_steps(uint8_t *words, const numbers_header *header, number_places places,
                              const kernel_table *kernels)
{
    const word_steps steps = steps_of(header);
    const size_t bytes = header->words * steps.size;
    const size_t other_bytes = header->others * steps.size;
    if (other_bytes > 0 &&
        !kernels->spread(places.values, bytes, places.bitmap,
                         memcpy(places.spare, places.values, other_bytes), other_bytes,
                         (common_word){header->common, steps.size})) {
        return "bitmap does not match the other values";
    }
    kernels->undo_steps(places.values, bytes, &steps);
    if (header->entries == 0) {
        return NULL;
    }
    if (!WITH_SIZE(header->size, sum_table, places.table, header->entries, header->big_endian)) {
        return "table out of order";
    }
    return kernels->look_up(words, places.values, header->words, places.table, header->entries,
                            header->size)
               ? NULL
               : "rank beyond the table";
}

const char *hf_read_numbers(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch)
{
    numbers_header header;
    bit_reader reader = {body->next, body->left, 0};
    body->descriptions++;
    const char *fault = hf_read_numbers_description(&header, &reader, bytes);
    if (fault != NULL) {
        return fault;
    }
    pass_header_bytes(body, reader.position / 8);

    fault = hf_read_edges(body, out, bytes, header.lead, header.size);
    if (fault != NULL || out == NULL) {
        return fault != NULL ? fault : read_arrays(body, &header, (number_places){0});
    }
    const number_places places = place_numbers(&header, out, scratch);
    fault = read_arrays(body, &header, places);
    if (fault != NULL) {
        return fault;
    }
    hf_report_numbers(body->report, &header);
    return undo_steps(out + header.lead, &header, places, body->kernels);
}
