//! What HTTP and FTP have in common: a request for some bytes, and its reply or failure.

use std::env;
use std::fmt::Display;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::time::Duration;

/// The end of a range that runs to the end of the file, wherever that is.
pub const TO_THE_END: u64 = u64::MAX;
/// How many range requests run at once, to all servers together.
pub const MOST_CONNECTIONS: usize = 6;

pub trait Transport: Send + Sync {
    /// One attempt, without retries.
    fn request(&self, range: Range<u64>) -> Result<Reply, Failure>;
}

pub struct Reply {
    /// Starts where it was asked to, or else at the start of the file if not `is_range`.
    pub body: Box<dyn Read>,
    /// Where in the file the body ends, if the server says. It may send less than was asked.
    pub end: Option<u64>,
    pub is_range: bool,
    pub version: Version,
}

/// What must stay the same from one request to the next.
#[derive(Clone, PartialEq, Eq)]
pub struct Version {
    pub length: Option<u64>,
    /// Whatever else the server tells of the file, such as its time.
    pub marks: Vec<Option<String>>,
}

/// Each holds its cause, in words that quote neither the URL nor the server.
pub enum Failure {
    /// Another attempt may succeed.
    Passing(String),
    Lasting(String),
    /// There is no such file, or none that we may know of.
    Absent(String),
}

impl Failure {
    pub fn lasting(cause: impl Display) -> Self {
        Self::Lasting(cause.to_string())
    }

    pub fn changed() -> Self {
        Self::lasting("the file changed on the server while it was being read; run again")
    }

    pub fn dropped() -> Self {
        Self::Passing("the connection was dropped".into())
    }

    pub fn timed_out() -> Self {
        Self::Passing("the server timed out; AGG_TIMEOUT sets the seconds to wait".into())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock => Self::timed_out(),
            ErrorKind::UnexpectedEof
            | ErrorKind::ConnectionReset
            | ErrorKind::ConnectionAborted
            | ErrorKind::BrokenPipe => Self::dropped(),
            _ => Self::Passing(error.to_string()),
        }
    }
}

impl From<Failure> for io::Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Absent(cause) => Self::new(ErrorKind::NotFound, cause),
            Failure::Passing(cause) | Failure::Lasting(cause) => Self::other(cause),
        }
    }
}

/// How long a server may take to accept a connection, or stay silent on one.
pub fn timeout() -> Result<Duration, Failure> {
    let Some(text) = env::var_os("AGG_TIMEOUT") else { return Ok(Duration::from_secs(30)) };
    let seconds = text.to_str().and_then(|text| text.parse().ok());
    seconds.filter(|seconds| (1..=86_400).contains(seconds)).map(Duration::from_secs).ok_or_else(
        || {
            Failure::lasting(format!(
                "AGG_TIMEOUT takes 1 to 86400 seconds, not '{}'",
                text.display()
            ))
        },
    )
}
