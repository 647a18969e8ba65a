#include "explain/explain.h"

#include "explain/view.h"
#include "flow/coding.h"
#include "report/print.h"
#include "system/descriptor.h"

#include <string.h>

enum { READ_BYTES = 65536 };

typedef struct report {
    const options *opts;
    explain_totals totals;
} report;

const explain_form *explain_find_form(const char *name)
{
    static const explain_form *const forms[] = {&explain_table, &explain_tree, &explain_dot,
                                                &explain_json, NULL};
    const explain_form *const *form = forms;
    while (*form != NULL && strcmp((*form)->name, name) != 0) {
        form++;
    }
    return *form;
}

static void show_block(void *opaque, const hf_block_info *block)
{
    report *state = opaque;
    const block_view view = {block, state->totals.blocks, state->opts->decode};
    message_clear_status();
    state->opts->form->block(&view);
    print_flush();

    state->totals.blocks += block->full_kind == HF_KIND_END ? 0 : 1;
    state->totals.bytes += block->decoded_bytes;
    state->totals.bits += view_payload_bits(block);
}

/* Counts the bytes of the next block, which is short only at the end of the input. */
static bool count_block(endpoints *io, size_t block_size, hf_plane_info *plane)
{
    uint8_t buffer[READ_BYTES];
    while (plane->bytes < block_size && !io->at_end) {
        const size_t wanted = block_size - plane->bytes;
        size_t count = 0;
        if (!endpoints_read(io, buffer, wanted < READ_BYTES ? wanted : READ_BYTES, NEVER, &count)) {
            return false;
        }
        for (size_t i = 0; i < count; i++) {
            plane->counts[buffer[i]]++;
        }
        plane->bytes += count;
    }
    return true;
}

/* Describes each block as the library would if it were coded with a single tree. */
static bool explain_plain(endpoints *io, report *state)
{
    const hf_options *codec = &state->opts->codec;
    for (;;) {
        hf_plane_info plane = {.kind = HF_KIND_HUFFMAN};
        if (!count_block(io, codec->block_size, &plane)) {
            return false;
        }
        if (plane.bytes == 0) {
            return true;
        }
        /* This refuses only bad options, or more than a block, and the parser lets neither by. */
        (void)hf_build_code(&plane.code, plane.counts, codec);
        for (int byte = 0; byte < 256; byte++) {
            plane.payload_bits += (uint64_t)plane.counts[byte] * plane.code.length[byte];
        }
        const hf_plane_info *const planes[] = {&plane};
        const hf_block_info block = {
            .offset = state->totals.bytes,
            .decoded_bytes = plane.bytes,
            .full_kind = plane.kind,
            .width = 1,
            .all_planes = planes,
        };
        show_block(state, &block);
    }
}

bool explain_file(endpoints *io, const options *opts)
{
    report state = {.opts = opts};
    if (opts->form->begin != NULL) {
        opts->form->begin();
    }
    const bool ok = opts->decode ? coding_inspect(io, opts, HF_INSPECT_CODES, show_block, &state)
                                 : explain_plain(io, &state);
    if (opts->form->end != NULL) {
        opts->form->end(ok ? &state.totals : NULL);
    }
    return ok;
}
