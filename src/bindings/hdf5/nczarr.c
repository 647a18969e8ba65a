/*
 * netCDF runs HDF5's filters on Zarr stores too. It asks a plugin to turn the filter's values into
 * a codec's JSON and back. This is the JSON of hfilter.numcodecs, so either reads the other's.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "settings.h"

/* ---- netCDF's plugin interface ------------------------------------------- */

enum { NCZ_CODEC_CLASS_VER = 1, NCZ_CODEC_HDF5 = 1 };
enum { NC_NOERR = 0, NC_ENOMEM = -61, NC_EFILTER = -132 };

/* NCZ_codec_t, as netCDF 4.9 and 4.10 have it. The caller frees what the conversions return. */
typedef struct codec_class {
    int version;
    int sort;
    const char *name;
    unsigned filter_id;
    void (*initialize)(void);
    void (*finalize)(void);
    int (*from_json)(const char *json, size_t *count, unsigned **settings);
    int (*to_json)(size_t count, const unsigned *settings, char **json);
    void (*modify_settings)(void);
} codec_class;

PLUGIN_API const void *NCZ_get_codec_info(void);

/* ---- The codec ----------------------------------------------------------- */

enum { JSON_BYTES = 64 };

/* Finds `key`, with its quotes, in a flat object. If it is missing or null, the setting is 0. */
static bool parse_setting(unsigned *setting, const char *json, const char *key)
{
    const char *value = strstr(json, key);
    *setting = 0;
    if (value == NULL) {
        return true;
    }
    value += strlen(key);
    value += strspn(value, " \t\r\n:");
    if (strncmp(value, "null", strlen("null")) == 0) {
        return true;
    }
    char *end = NULL;
    const unsigned long number = strtoul(value, &end, 10);
    *setting = (unsigned)number;
    return end > value && number == *setting;
}

static int settings_from_json(const char *json, size_t *count, unsigned **settings)
{
    unsigned parsed[SETTING_COUNT];
    if (!parse_setting(&parsed[SETTING_LEVEL], json, "\"level\"") ||
        !parse_setting(&parsed[SETTING_PLANES], json, "\"planes\"")) {
        return NC_EFILTER;
    }
    *settings = malloc(sizeof parsed);
    if (*settings == NULL) {
        return NC_ENOMEM;
    }
    memcpy(*settings, parsed, sizeof parsed);
    *count = SETTING_COUNT;
    return NC_NOERR;
}

static int settings_to_json(size_t count, const unsigned *settings, char **json)
{
    hf_options options = HF_OPTIONS_INIT;
    if (!read_settings(&options, count, settings)) {
        return NC_EFILTER;
    }
    char planes[sizeof "-2147483648"] = "null";
    if (options.planes != HF_PLANES_AUTO) {
        snprintf(planes, sizeof planes, "%d", options.planes);
    }
    *json = malloc(JSON_BYTES);
    if (*json == NULL) {
        return NC_ENOMEM;
    }
    snprintf(*json, JSON_BYTES, "{\"id\": \"" FILTER_NAME "\", \"level\": %d, \"planes\": %s}",
             options.level != 0 ? options.level : HF_LEVEL_DEFAULT, planes);
    return NC_NOERR;
}

const void *NCZ_get_codec_info(void)
{
    static const codec_class description = {
        .version = NCZ_CODEC_CLASS_VER,
        .sort = NCZ_CODEC_HDF5,
        .name = FILTER_NAME,
        .filter_id = FILTER_ID,
        .from_json = settings_from_json,
        .to_json = settings_to_json,
    };
    return &description;
}
