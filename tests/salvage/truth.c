#include "truth.h"

const unsigned inputs[2] = {PIPE, FILE_INPUT};

void free_victim(victim *self)
{
    free_specimen(&self->sample);
}

void add_nest(specimen *sample, dice *rng, size_t inner_blocks)
{
    SCOPED(blob) plain = {0};
    while (plain.size < 60 * KIB) {
        SCOPED(blob) content = make_sample(roll_word(rng), SAMPLE_NOISE, inner_blocks * KIB);
        SCOPED(blob) inner = compressed(content, &(hf_options){.block_size = KIB});
        append_sample(&plain, rng, SAMPLE_NOISE, 300);
        append(&plain, inner);
    }
    add_stream(sample, plain, &(hf_options){.level = 1, .block_size = 8 * KIB});
}

void restore(victim *self)
{
    heal(&self->sample);
    self->shift_count = 0;
    self->is_resumed = false;
}

void edit(victim *self, size_t from, size_t to, blob with)
{
    const ptrdiff_t shift = (ptrdiff_t)with.size - (ptrdiff_t)(to - from);
    replace(&self->sample, from, to, with);
    if (shift != 0) {
        const size_t count = self->shift_count;
        g_assert_cmpuint(2 * count + 1, <=, COUNT_OF(self->shifts));
        for (size_t i = 0; i <= count; i++) {
            self->shifts[count + i] = shift + (i < count ? self->shifts[i] : 0);
        }
        self->shift_count = 2 * count + 1;
    }
}

void zero_out(victim *self, size_t from, size_t bytes)
{
    const blob copy = self->sample.copy;
    memset(copy.data + from, 0, smaller(bytes, copy.size - from));
}

void flip(victim *self, size_t at, unsigned bit)
{
    self->sample.copy.data[at] ^= (uint8_t)(1U << bit);
}

void resume(victim *self, size_t stop, size_t from)
{
    self->is_resumed = true;
    edit(self, stop, stop, slice(self->sample.copy, from, stop));
}

/* Whether the copy has these bytes of the file. Gives their first and last places. */
static bool find_copies(const victim *self, size_t from, size_t to, size_t places[2])
{
    const specimen *sample = &self->sample;
    places[0] = SIZE_MAX;
    places[1] = 0;
    for (size_t i = 0; i <= self->shift_count; i++) {
        const size_t at = from + (size_t)(i < self->shift_count ? self->shifts[i] : 0);
        if (at < sample->copy.size && to - from <= sample->copy.size - at &&
            memcmp(sample->copy.data + at, sample->file.data + from, to - from) == 0) {
            places[0] = MIN(places[0], at);
            places[1] = MAX(places[1], at);
        }
    }
    return places[0] != SIZE_MAX;
}

/*
 * Whether all of a block is there, but in two parts, or parted from its link. Then it may be
 * mended, or verified with a link from elsewhere, or lost.
 */
static bool is_parted(const victim *self, const mapped_block *block)
{
    size_t places[2];
    size_t low = block->at;
    for (size_t high = block->end + 1; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        *(find_copies(self, block->at, middle, places) ? &low : &high) = middle;
    }
    return low == block->end || (low > block->at && find_copies(self, low, block->end, places));
}

/* A block that can be verified. */
typedef struct survivor {
    const mapped_block *block;
    size_t places[2]; /* Of its first and last copies. */
    bool is_parted;
    bool is_output;
    bool is_amid_extra; /* Its bytes are in output that also has repeated or foreign data. */
} survivor;

static GArray *find_survivors(const victim *self)
{
    GArray *found = g_array_sized_new(FALSE, FALSE, sizeof(survivor), 1); /* Never NULL data. */
    size_t linked_from = SIZE_MAX; /* Where the block before first stands, if it is verified. */
    for (size_t i = 0; i < self->sample.count; i++) {
        const mapped_block *block = &self->sample.blocks[i];
        survivor one = {.block = block};
        size_t with_link[2];
        const bool is_verified =
            find_copies(self, block->at, block->end, one.places) &&
            (block->is_first || linked_from < one.places[1] ||
             find_copies(self, block->at - CHECKSUM_SIZE, block->end, with_link));
        linked_from = is_verified ? one.places[0] : SIZE_MAX;
        one.is_parted = !is_verified && is_parted(self, block);
        if (is_verified || one.is_parted) {
            g_array_append_val(found, one);
        }
    }
    return found;
}

typedef struct walk {
    const specimen *sample;
    const salvage *got;
    survivor *all;
    size_t count;
    size_t next;    /* The survivor that is due. */
    size_t reached; /* In the original, or SIZE_MAX after repeated or foreign data. */
    rescue result;
} walk;

/* What the losses between two stretches of data say of the second. */
typedef struct notice {
    size_t losses, zeros, in_end;
    bool is_inexact, may_repeat;
} notice;

static blob plain_of(const walk *self, const mapped_block *block)
{
    return slice(self->sample->plain, block->out_offset, block->out_offset + block->out_bytes);
}

/* Returns the survivor after those from `first` on that make up the data, or 0 if they do not. */
static size_t match_blocks(const walk *self, size_t first, blob data)
{
    for (size_t i = first; i < self->count && !self->all[i].is_output; i++) {
        const blob plain = plain_of(self, self->all[i].block);
        if (!starts_with(data, plain)) {
            break;
        }
        data = slice(data, plain.size, data.size);
        if (data.size == 0) {
            return i + 1;
        }
    }
    return 0;
}

/* Whether the data is survivors, in whatever order. Notes those that it holds. */
static bool take_survivors(walk *self, blob data)
{
    for (survivor *one = self->all; one < self->all + self->count; one++) {
        const blob plain = plain_of(self, one->block);
        one->is_amid_extra |= memmem(data.data, data.size, plain.data, plain.size) != NULL;
    }
    SCOPED(blob) marks = {0};
    uint8_t *is_boundary = extend(&marks, data.size + 1);
    is_boundary[0] = true;
    for (size_t at = 0; at < data.size; at++) {
        for (size_t i = 0; is_boundary[at] && i < self->count; i++) {
            const blob plain = plain_of(self, self->all[i].block);
            if (starts_with(slice(data, at, data.size), plain)) {
                is_boundary[at + plain.size] = true;
            }
        }
    }
    return is_boundary[data.size];
}

static void check_size(const walk *self, const notice *said, size_t next_offset)
{
    if (said->losses > 0 && !said->is_inexact && self->reached != SIZE_MAX) {
        g_assert_cmpuint(self->reached, <=, next_offset);
        g_assert_cmpuint(said->zeros, ==, next_offset - self->reached);
    }
}

/* Zeros between two streams pass for padding, with a warning. */
static bool follows_padding(const walk *self, const survivor *one)
{
    const uint8_t *header = self->sample->copy.data - HEADER_SIZE;
    return self->got->gap_bytes > 0 && one->block->is_first &&
           (header[one->places[0] - 1] == 0 || header[one->places[1] - 1] == 0);
}

/* Blocks may hold the same data. Then the one that stands nearest after the loss is meant. */
typedef enum distance { RIGHT_THERE, FURTHER_ON, PASSED_OVER, DISTANCES } distance;

static distance distance_of(const survivor *one, size_t in_end)
{
    const size_t framing = one->block->is_first ? END_SIZE + HEADER_SIZE : 0;
    if (!one->is_parted &&
        (one->places[0] - in_end <= framing || one->places[1] - in_end <= framing)) {
        return RIGHT_THERE;
    }
    return one->is_parted || one->places[1] > in_end ? FURTHER_ON : PASSED_OVER;
}

/* For the output between two losses. The losses right before it must tell the truth about it. */
static void check_data(walk *self, const notice *said, size_t at, size_t end)
{
    const blob data = slice(self->got->result.output, at, end);
    size_t first = 0;
    size_t after = 0;
    /* What may be a repeat must not pass for a block with the same data that is still to come. */
    const size_t distances = said->may_repeat ? RIGHT_THERE + 1 : DISTANCES;
    for (size_t i = 0; after == 0 && i < distances * self->count; i++) {
        first = (self->next + i) % self->count;
        if (distance_of(&self->all[first], said->in_end) == i / self->count) {
            after = match_blocks(self, first, data);
        }
    }
    if (after == 0) {
        /* A repeat always leaves evidence. A stored file may pass for a stream of the input's. */
        const bool is_repeat = take_survivors(self, data);
        g_assert_true(!is_repeat || said->may_repeat);
        self->result.has_stray_data = true;
        self->result.keeps_offsets = false;
        self->reached = SIZE_MAX;
        return;
    }
    self->result.has_stray_data |= first < self->next;
    check_size(self, said, self->all[first].block->out_offset);
    self->reached = self->all[first].block->out_offset;
    self->result.keeps_offsets &= self->reached == at;
    for (survivor *one = self->all + first; one < self->all + after; one++) {
        g_assert_true(one->block->out_offset == self->reached || follows_padding(self, one));
        self->result.keeps_offsets &= one->block->out_offset == self->reached;
        self->reached = one->block->out_offset + one->block->out_bytes;
        one->is_output = true;
    }
    self->next = after;
}

/* Whether damage has zeroed the whole of the last stream. That passes for padding. */
static bool ends_in_zeroed_stream(const specimen *sample)
{
    const mapped_block *first = &sample->blocks[sample->count - 1];
    while (!first->is_first) {
        first--;
    }
    SCOPED(blob) zeros = {0};
    extend(&zeros, sample->file.size - (first->at - HEADER_SIZE));
    const size_t size = sample->copy.size;
    return same_bytes(slice(sample->copy, size - smaller(zeros.size, size), size), zeros);
}

static rescue check_output(const victim *self, const salvage *got)
{
    g_autoptr(GArray) survivors = find_survivors(self);
    const size_t bytes = got->result.output.size;
    walk seen = {&self->sample, got, (void *)survivors->data, survivors->len,
                 .result = {count_losses(got), bytes, .is_exact = true, .keeps_offsets = true}};
    notice said = {0};
    size_t at = 0;
    for (size_t i = 0; i < count_losses(got); i++) {
        const hf_loss *loss = loss_of(got, i);
        if (loss->out_offset > at) {
            check_data(&seen, &said, at, (size_t)loss->out_offset);
            said = (notice){0};
        }
        at = (size_t)(loss->out_offset + loss->zeros);
        said.losses++;
        said.in_end = (size_t)(loss->in_offset + loss->in_bytes);
        said.zeros += (size_t)loss->zeros;
        said.is_inexact |= !loss->is_exact;
        said.may_repeat |= loss->doubt != NULL && strstr(loss->doubt, "may be repeated") != NULL;
        seen.result.is_exact &= loss->is_exact != 0;
        seen.result.has_doubt |= loss->doubt != NULL;
    }
    if (bytes > at) {
        check_data(&seen, &said, at, bytes);
    } else if (got->kept.size > 0 && !ends_in_zeroed_stream(&self->sample)) {
        check_size(&seen, &said, self->sample.plain.size);
    }
    size_t surviving_bytes = 0; /* Blocks may hold the same data, so they are counted too. */
    for (const survivor *one = seen.all; one < seen.all + seen.count; one++) {
        g_assert_true(one->is_output || one->is_amid_extra || one->is_parted);
        surviving_bytes += one->is_parted ? 0 : one->block->out_bytes;
    }
    g_assert_cmpuint(got->kept.size, >=, surviving_bytes);
    return seen.result;
}

static size_t count_streams(const specimen *sample)
{
    size_t streams = 0;
    for (size_t i = 0; i < sample->count; i++) {
        streams += sample->blocks[i].is_first;
    }
    return streams;
}

rescue check_salvage(const victim *self, unsigned flags)
{
    const specimen *sample = &self->sample;
    SCOPED(salvage) got = run_salvager(sample->copy, &(hf_options){.flags = flags}, AT_ONCE);
    rescue result = check_output(self, &got);

    const bool is_outright = g_str_has_suffix(got.result.message, "can be trusted");
    result.is_trusted = is_outright || g_str_has_suffix(got.result.message, "was a single stream");
    if (is_outright || (result.is_trusted && count_streams(sample) == 1)) {
        g_assert_true(result.keeps_offsets);
    }
    g_assert_false(result.is_trusted && result.has_doubt);
    result.keeps_offsets &= result.bytes == sample->plain.size;
    return result;
}

rescue check_strictly(const victim *self, unsigned flags)
{
    const rescue result = check_salvage(self, flags);
    g_assert_false(result.has_stray_data);
    return result;
}

void require_one_loss(const victim *self, unsigned flags, bool is_exact)
{
    const rescue result = check_salvage(self, flags);
    g_assert_true(result.keeps_offsets && result.is_trusted && !result.has_stray_data);
    g_assert_true(result.is_exact || !is_exact);
    g_assert_cmpuint(result.losses, ==, 1);
}
