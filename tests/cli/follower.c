#include "follower.h"

#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

follower follow(const char *script)
{
    int in[2];
    int out[2];
    open_pipe(in);
    open_pipe(out);
    const follower started = {start(script, in[0], out[1], STDERR_FILENO), in[1], out[0]};
    close(in[0]);
    close(out[1]);
    return started;
}

void feed(const follower *fed, const char *script)
{
    g_assert_cmpint(finish(start(script, -1, fed->to, STDERR_FILENO), NULL), ==, 0);
    for (int unread = 1; unread > 0; g_usleep(1000)) {
        g_assert_no_errno(ioctl(fed->to, FIONREAD, &unread));
    }
}

int await_end(const follower *ending)
{
    const int status = finish(ending->pid, NULL);
    close(ending->to);
    close(ending->from);
    return status;
}

void hang_up(follower *ending)
{
    close(ending->to);
    ending->to = -1;
    g_assert_cmpint(await_end(ending), ==, 0);
}

void assert_killed(int status, int number)
{
    g_assert_true(WIFSIGNALED(status));
    g_assert_cmpint(WTERMSIG(status), ==, number);
}
