//! Reads the files of `-R` as groups of named regions.
//!
//! [`format`] tells what a file holds. [`bed`] and [`gtf`] follow deepTools' rules, and [`other`]
//! hands any other annotation to our own reader. All three add their regions to [`groups`].

mod bed;
mod format;
mod groups;
mod gtf;
mod listed;
pub mod options;
mod other;

use self::format::Format;
pub use self::groups::{Listing, RegionGroup};
pub use self::listed::ListedRegion;
use self::options::Settings;
use crate::input::location::Location;
use crate::input::source::Source;
use crate::support::error::Result;
use crate::support::messages;

/// A file may list no region, which gets a note if there are others.
pub fn read(files: &[Location], settings: &Settings) -> Result<Listing> {
    let mut groups = groups::Groups::default();
    for file in files {
        let regions_before = groups.listing.region_count();
        groups.start_file(file, files.len() == 1);
        let [sample, source] = Source::open(file)?.duplicate()?;
        match Format::detect(sample) {
            Format::Bed => bed::read(source, settings, &mut groups)?,
            Format::Gtf => gtf::read(source, settings, &mut groups)?,
            Format::GeneModels => other::read_gene_models(source, settings, &mut groups)?,
            Format::Other => other::read_rows(source, settings, &mut groups)?,
        }
        if files.len() > 1 && groups.listing.region_count() == regions_before {
            messages::note(format_args!("{} lists no region, so it makes no group", file.name()));
        }
    }
    Ok(groups.listing)
}
