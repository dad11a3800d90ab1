//! `-h`, which fits a screen, and `--help`, which holds every option.

use super::{Flag, Program};

const SCREEN_WIDTH: usize = 80;

pub fn short(program: &Program) -> String {
    let common: Vec<_> = program.flags().filter(|flag| flag.is_common).collect();
    let width = common.iter().map(|flag| synopsis(flag).len()).max().unwrap_or(0);
    let lines: String = common
        .iter()
        .map(|flag| format!("  {:width$}  {}\n", synopsis(flag), flag.summary))
        .collect();
    format!("{}\n{lines}\nAll options: {1} --help, or man {1}\n", opening(program), program.name)
}

pub fn long(program: &Program) -> String {
    let mut text = opening(program);
    for section in program.all_sections() {
        text += &format!("\n{}:\n", section.title);
        for flag in section.flags {
            text += &format!("  {}\n", synopsis(flag));
            text.extend(
                wrap(&flag.explanation(), SCREEN_WIDTH - 8)
                    .iter()
                    .map(|line| format!("        {line}\n")),
            );
        }
    }
    text
}

fn opening(program: &Program) -> String {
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
