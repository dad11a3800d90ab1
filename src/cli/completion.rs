//! Completion scripts for bash, zsh and fish. `make install` puts them in place.

use super::Program;

pub fn bash(program: &Program) -> String {
    let mut cases = String::new();
    for flag in program.flags().filter(|flag| !flag.value.is_empty() && !flag.takes_file()) {
        let (spellings, choices) = (flag.spellings().join("|"), (flag.choices)().join(" "));
        cases += &format!("        {spellings}) words='{choices}'; compopt +o default ;;\n");
    }
    let all: Vec<_> = program.flags().flat_map(|flag| flag.spellings()).collect();
    let (name, function, all) = (program.name, program.name.replace('-', "_"), all.join(" "));
    format!(
        "_{function}() {{
    local words=
    case $3 in
{cases}        *) [[ $2 == -* ]] && words='{all}' ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")
}}
complete -o default -F _{function} {name}
"
    )
}

pub fn zsh(program: &Program) -> String {
    let mut text = format!("#compdef {}\n_arguments -s \\\n", program.name);
    for flag in program.flags() {
        let summary = flag.summary.replace('\'', "'\\''").replace('[', "\\[").replace(']', "\\]");
        let value = match (flag.choices)().join(" ") {
            _ if flag.value.is_empty() => String::new(),
            _ if flag.takes_file() => ":file:_files".into(),
            choices => format!(":{}:({choices})", flag.value.replace(':', "\\:")),
        };
        let again = if flag.repeats { "*" } else { "" };
        for spelling in flag.spellings() {
            text += &format!("  '{again}{spelling}[{summary}]{value}' \\\n");
        }
    }
    text + "  '*:file:_files'\n"
}

pub fn fish(program: &Program) -> String {
    let line = |flag: &super::Flag| {
        let short = flag.short.map_or(String::new(), |letter| format!(" -s {letter}"));
        let long = if flag.long.is_empty() { String::new() } else { format!(" -l {}", flag.long) };
        let value = match (flag.choices)().join(" ") {
            _ if flag.value.is_empty() => String::new(),
            _ if flag.takes_file() => " -r".into(),
            choices => format!(" -x -a '{choices}'"),
        };
        format!(
            "complete -c {}{short}{long}{value} -d '{}'\n",
            program.name,
            flag.summary.replace('\'', "\\'")
        )
    };
    program.flags().map(line).collect()
}
