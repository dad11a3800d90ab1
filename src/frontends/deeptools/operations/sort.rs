//! `computeMatrixOperations sort` takes the groups and rows that region files list, in their order.

use std::collections::HashMap;

use super::options::{MATRIX, OUTPUT};
use crate::cli::{Arguments, Section};
use crate::frontends::deeptools::argparse::require;
use crate::frontends::deeptools::matrix::{self, Group};
use crate::frontends::deeptools::regions::options::{NAME_KEY, REGIONS, Settings, TRANSCRIPT_TYPE};
use crate::frontends::deeptools::regions::{self, RegionGroup};
use crate::frontends::deeptools::shared_options::create_outputs;
use crate::output::Output;
use crate::support::error::{Error, Result, quote};
use crate::support::messages::{self, counted};
use crate::support::workers::Workers;

pub const SECTION: Section = Section {
    title: "computeMatrixOperations sort",
    flags: &[&REGIONS, &TRANSCRIPT_TYPE, &NAME_KEY],
};

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    require(arguments, &[&MATRIX, &OUTPUT, &REGIONS])?;
    let (files, settings) = (arguments.locations(&REGIONS), Settings::new(arguments)?);
    // The output may replace the matrix, which is read whole first.
    let mut outputs = create_outputs(arguments, [&OUTPUT], &Vec::from_iter(&files))?;
    let listing = regions::read(&files, &settings)?;
    if listing.groups.is_empty() {
        return Err(Error::data(format!("{} lists no region", arguments.typed_name(&REGIONS))));
    }
    let workers = Workers::with_threads(None);
    let mut matrix = matrix::read(&arguments.locations(&MATRIX)[0], &workers)?;
    let before = matrix.rows().count();
    let groups = listing.groups.iter().map(|listed| in_order(listed, &matrix.groups));
    matrix.groups = groups.collect::<Result<_>>()?;

    let (listed, kept) = (listing.region_count(), matrix.rows().count());
    if kept < listed {
        let regions = counted(listed - kept, "listed region");
        messages::note(format_args!("the matrix lacks {regions}"));
    }
    if kept < before {
        let rows = counted(before - kept, "row");
        messages::note(format_args!("left out {rows} whose name is repeated or not listed"));
    }
    if let [Some(output)] = &mut outputs {
        matrix::write_gzipped(&matrix, output, &workers)?;
    }
    Output::finish_all(outputs)
}

/// Groups are matched by their labels, and rows by their names alone.
fn in_order(listed: &RegionGroup, groups: &[Group]) -> Result<Group> {
    let label = quote(listed.label.as_bytes());
    let Some(group) = groups.iter().rfind(|group| group.label == listed.label) else {
        let labels = Vec::from_iter(groups.iter().map(|group| quote(group.label.as_bytes())));
        let problem = format!("the matrix has no group {label}, only {}", labels.join(", "));
        return Err(Error::data(problem).with_hint("give the files that it was made from"));
    };
    let by_name: HashMap<_, _> = group.rows.iter().map(|row| (&row.region.name, row)).collect();
    let rows = listed.regions.iter().filter_map(|listed| by_name.get(&listed.region.name));
    let rows = Vec::from_iter(rows.map(|row| (*row).clone()));
    if rows.is_empty() {
        return Err(Error::data(format!("the matrix has none of the regions listed for {label}")));
    }
    Ok(Group { label: group.label.clone(), rows })
}
