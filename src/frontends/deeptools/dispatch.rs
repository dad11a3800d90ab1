//! Finds the command that a command line asks for, from the program's name and its first words.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use super::command::Command;
use super::{argparse, compute, operations, plots};
use crate::cli::{Arguments, Program};
use crate::program;
use crate::support::error::{Error, Result};

/// Pipelines record the word after the tool's name, so it names both what we follow and what ran.
const VERSION: &str = concat!("3.5.6+aggtools.", env!("CARGO_PKG_VERSION"));

fn commands() -> impl Iterator<Item = &'static Command> {
    compute::COMMANDS.iter().chain(plots::COMMANDS).chain(operations::COMMANDS)
}

/// The two programs describe `agg-deeptools` itself, and answer if the words name no whole command.
/// `umbrella` has the options of all the tools, and `overview` is short enough for `-h`.
pub fn main(umbrella: &'static Program, overview: &'static Program) -> ExitCode {
    let mut words: Vec<_> = env::args_os().collect();
    let called = words.first().and_then(|path| Path::new(path).file_name()).map(OsString::from);
    words.drain(..words.len().min(1));
    if let Some(tool) = called.filter(|name| find_tool(name).is_some()) {
        words.insert(0, tool);
    }
    let version = match words.first().and_then(find_tool) {
        Some(tool) => format!("{tool} {VERSION}"),
        None => format!("{} {}", umbrella.name, env!("CARGO_PKG_VERSION")),
    };
    for Command { program, run } in commands() {
        let name = Vec::from_iter(program.name.split(' ').map(OsString::from));
        if let Some(options) = words.strip_prefix(&name[..]) {
            let options = options.to_vec();
            return program::main_with_words(program, &version, options, argparse::parse, *run);
        }
    }
    let program = if words.iter().any(|word| word == "-h") { overview } else { umbrella };
    program::main_with_words(program, &version, words, parse_alone, refuse)
}

fn find_tool(word: &OsString) -> Option<&'static str> {
    commands()
        .filter_map(|command| command.program.name.split(' ').next())
        .find(|tool| word == tool)
}

/// Without a whole command only help and the version can be had, and they come first or after the
/// tool's name. The first word is kept for the message.
fn parse_alone(arguments: &mut Arguments, program: &Program, words: Vec<OsString>) -> Result<()> {
    let tool_words = usize::from(words.first().and_then(find_tool).is_some());
    let (tool, options) = words.split_at(tool_words);
    arguments.operands = tool.to_vec();
    if options.first().is_some_and(|word| word.as_encoded_bytes().starts_with(b"-")) {
        // Any fault in them matters less than the lack of a command, which `refuse` reports.
        let _ = argparse::parse(arguments, program, options.to_vec());
    }
    Ok(())
}

fn refuse(arguments: &Arguments) -> Result<()> {
    let tool = arguments.operands.first().and_then(find_tool);
    let mut choices: Vec<_> = commands()
        .filter_map(|command| match tool {
            Some(tool) => command.program.name.strip_prefix(tool)?.strip_prefix(' '),
            None => command.program.name.split(' ').next(),
        })
        .collect();
    choices.dedup();
    let place = tool.map_or("the first word".into(), |tool| format!("the word after {tool}"));
    Err(Error::usage(format!("{place} must be one of {}", choices.join(", "))))
}
