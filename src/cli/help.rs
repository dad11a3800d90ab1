//! Writes the text of `-h`, which fits one screen, and of `--help`, which lists every option.

use super::{Flag, Program};

const SCREEN_WIDTH: usize = 80;
const DESCRIPTION_INDENT: &str = "        ";

pub fn short(program: &Program) -> String {
    let common: Vec<_> = program.flags().filter(|flag| flag.is_common).collect();
    let width = common.iter().map(|flag| synopsis(flag).len()).max().unwrap_or(0);
    let lines: String = common
        .iter()
        .map(|flag| format!("  {:width$}  {}\n", synopsis(flag), flag.summary))
        .collect();
    // Another tool's command is described on the page of its front end.
    let name = program.name;
    let page = if name.starts_with("agg-") { format!(", or man {name}") } else { String::new() };
    format!("{}\n{lines}\nAll options: {name} --help{page}\n", usage_header(program))
}

pub fn long(program: &Program) -> String {
    let mut text = usage_header(program);
    for section in program.all_sections() {
        text += &format!("\n{}:\n", section.title);
        for flag in section.flags {
            text += &format!("  {}\n", synopsis(flag));
            for line in wrap(&flag.explanation(), SCREEN_WIDTH - DESCRIPTION_INDENT.len()) {
                text += &format!("{DESCRIPTION_INDENT}{line}\n");
            }
        }
    }
    text
}

fn usage_header(program: &Program) -> String {
    let Program { name, purpose, operands, example, .. } = program;
    format!("{name}: {purpose}\n\nUsage:   {name} [OPTIONS] {operands}\nExample: {example}\n")
}

fn synopsis(flag: &Flag) -> String {
    let indent = if flag.short.is_some() { "" } else { "    " };
    format!("{indent}{} {}", flag.spellings().join(", "), flag.value).trim_end().to_owned()
}

pub(super) fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + 1 + word.len() <= width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}
