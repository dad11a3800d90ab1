//! Keeps the options of our own programs out of messages, since deepTools' commands lack them.
//!
//! Our readers end a message with clauses of advice, as in "; if not, give --starts-from 0".

use crate::support::error::{Error, Result};
use crate::support::messages::{self, Rewording};

/// Runs `work`, which reads an annotation.
pub fn about_annotation<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    reworded(|text| replace(text, "agg-orient has options for this, and writes BED"), work)
}

/// Runs `work`, which reads signals.
pub fn about_signals<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    reworded(|text| replace(text, "agg-profile has options for this"), work)
}

fn reworded<T>(reword: Rewording, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = messages::with_rewording(reword, work);
    outcome.map_err(|error| Error::new(error.kind, reword(&error.to_string())))
}

/// Puts `advice` in the place of the clauses that name an option.
fn replace(message: &str, advice: &str) -> String {
    let clauses = Vec::from_iter(message.split("; "));
    match clauses.iter().skip(1).position(|clause| clause.contains("--")) {
        Some(last_kept) => format!("{}; {advice}", clauses[..=last_kept].join("; ")),
        None => message.into(),
    }
}
