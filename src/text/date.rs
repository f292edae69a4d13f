//! A moment, to the second.

use regex_lite::Regex;
use serde::{Deserialize, Serialize};
use std::{
    fmt,
    str::FromStr,
    sync::LazyLock,
    time::{Duration, UNIX_EPOCH},
};

/// The end of the year 9999, which is the last that can be written.
const LAST: i64 = 253_402_300_799;

static FORM: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?xi) ^ (?<day>\d{4}-\d\d-\d\d)
        (?: [T\ ] (?<time>\d\d:\d\d:\d\d) (?:\.\d+)?
            \ ? (?: Z | (?<sign>[+-]) (?<hours>[01]\d|2[0-3]) :? (?<minutes>[0-5]\d) ) )? $";
    Regex::new(pattern).expect("the pattern is a constant")
});

/// Seconds since the start of 1970 in UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Date(pub i64);

/// RFC 3339, with the looser spacing that git prints too. A day alone means its last second in UTC.
impl FromStr for Date {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wrong = || {
            "expected a day such as 2018-10-16, or a time such as 2018-10-16T14:30:00+02:00"
                .to_owned()
        };
        let parts = FORM.captures(text.trim()).ok_or_else(wrong)?;
        let time = parts.name("time").map_or("23:59:59", |time| time.as_str());
        let as_utc = humantime::parse_rfc3339(&format!("{}T{time}Z", &parts["day"]))
            .map_err(|_| "there is no such day or time, or it is before 1970".to_owned())?;
        let seconds = as_utc
            .duration_since(UNIX_EPOCH)
            .map_err(|_| wrong())?
            .as_secs() as i64;
        let number = |name: &str| {
            parts
                .name(name)
                .and_then(|digits| digits.as_str().parse().ok())
                .unwrap_or(0i64)
        };
        let offset = number("hours") * 3600 + number("minutes") * 60;
        let is_west = parts.name("sign").is_some_and(|sign| sign.as_str() == "-");
        Ok(Self(if is_west {
            seconds + offset
        } else {
            seconds - offset
        }))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = UNIX_EPOCH + Duration::from_secs(self.0.clamp(0, LAST).unsigned_abs());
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
