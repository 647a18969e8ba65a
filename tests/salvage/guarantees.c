/* The guarantees of hfilter(1), on random files with random damage. Try `-m thorough`. */
#include "block/frame.h"
#include "truth.h"

enum { SECTOR_BYTES = 4096 };

typedef struct plan {
    const char *name;
    size_t seeds, rounds;
    size_t least_block, most_block;
    size_t most_streams, most_blocks; /* Of a stream. */
    bool has_nested;
} plan;

/* A slow curve in 32-bit words, with a little noise. */
static void append_smooth(blob *out, dice *rng, size_t size)
{
    uint32_t value = (uint32_t)roll_word(rng);
    uint32_t slope = 1000;
    uint8_t *bytes = extend(out, size);
    for (size_t i = 0; i < size; i++) {
        if (i % 4 == 0) {
            slope += (uint32_t)roll(rng, 0, 6) - 3;
            value += slope;
        }
        bytes[i] = (uint8_t)(value >> i % 4 * 8);
    }
}

/* A compressed file of one stream or several, and the zeros that tar would put after it. */
static void append_nested(blob *out, dice *rng, size_t block_size)
{
    for (size_t streams = roll_size(rng, 1, 8); streams > 0; streams--) {
        const size_t bytes = roll_size(rng, 16, 3 * block_size);
        const sample_kind kind = roll(rng, 0, 1) ? SAMPLE_NOISE : SAMPLE_SKEWED;
        SCOPED(blob) content = make_sample(roll_word(rng), kind, bytes);
        const hf_options options = {.block_size = roll_size(rng, KIB, block_size)};
        SCOPED(blob) inner = compressed(content, &options);
        append(out, inner);
    }
    extend(out, roll(rng, 0, 100));
}

static void add_random_stream(victim *self, dice *rng, const plan *wanted, size_t block_size)
{
    static const sample_kind kinds[] = {SAMPLE_NOISE, SAMPLE_TEXT, SAMPLE_RUN, SAMPLE_AUDIO,
                                        SAMPLE_SPARSE};
    const size_t size = wanted->most_blocks == 0 ? roll(rng, 16, 200)
                                                 : roll(rng, 16, wanted->most_blocks * block_size);
    SCOPED(blob) plain = make_sample(roll_word(rng), SAMPLE_NOISE, 8);
    while (plain.size < size) {
        const size_t choice = roll(rng, 0, COUNT_OF(kinds) + (wanted->has_nested ? 4 : 0));
        const size_t bytes = smaller(roll(rng, 1, 3 * block_size), size - plain.size);
        if (choice < COUNT_OF(kinds)) {
            append_sample(&plain, rng, kinds[choice], bytes);
        } else if (choice == COUNT_OF(kinds)) {
            append_smooth(&plain, rng, bytes);
        } else {
            append_nested(&plain, rng, block_size);
        }
    }
    const int level = roll(rng, 0, 3) == 0 ? 1 : HF_LEVEL_DEFAULT;
    add_stream(&self->sample, plain, &(hf_options){.level = level, .block_size = block_size});
}

/* Streams are not numbered. A cut or a repeat from the start of one to another leaves no trace. */
static bool is_near_header(blob file, size_t at)
{
    const size_t from = at - smaller(at, HEADER_SIZE + PREFIX_SIZE);
    for (size_t i = from; i <= at; i++) {
        if (starts_with(slice(file, i, file.size), text_blob(HF_MAGIC))) {
            return true;
        }
    }
    return false;
}

enum { RESUME, CUT, FLIP, INSERT, ZERO_SECTOR };

static void damage(victim *self, dice *rng, size_t block_size)
{
    const size_t size = self->sample.copy.size;
    const size_t at = roll(rng, 0, size - 1);
    const size_t most = roll(rng, 0, 1) ? 4 * block_size : size / 4 + 1;
    const size_t bytes = roll_size(rng, 1, most);
    const size_t choice =
        roll(rng, is_near_header(self->sample.copy, at) ? FLIP : RESUME, ZERO_SECTOR + 2);
    if (choice == RESUME) {
        resume(self, at, at - smaller(bytes, at));
    } else if (choice == CUT) {
        edit(self, at, at + smaller(bytes, size - at - 1), (blob){0});
    } else if (choice == FLIP) {
        flip(self, at, (unsigned)roll(rng, 0, 7));
    } else if (choice == INSERT) {
        SCOPED(blob) noise = make_sample(roll_word(rng), SAMPLE_NOISE, bytes);
        edit(self, at, at, noise);
    } else {
        zero_out(self, at / SECTOR_BYTES * SECTOR_BYTES, SECTOR_BYTES);
    }
}

/* Cuts a stream short, as a writer that is killed does, and leaves the next one whole. */
static void kill_writer(victim *self, dice *rng)
{
    const specimen *sample = &self->sample;
    const size_t next = roll(rng, 1, sample->count);
    for (const mapped_block *block = sample->blocks + next; block < sample->blocks + sample->count;
         block++) {
        if (block->is_first) {
            const size_t end = block->at - HEADER_SIZE;
            edit(self, roll(rng, sample->blocks[next - 1].at + 1, end - 1), end, (blob){0});
            return;
        }
    }
}

/* Half of the time, near the start of a stream. */
static void overwrite(victim *self, dice *rng)
{
    const specimen *sample = &self->sample;
    size_t at = roll(rng, 0, sample->copy.size - 1);
    if (roll(rng, 0, 1)) {
        const mapped_block *block = &sample->blocks[roll(rng, 0, sample->count - 1)];
        while (!block->is_first) {
            block--;
        }
        const size_t past = block->at + PREFIX_SIZE;
        at = past - roll(rng, 0, smaller(past, PREFIX_SIZE + HEADER_SIZE + END_SIZE));
    }
    if (roll(rng, 0, 1)) {
        flip(self, at, (unsigned)roll(rng, 0, 7));
    } else {
        zero_out(self, at, roll_size(rng, 1, SECTOR_BYTES));
    }
}

static void try_damages(victim *self, dice *rng, size_t block_size, bool is_plain)
{
    restore(self);
    if (roll(rng, 0, 3) == 0) {
        kill_writer(self, rng);
    }
    for (size_t damages = roll(rng, 1, 6); damages > 0; damages--) {
        damage(self, rng, block_size);
    }
    for (size_t i = 0; i < COUNT_OF(inputs); i++) {
        const rescue result = check_salvage(self, inputs[i]);
        /* With no repeated and no nested data, there is nothing to doubt. */
        if (is_plain && !self->is_resumed) {
            g_assert_false(result.has_doubt || result.has_stray_data);
        }
    }
}

/*
 * Streams that are alike, wholly or at first. Bytes that are missing from these can leave just what
 * a resumed download does, so here the damage only overwrites.
 */
static void test_streams_that_are_alike(void)
{
    for (uint64_t seed = 0; seed < (g_test_thorough() ? 1000 : 100); seed++) {
        dice rng = {seed};
        SCOPED(victim) self = {0};
        SCOPED(blob) common = make_sample(seed, seed % 2 ? SAMPLE_NOISE : SAMPLE_TEXT, 8 * KIB);
        const size_t usual = roll_size(&rng, 16, common.size);
        for (size_t streams = roll(&rng, 2, 8); streams > 0; streams--) {
            const size_t bytes = roll(&rng, 0, 1) ? usual : roll_size(&rng, 16, common.size);
            add_stream(&self.sample, slice(common, 0, bytes), &(hf_options){.block_size = KIB});
        }
        for (size_t round = 0; round < 20; round++) {
            restore(&self);
            for (size_t damages = roll(&rng, 1, 4); damages > 0; damages--) {
                overwrite(&self, &rng);
            }
            check_salvage(&self, inputs[round % 2]);
        }
    }
}

static void test_smooth_data_is_coded_as_numbers(void)
{
    dice rng = {0};
    SCOPED(blob) plain = {0};
    append_smooth(&plain, &rng, HF_BLOCK_SIZE_DEFAULT);
    SCOPED(blob) file = compressed(plain, NULL);
    g_assert_cmpint(file.data[HEADER_SIZE], ==, KIND_NUMBERS);
}

static void test_plan(const void *data)
{
    const plan *wanted = data;
    const size_t seeds = wanted->seeds * (g_test_thorough() ? 10 : 1);
    for (uint64_t seed = 0; seed < seeds; seed++) {
        dice rng = {seed};
        SCOPED(victim) self = {0};
        const size_t block_size = roll_size(&rng, wanted->least_block, wanted->most_block);
        const size_t streams = roll(&rng, 1, wanted->most_streams);
        for (size_t i = 0; i < streams; i++) {
            add_random_stream(&self, &rng, wanted, block_size);
        }
        for (size_t round = 0; round < wanted->rounds; round++) {
            try_damages(&self, &rng, block_size, !wanted->has_nested);
        }
    }
}

int main(int argc, char **argv)
{
    static const plan plans[] = {
        {"/guarantees/one-stream", 100, 20, KIB, 16 * KIB, 1, 40, false},
        {"/guarantees/few-streams", 100, 20, KIB, 16 * KIB, 5, 10, false},
        {"/guarantees/log", 50, 20, KIB, KIB, 600, 0, false},
        {"/guarantees/nested", 100, 20, 4 * KIB, 32 * KIB, 1, 20, true},
        {"/guarantees/nested-in-streams", 50, 20, 4 * KIB, 32 * KIB, 4, 8, true},
        {"/guarantees/default-blocks", 6, 10, HF_BLOCK_SIZE_DEFAULT, HF_BLOCK_SIZE_DEFAULT, 2, 12,
         true},
        {"/guarantees/largest-blocks", 2, 4, HF_BLOCK_SIZE_MAX, HF_BLOCK_SIZE_MAX, 2, 6, true},
    };
    start_tests(&argc, &argv);
    g_test_add_func("/guarantees/smooth-data", test_smooth_data_is_coded_as_numbers);
    g_test_add_func("/guarantees/streams-that-are-alike", test_streams_that_are_alike);
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        g_test_add_data_func(plans[i].name, &plans[i], test_plan);
    }
    return g_test_run();
}
