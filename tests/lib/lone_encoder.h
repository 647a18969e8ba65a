/* An encoder that writes nothing, for tests that call its look and its pricer directly. */
#ifndef TESTS_LIB_LONE_ENCODER_H
#define TESTS_LIB_LONE_ENCODER_H

#include "encode/encoder.h"

/* Of the default level, for up to 256 KiB of input. All calls share one scratch. */
const encoder *lone_encoder(void);

#endif
