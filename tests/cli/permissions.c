/* Who owns an output, and who may read it. */
#include "support.h"

static gboolean need_acls(void)
{
    return need("cp small probe; setfacl -m u:1234:r probe", "setfacl, and a file system for it");
}

static gboolean need_other_users(void)
{
    return need("cp small probe; chown 1234 probe; setpriv --reuid=1234 true", "to be root");
}

static void test_mode_and_times(void)
{
    sh("cp text a; chmod 0751 a\n"
       "touch -a -d @1000000000.123456789 a; touch -m -d @1100000000.987654321 a\n"
       "format='%a %.9X %.9Y'; umask 077\n"
       "expected=\"$(copied_mode 751) 1000000000.123456789 1100000000.987654321\"\n"
       "hfilter --rm a; same \"$(stat -c \"$format\" a.hf)\" \"$expected\"\n"
       "hfilter -d a.hf; same \"$(stat -c \"$format\" a)\" \"$expected\"");
    sh_prints("cp small b; chmod 0400 b; hfilter b; mode b.hf", "400\n");
    sh_prints("cp small c; meanwhile 'chmod 600 c' hfilter c; mode c.hf", "600\n");
}

static void test_owner(void)
{
    if (need_other_users()) {
        sh("cp small a; chown 12345:54321 a; chmod 6750 a; hfilter a\n"
           "same \"$(stat -c '%u:%g %a' a.hf)\" \"12345:54321 $(copied_mode 6750)\"");
        sh("faulty deaf-chown hfilter -f a; same $(mode a.hf) $(copied_mode 750)");
    }
}

static void test_owner_not_permitted(void)
{
    sh_fails(0, "cp small a; chmod 6754 a; faulty no-chown hfilter a",
             "hfilter: a.hf: warning: cannot set the group: Operation not permitted\n"
             "hfilter: a.hf: warning: cannot set the owner: Operation not permitted\n");
    sh("same $(mode a.hf) $(copied_mode 744); faulty no-chown hfilter -qf a");
}

/* As in a hardened container: root may give a file away, but not touch it afterwards. */
static void test_without_fowner(void)
{
    if (!need_other_users()) {
        return;
    }
    sh("mkdir -m 1777 sticky; chown 999 sticky\n"
       "for a in a sticky/a; do\n"
       "  cp small $a; chmod 640 $a; touch -d @1000000000 $a; chown 12345:54321 $a\n"
       "  without fowner hfilter $a\n"
       "  same \"$(stat -c '%u:%g %a %Y' $a.hf)\" \"12345:54321 $(copied_mode 640) 1000000000\"\n"
       "done");
    sh_fails(0, "chmod 6750 a; without fowner hfilter -f a",
             "hfilter: a.hf: warning: cannot set the set-ID bits: Operation not permitted\n");
    sh("same \"$(stat -c '%u %a' a.hf)\" \"12345 $(copied_mode 750)\"");
    sh("without chown hfilter -qf a; same \"$(stat -c '%u %a' a.hf)\" '0 700'");
}

static void test_refusals_keep_the_data(void)
{
    sh("for call in fchmod futimens fchown; do\n"
       "  for error in EACCES EINVAL EIO ENOSYS ENOTSUP EPERM; do\n"
       "    cp small a; failing $call 1+ $error hfilter --rm a 2> err\n"
       "    grep -q '^hfilter: a.hf: warning: cannot set the ' err\n"
       "    test ! -e a; cmp a.hf small.hf; rm a.hf\n"
       "  done\n"
       "done");
    sh_prints("cp small a; failing fchmod 1 EPERM hfilter -q a; mode a.hf", "600\n");
    sh("for turn in 1+ 2; do\n"
       "  cat small | failing fchmod $turn EACCES hfilter -o b.hf 2> err\n"
       "  same \"$(cat err)\" 'hfilter: b.hf: warning: cannot set the mode: Permission denied'\n"
       "  cmp b.hf small.hf; rm b.hf\n"
       "done");
}

static void test_acl_is_copied(void)
{
    if (need_acls() && need("built_with XATTR_ACL", "a build with ACLs")) {
        sh("mkdir d; cp small d/a; setfacl -m u:1234:r,g:77:-,g::- d/a; acl d/a > before\n"
           "cp small d/b; chmod 640 d/b; acl d/b >> before; setfacl -d -m u:4321:rw d\n"
           "hfilter --rm d/a d/b; acl d/a.hf d/b.hf | diff before -\n"
           "hfilter -dr d; acl d/a d/b | diff before -");
    }
}

/* This holds in every build. The users are the owning group's, a barred one, and the folder's. */
static void test_no_new_readers(void)
{
    if (need_acls() && need_other_users()) {
        sh("chmod 755 .; mkdir d; cp small d/a; cp small d/b; cp small d/c; chgrp 500 d/?\n"
           "chmod 600 d/a; setfacl -m u:1234:r d/a; setfacl -m u:2:- d/b; chmod 640 d/c\n"
           "setfacl -d -m u:3:r d\n"
           "reads() { setpriv --reuid=$1 --regid=$2 --clear-groups cat $3 > /dev/null; }\n"
           "reads 1234 1 d/a; reads 1 1 d/b; reads 1 500 d/c\n"
           "for way in '' 'without chown'; do\n"
           "  $way hfilter -qf d/a d/b d/c\n"
           "  exits 1 reads 1 500 d/a.hf; exits 1 reads 1 0 d/a.hf\n"
           "  exits 1 reads 2 2 d/b.hf; exits 1 reads 3 3 d/c.hf\n"
           "done");
    }
}

static void test_acl_refused(void)
{
    if (need_acls() && need("built_with XATTR_ACL", "a build with ACLs")) {
        sh("mkdir d; cp small a; setfacl -m u:1234:- a; setfacl -d -m u:1234:r d\n"
           "narrowed() {\n"
           "  \"$@\" -o d/out 2> err; grep -q '^hfilter: d/out: warning: cannot set the ACL' err\n"
           "  cmp d/out small.hf; same $(mode d/out) 600; rm d/out\n"
           "}\n"
           "narrowed failing fsetxattr 1 ENOTSUP hfilter a\n"
           "narrowed failing fgetxattr 1+ EIO hfilter a\n"
           "narrowed failing fremovexattr 1+ EACCES hfilter small\n"
           "narrowed faulty no-chown hfilter a");
        sh_prints("failing fgetxattr 1+ ENOTSUP hfilter small -o b; mode b", "644\n");
    }
}

/* There, an inherited entry for the group lies under a mask, which goes with the ACL. */
static void test_inherited_acl_on_freebsd(void)
{
    sh_prints("cp small a; export MEANWHILE='stat -c %a .hfilter-*'\n"
              "for bits in 600 640; do\n"
              "  chmod $bits a; LD_PRELOAD=$FAULTS_LIBRARY $ON_FREEBSD -f a; mode a.hf\n"
              "done",
              "600\n600\n600\n640\n");
}

static void test_pipe_follows_umask(void)
{
    sh_prints("chmod 600 small; touch -d 2001-01-01 small; umask 027\n"
              "meanwhile 'stat -c %a .hfilter-*' hfilter -o a.hf < small\n"
              "test a.hf -nt small; mode a.hf",
              "600\n640\n");
}

static void test_pipe_follows_default_acl(void)
{
    if (need_acls()) {
        sh("for default in u::rw,g::rw,o::- u::rw,g::-,o::-,u:1234:rwx u::rw,g::r,o::r,m::r; do\n"
           "  rm -rf d; mkdir d; setfacl -d -m $default d; cat small > d/shell\n"
           "  hfilter -o d/ours < small; acl d/ours | diff <(acl d/shell) -\n"
           "done");
    }
}

static void test_pipe_keeps_old_permissions(void)
{
    sh("for old in 600 660; do\n"
       "  chmod $old text.hf; hfilter -fo text.hf < small; same $(mode text.hf) $(copied_mode "
       "$old)\n"
       "done");
    sh_prints("chmod 4700 text.hf; hfilter -fo text.hf < small; mode text.hf", "700\n");
    sh_fails(0, "failing openat 3 EACCES hfilter -fo small.hf < text",
             "hfilter: small.hf: warning: cannot keep the permissions: Permission denied\n");
    sh_prints("huffcat small.hf | cmp - text; mode small.hf", "600\n");
}

static void test_pipe_over_foreign_file(void)
{
    if (need_other_users()) {
        sh_prints("mkdir plain; mkdir -m 1777 sticky\n"
                  "for d in plain sticky; do\n"
                  "  install -m 700 -o 1234 small $d/a; hfilter -fo $d/a < small\n"
                  "  stat -c '%u %a' $d/a\n"
                  "done",
                  "1234 700\n0 600\n");
    }
}

static void test_private_device(void)
{
    if (need("mknod -m 660 null c 1 3; cat null", "the right to make a device")) {
        sh_prints("hfilter null -o a; chmod 666 null; hfilter null -o b; mode a; mode b",
                  "600\n644\n");
    }
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/permissions/mode-and-times", test_mode_and_times);
    cli_test_add("/permissions/owner", test_owner);
    cli_test_add("/permissions/owner-not-permitted", test_owner_not_permitted);
    cli_test_add("/permissions/without-fowner", test_without_fowner);
    cli_test_add("/permissions/refusals-keep-the-data", test_refusals_keep_the_data);
    cli_test_add("/permissions/acl-is-copied", test_acl_is_copied);
    cli_test_add("/permissions/no-new-readers", test_no_new_readers);
    cli_test_add("/permissions/acl-refused", test_acl_refused);
    cli_test_add("/permissions/inherited-acl-on-freebsd", test_inherited_acl_on_freebsd);
    cli_test_add("/permissions/pipe-follows-umask", test_pipe_follows_umask);
    cli_test_add("/permissions/pipe-follows-default-acl", test_pipe_follows_default_acl);
    cli_test_add("/permissions/pipe-keeps-old-permissions", test_pipe_keeps_old_permissions);
    cli_test_add("/permissions/pipe-over-foreign-file", test_pipe_over_foreign_file);
    cli_test_add("/permissions/private-device", test_private_device);
    return g_test_run();
}
