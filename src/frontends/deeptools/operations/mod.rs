//! The commands of this tool.

pub mod sort;

use super::command::Command;

pub static COMMANDS: &[Command] = &[sort::SORT];
