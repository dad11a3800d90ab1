//! `agg-genes`. Every command names a mirror on loopback, so none can reach the real server.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::thread;

use crate::common::formats::gzip;
use crate::common::output::columns;
use crate::common::{Outcome, Scratch, table};

const ENTRY: &str = "hg38/database/ncbiRefSeqCurated.txt.gz";

fn genes(name: &str) -> String {
    table(&format!(
        "585 NM_1 chr1 + 100 900 200 800 2 100,700, 300,900, 0 {name} cmpl cmpl 0,1,
         585 NM_2 chr1 + 50 300 50 50 1 50, 300, 0 {name} none none -1,
         585 NM_1 chr1_KI270762v1_alt - 10 90 10 90 1 10, 90, 0 {name} cmpl cmpl 0,"
    ))
}

struct Lab {
    scratch: Scratch,
    address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Lab {
    /// The mirror answers every request with these header lines and this body.
    fn serving(head: &str, body: &[u8]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a port");
        let address = format!("http://{}/mirror", listener.local_addr().expect("an address"));
        let response =
            [format!("HTTP/1.1 {head}\r\nConnection: close\r\n\r\n").as_bytes(), body].concat();
        let requests = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&requests);
        thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                log.lock().expect("a log").extend(request.into_iter().next());
                let _ = stream.write_all(&response);
            }
        });
        let scratch = Scratch::new();
        scratch.write("site/.keep", "");
        Self { scratch, address, requests }
    }

    fn new() -> Self {
        let body = gzip(genes("REMOTE"));
        Self::serving(&format!("200 OK\r\nContent-Length: {}", body.len()), &body)
    }

    #[track_caller]
    fn run(&self, command: &str) -> Outcome {
        self.scratch.run(&format!(
            "export AGG_GENES_SERVER={} AGG_GENES_SITE=site AGG_GENES_CACHE=cache no_proxy=127.0.0.1; {command}",
            self.address
        ))
    }

    fn requests(&self) -> Vec<String> {
        self.requests.lock().expect("a log").clone()
    }

    fn cached(&self) -> String {
        self.scratch.stdout("find . -type f -path './cache/*'")
    }
}

#[test]
fn the_site_comes_before_the_cache_and_the_cache_before_the_server() {
    let lab = Lab::new();
    let written = |command| lab.run(command).succeeds().quietly().stdout;
    assert_eq!(written("agg-genes hg38"), genes("REMOTE"));
    assert_eq!(written("agg-genes grch38"), genes("REMOTE"));
    assert_eq!(lab.requests(), [format!("GET /mirror/{ENTRY} HTTP/1.1")]);
    lab.scratch.write(&format!("cache/{ENTRY}"), gzip(genes("CACHED")));
    assert_eq!(written("agg-genes hg38"), genes("CACHED"));
    assert_eq!(written("agg-genes --refresh hg38"), genes("REMOTE"));
    assert_eq!(written("agg-genes --offline hg38"), genes("REMOTE"));
    lab.scratch.write(&format!("site/{ENTRY}"), gzip(genes("SITE")));
    assert_eq!(written("agg-genes hg38"), genes("SITE"));
    assert_eq!(lab.requests().len(), 2);
}

#[test]
fn orient_reads_the_genes_with_or_without_alternate_haplotypes() {
    let lab = Lab::new();
    let all = lab.run("agg-genes hg38 | agg-orient").succeeds().stdout;
    assert_eq!(columns(&all, &[0, 1, 2, 5]), ["chr1 50 900 +", "chr1_KI270762v1_alt 10 90 -"]);
    let primary = lab.run("agg-genes --primary hg38 | agg-orient").mentions(&["1 transcript"]);
    assert_eq!(columns(&primary.stdout, &[0, 3]), ["chr1 REMOTE"]);
    lab.scratch.write(
        "site/hg38/database/knownGene.txt.gz",
        gzip(table(
            "uc1 chrUn_1 + 10 90 10 90 1 10, 90, P1 a\n uc2 chr2 + 10 90 10 90 1 10, 90, P2 b",
        )),
    );
    let known = lab.run("agg-genes --primary --set knowngene hg38").succeeds().stdout;
    assert_eq!(columns(&known, &[0]), ["uc2"]);
}

#[test]
fn a_bad_download_fails_the_pipe_and_leaves_no_entry() {
    let whole = gzip(genes("REMOTE"));
    let promised = format!("200 OK\r\nContent-Length: {}", whole.len());
    let bad: [(&str, &[u8]); 8] = [
        ("404 Not Found", b"no such file"),
        (&promised, &whole[..whole.len() / 2]),
        ("200 OK", &whole[..whole.len() - 4]),
        ("200 OK", b""),
        ("200 OK", b"<html>Please log in</html>"),
        ("200 OK", &gzip("")),
        ("200 OK", &gzip("chr1\t10\t20\n")),
        ("200 OK", &gzip(genes("REMOTE") + "585\tNM_3\tchr1\t+\t5\n")),
    ];
    for (head, body) in bad {
        let lab = Lab::serving(head, body);
        let outcome = lab.run("agg-genes hg38").fails().mentions(&[&lab.address, ENTRY]);
        outcome.require(outcome.stdout.starts_with("#agg-error"), "only the failure line");
        assert_eq!(lab.cached(), "");
    }
}

#[test]
fn a_failed_refresh_keeps_the_old_entry() {
    let lab = Lab::serving("200 OK", b"oops");
    lab.scratch.write(&format!("cache/{ENTRY}"), gzip(genes("CACHED")));
    lab.run("agg-genes --refresh hg38").fails();
    assert_eq!(lab.run("agg-genes hg38").stdout, genes("CACHED"));
}

#[test]
fn concurrent_jobs_share_a_cache() {
    let lab = Lab::new();
    let job = "agg-genes --refresh hg38 > $job; agg-genes --offline hg38 >> $job";
    let all = lab.run(&format!("for job in 1 2 3 4 5 6; do ({job}) & done; wait; cat [1-6]"));
    assert_eq!(all.quietly().stdout, genes("REMOTE").repeat(12));
    assert_eq!(lab.cached(), format!("./cache/{ENTRY}\n"));
}

#[test]
fn an_unwritable_cache_is_only_a_note() {
    let lab = Lab::new();
    lab.scratch.write("cache", "a file, which stops even root");
    assert_eq!(
        lab.run("agg-genes hg38").succeeds().mentions(&["cannot keep"]).stdout,
        genes("REMOTE")
    );
}

#[test]
fn the_cache_is_in_the_home_folder_by_default() {
    let lab = Lab::new();
    lab.run("unset AGG_GENES_CACHE XDG_CACHE_HOME; HOME=$PWD agg-genes hg38").succeeds();
    assert!(lab.scratch.path(&format!(".cache/aggtools/genes/{ENTRY}")).exists());
}

#[test]
fn the_menu_shows_what_the_folders_hold() {
    let lab = Lab::new();
    lab.scratch.write(&format!("cache/{ENTRY}"), gzip(genes("CACHED")));
    lab.scratch.write("site/lab1/database/own.txt.gz", gzip(genes("SITE")));
    let menu = columns(&lab.run("agg-genes --list").succeeds().stdout, &[0, 3, 4, 5]);
    for row in ["hg38 ncbiRefSeqCurated yes cache", "mm10 refGene no server", "lab1 own no site"] {
        assert!(menu.iter().any(|it| it == row), "{row} in {menu:?}");
    }
    assert!(lab.requests().is_empty());
}

#[test]
fn mistakes_are_named_before_any_download() {
    let lab = Lab::new();
    for arguments in ["", "../hg38", "--set a/b hg38", "hg38 hg19", "--offline --refresh hg38"] {
        lab.run(&format!("agg-genes {arguments}")).rejects_usage();
    }
    lab.run("agg-genes --offline hg38").fails().mentions(&[ENTRY, "--offline"]);
    lab.run("agg-genes --site sight hg38").fails().mentions(&["sight"]);
    lab.scratch.write(&format!("cache/{ENTRY}"), &gzip(genes("CACHED"))[..40]);
    lab.run("agg-genes hg38").fails().mentions(&[ENTRY, "--refresh"]);
    assert!(lab.requests().is_empty());
}
