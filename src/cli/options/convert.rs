//! Which layout to write or read.

use crate::cli::{Arguments, Flag, Section};
use crate::support::Choice;
use crate::support::error::{Error, Result};

const TO: Flag =
    Flag::new("to", "LAYOUT", "Write table, long or deeptools").one_of::<Export>().common();
const FROM: Flag = Flag::new("from", "LAYOUT", "Read long or deeptools, and write a bins stream")
    .one_of::<Import>()
    .common();
const REFERENCE_POINT: Flag =
    Flag::new("ref-point", "LABEL", "What deepTools writes at the anchor")
        .details("The default is 0. To draw where regions end, it must be TSS, TES or center.")
        .common();

pub const SECTION: Section = Section { title: "Layouts", flags: &[&TO, &FROM, &REFERENCE_POINT] };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Export {
    Table,
    Long,
    DeepTools,
}

impl Choice for Export {
    const CHOICES: &'static [(&'static str, Self)] =
        &[("table", Self::Table), ("long", Self::Long), ("deeptools", Self::DeepTools)];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Import {
    Long,
    DeepTools,
}

impl Choice for Import {
    const CHOICES: &'static [(&'static str, Self)] =
        &[("long", Self::Long), ("deeptools", Self::DeepTools)];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    To(Export),
    From(Import),
}

/// With the label of the anchor, if one was given.
pub fn direction(arguments: &Arguments) -> Result<(Direction, Option<&str>)> {
    let direction = match (arguments.choice(&TO)?, arguments.choice(&FROM)?) {
        (Some(layout), None) => Direction::To(layout),
        (None, Some(layout)) => Direction::From(layout),
        (None, None) => return Err(Error::usage("expected --to or --from, and a layout")),
        _ => {
            return Err(Error::usage(
                "--from and --to do not go together; pipe one into the other",
            ));
        }
    };
    if arguments.has(&REFERENCE_POINT) && direction != Direction::To(Export::DeepTools) {
        return Err(Error::usage("--ref-point needs --to deeptools"));
    }
    Ok((direction, arguments.text(&REFERENCE_POINT)?))
}
