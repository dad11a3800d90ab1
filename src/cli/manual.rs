//! The option lists of the manual pages, in mdoc. `make man` pastes them in.

use super::help::wrap;
use super::{Flag, Program};

pub fn options(program: &Program) -> String {
    let mut text = String::new();
    for section in program.all_sections() {
        text += &format!(".Ss {}\n.Bl -tag -width Ds\n", section.title);
        for flag in section.flags {
            text += &item(flag);
            // mdoc wants each sentence on a line of its own.
            for sentence in flag.explanation().replace('\\', "\\e").split_inclusive(". ") {
                text.extend(wrap(sentence, 76).iter().map(|line| as_text(line)));
            }
        }
        text += ".El\n";
    }
    text
}

fn item(flag: &Flag) -> String {
    let spellings: Vec<_> =
        flag.spellings().iter().map(|spelling| format!("Fl {}", &spelling[1..])).collect();
    let value = if flag.value.is_empty() { String::new() } else { format!(" Ar {}", flag.value) };
    format!(".It {}{value}\n", spellings.join(" , "))
}

fn as_text(line: &str) -> String {
    let guard = if line.starts_with(['.', '\'']) { "\\&" } else { "" };
    format!("{guard}{line}\n")
}
