/*
 * The integers are decoded into the end of the output, from where scaling them fills it from the
 * front. The scratch then holds the corrections, the exceptions, and what decoding those needs. For
 * n bytes that is at most n/4 + n/2 + 33/16 (n/2), which is less than the integers may need.
 */
#include "block/scaled.h"

#include "block/numbers.h"
#include "block/scratch.h"

/* Returns whether there is exactly one exception for each mark. */
static bool restore_exceptions(uint8_t *words, const scaled_header *header,
                               const uint8_t *corrections, const uint8_t *exceptions)
{
    const unsigned size = header->scale.size;
    const uint8_t *const end = corrections + header->words;
    size_t restored = 0;
    for (const uint8_t *mark = find_byte(corrections, end, EXCEPTION_MARK); mark < end;
         mark = find_byte(mark + 1, end, EXCEPTION_MARK)) {
        if (restored == header->exceptions) {
            return false;
        }
        copy_long_word(words + (size_t)(mark - corrections) * size, exceptions + restored++ * size,
                       size);
    }
    return restored == header->exceptions;
}

/* Without `words`, reads only the descriptions. */
static const char *read_words(body_reader *body, uint8_t *words, const scaled_header *header,
                              uint8_t *scratch)
{
    const word_scale *scale = &header->scale;
    uint8_t *integers = NULL;
    uint8_t *corrections = NULL;
    uint8_t *exceptions = NULL;
    uint8_t *spare = NULL;
    if (words != NULL) {
        integers = words + header->words * (scale->size - scale->integer_size);
        corrections = next_cache_line(scratch);
        exceptions = next_cache_line(corrections + header->words);
        spare = exceptions + header->exceptions * scale->size;
    }
    const char *fault =
        hf_read_numbers(body, integers, header->words * scale->integer_size, scratch);
    if (fault == NULL) {
        fault =
            hf_read_listed(body, corrections, header->has_corrections ? header->words : 0, spare);
    }
    if (fault == NULL) {
        fault = hf_read_listed(body, exceptions, header->exceptions * scale->size, spare);
    }
    if (fault != NULL || words == NULL) {
        return fault;
    }
    body->kernels->undo_scale(words, integers, header->has_corrections ? corrections : NULL,
                              header->words, scale);
    return !header->has_corrections || restore_exceptions(words, header, corrections, exceptions)
               ? NULL
               : "corrections do not match the exceptions";
}

const char *hf_read_scaled(body_reader *body, uint8_t *out, size_t bytes, uint8_t *scratch)
{
    const body_reader start = *body;
    scaled_header header;
    bit_reader reader = {body->next, body->left, 0};
    body->descriptions++;
    const char *fault = hf_read_scaled_description(&header, &reader, bytes);
    if (fault == NULL) {
        pass_header_bytes(body, reader.position / 8);
        fault = hf_read_edges(body, out, bytes, header.lead, header.scale.size);
    }
    if (fault == NULL) {
        fault = read_words(body, out != NULL ? out + header.lead : NULL, &header, scratch);
    }
    if (fault == NULL && out != NULL) {
        /* Different integers can make the same word, so all of the body counts as header. */
        body->crc = body->kernels->crc32c(start.crc, start.next, start.left);
        hf_report_scaled(body->report, &header);
    }
    return fault;
}
