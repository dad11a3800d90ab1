//! Files as editors, spreadsheets and scripts save them give the clean file's result.

use crate::common::formats::gzip;
use crate::common::output::{cells, columns};
use crate::common::{Scratch, table};

/// A clean table, the names that a header would give its columns, and the cells of `-m 2`.
struct Sample {
    name: &'static str,
    text: &'static str,
    header: &'static str,
    cells: [&'static str; 2],
}

const BEDGRAPH_CELLS: [&str; 2] = ["1.5:5 1.5:2,-2:3", "3:5 ."];

const ANNOTATIONS: [Sample; 2] = [
    Sample {
        name: "genes.bed",
        text: "chr1 100000 100010 abc 0 +\nchr2 20 30 def 0 -",
        header: "chrom start end name score strand",
        cells: BEDGRAPH_CELLS,
    },
    Sample {
        name: "genes.txt",
        text: "chr1 100000 100010 +\nchr2 30 20 -",
        header: "Chromosome Start End Strand",
        cells: BEDGRAPH_CELLS,
    },
];

const SIGNALS: [Sample; 3] = [
    Sample {
        name: "chip.bg",
        text: "chr1 100000 100007 1.5\nchr1 100007 100020 -2\nchr2 25 40 3",
        header: "chrom start end value",
        cells: BEDGRAPH_CELLS,
    },
    Sample {
        name: "chip.sgr",
        text: "chr1 100000 1.5\nchr1 100007 -2\nchr2 25 3",
        header: "chr pos score",
        cells: ["1.5:5 1.5:2,-2:1", "3:1 ."],
    },
    Sample {
        name: "sites.txt",
        text: "chr1 100000\nchr1 100007\nchr2 25",
        header: "chr position",
        cells: ["1 1", "1 0"],
    },
];

fn clean_files() -> Scratch {
    Scratch::with_tables(&[("clean.bed", ANNOTATIONS[0].text), ("clean.bg", SIGNALS[0].text)])
}

/// Saves each sample through `save`, which takes the clean text and its header line.
#[track_caller]
fn assert_harmless_with_header<Saved: AsRef<[u8]>>(save: impl Fn(&str, &str) -> Saved) {
    let scratch = clean_files();
    let annotations = ANNOTATIONS.iter().flat_map(|sample| {
        [
            (sample, format!("agg-orient {} | agg-bin -m 2 clean.bg", sample.name)),
            (sample, format!("agg-bin -m 2 -a {} clean.bg", sample.name)),
        ]
    });
    let signals =
        SIGNALS.iter().map(|sample| (sample, format!("agg-bin -m 2 -a clean.bed {}", sample.name)));
    for (sample, command) in annotations.chain(signals) {
        let saved = save(&table(sample.text), &table(sample.header));
        for contents in [saved.as_ref(), &gzip(&saved)] {
            scratch.write(sample.name, contents);
            let stream = scratch.stdout(&command);
            assert_eq!(cells(&stream), sample.cells, "{command}");
            assert_eq!(
                columns(&stream, &[0, 1, 2, 5, 6]),
                ["chr1 100000 100010 + 1", "chr2 20 30 - 2"],
                "{command}"
            );
        }
    }
}

#[track_caller]
fn assert_harmless<Saved: AsRef<[u8]>>(save: impl Fn(&str) -> Saved) {
    assert_harmless_with_header(|text, _| save(text));
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

fn quoted(text: &str, separator: &str) -> String {
    let separator = format!("\"{separator}\"");
    text.lines().map(|line| format!("\"{}\"\n", line.replace('\t', &separator))).collect()
}

#[test]
fn clean() {
    assert_harmless(str::to_owned);
}

#[test]
fn byte_order_mark() {
    assert_harmless(|text| format!("\u{feff}{text}"));
}

#[test]
fn utf16_in_either_byte_order() {
    assert_harmless(|text| utf16(text, u16::to_le_bytes));
    assert_harmless(|text| utf16(text, u16::to_be_bytes));
}

#[test]
fn legacy_code_page() {
    assert_harmless(|text| [b"# 5 \xb5g, 37 \xb0C\n", text.as_bytes()].concat());

    let scratch = clean_files();
    scratch.write("genes", b"chr1\t100000\t100010\tprot\xe9ine\t0\t+\n");
    assert_eq!(scratch.stdout("agg-profile -m 2 genes clean.bg"), "0\t1.5\n1\t-2\n");
    let pipe = "agg-orient genes | agg-bin -m 2 clean.bg | agg-reduce | agg-summarize";
    assert_eq!(scratch.stdout(pipe), "0\t1.5\n1\t-2\n");
}

#[test]
fn windows_line_ends() {
    assert_harmless(|text| text.replace('\n', "\r\n"));
}

#[test]
fn classic_mac_line_ends() {
    assert_harmless(|text| text.replace('\n', "\r"));
}

#[test]
fn mixed_line_ends() {
    assert_harmless(|text| text.replacen('\n', "\r\n", 1));
    assert_harmless(|text| format!("{}\r\n", text.trim_end()));
}

#[test]
fn no_final_newline() {
    assert_harmless(|text| text.trim_end().to_owned());
}

#[test]
fn blank_lines() {
    assert_harmless(|text| format!("\n{}", text.replace('\n', "\n\n \t\n")));
}

#[test]
fn comments() {
    assert_harmless(|text| format!("# one, two; three\n{}", text.replace('\n', "\n#\tnote 1 2\n")));
}

#[test]
fn track_and_browser_lines() {
    let preamble = "browser position chr1:1-100\ntrack name=\"my data\" color=0,0,255\n";
    assert_harmless(|text| format!("{preamble}{text}"));
    assert_harmless(|text| text.replace("chr2", "track name=second\nchr2"));
}

#[test]
fn header_line() {
    assert_harmless_with_header(|text, header| format!("{header}{text}"));
    assert_harmless_with_header(|text, header| format!("#{header}{text}"));
}

#[test]
fn title_above_the_header() {
    assert_harmless_with_header(|text, header| {
        format!("Table S2. Sites, by position\n\n{header}{text}")
    });
}

#[test]
fn spaces_for_tabs() {
    assert_harmless(|text| text.replace('\t', " "));
    assert_harmless(|text| text.replace('\t', "    ").replace("chr", "  chr"));
}

#[test]
fn commas_for_tabs() {
    assert_harmless(|text| text.replace('\t', ","));
    assert_harmless(|text| text.replace('\t', ", "));
}

#[test]
fn semicolons_for_tabs() {
    assert_harmless(|text| text.replace('\t', ";"));
}

#[test]
fn quoted_cells() {
    assert_harmless(|text| quoted(text, "\t"));
    assert_harmless(|text| quoted(text, " "));
    assert_harmless_with_header(|text, header| quoted(&format!("{header}{text}"), ","));
}

#[test]
fn a_quoted_cell_may_hold_the_separator() {
    let scratch = Scratch::new();
    scratch.write("genes.csv", "chr1,10,20,\"kinase, putative\",0,-\n");
    assert_eq!(columns(&scratch.stdout("agg-orient genes.csv"), &[3, 5]), ["kinase, putative -"]);
}

#[test]
fn trailing_blanks() {
    assert_harmless(|text| text.replace('\n', "  \n"));
    assert_harmless(|text| text.replace('\n', "\t\n"));
    assert_harmless(|text| text.replace('\t', " \t"));
}

#[test]
fn scientific_coordinates() {
    assert_harmless(|text| text.replace("100000", "1e+05").replace("100010", "1.0001E5"));
}

#[test]
fn everything_a_spreadsheet_does_at_once() {
    assert_harmless_with_header(|text, header| {
        utf16(&quoted(&format!("{header}{text}"), ";").replace('\n', "\r\n"), u16::to_le_bytes)
    });
}

#[test]
fn a_decimal_comma_is_understood_or_refused() {
    let scratch = clean_files();
    for separator in ["\t", ";"] {
        scratch.write("chip", table(SIGNALS[0].text).replace('\t', separator).replace('.', ","));
        let outcome = scratch.run("agg-bin -m 2 -a clean.bed chip");
        if outcome.status == Some(0) {
            assert_eq!(cells(&outcome.stdout), BEDGRAPH_CELLS);
        } else {
            outcome.fails().mentions(&["1,5", "comma"]);
        }
    }
}

#[test]
fn missing_scores_are_left_out_even_on_the_first_line() {
    let scratch = Scratch::with_tables(&[("gene", "chr1 0 30")]);
    for missing in ["NA", "nan", "NaN", ".", ""] {
        let cases = [
            (format!("chr1\t0\t10\t1\nchr1\t10\t20\t{missing}\nchr1\t20\t30\t3\n"), "1:10 . 3:10"),
            (format!("chr1\t0\t10\t{missing}\nchr1\t10\t20\t2\nchr1\t20\t30\t3\n"), ". 2:10 3:10"),
            (format!("chr1\t0\t{missing}\nchr1\t10\t2\nchr1\t20\t3\n"), ". 2:10 3:1"),
        ];
        for (signal, expected) in cases {
            scratch.write("chip", &signal);
            assert_eq!(cells(&scratch.stdout("agg-bin -m 3 -a gene chip")), [expected], "{signal}");
        }
    }
}

#[test]
fn strands_in_other_spellings() {
    let scratch = clean_files();
    for (plus, minus) in [("1", "-1"), ("*", "-"), (".", "-"), ("+", "\u{2212}")] {
        for sample in &ANNOTATIONS {
            let text = table(sample.text).replace('-', minus).replace('+', plus);
            // Put the ends in order, so that only the strand can say minus.
            scratch.write("genes", text.replace("30\t20", "20\t30"));
            let stream = scratch.stdout("agg-orient genes | agg-bin -m 2 clean.bg");
            assert_eq!(cells(&stream), BEDGRAPH_CELLS, "{plus} and {minus} in {}", sample.name);
        }
    }
}

#[test]
fn wig_is_as_forgiving() {
    let scratch = Scratch::with_tables(&[("gene", "chr1 0 20")]);
    let wig =
        "fixedStep chrom=chr1 start=1 step=5 span=5\nNA\n1.5\nvariableStep chrom=chr1\n11 2\n";
    for saved in [
        wig.replace('\n', "\r\n").into_bytes(),
        wig.replace('\n', "\r").into_bytes(),
        wig.replace('\n', " \n\n# note\n").into_bytes(),
        wig.trim_end().into(),
        utf16(wig, u16::to_le_bytes),
    ] {
        scratch.write("chip", &saved);
        let stream = scratch.stdout("agg-bin -m 2 -a gene chip");
        assert_eq!(cells(&stream), ["1.5:5 2:1"], "{}", saved.escape_ascii());
    }
}

#[test]
fn errors_count_lines_whatever_ends_them() {
    let scratch = clean_files();
    for line_end in ["\n", "\r\n", "\r"] {
        let lines = ["# note", "", "chr1\t0\t5\t1", "chr1\t5\t9\t2", "chr1\t9\t12\tx3", ""];
        scratch.write("chip", lines.join(line_end));
        scratch.run("agg-profile clean.bed chip").fails().points_at("chip", 5);
    }
}
