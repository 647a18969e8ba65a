/* What the HDF5 filter and its NCZarr codec share. Files hold these, so they never change. */
#ifndef HF_HDF5_SETTINGS_H
#define HF_HDF5_SETTINGS_H

#include <stdbool.h>

#include "hfilter.h"

/* Marks what the plugin exports. */
#ifdef _WIN32
#define PLUGIN_API __declspec(dllexport)
#else
#define PLUGIN_API HF_API
#endif

/* The magic number's first two bytes. */
enum { FILTER_ID = 0x8F48 };
#define FILTER_NAME "hfilter"

/* The filter's values. Each may be missing, or 0, for the default. */
enum { SETTING_LEVEL, SETTING_PLANES, SETTING_COUNT };

/* Fills `options` with the valid settings that are nearest. Returns whether those are the same. */
bool read_settings(hf_options *options, size_t count, const unsigned settings[]);

#endif
