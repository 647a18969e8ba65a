#include "report/list.h"

#include "flow/coding.h"
#include "report/print.h"
#include "report/ratio.h"

#include <inttypes.h>

typedef struct tally {
    uint64_t streams;
    uint64_t blocks;
    uint64_t compressed;
    uint64_t uncompressed;
} tally;

static tally total;
static uint64_t rows;

static void count_block(void *opaque, const hf_block_info *block)
{
    tally *file = opaque;
    if (block->kind == HF_KIND_END) {
        file->streams++;
    } else {
        file->blocks++;
        file->uncompressed += block->decoded_bytes;
    }
}

static void print_row(const tally *row, const char *name)
{
    print("%7" PRIu64 " %9" PRIu64 " %14" PRIu64 " %14" PRIu64 " %7s  ", row->streams, row->blocks,
          row->compressed, row->uncompressed, ratio_of(row->compressed, row->uncompressed).text);
    print_escaped(name);
    print("\n");
    print_flush();
}

bool list_file(endpoints *io, const options *opts)
{
    tally file = {0};
    if (!coding_inspect(io, opts, HF_INSPECT_SIZES, count_block, &file)) {
        return false;
    }
    file.compressed = io->meter.bytes_in;

    message_clear_status();
    if (rows++ == 0 && opts->verbosity != VERBOSITY_QUIET) {
        print("%7s %9s %14s %14s %7s  %s\n", "streams", "blocks", "compressed", "uncompressed",
              "ratio", "name");
    }
    print_row(&file, io->in->place.path);

    total.streams += file.streams;
    total.blocks += file.blocks;
    total.compressed += file.compressed;
    total.uncompressed += file.uncompressed;
    return true;
}

void list_total(const options *opts)
{
    if (rows > 1 && opts->verbosity != VERBOSITY_QUIET) {
        print_row(&total, "(total)");
    }
}
