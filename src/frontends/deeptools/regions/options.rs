//! The options that say how region files are read.

use crate::cli::{Arguments, Flag};
use crate::support::error::Result;

pub const REGIONS: Flag = Flag::new("regionsFileName", "FILE...", "The regions, as BED or GTF")
    .short('R')
    .details("Any other annotation that agg-orient reads will do too. Each file is a group.")
    .common();
pub const METAGENE: Flag = Flag::new("metagene", "", "Join each region's exons, without introns");
pub const TRANSCRIPT_TYPE: Flag =
    Flag::new("transcriptID", "TYPE", "The type of the GTF rows that are regions")
        .details("The default is transcript.");
pub const EXON_TYPE: Flag = Flag::new("exonID", "TYPE", "The type of the GTF rows that are exons")
    .details("The default is exon.");
pub const NAME_KEY: Flag =
    Flag::new("transcript_id_designator", "KEY", "The GTF attribute that names a region")
        .details("The default is transcript_id.");

pub struct Settings {
    pub keeps_exons: bool,
    pub transcript_type: Setting,
    pub exon_type: Setting,
    pub name_key: Setting,
}

pub struct Setting {
    pub value: String,
    pub is_default: bool,
    /// The option's name as it was typed, for messages.
    pub option: String,
}

impl Settings {
    pub fn new(arguments: &Arguments) -> Result<Self> {
        let setting = |flag, default: &str| -> Result<Setting> {
            let value = arguments.text(flag)?.unwrap_or(default);
            let option = arguments.typed_name(flag);
            Ok(Setting { value: value.into(), is_default: value == default, option })
        };
        Ok(Self {
            keeps_exons: arguments.has(&METAGENE),
            transcript_type: setting(&TRANSCRIPT_TYPE, "transcript")?,
            exon_type: setting(&EXON_TYPE, "exon")?,
            name_key: setting(&NAME_KEY, "transcript_id")?,
        })
    }
}

impl Setting {
    /// Compares without regard to case.
    pub fn is(&self, text: &[u8]) -> bool {
        text.eq_ignore_ascii_case(self.value.as_bytes())
    }
}
