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

/* Whether all of a block is there, but in two parts. Then it may be mended, or lost. */
static bool is_parted(const victim *self, const mapped_block *block)
{
    size_t places[2];
    size_t low = block->at;
    for (size_t high = block->end + 1; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        *(find_copies(self, block->at, middle, places) ? &low : &high) = middle;
    }
    return low > block->at && low < block->end && find_copies(self, low, block->end, places);
}

/* A block that can be verified. */
typedef struct survivor {
    const mapped_block *block;
    size_t places[2]; /* Of its first and last copies. */
    bool is_parted;
    bool is_adrift; /* Nothing in the copy shows its place among the others. */
    bool is_output;
    bool is_amid_doubt; /* Its bytes are in output that was said to be unsure. */
} survivor;

static GArray *find_survivors(const victim *self)
{
    GArray *found = g_array_sized_new(FALSE, FALSE, sizeof(survivor), 1); /* Never NULL data. */
    bool has_link = false;
    for (size_t i = 0; i < self->sample.count; i++) {
        survivor one = {.block = &self->sample.blocks[i]};
        const size_t link = has_link || one.block->is_first ? 0 : CHECKSUM_SIZE;
        has_link = find_copies(self, one.block->at - link, one.block->end, one.places);
        one.is_parted = !has_link && is_parted(self, one.block);
        if (has_link || one.is_parted) {
            one.places[0] += has_link ? link : 0;
            one.places[1] += has_link ? link : 0;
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
    size_t next;    /* The survivor that is due... */
    size_t floor;   /* ...and the one after the last that was output without a doubt. */
    size_t reached; /* In the original, or SIZE_MAX after foreign data. */
    rescue result;
} walk;

/* What the losses between two stretches of data say of the second. */
typedef struct notice {
    size_t losses, zeros, in_end;
    bool is_inexact, may_repeat, may_be_foreign;
} notice;

/*
 * Blocks are not numbered. So if one of a repeat stands behind a later one, only a block that is
 * there twice, once on each side of the joint, can show it.
 */
static void find_adrift(walk *self)
{
    size_t latest = 0; /* The place of the block before, in the order of the original. */
    for (survivor *one = self->all; one < self->all + self->count; one++) {
        if (one->is_parted) {
            continue;
        }
        one->is_adrift = latest > one->places[1];
        for (size_t i = 0; one->is_adrift && i < self->count; i++) {
            const size_t *twice = self->all[i].places;
            one->is_adrift =
                !(twice[0] < twice[1] && twice[0] < latest && twice[1] > one->places[1]);
        }
        latest = one->places[0];
    }
}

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
        one->is_amid_doubt |= memmem(data.data, data.size, plain.data, plain.size) != NULL;
    }
    g_autofree bool *is_boundary = g_new0(bool, data.size + 1);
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

/* Where the data ends in the original, or SIZE_MAX. */
static size_t find_end(const walk *self, blob data)
{
    size_t end = SIZE_MAX;
    for (size_t i = 0, longest = 0; i < self->count; i++) {
        const blob plain = plain_of(self, self->all[i].block);
        if (plain.size > longest && plain.size <= data.size &&
            same_bytes(plain, slice(data, data.size - plain.size, data.size))) {
            longest = plain.size;
            end = self->all[i].block->out_offset + longest;
        }
    }
    return end;
}

static void check_size(const walk *self, const notice *said, size_t next_offset)
{
    if (said->losses > 0 && !said->is_inexact) {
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

/* Whether the survivors from `first` on are late only because some after them are adrift. */
static bool is_overtaken(const walk *self, size_t first)
{
    for (size_t i = first + 1; i < self->floor; i++) {
        if (self->all[i].is_adrift) {
            return true;
        }
    }
    return false;
}

/* Blocks may hold the same data. Then the one that stands nearest after the loss is meant. */
typedef enum distance { RIGHT_THERE, FURTHER_ON, PASSED_OVER, DISTANCES } distance;

static distance distance_of(const survivor *one, size_t in_end)
{
    if (!one->is_parted && (one->places[0] == in_end || one->places[1] == in_end)) {
        return RIGHT_THERE;
    }
    return one->is_parted || one->places[1] > in_end ? FURTHER_ON : PASSED_OVER;
}

/* For the output between two losses. Only the losses right before it can excuse it. */
static void check_data(walk *self, const notice *said, size_t at, size_t end)
{
    const blob data = slice(self->got->result.output, at, end);
    size_t first = 0;
    size_t after = 0;
    for (size_t i = 0; after == 0 && i < DISTANCES * self->count; i++) {
        first = (self->next + i) % self->count;
        if (distance_of(&self->all[first], said->in_end) == i / self->count) {
            after = match_blocks(self, first, data);
        }
    }
    if (after == 0 || first < self->floor) {
        const bool is_original = take_survivors(self, data);
        const bool is_shifted = after > 0 && said->is_inexact && is_overtaken(self, first);
        g_assert_true(is_original ? said->may_repeat || is_shifted : said->may_be_foreign);
        self->result.has_erred = true;
        self->result.keeps_offsets = false;
        self->reached = find_end(self, data);
        return;
    }
    self->result.has_erred |= first < self->next;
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
    self->floor = said->may_repeat ? self->floor : after;
}

static bool says(const hf_loss *loss, const char *words)
{
    return strstr(loss->cause, words) != NULL;
}

/* Whether a loss that has passed over the survivor says that it may have been wrong to. */
static bool is_left_out(const salvage *got, const survivor *one)
{
    for (size_t i = 0; i < count_losses(got); i++) {
        const hf_loss *loss = loss_of(got, i);
        if (says(loss, "data was left out") &&
            (one->places[0] - loss->in_offset < loss->in_bytes ||
             one->places[1] - loss->in_offset < loss->in_bytes)) {
            return true;
        }
    }
    return false;
}

static rescue check_output(const victim *self, const salvage *got)
{
    g_autoptr(GArray) survivors = find_survivors(self);
    const size_t bytes = got->result.output.size;
    walk seen = {&self->sample, got, (void *)survivors->data, survivors->len,
                 .result = {count_losses(got), bytes, .is_exact = true, .keeps_offsets = true}};
    find_adrift(&seen);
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
        said.may_repeat |= says(loss, "may be repeated") || says(loss, "what follows may not");
        said.may_be_foreign |=
            says(loss, "belong to a stored") || says(loss, "what follows may not");
        seen.result.is_exact &= loss->is_exact != 0;
        seen.result.has_doubt |= says(loss, "data was left out") || says(loss, "what follows may");
    }
    if (bytes > at) {
        check_data(&seen, &said, at, bytes);
    } else if (got->kept.size > 0) {
        check_size(&seen, &said, self->sample.plain.size);
    }
    for (const survivor *one = seen.all; one < seen.all + seen.count; one++) {
        const bool is_missing = !one->is_output && !one->is_amid_doubt && !one->is_parted;
        g_assert_true(!is_missing || is_left_out(got, one));
        seen.result.has_erred |= is_missing;
    }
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
    result.keeps_offsets &= result.bytes == sample->plain.size;
    return result;
}

rescue check_strictly(const victim *self, unsigned flags)
{
    const rescue result = check_salvage(self, flags);
    g_assert_false(result.has_erred);
    return result;
}

void require_one_loss(const victim *self, unsigned flags, bool is_exact)
{
    const rescue result = check_salvage(self, flags);
    g_assert_true(result.keeps_offsets && result.is_trusted && !result.has_erred);
    g_assert_true(result.is_exact || !is_exact);
    g_assert_cmpuint(result.losses, ==, 1);
}
