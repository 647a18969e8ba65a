#include "settings.h"

#include <limits.h>

/* A value above INT_MAX is how tools pass on a negative one. */
static int nearest(unsigned value, int if_negative, int most)
{
    if (value > INT_MAX) {
        return if_negative;
    }
    return (int)value < most ? (int)value : most;
}

bool read_settings(hf_options *options, size_t count, const unsigned settings[])
{
    const unsigned level = count > SETTING_LEVEL ? settings[SETTING_LEVEL] : 0;
    const unsigned planes = count > SETTING_PLANES ? settings[SETTING_PLANES] : 0;
    options->level = nearest(level, HF_LEVEL_MIN, HF_LEVEL_MAX);
    options->planes = nearest(planes, HF_PLANES_AUTO, HF_WIDTH_MAX);
    return count <= SETTING_COUNT && level <= HF_LEVEL_MAX && planes <= HF_WIDTH_MAX;
}
