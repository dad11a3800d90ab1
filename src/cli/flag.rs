//! Declares one command-line option, with the text that help, the manual and completion show.

use crate::support::Choice;

pub struct Flag {
    /// The name after `--`. It is empty if the option has only a short form.
    pub long: &'static str,
    pub short: Option<char>,
    /// Further ways to type the option, with their dashes. Only other tools' parsers take them.
    pub aliases: &'static [&'static str],
    /// The placeholder for the value in help, such as `FILE`. It is empty for a switch, and ends in
    /// `...` if several values may follow.
    pub value: &'static str,
    /// Lists the allowed values, or nothing if they are not a fixed set.
    pub choices: fn() -> Vec<&'static str>,
    /// A phrase that fits one line of `-h`.
    pub summary: &'static str,
    /// Whole sentences, which `--help` and the manual add.
    pub details: &'static str,
    /// Whether `-h` lists the option.
    pub is_common: bool,
    /// Whether each use adds a value, instead of replacing the previous one.
    pub repeats: bool,
}

/// The options under one heading of `--help` and of the manual.
pub struct Section {
    pub title: &'static str,
    pub flags: &'static [&'static Flag],
}

impl Flag {
    pub const fn new(long: &'static str, value: &'static str, summary: &'static str) -> Self {
        Self {
            long,
            short: None,
            aliases: &[],
            value,
            choices: Vec::new,
            summary,
            details: "",
            is_common: false,
            repeats: false,
        }
    }

    pub const fn short(self, letter: char) -> Self {
        Self { short: Some(letter), ..self }
    }

    pub const fn also(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub const fn one_of<T: Choice>(self) -> Self {
        Self { choices: T::names, ..self }
    }

    pub const fn details(self, details: &'static str) -> Self {
        Self { details, ..self }
    }

    pub const fn common(self) -> Self {
        Self { is_common: true, ..self }
    }

    pub const fn repeated(self) -> Self {
        Self { repeats: true, ..self }
    }

    /// Copies the option under the name that it has in another program.
    pub const fn renamed(&self, long: &'static str) -> Self {
        Self { long, ..*self }
    }

    /// Lists the ways to type the option, such as `-r` and `--radius`.
    pub fn spellings(&self) -> Vec<String> {
        let mut spellings = Vec::new();
        if let Some(letter) = self.short {
            spellings.push(format!("-{letter}"));
        }
        if !self.long.is_empty() {
            spellings.push(format!("--{}", self.long));
        }
        spellings.extend(self.aliases.iter().map(|alias| alias.to_string()));
        spellings
    }

    /// Returns the full description: the summary, the choices unless the summary names them all,
    /// and the details.
    pub fn explanation(&self) -> String {
        let mut text = format!("{}.", self.summary);
        let choices = (self.choices)();
        if !choices.iter().all(|choice| self.summary.contains(choice)) {
            text += &format!(" {} is one of {}.", self.value, choices.join(", "));
        }
        if !self.details.is_empty() {
            text += &format!(" {}", self.details);
        }
        text
    }

    pub fn takes_file(&self) -> bool {
        self.value.trim_end_matches("...").ends_with("FILE")
    }

    pub fn takes_several(&self) -> bool {
        self.value.ends_with("...")
    }

    pub fn takes_bases(&self) -> bool {
        self.value == "BP"
    }

    pub fn is(&self, other: &Self) -> bool {
        (self.long, self.short) == (other.long, other.short)
    }
}
