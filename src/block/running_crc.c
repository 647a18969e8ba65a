#include "block/running_crc.h"

void hf_advance_running_crc(running_crc *run, const uint8_t *end, const kernel_table *kernels)
{
    for (; run->marks < (size_t)(end - run->start) / CRC_MARK_BYTES; run->marks++) {
        run->before[run->marks + 1] = kernels->crc32c(
            run->before[run->marks], run->start + run->marks * CRC_MARK_BYTES, CRC_MARK_BYTES);
    }
}

/*
 * A CRC is linear. If two registers differ by d before some bytes, they differ after them by what
 * as many zeros would make of d.
 */
uint32_t hf_continue_crc(uint32_t crc, const uint8_t *in, size_t bytes, const running_crc *run,
                         const kernel_table *kernels)
{
    const size_t from = (size_t)(in - run->start);
    const size_t first = divide_up(from, CRC_MARK_BYTES);
    const size_t last = min_size((from + bytes) / CRC_MARK_BYTES, run->marks);
    if (first >= last) {
        return kernels->crc32c(crc, in, bytes);
    }
    crc = kernels->crc32c(crc, in, first * CRC_MARK_BYTES - from);
    crc = hf_crc32c_of_zeros(crc ^ run->before[first], (last - first) * CRC_MARK_BYTES) ^
          run->before[last];
    return kernels->crc32c(crc, run->start + last * CRC_MARK_BYTES,
                           from + bytes - last * CRC_MARK_BYTES);
}
