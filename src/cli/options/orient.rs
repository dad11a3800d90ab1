//! How annotations are read and anchored.

use std::collections::HashMap;

use crate::annotation::{self, ColumnChoice, Format};
use crate::cli::{Arguments, Flag, Section};
use crate::input::location::{Labelled, Location};
use crate::model::LARGEST_POSITION;
use crate::stage::orient::{Anchor, Settings};
use crate::support::error::Result;

const ANCHOR: Flag = Flag::new("anchor", "PLACE", "5p (default), 3p, center or summit")
    .one_of::<Anchor>()
    .details(
        "The flanks meet here unless there are body bins. The center lies floor(length/2) from the 5' end. \
         A summit comes from narrowPeak, and bin 0 starts with the summit base.",
    )
    .common();
const MIN_LENGTH: Flag = Flag::new("min-length", "BP", "Leave out shorter features")
    .short('l')
    .details("Their number goes to standard error.")
    .common();
const FORMAT: Flag = Flag::new(
    "annotation-format",
    "FORMAT",
    "Do not tell the annotation's format from its content",
)
.one_of::<Format>();
const COLUMNS: Flag = Flag::new("columns", "LIST", "Read any table, as CHROM,START,END,STRAND")
    .details(
        "Each is a column's number from 1, or its name in the header. STRAND may be left out. \
     Coordinates are taken as in BED.",
    );

pub const SECTION: Section =
    Section { title: "Annotation", flags: &[&ANCHOR, &MIN_LENGTH, &FORMAT, &COLUMNS] };

pub fn settings(arguments: &Arguments) -> Result<Settings> {
    arguments.refuse_together(&COLUMNS, &[&FORMAT])?;
    let columns = arguments.text(&COLUMNS)?.map(ColumnChoice::parse).transpose()?;
    Ok(Settings {
        annotation: annotation::Settings { format: arguments.choice(&FORMAT)?, columns },
        anchor: arguments.choice(&ANCHOR)?,
        min_length: arguments.integer(&MIN_LENGTH, 0..=LARGEST_POSITION)?.unwrap_or(0),
    })
}

/// With none named, standard input.
pub fn annotations(mut inputs: Vec<Labelled>) -> Result<Vec<Labelled>> {
    if inputs.is_empty() {
        inputs.push(Labelled { location: Location::standard_input(), label: None });
    }
    let mut seen = HashMap::new();
    for input in &inputs {
        if let Some(other) = seen.insert(input.label_or_stem(), input)
            && (input.label.is_none() || other.label.is_none())
        {
            return Err(super::shared_name(&other.location, &input.location, "group"));
        }
    }
    Ok(inputs)
}
