#include "lone_encoder.h"

#include "block/scratch.h"
#include "hfilter.h"

enum { PARTS = 14, PART_BYTES = 640 * 1024 };

const encoder *lone_encoder(void)
{
    static _Alignas(CACHE_LINE) uint8_t space[PARTS][PART_BYTES];
    static encoder coder;
    coder = (encoder){
        .kernels = hf_kernels(),
        .effort = hf_effort_of(HF_LEVEL_DEFAULT),
        .planes = HF_PLANES_AUTO,
        .samples = true,
        .uses_sparse = true,
        .scratch = {space[0], space[1], space[2], space[3], space[4], space[5], space[6], space[7],
                    space[8], space[9], space[10], space[11], space[12], space[13]},
    };
    return &coder;
}
