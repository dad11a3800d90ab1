//! A stretch of a remote file as a stream, which resumes where its connection broke.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use super::transport::{Failure, Reply, TO_THE_END, Transport, Version};

/// Before each retry.
const PAUSES: [Duration; 3] =
    [Duration::from_millis(100), Duration::from_millis(500), Duration::from_secs(2)];
/// This much progress forgives earlier failures, so that a long download survives many.
const FORGIVING_BYTES: u64 = 64 << 10;

/// A file on a server, as it was at the first reply.
pub struct Origin {
    transport: Box<dyn Transport>,
    version: OnceLock<Version>,
}

impl Origin {
    pub fn new(transport: Box<dyn Transport>) -> Arc<Self> {
        Arc::new(Self { transport, version: OnceLock::new() })
    }

    /// Known after the first reply, if the server tells it.
    pub fn length(&self) -> Option<u64> {
        self.version.get()?.length
    }

    fn request(&self, range: Range<u64>) -> Result<Reply, Failure> {
        let reply = self.transport.request(range.clone())?;
        if range.start > 0 && !reply.is_range {
            return Err(Failure::lasting(format!(
                "the server will not resume at byte {}; download the file and name the copy",
                range.start
            )));
        }
        if *self.version.get_or_init(|| reply.version.clone()) != reply.version {
            return Err(Failure::changed());
        }
        Ok(reply)
    }
}

pub struct Download {
    origin: Arc<Origin>,
    /// What is still to come.
    range: Range<u64>,
    reply: Option<Reply>,
    failures: usize,
    /// The position and cause of the last of the `failures`.
    last_failure: (u64, String),
}

impl Download {
    /// Asks for nothing until it is read.
    pub fn new(origin: &Arc<Origin>, range: Range<u64>) -> Self {
        let last_failure = (0, String::new());
        Self { origin: Arc::clone(origin), range, reply: None, failures: 0, last_failure }
    }

    /// Makes the first request, and tells whether the server honours ranges.
    pub fn start(&mut self) -> io::Result<bool> {
        self.persist(|download| Ok(download.reply()?.is_range))
    }

    /// Goes on to the end of the file, by another request if the first was for less.
    pub fn extend(&mut self) {
        self.range.end = TO_THE_END;
    }

    fn reply(&mut self) -> Result<&mut Reply, Failure> {
        let reply =
            self.reply.take().map_or_else(|| self.origin.request(self.range.clone()), Ok)?;
        Ok(self.reply.insert(reply))
    }

    fn read_once(&mut self, buffer: &mut [u8]) -> Result<usize, Failure> {
        let position = self.range.start;
        let end = self.range.end.min(self.origin.length().unwrap_or(TO_THE_END));
        if position >= end || buffer.is_empty() {
            return Ok(0);
        }
        let reply = self.reply()?;
        let room = (end.min(reply.end.unwrap_or(end)) - position).min(buffer.len() as u64);
        let count = reply.body.read(&mut buffer[..room as usize])?;
        let reached = position + count as u64;
        match reply.end {
            None if count == 0 => self.range.end = position,
            Some(_) if count == 0 => return Err(Failure::dropped()),
            // Reading the end of a body also frees its connection for the next request.
            Some(end) if end == reached => {
                if reply.body.read(&mut [0])? > 0 {
                    return Err(Failure::lasting("the server sent more bytes than it announced"));
                }
                self.reply = None;
            }
            _ => {}
        }
        self.range.start = reached;
        Ok(count)
    }

    fn persist<T>(
        &mut self,
        mut step: impl FnMut(&mut Self) -> Result<T, Failure>,
    ) -> io::Result<T> {
        loop {
            let failure = match step(self) {
                Ok(outcome) => return Ok(outcome),
                Err(failure) => failure,
            };
            self.reply = None;
            let (position, earlier) = &self.last_failure;
            let cause = match failure {
                Failure::Passing(cause) => cause,
                Failure::Lasting(cause) if self.failures > 0 && *position == self.range.start => {
                    return Err(io::Error::other(format!("{earlier}, and then {cause}")));
                }
                failure => return Err(failure.into()),
            };
            if self.range.start - position >= FORGIVING_BYTES {
                self.failures = 0;
            }
            let Some(pause) = PAUSES.get(self.failures) else {
                return Err(io::Error::other(format!(
                    "{cause} (tried {} times)",
                    PAUSES.len() + 1
                )));
            };
            thread::sleep(*pause);
            self.failures += 1;
            self.last_failure = (self.range.start, cause);
        }
    }
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.persist(|download| download.read_once(buffer))
    }
}
