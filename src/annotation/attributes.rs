//! The last column of GFF3 (`key=a,b;`) and of GTF (`key "a";`), and the INFO of VCF.

use std::borrow::Cow;

use bstr::ByteSlice;
use memchr::{memchr, memchr2};
use smallvec::SmallVec;

use crate::model::Label;

pub type Values = SmallVec<[Label; 1]>;

#[derive(Clone, Copy)]
pub struct Attributes<'a>(pub &'a [u8]);

pub struct Attribute<'a> {
    pub key: &'a [u8],
    text: &'a [u8],
    /// Commas part the values, and `%` starts an escape.
    pub is_gff3: bool,
}

impl<'a> Attributes<'a> {
    pub fn iter(self) -> impl Iterator<Item = Attribute<'a>> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            rest = &rest[rest.iter().position(|byte| !matches!(byte, b';' | b' '))?..];
            let (key, after) = rest.split_at(
                rest.iter()
                    .position(|byte| matches!(byte, b'=' | b';' | b' '))
                    .unwrap_or(rest.len()),
            );
            let after = after.trim_ascii_start();
            let (text, is_gff3) =
                after.strip_prefix(b"=").map_or((after, false), |text| (text, true));
            // A semicolon between GTF's quotes is text.
            let quoted = text
                .strip_prefix(b"\"")
                .filter(|_| !is_gff3)
                .and_then(|inner| memchr(b'"', inner))
                .map_or(0, |length| length + 2);
            let end = memchr(b';', &text[quoted..]).map_or(text.len(), |end| quoted + end);
            rest = &text[end..];
            Some(Attribute { key, text: text[..end].trim_ascii(), is_gff3 })
        })
    }

    /// Every value of a key, which GTF may repeat.
    pub fn values(self, key: &[u8]) -> Values {
        self.iter().filter(|attribute| attribute.key == key).flat_map(Attribute::values).collect()
    }

    /// The first value of the first of the keys that has one.
    pub fn first_of(self, keys: &[&str]) -> Option<Label> {
        keys.iter().find_map(|key| {
            let value = self.iter().find(|it| it.key == key.as_bytes())?.texts().next()?;
            Some(Label::from_slice(&value))
        })
    }
}

impl<'a> Attribute<'a> {
    pub fn values(self) -> Values {
        self.texts().map(|text| Label::from_slice(&text)).collect()
    }

    /// The values, borrowed where they can be, since each of millions of rows has some.
    pub fn texts(self) -> impl Iterator<Item = Cow<'a, [u8]>> {
        let mut text = self.text;
        // A spreadsheet doubles the quotes.
        while let [b'"', inner @ .., b'"'] = text {
            text = inner;
        }
        let is_encoded = self.is_gff3 && memchr2(b',', b'%', text).is_some();
        let decoded = is_encoded.then(|| text.split(|byte| *byte == b',').map(unescape));
        let plain = (!is_encoded && !text.is_empty()).then_some(Cow::Borrowed(text));
        plain.into_iter().chain(decoded.into_iter().flatten().map(|it| Cow::Owned(it.into_vec())))
    }
}

/// Undoes GFF3's `%3B`. A `%` that starts no escape is text.
pub fn unescape(mut text: &[u8]) -> Label {
    let mut plain = Label::new();
    while let Some(at) = memchr(b'%', text) {
        let digits =
            text.get(at + 1..at + 3).filter(|digits| digits.iter().all(u8::is_ascii_hexdigit));
        let byte = digits
            .and_then(|digits| u8::from_str_radix(digits.to_str().ok()?, 16).ok())
            .filter(|byte| *byte != 0);
        plain.extend_from_slice(&text[..at]);
        plain.push(byte.unwrap_or(b'%'));
        text = &text[at + if byte.is_some() { 3 } else { 1 }..];
    }
    plain.extend_from_slice(text);
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(attributes: &str, key: &str) -> Vec<String> {
        let values = Attributes(attributes.as_bytes()).values(key.as_bytes());
        values.iter().map(|value| value.to_str_lossy().into_owned()).collect()
    }

    #[test]
    fn gtf_values_keep_their_semicolons_commas_and_percent_signs() {
        let attributes = r#"note "a; tag b,5%41"; tag "x;"; level 2;tag y"#;
        assert_eq!(values(attributes, "note"), ["a; tag b,5%41"]);
        assert_eq!(values(attributes, "tag"), ["x;", "y"]);
    }

    #[test]
    fn gff3_values_are_split_and_then_unescaped() {
        assert_eq!(values("ID=1;Parent=a%2Cb,c d;Note=5%", "Parent"), ["a,b", "c d"]);
        assert_eq!(values("ID=1; Note=5%", "Note"), ["5%"]);
    }
}
