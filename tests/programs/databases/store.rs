//! Small SQLite stores and their Storable blobs, laid out as BioPerl's loader lays them out.

use std::io::Write;
use std::path::Path;

use flate2::write::ZlibEncoder;
use rusqlite::{Connection, params};

const SCHEMA: &str = "
    CREATE TABLE meta (name text, value text);
    INSERT INTO meta VALUES ('serializer', 'Storable');
    CREATE TABLE feature (id integer primary key, typeid integer, `indexed` integer, object blob);
    CREATE TABLE typelist (id integer primary key, tag text collate nocase unique);
    CREATE TABLE locationlist (id integer primary key, seqname text unique);
    CREATE TABLE feature_location (id int, seqid int, bin int, start int, end int);
    CREATE TABLE name (id integer, name text collate nocase);
    CREATE TABLE attributelist (id integer primary key, tag text);
    INSERT INTO attributelist VALUES (1, 'load_id');
    CREATE TABLE attribute (id integer, attribute_id integer, attribute_value text collate nocase);
    CREATE TABLE parent2child (id integer, child integer);";

fn counted(tag: u8, count: usize) -> Vec<u8> {
    [&[tag][..], &(count as u32).to_be_bytes()].concat()
}

pub fn text(text: &str) -> Vec<u8> {
    [counted(1, text.len()), text.into()].concat()
}

pub fn array(items: &[Vec<u8>]) -> Vec<u8> {
    [vec![4], counted(2, items.len()), items.concat()].concat()
}

/// The item with this ordinal, again.
pub fn earlier(ordinal: usize) -> Vec<u8> {
    counted(0, ordinal)
}

fn hash(entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let entry = |(key, value): &(&str, Vec<u8>)| [value, &text(key)[1..]].concat();
    [counted(3, entries.len()), entries.iter().flat_map(entry).collect()].concat()
}

pub fn frozen(item: &[u8]) -> Vec<u8> {
    [b"\x05\x0b", item].concat()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).expect("a stream in memory")
}

fn attributes(row: &[&str]) -> Vec<(String, Vec<String>)> {
    let unescape =
        |value: &str| percent_encoding::percent_decode_str(value).decode_utf8_lossy().into_owned();
    let pairs = row[8].split(';').filter_map(|pair| pair.split_once('='));
    pairs.map(|(key, values)| (key.into(), values.split(',').map(unescape).collect())).collect()
}

fn values(row: &[&str], key: &str) -> Vec<String> {
    attributes(row).into_iter().filter(|it| it.0 == key).flat_map(|it| it.1).collect()
}

/// The blob of a row of GFF3.
pub fn blob(row: &[&str]) -> Vec<u8> {
    let attributes = attributes(row);
    let kept = attributes.iter().filter(|(key, _)| key != "Name" && key != "Parent");
    let kept = kept.rev().map(|(key, values)| {
        let key = if key == "ID" { "load_id" } else { key };
        (key, array(&Vec::from_iter(values.iter().map(|value| text(value)))))
    });
    let keys = [
        ("ref", 0),
        ("source", 1),
        ("type", 2),
        ("start", 3),
        ("stop", 4),
        ("score", 5),
        ("phase", 7),
    ];
    let column = |index: usize| if row[index] == "." { vec![5] } else { text(row[index]) };
    let mut entries = keys.map(|(key, index)| (key, column(index))).to_vec();
    entries.extend([
        ("strand", vec![8, 127 + "-.+".find(row[6]).expect("a strand") as u8]),
        ("name", values(row, "Name").first().map_or(vec![5], |name| text(name))),
        ("attributes", [vec![4], hash(&Vec::from_iter(kept))].concat()),
    ]);
    frozen(&[b"\x11\x13Bio::DB::SeqFeature", &hash(&entries)[..]].concat())
}

/// Row N of the GFF3 is feature N. A `lean` store has compressed blobs and unindexed subfeatures.
pub fn load(path: &Path, gff: &str, is_lean: bool) -> rusqlite::Result<Connection> {
    let store = Connection::open(path)?;
    store.execute_batch(&format!("PRAGMA synchronous = OFF; {SCHEMA}"))?;
    let rows: Vec<Vec<_>> = gff.lines().map(|line| line.split('\t').collect()).collect();
    let listed = |table: &str, column: &str, value: &str| {
        store.execute(&format!("INSERT OR IGNORE INTO {table} VALUES (NULL, ?)"), [value])?;
        let sql = format!("SELECT id FROM {table} WHERE {column} = ?");
        store.query_row(&sql, [value], |row| row.get::<_, i64>(0))
    };
    for (id, row) in (1_i64..).zip(&rows) {
        let kind = listed("typelist", "tag", &format!("{}:{}", row[2], row[1]))?;
        let parents = values(row, "Parent");
        let is_indexed = !is_lean || parents.is_empty();
        let object = if is_lean { zlib(&blob(row)) } else { blob(row) };
        store.execute(
            "INSERT INTO feature VALUES (?,?,?,?)",
            params![id, kind, is_indexed, object],
        )?;
        for (parent, candidate) in (1_i64..).zip(&rows) {
            if values(candidate, "ID").iter().any(|it| parents.contains(it)) {
                store.execute("INSERT INTO parent2child VALUES (?,?)", [parent, id])?;
            }
        }
        if is_indexed {
            let place = params![id, listed("locationlist", "seqname", row[0])?, row[3], row[4]];
            store.execute("INSERT INTO feature_location VALUES (?,?,0,?,?)", place)?;
            for name in [values(row, "Name"), values(row, "Alias")].concat() {
                store.execute("INSERT INTO name VALUES (?,?)", params![id, name])?;
            }
            for name in values(row, "ID") {
                store.execute("INSERT INTO attribute VALUES (?,1,?)", params![id, name])?;
            }
        }
    }
    Ok(store)
}
