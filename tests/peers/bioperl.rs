//! `agg-db` on stores that BioPerl's own loader made, in SQLite and in MariaDB.

use std::fs::File;
use std::net::TcpListener;
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use crate::common::output::{assert_same_text, columns};
use crate::common::{Scratch, table};
use crate::data::public;

/// The loader keeps the rows of one ID within one blob.
const SEGMENTED: &str = "
    chrI a gene  70001 72000 .    + . ID=g;Note=a%3Bb%2Cc,%CE%B1;Name=%CE%B2-1
    chrI a mRNA  70001 72000 .    + . ID=t;Parent=g
    chrI a CDS   70101 70200 .    + 0 ID=c;Parent=t
    chrI a CDS   70501 70600 .    + 2 ID=c;Parent=t
    chrI a CDS   71501 71600 .    + 1 ID=c;Parent=t
    chrI . data  99991 99995 1.50 . . ID=m
    chrI . data 100011 100015 1e-5 . . ID=m";

const QUERIES: &[&str] = &[
    "--list-types",
    "",
    "--feature mRNA",
    "--feature data --no-children",
    "--feature gene,exon,CDS,data --region chrI:57387-57501",
    "--feature CDS,data --region I:70300-100000",
    "--feature gene,chromosome --region chrI:57900-58000 --range contained-in",
    "--feature gene,mRNA --name 'yal04?c' --name snc1 --name T --name '\u{3b2}-1'",
    "--strand - --attribute Name!=PTA1",
];

fn yeast() -> Scratch {
    let scratch = public("yeast");
    scratch.write("more.gff3", scratch.read("sample2.gff3") + &table(SEGMENTED));
    scratch
}

/// `program` is `agg-db` with a store that was loaded from `gff`.
fn assert_same_answers(scratch: &Scratch, program: &str, gff: &str, queries: &[&str]) {
    for query in queries {
        let expected = scratch.stdout(&format!("agg-db {query} {gff}"));
        let command = format!("{program} {query}");
        assert_same_text(&scratch.stdout(&command), &expected, &command);
    }
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn sqlite_gives_the_coordinates_and_pieces_of_its_gff3() {
    let scratch = public("yeast");
    for (stem, feature, part, count) in [
        ("chrI", "gene", "", 33),
        ("chrI", "gene", "--subfeature cds", 33),
        ("sample2", "gene", "--subfeature exon", 4),
        ("sample2", "mRNA", "--subfeature cds", 4),
        ("sample2", "mRNA", "--subfeature 3p_utr", 4),
    ] {
        let orient = format!("agg-orient --feature {feature} {part}");
        let places = |command: String| columns(&scratch.stdout(&command), &[0, 1, 2, 3, 5, 9]);
        let stored = places(format!("agg-db --feature {feature} {stem}.sqlite | {orient}"));
        assert_eq!(stored, places(format!("{orient} {stem}.gff3")), "{orient}");
        assert_eq!(stored.len(), count, "{orient}");
    }
    let types = "--feature gene,ARS,repeat_region,telomere,long_terminal_repeat,region";
    let queries = [
        types,
        "--list-types",
        "--aliases --name 'pau*'",
        "--attribute orf_classification!=Dubious",
    ];
    assert_same_answers(&scratch, "agg-db chrI.sqlite", "chrI.gff3", &queries);
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn unindexed_subfeatures_and_compressed_blobs_change_nothing() {
    let scratch = yeast();
    let queries = [&QUERIES[..5], &QUERIES[6..]].concat();
    for store in ["sample2", "sample2_nosub", "sample2_zip"] {
        assert_same_answers(&scratch, &format!("agg-db {store}.sqlite"), "sample2.gff3", &queries);
    }
    for (index, options) in ["", "--nosubfeatures --zip", "--fts"].iter().enumerate() {
        scratch.stdout(&format!(
            "bp_seqfeature_load -a DBI::SQLite -c -d {index}.db {options} more.gff3"
        ));
        assert_same_answers(&scratch, &format!("agg-db {index}.db"), "more.gff3", QUERIES);
    }
    let coding = scratch.stdout("agg-db --name g 1.db | agg-orient --subfeature cds");
    assert_eq!(columns(&coding, &[1, 9]), ["70100 0-100,400-500,1400-1500"]);
}

/// BioPerl's own definitions. Its `--create` leaves `offset` unquoted, which MariaDB now reserves.
const EMPTY_TABLES: &str = r#"perl -MBio::DB::SeqFeature::Store::DBI::mysql -e '
    $tables = Bio::DB::SeqFeature::Store::DBI::mysql->table_definitions;
    for $name (keys %$tables) {
        $columns = $tables->{$name} =~ s/\boffset\b/`offset`/gr =~ s/\s+/ /gr;
        print "CREATE TABLE $_$name $columns;\n" for "", "lean_";
    }'"#;

/// A server of our own, which reads no option file and keeps everything in the scratch folder.
struct MariaDb {
    process: Child,
    port: u16,
}

impl MariaDb {
    fn start(scratch: &Scratch, setup: &str) -> Self {
        let folder = scratch.path("").display().to_string();
        let common = format!(
            "--no-defaults --user=$(id -un) --datadir={folder}data --tmpdir={folder} --innodb-log-file-size=4M"
        );
        scratch.stdout(&format!("mariadb-install-db {common} --skip-test-db"));
        scratch.write("setup.sql", setup);
        let port =
            TcpListener::bind("127.0.0.1:0").and_then(|it| it.local_addr()).expect("a port").port();
        let command = format!(
            "PATH=$PATH:/usr/sbin exec mariadbd {common} --bind-address=127.0.0.1 --port={port} \
             --socket={folder}socket --init-file={folder}setup.sql --skip-name-resolve"
        );
        let log = File::create(scratch.path("server.log")).expect("a log");
        let process =
            Command::new("sh").args(["-c", &command]).stderr(log).spawn().expect("sh runs");
        let mut server = Self { process, port };
        for _ in 0..1200 {
            if scratch.read("server.log").contains("ready for connections") {
                return server;
            }
            if server.process.try_wait().expect("a child").is_some() {
                break;
            }
            thread::sleep(Duration::from_millis(100));
        }
        panic!("MariaDB did not start:\n{}", scratch.read("server.log"));
    }
}

impl Drop for MariaDb {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
#[ignore = "needs public data or peer tools: make test-all"]
fn mariadb_gives_the_same_features() {
    let scratch = yeast();
    let accounts = "CREATE DATABASE yeast CHARACTER SET utf8mb4;
         USE yeast;
         CREATE USER loader@'127.0.0.1';
         GRANT ALL ON yeast.* TO loader@'127.0.0.1';
         CREATE USER reader@'%' IDENTIFIED BY 'se#cret';
         GRANT SELECT ON yeast.* TO reader@'%';\n";
    let server = MariaDb::start(&scratch, &(accounts.to_owned() + &scratch.stdout(EMPTY_TABLES)));
    let (port, place) = (server.port, format!("127.0.0.1:{}/yeast", server.port));
    let load =
        format!("bp_seqfeature_load -u loader -d 'dbi:mysql:yeast;host=127.0.0.1;port={port}'");
    scratch.stdout(&format!("{load} more.gff3"));
    scratch.stdout(&format!("{load} --namespace lean --nosubfeatures --zip more.gff3"));

    let by_variable = format!("HOME=$PWD MYSQL_PWD=se#cret agg-db mysql://reader@{place}");
    assert_same_answers(&scratch, &by_variable, "more.gff3", QUERIES);
    let wrong = format!("HOME=$PWD MYSQL_PWD=wrong agg-db mysql://reader@{place}");
    scratch.run(&wrong).fails().mentions(&["Access denied", "MYSQL_PWD"]);

    scratch
        .write("own.cnf", "[client]\nuser = reader\npassword = \"se#cret\"\n[mysqld]\nuser = no\n");
    let by_file = format!("agg-db --defaults-file own.cnf --namespace lean mariadb://{place}");
    assert_same_answers(&scratch, &by_file, "more.gff3", QUERIES);
    let socket = scratch.path("socket").display().to_string();
    scratch.write(
        ".my.cnf",
        format!("[client]\nuser=reader\npassword='se#cret'\nport={port}\nsocket={socket}\n"),
    );
    assert_same_answers(&scratch, "HOME=$PWD agg-db mysql://localhost/yeast", "more.gff3", &[""]);
}
