//! Escapes labels, which may hold any bytes, for formats that accept only some characters.

use std::borrow::Cow;
use std::fmt::Write;

/// Converts a label to UTF-8. Each invalid byte becomes `\xNN`, so that different labels stay
/// different.
pub fn utf8(label: &[u8]) -> String {
    let mut text = String::with_capacity(label.len());
    for chunk in label.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}

/// Replaces each character outside ASCII by JSON's `\uNNNN` escape.
pub fn ascii(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for unit in text.encode_utf16() {
        match u8::try_from(unit).ok().filter(u8::is_ascii) {
            Some(byte) => escaped.push(byte.into()),
            None => write!(escaped, "\\u{unit:04x}").expect("writing to a string cannot fail"),
        }
    }
    escaped
}

/// Undoes [`ascii`]. Text in which a backslash starts anything else is returned as it is.
pub fn from_ascii(escaped: &[u8]) -> Cow<'_, [u8]> {
    let decoded = || {
        let mut pieces = str::from_utf8(escaped).ok()?.split('\\');
        let mut units = Vec::from_iter(pieces.next()?.encode_utf16());
        for piece in pieces {
            let (code, rest) = piece.strip_prefix('u')?.split_at_checked(4)?;
            units.push(u16::from_str_radix(code, 16).ok().filter(|unit| *unit >= 0x80)?);
            units.extend(rest.encode_utf16());
        }
        String::from_utf16(&units).ok()
    };
    let text = if escaped.contains(&b'\\') { decoded() } else { None };
    text.map_or(escaped.into(), |text| text.into_bytes().into())
}

/// Appends `text` with the percent-encoding of URLs and GFF3. Each byte for which `is_plain` is
/// false becomes `%NN`.
pub fn percent(escaped: &mut Vec<u8>, text: &[u8], is_plain: impl Fn(u8) -> bool) {
    for &byte in text {
        if is_plain(byte) {
            escaped.push(byte);
        } else {
            escaped.extend(format!("%{byte:02X}").bytes());
        }
    }
}
