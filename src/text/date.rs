//! Reads and prints a moment in time, to the second.

use regex_lite::{Captures, Regex};
use serde::{Deserialize, Serialize};
use std::{
    fmt,
    str::FromStr,
    sync::LazyLock,
    time::{Duration, UNIX_EPOCH},
};

/// The end of the year 9999, which is the last moment that RFC 3339 can express.
const LATEST_PRINTABLE: i64 = 253_402_300_799;

/// A day, optionally followed by a time and a time zone.
static DATE_PATTERN: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?xi) ^ (?<day>\d{4}-\d\d-\d\d)
        (?: [T\ ] (?<time>\d\d:\d\d:\d\d) (?:\.\d+)?
            \ ? (?: Z | (?<sign>[+-]) (?<hours>[01]\d|2[0-3]) :? (?<minutes>[0-5]\d) ) )? $";
    Regex::new(pattern).expect("the pattern is a constant")
});

/// Seconds since the start of 1970 in UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Date(pub i64);

/// Reads RFC 3339, and also the looser spacing that git prints. A day without a time means the last
/// second of that day in UTC.
impl FromStr for Date {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const WRONG_FORM: &str =
            "expected a day such as 2018-10-16, or a time such as 2018-10-16T14:30:00+02:00";

        let fields = DATE_PATTERN.captures(text.trim()).ok_or(WRONG_FORM)?;
        let day = &fields["day"];
        let time = fields.name("time").map_or("23:59:59", |time| time.as_str());

        // humantime only reads UTC, so the time zone is applied afterwards.
        let local_time = humantime::parse_rfc3339(&format!("{day}T{time}Z"))
            .map_err(|_| "there is no such day or time, or it is before 1970")?;
        let since_1970 = local_time
            .duration_since(UNIX_EPOCH)
            .map_err(|_| WRONG_FORM)?;
        Ok(Self(
            since_1970.as_secs() as i64 - seconds_ahead_of_utc(&fields),
        ))
    }
}

/// The time zone in a match of [`DATE_PATTERN`], which is zero if the text gives none.
fn seconds_ahead_of_utc(fields: &Captures) -> i64 {
    let field = |name: &str| fields.name(name).map_or("", |found| found.as_str());
    let hours: i64 = field("hours").parse().unwrap_or(0);
    let minutes: i64 = field("minutes").parse().unwrap_or(0);
    let seconds = hours * 3600 + minutes * 60;
    if field("sign") == "-" {
        -seconds
    } else {
        seconds
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time =
            UNIX_EPOCH + Duration::from_secs(self.0.clamp(0, LATEST_PRINTABLE).unsigned_abs());
        humantime::format_rfc3339_seconds(time).fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_and_times_are_read() {
        for (text, utc) in [
            ("2018-10-16", "2018-10-16T23:59:59Z"),
            ("2016-02-29t01:02:03.999z", "2016-02-29T01:02:03Z"),
            ("2018-10-16T01:00:00+02:30", "2018-10-15T22:30:00Z"),
            ("2018-10-16 23:00:00 -0200", "2018-10-17T01:00:00Z"),
        ] {
            assert_eq!(text.parse::<Date>().unwrap().to_string(), utc);
        }
    }

    #[test]
    fn incomplete_and_impossible_dates_are_refused() {
        for text in [
            "",
            "2018",
            "16.10.2018",
            "2018-02-29",
            "2018-13-01",
            "2018-10-16T12:00:00",
            "yesterday",
        ] {
            assert!(text.parse::<Date>().is_err(), "{text}");
        }
    }
}
