//! Writes numbers as Python does, since scripts and checksums depend on that text.
//!
//! The standard library's formatting is exact but slow, and a matrix has tens of millions of
//! values. Each function therefore scales the number and rounds it in floating point, and leaves
//! only what lies too near a tie to the standard library.

const POWERS_OF_TEN: [f64; 8] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];
/// The quick way takes numbers of up to eight digits, which fill one word.
const EIGHT_DIGITS: f64 = 99_999_999.0;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// A number's text with a tab after it.
pub enum Cell {
    /// The bytes are padded, because a copy of fixed size needs no call to `memcpy`.
    Short([u8; 16], usize),
    Long(String),
}

impl Cell {
    /// Has the same text as `%f`.
    #[inline(always)]
    pub fn six_decimals(number: f64) -> Self {
        match rounded(number.abs() * 1e6) {
            Some(millionths) => Self::scaled(number, millionths, 6, false),
            None if number.is_nan() => Self::NAN,
            None => Self::long_six_decimals(number),
        }
    }

    /// Has the same text as `%.4g`.
    #[inline(always)]
    pub fn four_digits(number: f64) -> Self {
        let magnitude = number.abs();
        let decimals = POWERS_OF_TEN.iter().filter(|power| magnitude * *power < 1e3).count();
        match POWERS_OF_TEN.get(decimals).and_then(|power| rounded(magnitude * power)) {
            Some(digits @ ..10_000) => Self::scaled(number, digits, decimals, true),
            _ if number == 0.0 => Self::scaled(number, 0, 0, true),
            _ if number.is_nan() => Self::NAN,
            _ => Self::Long(general(&format!("{number:.3e}"), 4) + "\t"),
        }
    }

    /// A number of 100 or more has too many digits for one word, so its two parts are made apart.
    #[inline(never)]
    fn long_six_decimals(number: f64) -> Self {
        let fraction = rounded(number.abs().fract() * 1e6).filter(|digits| *digits < 1_000_000);
        let Some(millionths) = fraction.filter(|_| (1.0..1e7).contains(&number.abs())) else {
            return Self::Long(format!("{number:.6}\t"));
        };
        let mut digits = itoa::Buffer::new();
        let whole = digits.format(number as i64).as_bytes();
        let mut tail = ((digit_bytes(millionths) | ZEROS) >> 8).to_le_bytes();
        (tail[0], tail[7]) = (b'.', b'\t');
        let (mut bytes, length) = ([0; 16], whole.len() + tail.len());
        bytes[..whole.len()].copy_from_slice(whole);
        bytes[whole.len()..length].copy_from_slice(&tail);
        Self::Short(bytes, length)
    }

    const NAN: Self = Self::Short(*b"nan\t            ", 4);

    #[inline(always)]
    pub fn append(&self, text: &mut Vec<u8>, times: usize) {
        match self {
            Self::Short(bytes, length) => {
                for _ in 0..times {
                    let end = text.len() + length;
                    text.extend_from_slice(bytes);
                    text.truncate(end);
                }
            }
            Self::Long(cell) => (0..times).for_each(|_| text.extend_from_slice(cell.as_bytes())),
        }
    }

    /// Writes `digits` with a point before the last `decimals` of them, and with the sign of
    /// `number`. The text is put together in one integer, whose lowest byte is the first.
    #[inline(always)]
    fn scaled(number: f64, digits: u64, decimals: usize, drops_last_zeros: bool) -> Self {
        let digits = digit_bytes(digits);
        let first_zeros = (digits.trailing_zeros() as usize / 8).min(7 - decimals);
        let last_zeros = if drops_last_zeros { digits.leading_zeros() as usize / 8 } else { 0 };
        let (whole, shown) = (8 - decimals - first_zeros, decimals.saturating_sub(last_zeros));
        let first_bytes = |text: u128, count: usize| text & ((1 << (8 * count)) - 1);
        let letters = u128::from((digits | ZEROS) >> (8 * first_zeros));
        let fraction = letters >> (8 * whole) << 8 | u128::from(b'.');
        let mut length = whole + shown + usize::from(shown > 0);
        let mut text = first_bytes(first_bytes(letters, whole) | fraction << (8 * whole), length);
        text |= u128::from(b'\t') << (8 * length);
        if number.is_sign_negative() {
            (text, length) = (text << 8 | u128::from(b'-'), length + 1);
        }
        Self::Short(text.to_le_bytes(), length + 1)
    }
}

/// Returns the text of `str(number)`, as in `5.0` or `1e-05`.
pub fn python_float(number: f64) -> String {
    if number.is_nan() {
        return "nan".into();
    }
    let text = general(&format!("{number:e}"), 16);
    if text.contains(['.', 'e', 'f']) { text } else { text + ".0" }
}

/// Rewrites Rust's scientific form as `%g` would: with no trailing zeros, and with an exponent only
/// if that is below -4 or at least `first_exponent`.
#[cold]
fn general(scientific: &str, first_exponent: i32) -> String {
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific.into() };
    let exponent: i32 = exponent.parse().unwrap_or_default();
    let mantissa = if mantissa.contains('.') {
        mantissa.trim_end_matches('0').trim_end_matches('.')
    } else {
        mantissa
    };
    match scientific.parse::<f64>() {
        Ok(number) if (-4..first_exponent).contains(&exponent) => number.to_string(),
        _ => format!("{mantissa}e{exponent:+03}"),
    }
}

/// Returns the nearest whole number, unless the error of scaling could have changed which that is.
#[inline]
fn rounded(scaled: f64) -> Option<u64> {
    // The product is off by at most a tenth of this.
    let margin = scaled * 2e-15;
    let nearest = (scaled + 0.5) as i64;
    (scaled < EIGHT_DIGITS && (scaled - nearest as f64).abs() < 0.5 - margin)
        .then_some(nearest as u64)
}

/// Spreads a number's eight digits over the bytes of a word, with the first digit in the lowest.
/// Each step splits every part in two at once, and divides by multiplying and shifting.
#[inline(always)]
fn digit_bytes(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(cell: fn(f64) -> Cell, number: f64) -> String {
        let mut text = Vec::new();
        cell(number).append(&mut text, 1);
        assert_eq!(text.pop(), Some(b'\t'));
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn each_form_is_python_s() {
        for (number, six_decimals, four_digits, shortest) in [
            (0.0, "0.000000", "0", "0.0"),
            (-0.0, "-0.000000", "-0", "-0.0"),
            (-1e-9, "-0.000000", "-1e-09", "-1e-09"),
            (0.00012345678, "0.000123", "0.0001235", "0.00012345678"),
            (0.0078125, "0.007812", "0.007812", "0.0078125"),
            (0.99996, "0.999960", "1", "0.99996"),
            (120.0, "120.000000", "120", "120.0"),
            (1024.5, "1024.500000", "1024", "1024.5"),
            (9999.6, "9999.600000", "1e+04", "9999.6"),
            (12345678.25, "12345678.250000", "1.235e+07", "12345678.25"),
            (1e16, "10000000000000000.000000", "1e+16", "1e+16"),
            (f64::NAN, "nan", "nan", "nan"),
            (f64::NEG_INFINITY, "-inf", "-inf", "-inf"),
        ] {
            assert_eq!(written(Cell::six_decimals, number), six_decimals);
            assert_eq!(written(Cell::four_digits, number), four_digits);
            assert_eq!(python_float(number), shortest);
        }
    }

    #[test]
    fn every_group_of_four_digits_is_spread_rightly() {
        for number in (0..10_000).map(|four| four * 10_000 + (9_999 - four)) {
            let letters = digit_bytes(number).to_le_bytes().map(|digit| digit + b'0');
            assert_eq!(letters, format!("{number:08}").as_bytes());
        }
    }

    #[test]
    fn the_quick_ways_agree_with_the_standard_library() {
        for step in 1..20_000 {
            let number = f64::from(step) * 0.37 * 10f64.powi(step % 15 - 10);
            assert_eq!(written(Cell::six_decimals, number), format!("{number:.6}"));
            let four_digits = written(Cell::four_digits, number).parse::<f64>();
            assert_eq!(four_digits, format!("{number:.3e}").parse());
        }
    }
}
