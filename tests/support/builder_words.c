/* The builder's numbers blocks and scaled blocks. */
#include "builder_parts.h"

void free_array_plan(array_plan *array)
{
    for (unsigned i = 0; i < array->width; i++) {
        free_plane_plan(&array->planes[i]);
    }
    array->width = 0;
}

void free_numbers_plan(numbers_plan *plan)
{
    free_array_plan(&plan->table);
    free_array_plan(&plan->bitmap);
    free_array_plan(&plan->values);
    free_blob(&plan->content);
}

void free_scaled_plan(scaled_plan *plan)
{
    free_numbers_plan(&plan->integers);
    free_array_plan(&plan->corrections);
    free_array_plan(&plan->exceptions);
    free_blob(&plan->content);
}

static void put_word(bit_string *description, uint64_t word, unsigned bytes)
{
    while (bytes-- > 0) {
        put(description, (uint8_t)(word >> 8 * bytes), 8);
    }
}

static void put_edges(blob *body, blob content, unsigned lead_bytes, unsigned tail_bytes)
{
    append(body, slice(content, 0, lead_bytes));
    append(body, slice(content, content.size - tail_bytes, content.size));
}

static void put_array(blob *header, blob *body, const array_plan *array)
{
    if (array->width > 0) {
        put_extended_body(header, body, array->planes, array->width);
    }
}

static bool frame_if_legal(builder *file, hf_kind kind, blob *header, blob body, blob content)
{
    if (body.size > content.size + MOST_SURPLUS) {
        return false;
    }
    frame_prefix_last(file, kind, header, body, content);
    return true;
}

static blob describe_numbers(const numbers_shape *shape)
{
    const unsigned field_bits = digits(shape->words);
    bit_string description = {0};
    put(&description, digits(shape->word_bytes) - 1, 2);
    put(&description, shape->big_endian, 1);
    put(&description, shape->lead_bytes, 3);
    put(&description, shape->lag_count, 2);
    for (unsigned i = 0; i < shape->lag_count; i++) {
        put(&description, shape->lags[i], field_bits);
    }
    put(&description, shape->entries, field_bits);
    put(&description, shape->count, field_bits);
    put_word(&description, shape->common, shape->count > 0 ? value_bytes_of(shape) : 0);
    return description.bytes;
}

static void put_numbers_body(blob *header, blob *body, const numbers_plan *plan)
{
    const numbers_shape *shape = &plan->shape;
    REQUIRE(plan->content.size == decoded_bytes_of(shape));
    SCOPED(blob) description = describe_numbers(shape);
    append(header, description);
    append(body, description);
    put_edges(body, plan->content, shape->lead_bytes, shape->tail_bytes);
    put_array(header, body, &plan->table);
    SCOPED(blob) steps = interleave(plan->table.planes, plan->table.width);
    append(header, steps);
    put_array(header, body, &plan->bitmap);
    put_array(header, body, &plan->values);
}

bool add_numbers_block(builder *file, const numbers_plan *plan)
{
    SCOPED(blob) header = {0};
    SCOPED(blob) body = {0};
    put_numbers_body(&header, &body, plan);
    return frame_if_legal(file, NUMBERS_KIND, &header, body, plan->content);
}

static blob describe_scaled(const scaled_shape *shape)
{
    bit_string description = {0};
    put(&description, shape->word_bytes == 8, 1);
    put(&description, shape->big_endian, 1);
    put(&description, shape->lead_bytes, 3);
    put(&description, digits(shape->integer_bytes) - 1, 2);
    put(&description, shape->field_count - 1, 4);
    for (unsigned i = 0; i < shape->field_count; i++) {
        const hf_scaled_field *field = &shape->fields[i];
        put(&description, field->is_float != 0, 1);
        if (field->is_float) {
            put(&description, (uint64_t)field->decimal_places, 5);
            put(&description, (uint64_t)field->binary_places, 6);
        }
        put_word(&description, field->base, shape->word_bytes);
        put_word(&description, field->factor, shape->word_bytes);
    }
    put(&description, shape->corrected, 1);
    if (shape->corrected) {
        put_word(&description, shape->fill, shape->word_bytes);
        put(&description, shape->count, digits(shape->words));
    }
    return description.bytes;
}

bool add_scaled_block(builder *file, const scaled_plan *plan)
{
    SCOPED(blob) body = describe_scaled(&plan->shape);
    SCOPED(blob) descriptions = {0};
    put_edges(&body, plan->content, plan->shape.lead_bytes, plan->shape.tail_bytes);
    put_numbers_body(&descriptions, &body, &plan->integers);
    put_array(&descriptions, &body, &plan->corrections);
    put_array(&descriptions, &body, &plan->exceptions);
    SCOPED(blob) header = copy_of(body);
    return frame_if_legal(file, SCALED_KIND, &header, body, plan->content);
}
