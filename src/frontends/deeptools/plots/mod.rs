//! The commands of this tool.

pub mod averages;

use super::command::Command;

pub static COMMANDS: &[Command] = &[];
