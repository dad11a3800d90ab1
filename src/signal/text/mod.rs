//! Text signals, read once and in parallel chunks.
//!
//! [`columns`] or [`wig`] parses a chunk into ascending runs. [`sorted`] checks that the runs
//! follow each other, or [`unsorted`] puts them in order.

mod columns;
mod detect;
mod runs;
mod sorted;
mod unsorted;
mod wig;

use std::sync::Arc;

use self::columns::Columns;
use self::runs::Runs;
use super::{Format, Reading, Settings, Signal, Wanted};
use crate::input::source::Source;
use crate::input::table::Table;
use crate::support::error::Result;
use crate::support::workers::Workers;

pub struct Text {
    table: Table,
    format: Format,
    settings: Settings,
}

impl Text {
    pub fn open(source: Source, settings: &Settings) -> Result<Self> {
        let table = Table::open(source, "records")?;
        let format = settings.format.map_or_else(|| detect::format(&table, settings), Ok)?;
        // Users of ACT say "wiggle" for bedGraph, and others for wig.
        let format =
            if format == Format::BedGraph && detect::is_wig(&table) { Format::Wig } else { format };
        Ok(Self { table, format, settings: settings.clone() })
    }

    /// Whether each value holds up to the next position.
    fn has_steps(&self) -> bool {
        self.format == Format::Sgr && self.settings.probe_width == 0
    }

    /// Parses each chunk and applies `then`, on the same thread while the records are in its cache.
    fn parse<T: Send + 'static>(
        self,
        workers: &Workers,
        then: impl Fn(Runs) -> T + Send + Sync + 'static,
    ) -> Box<dyn Iterator<Item = Result<T>>> {
        if self.format == Format::Wig {
            // A line of wig means nothing without the declaration above it.
            let mut parser = wig::Parser::default();
            return Box::new(
                self.table.into_chunks().map(move |chunk| parser.parse(&chunk?).map(&then)),
            );
        }
        let columns = Columns::new(self.format, &self.settings, self.table.dialect.clone());
        Box::new(
            workers.map(self.table.into_chunks(), move |chunk| columns.parse(&chunk).map(&then)),
        )
    }
}

impl Signal for Text {
    fn format(&self) -> Format {
        self.format
    }

    fn read(self: Box<Self>, wanted: &Arc<Wanted>, workers: &Workers) -> Result<Reading> {
        let read = if self.settings.unsorted { unsorted::read } else { sorted::read };
        read(*self, Arc::clone(wanted), workers)
    }
}
