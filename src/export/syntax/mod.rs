//! The export's data as Nix text. The data is a JSON value, so it can be read back without Nix.

mod read;
mod write;

pub use read::read;
pub use write::write;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;
    use serde_json::{Value, json};
    use std::process::Command;

    fn awkward_data() -> Value {
        let mut random = random();
        let pieces = [
            "${", "$", "{", "}", "\"", "'", "''", "\\", "\\n", "\n", "\r", "\t", " ", "#", "/*",
            "é", "a", "if", "or", "-", ".",
        ];
        let mut text = || string_of(&mut random, &pieces, 8);
        let mut items = vec![json!([null, true, false, -1, 1.5, [], {}])];
        for _ in rounds(1000) {
            let lines = format!("{{\n  {}\n{}\n}}\n", text(), text());
            items.push(json!({text(): text(), "lines": lines, "line": text() + "\n"}));
        }
        items.into()
    }

    fn file_with(data: &Value) -> String {
        format!("let data = {}; in (data: _: data) data ./.", write(data))
    }

    #[test]
    fn any_data_is_read_back_by_us() {
        let data = awkward_data();
        assert_eq!(read(&file_with(&data)), Some(data));
    }

    #[test]
    #[ignore = "needs Nix"]
    fn any_data_is_read_back_by_nix() {
        let (data, folder) = (awkward_data(), tempfile::tempdir().unwrap());
        let file = folder.path().join("data.nix");
        std::fs::write(&file, file_with(&data)).unwrap();
        let mut nix = Command::new("nix-instantiate");
        nix.args(["--store", "dummy://", "--eval", "--strict", "--json"])
            .arg(file);
        assert_eq!(
            serde_json::from_str::<Value>(&output_of(&mut nix)).unwrap(),
            data
        );
    }

    #[test]
    fn a_file_that_is_cut_short_is_not_read() {
        let text = file_with(&json!({"list": ["a", 1], "lines": "a\nb\n"}));
        for length in 0..text.len() {
            assert_eq!(read(&text[..length]), None, "{}", &text[..length]);
        }
    }

    #[test]
    fn deep_nesting_is_refused() {
        let nested = "[".repeat(100_000) + &"]".repeat(100_000);
        assert_eq!(read(&format!("let data = {nested}; in (f) data ./.")), None);
    }
}
