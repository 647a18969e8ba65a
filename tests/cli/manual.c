/* The man pages and the completions stay in step with --help. */
#include "support.h"

#define COMPLETIONS "\"$SOURCE_DIR\"/src/cli/completions"

static void test_pages_match_help(void)
{
    sh("for program in hfilter huffcat; do\n"
       "  grep '^\\.It Fl' \"$SOURCE_DIR\"/man/$program.1 | grep -Eo 'Fl [^ ]+' |\n"
       "    sed 's/Fl /-/' | sort -u > documented\n"
       "  { long_options $program; $program --help | sed -n 's/^  \\(-.\\),.*/\\1/p'; } |\n"
       "    sort | diff - documented\n"
       "  for section in ENVIRONMENT 'EXIT STATUS' EXAMPLES; do\n"
       "    grep -qx \".Sh $section\" \"$SOURCE_DIR\"/man/$program.1\n"
       "  done\n"
       "done");
}

static void test_pages_are_clean(void)
{
    if (need("command -v mandoc", "mandoc")) {
        sh_prints("mandoc -Tlint -Wwarning \"$SOURCE_DIR\"/man/{hfilter,huffcat}.1", "");
    }
}

static void test_bash(void)
{
    sh("cat > offer <<'END'\n"
       "source " COMPLETIONS "/hfilter.bash\n"
       "COMP_WORDS=(\"$@\") COMP_CWORD=$(($# - 1))\n"
       "_hfilter \"$1\" \"${@: -1}\" \"${@: -2:1}\"\n"
       "printf '%s\\n' \"${COMPREPLY[@]}\" | sort\n"
       "END");
    sh("for program in hfilter huffcat; do\n"
       "  bash offer $program -- | diff - <(long_options $program)\n"
       "done");
    sh_prints("bash offer hfilter --explain = t", "table\ntree\n");
    sh_prints("bash offer hfilter --planes o", "off\n");
    sh_prints("bash offer hfilter --planes 6", "6\n60\n61\n62\n63\n64\n");
    sh_prints("mkdir tree; bash offer hfilter --output-dir-mirror = t", "tree\n");
    sh_prints("bash offer hfilter -kd te; bash offer huffcat sm", "text.hf\nsmall.hf\n");
}

/* zsh completes only in its line editor, so this stands in for the function that takes the list. */
static void test_zsh(void)
{
    if (need("command -v zsh", "zsh")) {
        sh("for program in hfilter huffcat; do\n"
           "  service=$program zsh -fc '_arguments() { print -l -- ${@#\\(*\\)} }; source $1' - "
           "\\\n"
           "    " COMPLETIONS "/_hfilter | grep -o '^--[a-z-]*' | sort |\n"
           "    diff - <(long_options $program)\n"
           "done");
    }
}

static void test_fish(void)
{
    if (need("command -v fish", "fish")) {
        sh("ln -s " COMPLETIONS " completions\n"
           "offer() {\n"
           "  fish --no-config -c \"for f in completions/*.fish; source \\$f; end\n"
           "    complete -C '$1'\" | cut -f 1\n"
           "}\n"
           "for program in hfilter huffcat; do\n"
           "  offer \"$program --\" | tr -d = | sort -u | diff - <(long_options hfilter)\n"
           "done\n"
           "same $(offer 'hfilter --explain=j') --explain=json\n"
           "same $(offer 'hfilter --planes=' | tail -n 1) --planes=64");
    }
}

int main(int argc, char **argv)
{
    cli_test_init(&argc, &argv);
    cli_test_add("/manual/pages-match-help", test_pages_match_help);
    cli_test_add("/manual/pages-are-clean", test_pages_are_clean);
    cli_test_add("/manual/bash", test_bash);
    cli_test_add("/manual/zsh", test_zsh);
    cli_test_add("/manual/fish", test_fish);
    return g_test_run();
}
