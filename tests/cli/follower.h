/* A script between two pipes, of which the test holds the other ends. */
#ifndef TESTS_CLI_FOLLOWER_H
#define TESTS_CLI_FOLLOWER_H

#include "support.h"

typedef struct follower {
    GPid pid;
    int to;
    int from;
} follower;

follower follow(const char *script);

/* Returns once the follower has read all that the script prints. */
void feed(const follower *fed, const char *script);

/* Returns the wait status. The input stays open until then. */
int await_end(const follower *ending);

/* Ends the input. The follower must then succeed. */
void hang_up(follower *ending);

void assert_killed(int status, int number);

#endif
