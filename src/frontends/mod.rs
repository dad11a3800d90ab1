//! The command lines and output files of other tools, run on our pipeline.
//!
//! Each front end translates its tool's options into a [`crate::pipeline::spec::RunSpec`], and
//! writes the rows that come back in that tool's formats. Whatever is peculiar to the tool, such as
//! its rounding of bin edges, stays in its folder.

pub mod deeptools;
pub mod toolbox;
