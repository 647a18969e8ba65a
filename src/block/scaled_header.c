#include "block/scaled_header.h"

enum {
    LEAD_BITS = 3,
    INTEGER_SIZE_BITS = 2,
    FIELD_COUNT_BITS = 4,
    DECIMAL_PLACES_BITS = 5,
    BINARY_PLACES_BITS = 6,
};

size_t hf_write_scaled_description(uint8_t *out, const scaled_header *header)
{
    const word_scale *scale = &header->scale;
    bit_writer writer = {0};
    writer.next = out;
    put_bits(&writer, scale->size == 8, 1);
    put_bits(&writer, scale->big_endian, 1);
    put_bits(&writer, header->lead, LEAD_BITS);
    put_bits(&writer, lowest_bit(scale->integer_size), INTEGER_SIZE_BITS);
    put_bits(&writer, scale->fields - 1, FIELD_COUNT_BITS);
    for (unsigned i = 0; i < scale->fields; i++) {
        const field_scale *field = &scale->field[i];
        put_bits(&writer, field->is_float, 1);
        if (field->is_float) {
            put_bits(&writer, field->decimal_places, DECIMAL_PLACES_BITS);
            put_bits(&writer, field->binary_places, BINARY_PLACES_BITS);
        }
        put_word(&writer, field->base, scale->size);
        put_word(&writer, field->factor, scale->size);
    }
    put_bits(&writer, header->has_corrections, 1);
    if (header->has_corrections) {
        put_word(&writer, scale->fill, scale->size);
        put_bits(&writer, header->exceptions, bit_width(header->words));
    }
    return (size_t)(writer.next - out) + (writer.pending_bits > 0);
}

static field_scale read_field(bit_reader *reader, unsigned size)
{
    field_scale field = {.is_float = get_bits(reader, 1)};
    if (field.is_float) {
        field.decimal_places = get_bits(reader, DECIMAL_PLACES_BITS);
        field.binary_places = get_bits(reader, BINARY_PLACES_BITS);
    }
    field.base = get_word(reader, size);
    field.factor = get_word(reader, size);
    return field;
}

static const char *read_description(scaled_header *header, bit_reader *reader, size_t bytes)
{
    word_scale *scale = &header->scale;
    scale->size = get_bits(reader, 1) ? 8 : 4;
    scale->big_endian = get_bits(reader, 1);
    header->lead = get_bits(reader, LEAD_BITS);
    if (header->lead >= scale->size) {
        return "lead out of range";
    }
    if (header->lead + scale->size > bytes) {
        return "no whole word in a scaled block";
    }
    header->words = (bytes - header->lead) / scale->size;
    scale->integer_size = 1U << get_bits(reader, INTEGER_SIZE_BITS);
    if (scale->integer_size > scale->size) {
        return "integers longer than their words";
    }
    scale->fields = get_bits(reader, FIELD_COUNT_BITS) + 1;
    for (unsigned i = 0; i < scale->fields; i++) {
        scale->field[i] = read_field(reader, scale->size);
        if (scale->field[i].decimal_places > max_decimal_places(scale->size)) {
            return "decimal places out of range";
        }
    }
    header->has_corrections = get_bits(reader, 1);
    scale->fill = header->has_corrections ? get_word(reader, scale->size) : 0;
    header->exceptions = header->has_corrections ? get_bits(reader, bit_width(header->words)) : 0;
    if (header->exceptions > most_exceptions(header->words)) {
        return "exception count out of range";
    }
    return get_padding(reader) == 0 ? NULL : "nonzero padding";
}

const char *hf_read_scaled_description(scaled_header *header, bit_reader *reader, size_t bytes)
{
    const char *fault = read_description(header, reader, bytes);
    return reader_overran(reader) ? "header runs past the block" : fault;
}
