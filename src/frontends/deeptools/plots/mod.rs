//! The commands of this tool.

use super::command::Command;

pub static COMMANDS: &[Command] = &[];
