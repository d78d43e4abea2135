//! Values that are spelled the same on the command line and in the configuration.

use std::ops::RangeInclusive;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde::de::DeserializeOwned;

/// About thirty years: longer could not be added to the clock.
const LONGEST: f64 = 1e9;

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().parse::<f64>().ok().filter(|&seconds| seconds >= 0.0);
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.min(LONGEST)))
        .ok_or("expected a number of seconds, such as 30 or 0.5".into())
}

/// A bare number is in MiB.
pub fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.to_ascii_lowercase().trim_end_matches("ib").trim_end_matches('b') {
        "k" => Some(1u64 << 10),
        "m" => Some(1 << 20),
        "g" => Some(1 << 30),
        _ => unit.is_empty().then_some(1 << 20),
    };
    let size = number.trim().parse::<f64>().ok().filter(|&number| number > 0.0).zip(scale);
    size.map(|(number, scale)| (number * scale as f64) as u64)
        .ok_or("expected a size, such as 512M or 8G".into())
}

pub fn percent(text: &str) -> Result<f64, String> {
    let number = text.trim().trim_end_matches('%').trim_end().parse().ok();
    number.filter(|number| (0.0..=100.0).contains(number)).ok_or("expected a percentage from 0 to 100".into())
}

/// `12` or `12-20`.
pub fn lines(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let range = first.trim().parse().ok().zip(last.trim().parse().ok()).map(|(first, last)| first..=last);
    range.filter(|range| !range.is_empty()).ok_or("expected a line or a range, such as 12 or 12-20".into())
}

/// `K=V`; a bare `K` means `K=1`.
pub fn assignment(text: &str) -> Result<(String, String), String> {
    match text.split_once('=').unwrap_or((text, "1")) {
        ("", _) => Err("expected NAME=VALUE".into()),
        (name, value) => Ok((name.into(), value.into())),
    }
}

/// One of these variants, by its name in the configuration. Each comes with its help, which may be empty.
pub fn variant<T: DeserializeOwned + Clone + Send + Sync + 'static>(
    variants: &[(&'static str, &'static str)],
) -> impl TypedValueParser<Value = T> {
    let values = variants.iter().map(|&(name, help)| match help {
        "" => PossibleValue::new(name),
        _ => PossibleValue::new(name).help(help),
    });
    PossibleValuesParser::new(values).try_map(|name| serde_yaml::from_str(&name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_times_take_the_usual_spellings() {
        let sizes = ["512", "512M", "0.5g", "512 MiB", "524288KB"].map(bytes);
        assert!(sizes.iter().all(|size| *size == Ok(512 << 20)), "{sizes:?}");
        assert!(["", "0", "-1G", "1T", "5b", "nan"].map(bytes).iter().all(Result::is_err));
        assert_eq!(seconds("0.25"), Ok(Duration::from_millis(250)));
        assert!(["-1", "nan", "1m"].map(seconds).iter().all(Result::is_err));
    }
}
