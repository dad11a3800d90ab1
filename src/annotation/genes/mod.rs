//! Annotations in which several rows make a gene: GTF, GFF3 and genePred.
//!
//! [`gff`] and [`genepred`] add each row to a [`hierarchy`], which at the end gives the features.

mod genepred;
mod gff;
mod hierarchy;
pub mod kind;
mod resolve;

use self::hierarchy::Hierarchy;
use super::rows::chromosome_column;
use super::selection::Selector;
use super::{Columns, Entry, Format, Settings};
use crate::input::table::Table;
use crate::support::error::{Error, Result};

pub enum Layout {
    Gff,
    GenePred(genepred::Layout),
}

impl Layout {
    /// `None` for an annotation with a feature per row.
    pub fn detect(table: &Table, settings: &Settings) -> Result<Option<Self>> {
        let rows = table.sample();
        let layout = match settings.format {
            _ if settings.columns.is_some() => None,
            Some(Format::Gff) => Some(Self::Gff),
            Some(Format::GenePred) => {
                let refuse =
                    || Error::data("the rows are not genePred; leave out --annotation-format");
                Some(Self::GenePred(genepred::Layout::detect(&rows).ok_or_else(refuse)?))
            }
            Some(_) => None,
            None => genepred::Layout::detect(&rows).map(Self::GenePred).or_else(|| {
                // Most rows, so that a damaged first one is reported for what it is.
                let fitting = rows.iter().filter(|row| Columns::fits_gff(row)).count();
                let is_table = chromosome_column(table).is_some_and(|index| index > 0);
                (2 * fitting >= rows.len() && !is_table).then_some(Self::Gff)
            }),
        };
        if layout.is_some() && settings.is_one_based.is_some() {
            return Err(Error::usage("its format fixes how coordinates count; drop --starts-from"));
        }
        Ok(layout)
    }
}

pub fn read(
    table: Table,
    layout: Layout,
    selector: &mut Selector,
    take: &mut dyn FnMut(Entry) -> Result<()>,
) -> Result<()> {
    let (file, dialect) = (table.file.clone(), table.dialect.clone());
    let mut hierarchy = Hierarchy::new(selector.settings);
    let header = dialect.header();
    for chunk in table.into_chunks() {
        let chunk = chunk?;
        for (number, line) in chunk.lines() {
            let mut read_line = || match (dialect.row(number, line)?, &layout) {
                (Some(fields), Layout::Gff) => gff::add(&fields, &mut hierarchy, selector),
                (Some(fields), Layout::GenePred(layout)) => {
                    layout.add(&fields, &header, &mut hierarchy, selector)
                }
                (None, _) => Ok(()),
            };
            read_line().map_err(|error| error.at_line(&file, number))?;
        }
    }
    resolve::features(hierarchy, selector, take).map_err(|error| error.in_file(&file))
}
