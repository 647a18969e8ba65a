/*
 * Usage: write_seeds STREAM_FOLDER PLAIN_FOLDER BLOCK_FOLDER
 * A fuzzer would take very long to find a complete code and lanes that meet by itself.
 */
#include <stdio.h>

#include "block/frame.h"
#include "decimals.h"
#include "fuzz.h"
#include "random_blocks.h"
#include "random_extended.h"
#include "samples.h"

static void save(const char *folder, const char *name, unsigned number, blob bytes)
{
    char path[4096];
    REQUIRE(snprintf(path, sizeof path, "%s/%s-%u", folder, name, number) < (int)sizeof path);
    FILE *file = fopen(path, "wb");
    REQUIRE(file != NULL);
    REQUIRE(fwrite(bytes.data, 1, bytes.size, file) == bytes.size);
    REQUIRE(fclose(file) == 0);
}

/*
 * A third are numbers blocks, and a third scaled. Most are small, as a mutation there is quick, and
 * more likely to matter.
 */
static void save_bare_blocks(const char *folder, dice *rng)
{
    static const hf_kind others[] = {HF_KIND_STORED,  HF_KIND_RUN,    HF_KIND_HUFFMAN,
                                     HF_KIND_HUFFMAN, HF_KIND_PLANES, HF_KIND_EXTENDED,
                                     HF_KIND_EXTENDED};
    for (unsigned i = 0; i < 750; i++) {
        SCOPED(builder) file = {0};
        const hf_kind kinds[] = {others[i % COUNT_OF(others)], NUMBERS_KIND, SCALED_KIND};
        add_random_block(&file, rng, kinds[i % 3],
                         roll_size(rng, 4, i % 10 == 0 ? MOST_BARE_BYTES : 600));
        SCOPED(blob) bare = copy_of(slice(file.stream, 0, BARE_PREFIX_BYTES));
        append(&bare, slice(file.stream, PREFIX_BYTES, file.stream.size - CHECKSUM_BYTES));
        save(folder, "bare", i, bare);
    }
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 4);
    dice rng = {1};
    for (unsigned i = 0; i < 100; i++) {
        SCOPED(builder) file = {0};
        if (i % 2 == 0) {
            add_random_stream(&file, &rng, 2000);
        } else {
            /* Even in 64 lanes, this is enough for the vector loops. */
            begin_stream(&file);
            add_random_block(&file, &rng, i % 8 == 1 ? HF_KIND_PLANES : HF_KIND_HUFFMAN,
                             roll(&rng, 2200, 9000));
            end_stream(&file);
        }
        save(argv[1], "built", i, file.stream);
    }
    /* Long payloads of short codewords have loops of their own. */
    for (unsigned i = 0; i < 12; i++) {
        SCOPED(builder) file = {0};
        plane_plan plane = roll_plane(&rng, HF_KIND_HUFFMAN, 33000 + 500 * i);
        begin_stream(&file);
        add_block(&file, &plane, 1);
        end_stream(&file);
        free_blob(&plane.symbols);
        save(argv[1], "long", i, file.stream);
    }
    for (unsigned i = 0; i < 40; i++) {
        SCOPED(builder) file = {0};
        const unsigned width = i < 30 ? 1 + i % 3 : (unsigned)roll(&rng, 9, HF_WIDTH_MAX);
        const size_t size = roll_size(&rng, 70 * width, 9000);
        begin_stream(&file);
        if (i % 5 == 0) {
            add_fullest_extended(&file, width, size);
        } else {
            add_random_extended(&file, &rng, width, size);
        }
        end_stream(&file);
        save(argv[1], "extended", i, file.stream);
    }
    for (unsigned i = 0; i < 100; i++) {
        SCOPED(builder) file = {0};
        begin_stream(&file);
        add_random_block(&file, &rng, i % 2 ? NUMBERS_KIND : SCALED_KIND,
                         roll_size(&rng, 70, 9000));
        end_stream(&file);
        save(argv[1], "words", i, file.stream);
    }
    save_bare_blocks(argv[3], &rng);
    for (unsigned i = 0; i < 6 * SAMPLE_KINDS; i++) {
        SCOPED(blob) plain = make_sample(i, i % SAMPLE_KINDS, 500 << i / SAMPLE_KINDS);
        SCOPED(blob) stream = compressed(plain, NULL);
        save(argv[1], "encoded", i, stream);
        save(argv[2], "sample", i, plain);
    }
    for (unsigned i = 0; i < 2 * DECIMAL_KINDS; i++) {
        SCOPED(blob) plain = make_decimals(i, i / 2, i % 2 ? 8 * KIB : 20 * KIB);
        SCOPED(blob) stream = compressed(plain, NULL);
        save(argv[1], "decimals", i, stream);
        save(argv[2], "decimals", i, plain);
    }
    return 0;
}
