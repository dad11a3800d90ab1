//! The one place where a program starts and ends: it parses the command line, prints help, and
//! turns an error into a message and an exit status.

use std::env;
use std::ffi::OsString;
use std::process::ExitCode;

use crate::cli::{Arguments, Program, options};
use crate::input::{location, object_store};
use crate::output::{self, Output};
use crate::support::error::{ErrorKind, Result};
use crate::support::messages;

/// Adds the words of a command line to the arguments. After an error, those before it are there.
pub type Parser = fn(&mut Arguments, &Program, Vec<OsString>) -> Result<()>;

pub fn main(program: &'static Program, work: fn(&Arguments) -> Result<()>) -> ExitCode {
    main_with_parser(program, Arguments::parse, work)
}

/// The same, for a front end whose command line has another syntax.
pub fn main_with_parser(
    program: &'static Program,
    parse: Parser,
    work: fn(&Arguments) -> Result<()>,
) -> ExitCode {
    let version_line = format!("{} {}", program.name, env!("CARGO_PKG_VERSION"));
    main_with_words(program, &version_line, env::args_os().skip(1).collect(), parse, work)
}

/// The same, for a front end that has used some words of the command line to choose the program.
pub fn main_with_words(
    program: &'static Program,
    version_line: &str,
    words: Vec<OsString>,
    parse: Parser,
    work: fn(&Arguments) -> Result<()>,
) -> ExitCode {
    let secrets = words.iter().flat_map(|word| location::secrets(&word.to_string_lossy()));
    messages::start(program.name, secrets.collect());

    let mut arguments = Arguments::default();
    let outcome = parse(&mut arguments, program, words).and_then(|()| {
        match program.requested_description(&arguments, version_line)? {
            Some(text) => print(&text),
            None => {
                arguments
                    .file_names()
                    .try_for_each(|name| object_store::refuse_in_argument(name))?;
                work(&arguments)
            }
        }
    });
    messages::clear_progress();
    let error = match outcome {
        Err(error) if error.kind != ErrorKind::ClosedPipe => error,
        _ => return ExitCode::SUCCESS,
    };

    let is_usage = error.kind == ErrorKind::Usage;
    let help = if is_usage { format!(" (see {} -h)", program.name) } else { String::new() };
    messages::note(format_args!("{error}{help}"));
    let goes_to_pipe = arguments.path(&options::OUTPUT).is_none_or(output::is_standard_output);
    if program.writes_stream && goes_to_pipe {
        output::mark_failure(&format!("{}: {}", program.name, messages::sanitized(error)));
    }
    ExitCode::from(if is_usage { 2 } else { 1 })
}

fn print(text: &str) -> Result<()> {
    let mut output = Output::create(None, &[])?;
    output.write(text.as_bytes())?;
    output.finish()
}
