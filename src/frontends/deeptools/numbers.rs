//! Writes numbers as Python does, since scripts and checksums depend on that text.
//!
//! The standard library's formatting is exact but slow, and a matrix has tens of millions of
//! values. Each function therefore scales the number and rounds it in floating point, and leaves
//! only what lies too near a tie to the standard library.

use std::io::Write;

const POWERS_OF_TEN: [f64; 8] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/// Appends the same text as `%f`.
#[inline]
pub fn write_six_decimals(text: &mut Vec<u8>, number: f64) {
    if let Some(millionths) = rounded(number.abs() * 1e6) {
        write_scaled(text, number.is_sign_negative(), millionths, 6);
    } else if number.is_nan() {
        text.extend_from_slice(b"nan");
    } else {
        // Writing to memory cannot fail.
        let _ = write!(text, "{number:.6}");
    }
}

/// Appends the same text as `%.4g`.
#[inline]
pub fn write_four_digits(text: &mut Vec<u8>, number: f64) {
    let magnitude = number.abs();
    let decimals = POWERS_OF_TEN.iter().take_while(|power| magnitude * *power < 1e3).count();
    let digits = POWERS_OF_TEN.get(decimals).and_then(|power| rounded(magnitude * power));
    match digits {
        _ if number == 0.0 => write_scaled(text, number.is_sign_negative(), 0, 0),
        Some(mut digits @ ..10_000) => {
            let mut decimals = decimals;
            while decimals > 0 && digits % 10 == 0 {
                (digits, decimals) = (digits / 10, decimals - 1);
            }
            write_scaled(text, number.is_sign_negative(), digits, decimals);
        }
        _ if number.is_nan() => text.extend_from_slice(b"nan"),
        _ => text.extend_from_slice(general(&format!("{number:.3e}"), 4).as_bytes()),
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
    // Below this limit, a product is off by less than a tenth of the margin.
    const LIMIT: f64 = 1e12;
    const MARGIN: f64 = 1e-3;
    let nearest = (scaled + 0.5) as i64;
    (scaled < LIMIT && (scaled - nearest as f64).abs() < 0.5 - MARGIN).then_some(nearest as u64)
}

/// Appends `digits` with a point before the last `decimals` of them.
#[inline]
fn write_scaled(text: &mut Vec<u8>, is_negative: bool, mut digits: u64, decimals: usize) {
    let mut buffer = [b'.'; 16];
    let mut start = buffer.len();
    let mut written = 0;
    while digits > 0 || written <= decimals {
        start -= 1 + usize::from(written == decimals && decimals > 0);
        buffer[start] = b'0' + (digits % 10) as u8;
        (digits, written) = (digits / 10, written + 1);
    }
    if is_negative {
        text.push(b'-');
    }
    text.extend_from_slice(&buffer[start..]);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(write: fn(&mut Vec<u8>, f64), number: f64) -> String {
        let mut text = Vec::new();
        write(&mut text, number);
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
            assert_eq!(written(write_six_decimals, number), six_decimals);
            assert_eq!(written(write_four_digits, number), four_digits);
            assert_eq!(python_float(number), shortest);
        }
    }

    #[test]
    fn the_quick_ways_agree_with_the_standard_library() {
        for step in 1..20_000 {
            let number = f64::from(step) * 0.37 * 10f64.powi(step % 15 - 10);
            assert_eq!(written(write_six_decimals, number), format!("{number:.6}"));
            let four_digits = written(write_four_digits, number).parse::<f64>();
            assert_eq!(four_digits, format!("{number:.3e}").parse());
        }
    }
}
