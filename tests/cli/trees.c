/* --output-dir-mirror, --output-dir-flat and --exclude-compressed. */
#include "support.h"

static void make_tree(void)
{
    sh("mkdir -p tree/a/b tree/c; cp text tree/a/b/one; cp small tree/a/two; echo 3 > "
       "tree/c/three");
}

static void test_mirror(void)
{
    make_tree();
    sh_prints("hfilter -r --output-dir-mirror=out tree; find out tree -name '*.hf' | sort",
              "out/tree/a/b/one.hf\nout/tree/a/two.hf\nout/tree/c/three.hf\n");
    sh("cd out; hfilter -dr --output-dir-mirror ../back/ tree; cd ..; diff -r tree back/tree");
    sh_fails(1, "hfilter --output-dir-mirror=out tree/a/two",
             "hfilter: out/tree/a/two.hf: already exists; *\n");
    sh("hfilter -f --output-dir-mirror=out .//tree/./a/two small\n"
       "cmp out/tree/a/two.hf small.hf; cmp out/small.hf small.hf");
    sh("hfilter --output-dir-mirror=unused < small | cmp - small.hf; test ! -e unused");
    sh_fails(1, "hfilter --output-dir-mirror=no/such small",
             "hfilter: no/such: cannot create: *\n");
    sh_fails(1, "hfilter --output-dir-mirror=text small", "hfilter: text: *\n");
}

static void test_flat(void)
{
    make_tree();
    sh_prints("hfilter -r --output-dir-flat=out tree tree/../small; ls out",
              "one.hf\nsmall.hf\nthree.hf\ntwo.hf\n");
    sh("same $(mode out) 700; hfilter -dr --rm --output-dir-flat=back out; cmp back/one text; "
       "rmdir out");
}

static void test_no_way_out(void)
{
    make_tree();
    sh_fails(1, "cd tree; hfilter --rm --output-dir-mirror=out ../small a/../c/three",
             "hfilter: ../small: a path with '..' cannot be mirrored\nhfilter: a/../c/three: *\n");
    sh("test ! -e tree/out; test -e small");
    sh("hfilter --output-dir-mirror=out \"$PWD/small\"; cmp \"out/$PWD/small.hf\" small.hf");

    sh("mkdir elsewhere out/tree; ln -s ../../elsewhere out/tree/a");
    sh_fails(1, "hfilter -rf --rm --output-dir-mirror=out tree",
             "hfilter: out/tree/a: is a symbolic link, *\nhfilter: out/tree/a: *\n");
    sh("rmdir elsewhere; test -e tree/a/two; test -e out/tree/c/three.hf");

    /* A link in the place of an output is replaced, and the directory itself may be a link. */
    sh("echo kept > victim; ln -s ../victim out/small.hf; ln -s out link\n"
       "hfilter -f --output-dir-flat=link small; same $(< victim) kept; cmp out/small.hf small.hf");
    sh("cp small.hf ...hf; exits 1 hfilter -df --output-dir-flat=out ...hf");
}

static void test_one_output_for_two_inputs(void)
{
    sh("mkdir x y; cp small x/a; cp text y/a");
    sh_fails(1, "hfilter -rf --rm --output-dir-flat=out x y",
             "hfilter: y/a: its output, out/a.hf, is already that of another input\n");
    sh("cmp out/a.hf small.hf; cmp y/a text; test ! -e x/a");
    sh("cp small.hf x/b.hf; cp text.hf x/b.z\n"
       "exits 1 hfilter -df --rm -S .z --output-dir-mirror=out x/b.hf x/b.z\n"
       "cmp out/x/b small; test -e x/b.z");
    sh("mkdir -p \"./$PWD\"; cp text \"./$PWD/small\"\n"
       "exits 1 hfilter -f --output-dir-mirror=out \"$PWD/small\" \"./$PWD/small\"\n"
       "cmp \"out/$PWD/small.hf\" small.hf");

    /* A second name for the first output, as where names do not tell capitals apart. */
    sh("mkfifo A; hfilter -f --output-dir-flat=both y/a A 2> err &\n"
       "eventually test -e both/a.hf; ln both/a.hf both/A.hf; : > A; exits 1 wait $!\n"
       "grep -q 'another input' err; cmp both/A.hf text.hf");
}

static void test_many_outputs(void)
{
    sh("mkdir x y; touch {x,y}/{1..200}; hfilter -rf --output-dir-flat=out x y 2> err && exit 1\n"
       "same $(grep -c '^hfilter: y/.*another input' err) 200; same $(ls out | wc -l) 200");
}

static void test_directory_inside_the_tree(void)
{
    make_tree();
    sh("mkdir tree/a/out; echo stays > tree/a/out/note");
    sh_fails(0, "cd tree; hfilter -rv --rm --output-dir-mirror=a/out .",
             "*./a/out: skipped: it is the output directory\n*");
    sh_prints("find tree -type f | sort", "tree/a/out/a/b/one.hf\ntree/a/out/a/two.hf\n"
                                          "tree/a/out/c/three.hf\ntree/a/out/note\n");
}

static void test_folder_modes(void)
{
    make_tree();
    sh("chmod 750 tree; chmod 700 tree/a; chmod 555 tree/a/b; chmod 1777 tree/c; chmod 640 "
       "tree/a/two\n"
       "umask 0; without dac_override hfilter -r --output-dir-mirror=out tree\n"
       "same $(mode out/tree/a) 700; same $(mode out/tree/a/two.hf) $(copied_mode 640)\n"
       "for folder in tree tree/a/b tree/c; do\n"
       "  same $(mode out/$folder) $(copied_mode $(mode $folder))\n"
       "done; chmod -R u+w tree out");
    /* The directory stands for the current one, and a folder that exists is left as it is. */
    sh("cd tree/a; hfilter --output-dir-mirror=../../new two; same $(mode ../../new) 700");
    sh("chmod 755 out/tree/a; hfilter -f --output-dir-mirror=out tree/a/two; same $(mode "
       "out/tree/a) 755");
    sh("faulty no-chown hfilter -q --output-dir-mirror=other tree/a/two; same $(mode other/tree) "
       "700");
}

static void test_folder_acls(void)
{
    if (need("built_with XATTR_ACL; mkdir out; setfacl -d -m u:1234:rwx out", "ACLs")) {
        make_tree();
        sh("setfacl -m u:4321:--- tree/a; hfilter -r --output-dir-mirror=out tree\n"
           "for folder in tree tree/a; do diff <(getfacl -ac out/$folder) <(getfacl -ac $folder); "
           "done");
    }
}

static void test_folder_owner(void)
{
    if (need("mkdir theirs; chown 1234:4321 theirs", "the right to give files away")) {
        sh("cp small theirs; hfilter -r --output-dir-mirror=out theirs\n"
           "same $(stat -c %u:%g out/theirs) 1234:4321");
    }
}

/* Before a source goes, each new folder on the way to its output is on disk. */
static void test_new_folders_are_synced(void)
{
    make_tree();
    sh_prints("faulty trace hfilter --rm --output-dir-mirror=out tree/a/two",
              "sync directory\nsync directory\nsync directory\n"
              "sync file\nrename\nsync directory\nremove\n");
    sh("exits 1 faulty sync-dir hfilter --rm --output-dir-mirror=other tree/c/three; test -e "
       "tree/c/three");
}

static void test_failure_leaves_no_file(void)
{
    make_tree();
    sh("exits 1 faulty full hfilter --rm --output-dir-mirror=out tree/a/b/one\n"
       "same \"$(find out -type f)\" ''; cmp tree/a/b/one text");
    sh_fails(1, "ln small out/small.hf; hfilter -f --rm --output-dir-flat=out small",
             "hfilter: small: the input and the output are the same file\n");
}

static void test_exclude_compressed(void)
{
    sh("mkdir -p tree/d.gz; cd tree; touch a.gz b.tar.ZST c.jpg d.gz/e f.tar .gz gz g.hf h.own");
    sh_prints("hfilter -r --rm --exclude-compressed -S .own tree; cd tree; find . -type f | "
              "LC_ALL=C sort",
              "./.gz.own\n./a.gz\n./b.tar.ZST\n./c.jpg\n./d.gz/e.own\n./f.tar.own\n./g.hf\n./"
              "gz.own\n./h.own\n");
    sh_fails(0, "hfilter -fv --exclude-compressed tree/a.gz small.hf",
             "hfilter: tree/a.gz: skipped: already compressed\nhfilter: small.hf: skipped: *\n");
    sh_fails(1, "hfilter --exclude-compressed missing.gz", "hfilter: missing.gz: *\n");
    sh("hfilter -dc --exclude-compressed small.hf | cmp - small");
}

static void test_usage(void)
{
    sh("for other in -c -ox -t -l --explain --range=1 --output-dir-flat=b --output-dir-mirror=; "
       "do\n"
       "  exits 2 hfilter --output-dir-mirror=a $other small.hf\n"
       "done; exits 2 hfilter --output-dir=a small; test ! -e a");
    sh("for short in o ou out outp outpu output; do hfilter -f --$short=x small; cmp x small.hf; "
       "done\n"
       "for short in e ex; do hfilter --$short small | cmp - <(hfilter --explain small); done");
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/trees/mirror", test_mirror);
    cli_test_add("/trees/flat", test_flat);
    cli_test_add("/trees/no-way-out", test_no_way_out);
    cli_test_add("/trees/one-output-for-two-inputs", test_one_output_for_two_inputs);
    cli_test_add("/trees/many-outputs", test_many_outputs);
    cli_test_add("/trees/directory-inside-the-tree", test_directory_inside_the_tree);
    cli_test_add("/trees/folder-modes", test_folder_modes);
    cli_test_add("/trees/folder-acls", test_folder_acls);
    cli_test_add("/trees/folder-owner", test_folder_owner);
    cli_test_add("/trees/new-folders-are-synced", test_new_folders_are_synced);
    cli_test_add("/trees/failure-leaves-no-file", test_failure_leaves_no_file);
    cli_test_add("/trees/exclude-compressed", test_exclude_compressed);
    cli_test_add("/trees/usage", test_usage);
    return g_test_run();
}
