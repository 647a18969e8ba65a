#include "block/numbers_header.h"

enum { SIZE_BITS = 2, LEAD_BITS = 3, LAG_COUNT_BITS = 2 };

size_t hf_write_numbers_description(uint8_t *out, const numbers_header *header)
{
    const unsigned count_bits = bit_width(header->words);
    bit_writer writer = {0};
    writer.next = out;
    put_bits(&writer, lowest_bit(header->size), SIZE_BITS);
    put_bits(&writer, header->big_endian, 1);
    put_bits(&writer, header->lead, LEAD_BITS);
    put_bits(&writer, header->lag_count, LAG_COUNT_BITS);
    for (unsigned i = 0; i < header->lag_count; i++) {
        put_bits(&writer, header->lags[i], count_bits);
    }
    put_bits(&writer, header->entries, count_bits);
    put_bits(&writer, header->others, count_bits);
    put_word(&writer, header->common, header->others > 0 ? value_size(header) : 0);
    return (size_t)(writer.next - out) + (writer.pending_bits > 0);
}

static const char *read_fields(numbers_header *header, bit_reader *reader, size_t bytes)
{
    *header = (numbers_header){.size = 1U << get_bits(reader, SIZE_BITS)};
    header->big_endian = get_bits(reader, 1);
    header->lead = get_bits(reader, LEAD_BITS);
    if (header->lead >= header->size) {
        return "lead out of range";
    }
    if (header->lead + header->size > bytes) {
        return "no whole word in a numbers block";
    }
    header->words = (bytes - header->lead) / header->size;
    const unsigned count_bits = bit_width(header->words);

    header->lag_count = get_bits(reader, LAG_COUNT_BITS);
    for (unsigned i = 0; i < header->lag_count; i++) {
        header->lags[i] = get_bits(reader, count_bits);
        if (header->lags[i] == 0 || header->lags[i] >= header->words) {
            return "lag out of range";
        }
    }
    header->entries = get_bits(reader, count_bits);
    if (header->entries > (header->size == 1 ? 0 : min_size(header->words, MAX_ENTRIES))) {
        return "table size out of range";
    }
    header->others = get_bits(reader, count_bits);
    if (header->others > header->words) {
        return "mask count out of range";
    }
    header->common = get_word(reader, header->others > 0 ? value_size(header) : 0);
    return get_padding(reader) == 0 ? NULL : "nonzero padding";
}

const char *hf_read_numbers_description(numbers_header *header, bit_reader *reader, size_t bytes)
{
    const char *fault = read_fields(header, reader, bytes);
    return reader_overran(reader) ? "header runs past the block" : fault;
}
