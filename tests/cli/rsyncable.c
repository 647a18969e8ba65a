/* --rsyncable, with the other options and with failures. The library's tests hold where it cuts. */
#include "support.h"

/* `big` has several streams in big.hf, of which the first ends at the byte in `joint`. */
static void make_big(void)
{
    sh("for i in {1..9}; do tr e $i < text; done > big\n"
       "hfilter --rsyncable big\n"
       "hfilter -d --explain=json big.hf | sed -n '/\"end\"/s/.*\"offset\": *\\([0-9]*\\).*/\\1/p' "
       "> ends\n"
       "test $(wc -l < ends) -ge 3; echo $(($(head -n 1 ends) + 13)) > joint");
}

static void test_same_bytes(void)
{
    make_big();
    sh("huffcat big.hf | cmp - big; hfilter -d --rsyncable < big.hf | cmp - big\n"
       "for threads in 1 3; do cat big | hfilter --rs -T$threads | cmp - big.hf; done\n"
       "faulty choppy hfilter --rsyncable < big | cmp - big.hf\n"
       "HFILTER_CPU=portable hfilter --rsyncable < big | cmp - big.hf\n"
       "hfilter --rsyncable -c big big | cmp - <(cat big.hf big.hf)\n"
       "hfilter --rsyncable < small | cmp - small.hf");
    sh("cp text holes; truncate -s 5M holes; cat text >> holes\n"
       "cat holes | hfilter --rsyncable | cmp - <(hfilter --rsyncable -c holes)");
}

static void test_list_and_range(void)
{
    make_big();
    sh("read -r streams _ packed plain <<< \"$(listed big.hf)\"\n"
       "same \"$streams $packed $plain\" \"$(wc -l < ends) $(size big.hf) $(size big)\"\n"
       "huffcat --range=400000:2M big.hf | cmp - <(tail -c +400001 big | head -c 2M)\n"
       "huffcat --range=-1500000 big.hf | cmp - <(tail -c 1500000 big)");
}

static void test_salvage(void)
{
    make_big();
    sh_fails(1, "cp big.hf a.hf; flip a.hf $(($(< joint) + 1000)); hfilter -d --salvage a.hf",
             "*\n*1 loss; offsets can be trusted\n");
    sh("same $(size a) $(size big); cmp <(tail -c 500000 a) <(tail -c 500000 big)");
    /* A download that goes back into the stream before. */
    sh("{ head -c $(($(< joint) + 150000)) big.hf; tail -c +$(($(< joint) - 150000)) big.hf; } > "
       "b.hf\n"
       "exits 1 hfilter -d --salvage b.hf; cmp b big");
}

/* All that has come is decodable at once, and never passes for whole, even right at a cut. */
static void test_killed_capture(void)
{
    make_big();
    sh("head -c $(< joint) big.hf | huffcat > first; mkfifo in\n"
       "hfilter --rsyncable --flush-timeout=1 -o log.hf < in & capture=$!; exec 3> in\n"
       "cat first >&3; eventually holds log.hf first; exits 1 hfilter -t log.hf\n"
       "tail -c +$(($(size first) + 1)) big >&3; eventually holds log.hf big\n"
       "{ kill -KILL $capture; exits 137 wait $capture; } 2> /dev/null; exits 1 hfilter -t log.hf");
}

static void test_read_error(void)
{
    make_big();
    sh("for turn in {2..9}; do\n"
       "  exits 1 failing read $turn EIO hfilter --rsyncable -T1 < big > out.hf\n"
       "  exits 1 hfilter -t out.hf\n"
       "done");
}

static void test_output_fills_up_at_a_joint(void)
{
    if (need("command -v prlimit", "prlimit")) {
        make_big();
        sh("for threads in 1 2; do for past in -1 0 1 5; do\n"
           "  limited=(prlimit --fsize=$(($(< joint) + past)) hfilter --rsyncable -T$threads)\n"
           "  exits 1 \"${limited[@]}\" < big > out.hf; exits 1 hfilter -t out.hf\n"
           "  rm out.hf; exits 1 \"${limited[@]}\" < big >> out.hf; exits 1 hfilter -t out.hf\n"
           "  test $(size out.hf) -ge $(($(< joint) - 13))\n"
           "done; done");
    }
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/rsyncable/same-bytes", test_same_bytes);
    cli_test_add("/rsyncable/list-and-range", test_list_and_range);
    cli_test_add("/rsyncable/salvage", test_salvage);
    cli_test_add("/rsyncable/killed-capture", test_killed_capture);
    cli_test_add("/rsyncable/read-error", test_read_error);
    cli_test_add("/rsyncable/output-fills-up-at-a-joint", test_output_fills_up_at_a_joint);
    return g_test_run();
}
