//! Help, exit codes, closed pipes and output files.

use std::os::unix::fs::symlink;

use crate::common::Scratch;
use crate::common::formats::gunzip;
use crate::worked_example::{BINS, PROFILE, example};

const PROGRAMS: [&str; 5] = ["agg-orient", "agg-bin", "agg-reduce", "agg-summarize", "agg-profile"];

/// A command line that ends in each program, on the worked example.
fn jobs() -> [String; 5] {
    [
        "agg-orient genes.txt".to_owned(),
        BINS.to_owned(),
        format!("{BINS} | agg-reduce"),
        format!("{BINS} | agg-reduce | agg-summarize"),
        "agg-profile -r 20 -n 2 -w 5 genes.txt probes.sgr".to_owned(),
    ]
}

#[test]
fn short_help_fits_a_screen_and_shows_an_example() {
    for program in PROGRAMS {
        let outcome = Scratch::new().run(&format!("{program} -h")).succeeds().quietly();
        let help = &outcome.stdout;
        outcome.require(help.lines().count() <= 40, "at most 40 lines");
        outcome
            .require(help.lines().all(|line| line.chars().count() <= 100), "at most 100 columns");
        let lowered = help.to_lowercase();
        let example = lowered.split_once("example").map_or("", |(_, after)| after);
        outcome.require(example.contains(program), "an example");
    }
}

#[test]
fn profile_offers_the_options_of_every_stage() {
    let scratch = Scratch::new();
    let options = |program: &str| -> Vec<String> {
        let help = scratch.run(&format!("{program} --help")).succeeds().quietly().stdout;
        let words = help.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
        words.filter(|word| word.starts_with("--")).map(str::to_owned).collect()
    };
    let stages = [
        ("agg-orient", "--anchor --min-length --columns --annotation-format"),
        ("agg-bin", "--radius --flank-bins --body-bins --upstream --downstream --bin-size"),
        ("agg-bin", "--scale-flanks --unscaled-5p --unscaled-3p --probe-width --one-based"),
        ("agg-bin", "--signal-format --missing --unsorted --threads"),
        ("agg-reduce", "--weight --log2 --smooth"),
        ("agg-summarize", "--mean --trim --full"),
    ];
    for (stage, wanted) in stages {
        for program in [stage, "agg-profile"] {
            let offered = options(program);
            for option in wanted.split(' ') {
                assert!(offered.iter().any(|name| name == option), "{program} lacks {option}");
            }
        }
    }
}

#[test]
fn each_program_knows_its_version() {
    for program in PROGRAMS {
        let version = Scratch::new().stdout(&format!("{program} --version"));
        assert!(
            version.contains(program) && version.contains(env!("CARGO_PKG_VERSION")),
            "{version}"
        );
    }
}

#[test]
fn an_unknown_option_is_a_usage_error() {
    for program in PROGRAMS {
        Scratch::new()
            .run(&format!("{program} --bogus"))
            .rejects_usage()
            .mentions(&[program, "--bogus"]);
    }
}

#[test]
fn a_bad_choice_lists_the_good_ones() {
    let cases = [
        ("agg-orient genes.txt --anchor", "center"),
        ("agg-orient genes.txt --annotation-format", "bed"),
        ("agg-bin probes.sgr --signal-format", "sgr"),
        ("agg-bin probes.sgr --missing", "zero"),
        ("agg-reduce --method", "stddev"),
        ("agg-reduce --weight", "probes"),
        ("agg-summarize --method", "trimmed"),
        ("agg-profile genes.txt probes.sgr --reduce", "stddev"),
        ("agg-profile genes.txt probes.sgr --summarize", "trimmed"),
    ];
    for (command, choice) in cases {
        example().run(&format!("{command} bogus")).rejects_usage().mentions(&["bogus", choice]);
    }
}

#[test]
fn incomplete_or_contradictory_command_lines_are_usage_errors() {
    for command in [
        "agg-bin",
        "agg-bin probes.sgr -r",
        "agg-bin - < probes.sgr",
        "agg-bin -a genes.txt -t many probes.sgr",
        "agg-orient --columns 1,2 genes.txt",
        "agg-orient --columns 0,1,2,3 genes.txt",
        "agg-summarize --method trimmed --trim 60",
        "agg-profile",
        "agg-profile genes.txt",
        "agg-profile - - < genes.txt",
    ] {
        example().run(command).rejects_usage();
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = example();
    scratch.write("many.bed", "chr1\t20\t60\n".repeat(10_000));
    scratch.stdout("agg-bin -m 50000 -a genes.txt probes.sgr > bins; agg-reduce < bins > rows");
    // Each prints far more than a pipe holds, so the write is sure to fail.
    for command in [
        "agg-orient many.bed",
        "agg-bin -a many.bed probes.sgr",
        "agg-reduce < bins",
        "agg-summarize < rows",
        "agg-profile -m 50000 genes.txt probes.sgr",
    ] {
        scratch.run(&format!("{{ {command}; echo $? > status; }} | true")).succeeds().quietly();
        assert_eq!(scratch.read("status"), "0\n", "{command}");
    }
}

#[test]
fn an_output_file_holds_what_would_have_been_printed() {
    for job in jobs() {
        let scratch = example();
        scratch.write("result", "an earlier and much longer result\n".repeat(100));
        scratch.run(&format!("{job} -o result")).succeeds().quietly().prints_nothing();
        assert_eq!(scratch.read("result"), scratch.stdout(&job), "{job}");
        assert_eq!(scratch.listing(), ["genes.txt", "probes.sgr", "result"]);
    }
}

#[test]
fn an_output_named_gz_is_compressed() {
    let scratch = example();
    for job in jobs() {
        scratch.stdout(&format!("{job} -o result.gz"));
        assert_eq!(gunzip(&scratch.read_bytes("result.gz")), scratch.stdout(&job), "{job}");
    }
    scratch.stdout(&format!("{} --matrix rows.gz", jobs()[4]));
    assert_eq!(gunzip(&scratch.read_bytes("rows.gz")), scratch.stdout(&jobs()[2]));
    assert_eq!(scratch.stdout("agg-summarize < rows.gz"), PROFILE);
}

#[test]
fn an_output_file_gets_the_usual_permissions() {
    let scratch = example();
    scratch.stdout("umask 022; agg-orient genes.txt -o result; : > usual");
    let permissions = |name| scratch.path(name).metadata().expect("a file").permissions();
    assert_eq!(permissions("result"), permissions("usual"));
}

#[test]
fn a_failed_run_leaves_the_output_as_it_was() {
    for job in jobs() {
        let scratch = example();
        scratch.write("genes.txt", scratch.read("genes.txt") + "chr1\tx\t9\t+\n");
        scratch.write("earlier", "precious\n");
        scratch.run(&format!("{job} -o fresh")).fails();
        scratch.run(&format!("{job} -o earlier")).fails();
        assert_eq!(scratch.read("earlier"), "precious\n", "{job}");
        assert_eq!(scratch.listing(), ["earlier", "genes.txt", "probes.sgr"], "{job}");
    }
}

#[test]
fn a_late_failure_leaves_no_matrix() {
    let scratch = example();
    scratch.write_table("bad.sgr", "chr1 10 1\nchr1 20 1\nchr1 30 x1");
    scratch.run("agg-profile --matrix rows genes.txt probes.sgr bad.sgr").fails().prints_nothing();
    assert_eq!(scratch.listing(), ["bad.sgr", "genes.txt", "probes.sgr"]);
}

#[test]
fn an_output_never_replaces_an_input() {
    let scratch = example();
    scratch.stdout(&format!("{BINS} > bins"));
    symlink("genes.txt", scratch.path("alias")).expect("a link");
    let inputs = || ["genes.txt", "probes.sgr", "bins"].map(|name| scratch.read(name));
    let before = inputs();
    for command in [
        "agg-orient genes.txt -o genes.txt",
        "agg-orient label=genes.txt -o ./genes.txt",
        "agg-orient alias -o genes.txt",
        "agg-orient genes.txt -o alias",
        "agg-bin -a genes.txt probes.sgr -o genes.txt",
        "agg-bin -a genes.txt probes.sgr -o probes.sgr",
        "agg-reduce -o bins < bins",
        "agg-profile genes.txt probes.sgr -o probes.sgr",
        "agg-profile genes.txt probes.sgr --matrix genes.txt",
    ] {
        let outcome = scratch.run(command);
        outcome.require(matches!(outcome.status, Some(1 | 2)), "a refusal");
        outcome.mentions(&["input"]);
        assert_eq!(inputs(), before, "{command}");
    }
}

#[test]
fn an_output_in_an_absent_directory_is_named() {
    for job in jobs() {
        example().run(&format!("{job} -o nowhere/result")).fails().mentions(&["nowhere/result"]);
    }
}
