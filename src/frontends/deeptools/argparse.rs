//! Parses a command line as Python's argparse does.
//!
//! An option may be abbreviated, and may have its value after `=`. A letter may have it attached,
//! as in `-b500`. An option whose placeholder ends in `...` takes all the values up to the next
//! option. If an option is given twice, the second replaces the first.

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use bstr::ByteSlice;

use crate::cli::options::GENERATE;
use crate::cli::{Arguments, Flag, Program};
use crate::support::error::{Error, Result};

/// A word of the command line that names an option.
struct OptionWord {
    flag: &'static Flag,
    typed: String,
    /// This is what followed the name in the same word.
    attached: Option<OsString>,
}

pub fn parse(arguments: &mut Arguments, program: &Program, words: Vec<OsString>) -> Result<()> {
    let mut words = VecDeque::from(words);
    while let Some(word) = words.pop_front() {
        let Some(OptionWord { flag, typed, attached }) = as_option(&word, program)? else {
            let problem = format!("'{}' belongs to no option", word.display());
            return Err(Error::usage(problem).with_hint("put a label with blanks in quotes"));
        };
        let values = match attached {
            // Switches of one letter may be bundled, as in `-qp2`.
            Some(letters) if flag.value.is_empty() && !word.as_bytes().contains(&b'=') => {
                words.push_front([OsStr::new("-"), &letters].into_iter().collect());
                vec![OsString::new()]
            }
            Some(_) if flag.value.is_empty() => {
                return Err(Error::usage(format!("{typed} takes no value")));
            }
            None if flag.value.is_empty() => vec![OsString::new()],
            Some(value) => vec![value],
            None => take_values(&mut words, flag, program)?,
        };
        if values.is_empty() {
            let remedy = format!("write one that starts with a dash as {typed}=VALUE");
            return Err(Error::usage(format!("{typed} needs a value")).with_hint(remedy));
        }
        arguments.replace(flag, typed, values);
    }
    Ok(())
}

/// Fails unless the command line has all of these options.
pub fn require(arguments: &Arguments, flags: &[&Flag]) -> Result<()> {
    let missing = flags.iter().filter(|flag| !arguments.has(flag));
    let missing: Vec<_> = missing.map(|flag| arguments.typed_name(flag)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    Err(Error::usage(format!("the command needs {}", missing.join(" and "))))
}

fn take_values(
    words: &mut VecDeque<OsString>,
    flag: &Flag,
    program: &Program,
) -> Result<Vec<OsString>> {
    let mut values = Vec::new();
    while let Some(word) = words.front()
        && (values.is_empty() || flag.takes_several())
        && as_option(word, program)?.is_none()
    {
        values.extend(words.pop_front());
    }
    Ok(values)
}

/// Returns `None` if the word is a value. One that starts with a dash is a value only if it names
/// no option, and is a negative number or holds a blank.
fn as_option(word: &OsStr, program: &Program) -> Result<Option<OptionWord>> {
    let text = word.as_bytes();
    if !matches!(text, [b'-', _, ..]) {
        return Ok(None);
    }
    let mut candidates = candidates(text, program);
    if candidates.len() > 1 {
        let names = candidates.iter().map(|found| format!("--{}", found.flag.long));
        let names = Vec::from_iter(names).join(" or ");
        return Err(Error::usage(format!("{} could be {names}; spell it out", word.display())));
    }
    let is_number = fast_float2::parse::<f64, _>(text).is_ok_and(f64::is_finite);
    if candidates.is_empty() && !is_number && !text.contains(&b' ') {
        return Err(Error::usage(format!("invalid option '{}'", word.display())));
    }
    Ok(candidates.pop())
}

/// Lists each option that the word could name. An exact name rules out all others.
fn candidates(word: &[u8], program: &Program) -> Vec<OptionWord> {
    let (name, value) = match word.split_once_str("=") {
        Some((name, value)) => (name, Some(value)),
        None => (word, None),
    };
    let found = |flag, typed: &[u8], attached: Option<&[u8]>| OptionWord {
        flag,
        typed: typed.to_str_lossy().into(),
        attached: attached.map(|value| OsStr::from_bytes(value).into()),
    };
    let has_spelling = |flag: &Flag, test: &dyn Fn(&[u8]) -> bool| {
        flag.spellings().iter().any(|spelling| test(spelling.as_bytes()))
    };
    if let Some(flag) = program.flags().find(|flag| has_spelling(flag, &|known| known == name)) {
        return vec![found(flag, name, value)];
    }
    // deepTools has no --generate, so that must not make one of its abbreviations ambiguous.
    let flags = program.flags().filter(|flag| !flag.is(&GENERATE));
    let (letter, after_letter) = word.split_at(2);
    let matches = flags.filter_map(|flag| {
        if has_spelling(flag, &|known| known == letter) {
            return Some(found(flag, letter, Some(after_letter)));
        }
        let is_abbreviated = name.len() > 2 && has_spelling(flag, &|known| known.starts_with(name));
        is_abbreviated.then(|| found(flag, name, value))
    });
    matches.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::Section;

    const BEFORE: Flag = Flag::new("before", "BP", "").short('b').also(&["--upstream"]);
    const BIN_SIZE: Flag = Flag::new("binSize", "BP", "").also(&["-bs"]);
    const LABELS: Flag = Flag::new("labels", "TEXT...", "");
    const QUIET: Flag = Flag::new("quiet", "", "").short('q');
    const FLAGS: &[&Flag] = &[&BEFORE, &BIN_SIZE, &LABELS, &QUIET];
    const PROGRAM: Program = Program {
        name: "tool",
        purpose: "",
        operands: "",
        example: "",
        sections: &[Section { title: "", flags: FLAGS }],
        writes_stream: false,
    };

    /// Commas separate the words. The result lists each option as it was typed, with its values.
    fn parsed(line: &str) -> Result<String, String> {
        let mut arguments = Arguments::default();
        let words = line.split(',').map(OsString::from).collect();
        parse(&mut arguments, &PROGRAM, words).map_err(|error| error.to_string())?;
        let given = FLAGS.iter().filter(|flag| arguments.has(flag)).map(|flag| {
            let values = arguments.each(flag, "", |text| Some(text.to_owned())).unwrap();
            format!("{}[{}]", arguments.typed_name(flag), values.join("|"))
        });
        Ok(given.collect())
    }

    #[test]
    fn every_spelling_of_argparse_works() {
        for (line, expected) in [
            ("-b,5,-bs=100", "-b[5]-bs[100]"),
            ("-b500,--binS,7", "-b[500]--binS[7]"),
            ("--up=-3", "--up[-3]"),
            ("-qb2", "-b[2]-q[]"),
            ("--labels,a,,-4,-.5,- x,-,-q", "--labels[a||-4|-.5|- x|-]-q[]"),
            ("--labels,a,b,--lab,c", "--lab[c]"),
            ("--labels=a=b", "--labels[a=b]"),
        ] {
            assert_eq!(parsed(line).as_deref(), Ok(expected), "{line}");
        }
    }

    #[test]
    fn a_fault_is_named_as_it_was_typed() {
        for (line, expected) in [
            ("--b,5", "--b could be --before or --binSize"),
            ("--ups,-q", "--ups needs a value"),
            ("--quiet=1", "--quiet takes no value"),
            ("-b,5,6", "'6' belongs to no option"),
            ("--labels,a,--nothing", "invalid option '--nothing'"),
        ] {
            assert!(parsed(line).unwrap_err().starts_with(expected), "{line}");
        }
    }
}
