/*
 * Gives an output file its owner, mode, ACL and times. At no step may anyone read it who could not
 * read its model. A refusal is only a warning, since it is no reason to lose the data.
 */
#ifndef CLI_FILES_METADATA_H
#define CLI_FILES_METADATA_H

#include "files/draft.h"
#include "files/source.h"

typedef enum metadata_model {
    MODEL_SOURCE,   /* The source is a named file. */
    MODEL_REPLACED, /* It is not, and there is an old output, whose permissions `>` would keep. */
    MODEL_NEW_FILE, /* There is neither, so the umask or the directory's default ACL decides. */
    MODEL_NONE      /* The file stays as it was created. */
} metadata_model;

typedef struct metadata {
    metadata_model model;
    mode_t mode; /* To create the file with, and later to end with. */
    uid_t owner;
    gid_t group;
} metadata;

/* The steps, in order. `replacing` says that a regular file has the output's name. */
metadata metadata_plan(const source *in, bool replacing);

/* For the draft, just created with the plan's mode: makes it private. */
void metadata_begin(metadata *plan, const draft *file);

/* Just before the draft takes its name: sets all that only the file's owner may set. */
void metadata_apply(metadata *plan, const draft *file, const source *in);

/* Whether the last step gives the file to another user. */
bool metadata_gives_away(const metadata *plan);

/* Sets the owner, and then the set-ID bits, which that would clear. */
void metadata_hand_over(const metadata *plan, int fd, const char *path);

/*
 * Gives a new, private folder the permissions of `model`, unless that is -1. Its owner keeps all
 * rights for now. Returns the mode that it is to end with.
 */
mode_t metadata_mirror_folder(int model, int fd, const char *path);

#endif
