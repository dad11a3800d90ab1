//! Any annotation into sorted, oriented features.

use std::process::ExitCode;

use aggtools::cli::{Arguments, Program, Section, options};
use aggtools::stage::orient::orient;
use aggtools::stream::features;
use aggtools::support::error::Result;

static PROGRAM: Program = Program {
    name: "agg-orient",
    purpose: "turn annotations into sorted, oriented features",
    operands: "[[LABEL=]FILE...]",
    example: "agg-orient --anchor 3p genes.bed | agg-bin signal.bw",
    sections: &[
        options::orient::SECTION,
        options::selection::SECTION,
        Section { title: "Running", flags: &[&options::OUTPUT] },
    ],
    writes_stream: true,
};

fn main() -> ExitCode {
    PROGRAM.run(run)
}

fn run(arguments: &Arguments) -> Result<()> {
    let settings = options::orient::settings(arguments)?;
    let annotations = options::orient::annotations(arguments.inputs())?;
    let lists = arguments.inputs_of(&options::selection::NAMES);
    let locations: Vec<_> = annotations.iter().chain(&lists).map(|input| &input.location).collect();
    let mut output = options::output(arguments, &locations)?;
    let features = orient(&annotations, &settings)?;
    output.write(features::header(features.iter().any(|it| !it.coding.is_empty())).as_bytes())?;
    let mut line = Vec::new();
    for feature in &features {
        line.clear();
        features::write(&mut line, feature);
        output.write(&line)?;
    }
    output.finish()
}
