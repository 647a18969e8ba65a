#include "truth.h"

const unsigned inputs[2] = {PIPE, FILE_INPUT};

void free_victim(victim *self)
{
    free_specimen(&self->sample);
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
    size_t places[2];
    bool is_parted;
} survivor;

static GArray *find_survivors(const victim *self)
{
    GArray *found = g_array_new(FALSE, FALSE, sizeof(survivor));
    bool has_link = false;
    for (size_t i = 0; i < self->sample.count; i++) {
        survivor one = {.block = &self->sample.blocks[i]};
        const size_t link = has_link || one.block->is_first ? 0 : CHECKSUM_SIZE;
        has_link = find_copies(self, one.block->at - link, one.block->end, one.places);
        one.is_parted = !has_link && is_parted(self, one.block);
        if (has_link || one.is_parted) {
            g_array_append_val(found, one);
        }
    }
    return found;
}

/*
 * Blocks are not numbered. So if those of a repeat stand behind later ones, only a block that is
 * there twice, once on each side of the joint, can show it.
 */
static bool is_order_lost(GArray *survivors)
{
    const survivor *all = (const void *)survivors->data;
    for (size_t i = 0, before = 0; i < survivors->len; i++) {
        bool is_shown = all[i].is_parted || before <= all[i].places[1];
        for (size_t j = 0; !is_shown && j < survivors->len; j++) {
            is_shown = all[j].places[0] < all[j].places[1] && all[j].places[0] < before &&
                       all[j].places[1] > all[i].places[1];
        }
        if (!is_shown) {
            return true;
        }
        before = all[i].is_parted ? before : all[i].places[0];
    }
    return false;
}

typedef struct walk {
    const specimen *sample;
    GArray *survivors;
    bool may_repeat; /* The order cannot be told, or the report is unsure of a repeat. */
    size_t next;     /* Of the survivors. */
    size_t reached;  /* In the original. */

    /* What the losses since the last data say. */
    size_t losses, zeros;
    bool is_exact, may_add;
} walk;

static const mapped_block *block_of(const walk *self, size_t i)
{
    return g_array_index(self->survivors, survivor, i).block;
}

static size_t skip_parted(const walk *self)
{
    size_t i = self->next;
    while (i < self->survivors->len && g_array_index(self->survivors, survivor, i).is_parted) {
        i++;
    }
    return i;
}

/* Returns the survivor after those from `first` on that make up the data, or 0 if they do not. */
static size_t match_blocks(const walk *self, size_t first, blob data)
{
    for (size_t i = first; i < self->survivors->len; i++) {
        const mapped_block *block = block_of(self, i);
        const size_t end = block->out_offset + block->out_bytes;
        if (!starts_with(data, slice(self->sample->plain, block->out_offset, end))) {
            break;
        }
        data = slice(data, block->out_bytes, data.size);
        if (data.size == 0) {
            return i + 1;
        }
    }
    return 0;
}

/* Whether the data is blocks of the original, in whatever order. */
static bool is_original(const specimen *sample, blob data)
{
    for (size_t before = 0; data.size > 0 && data.size != before;) {
        before = data.size;
        size_t longest = 0;
        for (const mapped_block *block = sample->blocks; block < sample->blocks + sample->count;
             block++) {
            const blob plain =
                slice(sample->plain, block->out_offset, block->out_offset + block->out_bytes);
            longest = plain.size > longest && starts_with(data, plain) ? plain.size : longest;
        }
        data = slice(data, longest, data.size);
    }
    return data.size == 0;
}

static void check_sizes(const walk *self, size_t next_offset, const rescue *result)
{
    if (self->losses > 0 && self->is_exact && !result->has_erred) {
        g_assert_cmpuint(self->zeros, ==, next_offset - self->reached);
    }
}

/* For the output between two losses, which starts at `at`. */
static void check_data(walk *self, const salvage *got, size_t at, size_t end, rescue *result)
{
    const blob data = slice(got->result.output, at, end);
    size_t first = self->next;
    size_t after = match_blocks(self, first, data);
    while (after == 0 && (result->has_doubt || first < skip_parted(self)) &&
           first < self->survivors->len) {
        after = match_blocks(self, ++first, data);
    }
    if (after == 0) {
        g_assert_true(self->may_add || (self->may_repeat && is_original(self->sample, data)));
        result->has_erred = true;
        result->keeps_offsets = false;
        return;
    }
    result->has_erred |= first > skip_parted(self);
    check_sizes(self, block_of(self, first)->out_offset, result);
    self->reached = block_of(self, first)->out_offset;
    result->keeps_offsets &= self->reached == at;
    for (size_t i = first; i < after; i++) {
        const mapped_block *block = block_of(self, i);
        g_assert_true(block->out_offset == self->reached || got->gap_bytes > 0);
        result->keeps_offsets &= block->out_offset == self->reached;
        self->reached = block->out_offset + block->out_bytes;
    }
    *self = (walk){self->sample, self->survivors, self->may_repeat,
                   after,        self->reached,   .is_exact = true};
}

static size_t count_streams(const specimen *sample)
{
    size_t streams = 0;
    for (size_t i = 0; i < sample->count; i++) {
        streams += sample->blocks[i].is_first;
    }
    return streams;
}

static bool doubts_data(const hf_loss *loss)
{
    return g_str_has_prefix(loss->cause, "data was left out") ||
           g_str_has_prefix(loss->cause, "what follows may");
}

static void check_output(const victim *self, const salvage *got, rescue *result)
{
    g_autoptr(GArray) survivors = find_survivors(self);
    walk seen = {&self->sample, survivors, is_order_lost(survivors), .is_exact = true};
    result->has_doubt = seen.may_repeat;
    for (size_t i = 0; i < result->losses; i++) {
        const hf_loss *loss = loss_of(got, i);
        result->has_doubt |= doubts_data(loss);
        result->is_exact &= loss->is_exact != 0;
        seen.may_repeat |= g_str_has_suffix(loss->cause, "be repeated") ||
                           g_str_has_suffix(loss->cause, "be repeated data");
    }
    size_t at = 0;
    for (size_t i = 0; i < result->losses; i++) {
        const hf_loss *loss = loss_of(got, i);
        if (loss->out_offset > at) {
            check_data(&seen, got, at, (size_t)loss->out_offset, result);
        }
        at = (size_t)(loss->out_offset + loss->zeros);
        seen.losses++;
        seen.zeros += (size_t)loss->zeros;
        seen.is_exact &= loss->is_exact != 0;
        seen.may_add |= g_str_has_prefix(loss->cause, "what follows may");
    }
    if (result->bytes > at) {
        check_data(&seen, got, at, result->bytes, result);
    }
    const bool has_all = skip_parted(&seen) == survivors->len;
    g_assert_true(has_all || result->has_doubt);
    result->has_erred |= !has_all;
    if (got->kept.size > 0) {
        check_sizes(&seen, self->sample.plain.size, result);
    }
}

rescue check_salvage(const victim *self, unsigned flags)
{
    const specimen *sample = &self->sample;
    SCOPED(salvage) got = run_salvager(sample->copy, &(hf_options){.flags = flags}, AT_ONCE);
    rescue result = {count_losses(&got), got.result.output.size, .is_exact = true,
                     .keeps_offsets = true};
    check_output(self, &got, &result);

    const bool is_outright = g_str_has_suffix(got.result.message, "can be trusted");
    result.is_trusted = is_outright || g_str_has_suffix(got.result.message, "was a single stream");
    if (is_outright || (result.is_trusted && count_streams(sample) == 1)) {
        g_assert_true(result.keeps_offsets);
    }
    result.keeps_offsets &= result.bytes == sample->plain.size;
    return result;
}

void require_one_loss(const victim *self, unsigned flags, bool is_exact)
{
    const rescue result = check_salvage(self, flags);
    g_assert_true(result.keeps_offsets && result.is_trusted && !result.has_erred);
    g_assert_true(result.is_exact || !is_exact);
    g_assert_cmpuint(result.losses, ==, 1);
}
