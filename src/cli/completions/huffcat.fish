# fish completion for huffcat

complete -c huffcat -w 'hfilter -dc'
