//! `agg-plot` draws a summary as a line plot, and reduced rows as a heatmap.

use std::process::ExitCode;
use std::sync::Arc;

use aggtools::cli::options::heatmap::{CLUSTERS, SORTED};
use aggtools::cli::{Arguments, Flag, Program, Section, options};
use aggtools::input::source::Source;
use aggtools::output::{self, Output};
use aggtools::plot::dataset::Dataset;
use aggtools::plot::heatmap::{Heatmap, HeatmapSettings};
use aggtools::plot::rows::HeatmapRows;
use aggtools::plot::{self, FigureOptions};
use aggtools::program;
use aggtools::stream::bins_reader::{self, BinsReader};
use aggtools::stream::header::Header;
use aggtools::stream::long_rows::CellKind;
use aggtools::stream::summary_reader::{self, Summary};
use aggtools::support::error::{Error, Result};
use aggtools::support::messages;
use aggtools::support::workers::Workers;

const OUTPUT: Flag = Flag {
    summary: "Draw to a .svg, .png, .pdf or .eps file, not the terminal",
    details: "The file appears only once it is complete.",
    ..options::OUTPUT
};

pub static PROGRAM: Program = Program {
    name: "agg-plot",
    purpose: "draw a profile as a line plot, or a matrix as a heatmap",
    operands: "[FILE]",
    example: "agg-profile --captions genes.bed chip.bw | agg-plot -o a.pdf",
    sections: &[
        options::plot::SECTION,
        options::plot::IMAGE_SECTION,
        options::heatmap::SECTION,
        options::summarize::PLOT_SECTION,
        Section { title: "Running", flags: &[&OUTPUT, &options::THREADS] },
    ],
    writes_stream: false,
};

fn main() -> ExitCode {
    program::main(&PROGRAM, run)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let figure_path = arguments.path(&OUTPUT);
    let [clusters_path, sorted_path] = [&CLUSTERS, &SORTED].map(|flag| arguments.path(flag));
    let style = options::plot::style(arguments, figure_path)?;
    let settings = options::heatmap::settings(arguments)?;
    let workers = Workers::with_threads(options::threads(arguments)?);
    let input = arguments.only_input()?;
    for path in [clusters_path, sorted_path].into_iter().flatten() {
        if output::is_same_destination(Some(path), figure_path) {
            return Err(Error::usage(
                "a table and the figure would be written to one place; give -o another file",
            ));
        }
    }
    // The table of clusters has the features in the same order.
    arguments.refuse_together(&SORTED, &[&CLUSTERS])?;
    let mut figure = Output::create(figure_path, &[&input])?;
    let create = |path| Output::create(Some(path), &[&input]);
    let mut table = clusters_path.or(sorted_path).map(create).transpose()?;

    let source = Source::open_local(&input)?;
    let file = Arc::clone(&source.name);
    let dataset = match read_input(source, arguments, &style, &settings, &workers)? {
        Input::Summary(summary) => {
            if summary.extents.is_empty() {
                note_missing_positions(&file, "summarize with --full");
            }
            Dataset::from_summary(&summary, &style)?
        }
        Input::Rows(heatmap) => {
            if !heatmap.has_positions() {
                note_missing_positions(&file, "keep the ##agg line");
            }
            if let Some(table) = &mut table {
                table.write(&heatmap.feature_table(clusters_path.is_some()))?;
            }
            heatmap.into_dataset(&style, &workers)?
        }
    };
    options::plot::note_missing_band(arguments, &style, &dataset);
    figure.write(&plot::draw(&dataset, &style, &workers)?)?;
    Output::finish_all([table, Some(figure)])
}

enum Input {
    Summary(Summary),
    Rows(Box<Heatmap>),
}

/// Reads either a summary, or reduced rows, which give a heatmap and the profiles above it.
/// The options are checked against the start of the input, before the rest is read.
fn read_input(
    source: Source,
    arguments: &Arguments,
    style: &FigureOptions,
    settings: &HeatmapSettings,
    workers: &Workers,
) -> Result<Input> {
    let file = Arc::clone(&source.name);
    let mut chunks = bins_reader::chunks(source, CellKind::Values)?.peekable();
    if let Some(Ok(first)) = chunks.peek() {
        let is_summary = summary_reader::is_summary(first);
        options::heatmap::check_input(arguments, style, is_summary)?;
        if is_summary {
            return Ok(Input::Summary(summary_reader::read(&file, chunks)?));
        }
        if let Some((_, line)) = first.lines().next()
            && let Ok(Some(Header::Bins(geometry))) = Header::parse(line)
        {
            plot::check_label_options(geometry.has_body(), style)?;
        }
    }
    let rows = HeatmapRows::read(BinsReader::from_chunks(file, chunks), workers)?;
    Ok(Input::Rows(Box::new(Heatmap::new(rows, settings)?)))
}

fn note_missing_positions(file: &str, remedy: &str) {
    messages::note(format_args!(
        "{file} has bin numbers but no positions; for an axis in bases, {remedy}"
    ));
}
