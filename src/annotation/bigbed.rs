//! Turns a bigBed back into BED text, so that one reader serves both formats.

use std::io::Cursor;
use std::sync::Arc;

use crate::input::bbi::{BbiFile, BigBedItems, Blocks, Schema};
use crate::input::source::Source;
use crate::input::table::Table;
use crate::model::Position;
use crate::support::error::Result;

/// If someone named the columns, their names are the table's header, and the schema is returned.
/// Otherwise only the rows can tell what the columns hold, as in a BED file.
pub fn as_table(source: Source) -> Result<(Table, Option<Schema>)> {
    let container = Arc::new(BbiFile::open(source)?);
    let chromosomes = container.chromosomes()?;
    let schema = Some(Schema::read(&container)?).filter(Schema::has_own_names);
    let mut text = Vec::new();
    if let Some(schema) = &schema {
        let names: Vec<_> = schema.fields.iter().map(|field| field.name.as_str()).collect();
        text.extend_from_slice(format!("#{}\n", names.join("\t")).as_bytes());
    }
    let whole_genome = Vec::from([(0, -1)..(u32::MAX, Position::MAX)]);
    for blocks in Blocks::new(Arc::clone(&container), whole_genome)? {
        container.inflate(&blocks?, |_, content| {
            for item in BigBedItems::new(&container, content) {
                let item = item?;
                let chromosome = chromosomes.get(&item.chromosome);
                let chromosome = chromosome
                    .ok_or_else(|| container.damaged("an item is on an unlisted chromosome"))?;
                text.extend_from_slice(&chromosome.name);
                text.extend_from_slice(
                    format!("\t{}\t{}", item.span.start, item.span.end).as_bytes(),
                );
                for column in item.columns() {
                    if column.contains(&b'\n') {
                        return Err(container.damaged("an item holds a line break"));
                    }
                    text.push(b'\t');
                    text.extend_from_slice(column);
                }
                text.push(b'\n');
            }
            Ok(())
        })?;
    }
    let name = Arc::clone(&container.name);
    Ok((Table::from_text(name, Box::new(Cursor::new(text)), "features")?, schema))
}
