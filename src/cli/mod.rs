//! Turns our own command lines into settings and specs. Nothing here opens a file.
//!
//! Each option is declared once, in [`options`]. Parsing, help, the option lists of the manual and
//! shell completion all come from those tables.

mod arguments;
mod completion;
mod flag;
mod help;
mod manual;
pub mod options;

pub use arguments::Arguments;
pub use flag::{Flag, Section};

use crate::support::error::{Error, Result};

/// The command-line interface of one program.
pub struct Program {
    pub name: &'static str,
    /// What the program does, in a phrase that fits the first line of its help.
    pub purpose: &'static str,
    /// What follows the options on the command line.
    pub operands: &'static str,
    pub example: &'static str,
    pub sections: &'static [Section],
    /// Whether another stage may be reading the standard output. If so, an error is also written
    /// there as a failure line.
    pub writes_stream: bool,
}

impl Program {
    fn all_sections(&self) -> impl Iterator<Item = &Section> {
        self.sections.iter().chain([&options::ABOUT])
    }

    pub fn flags(&self) -> impl Iterator<Item = &'static Flag> {
        self.all_sections().flat_map(|section| section.flags).copied()
    }

    /// Returns the help, version or generated text that the arguments ask for, if any.
    pub fn requested_description(
        &self,
        arguments: &Arguments,
        version_line: &str,
    ) -> Result<Option<String>> {
        Ok(Some(match arguments.text(&options::GENERATE)? {
            Some("man") => manual::options(self),
            Some("bash") => completion::bash(self),
            Some("zsh") => completion::zsh(self),
            Some("fish") => completion::fish(self),
            Some(other) => {
                return Err(Error::usage(format!(
                    "--generate takes man, bash, zsh or fish, not '{other}'"
                )));
            }
            None if arguments.has(&options::HELP) => help::long(self),
            None if arguments.has(&options::SHORT_HELP) => help::short(self),
            None if arguments.has(&options::VERSION) => {
                format!("{version_line}\n")
            }
            None => return Ok(None),
        }))
    }
}
