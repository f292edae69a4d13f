//! The lock's Nix syntax. A lock is plain data, so it can be read without Nix. `read.rs` parses
//! the text into a `Document`, and `write.rs` prints one.

mod read;
mod write;

pub use read::parse;
pub use write::{inline, render, string};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        lock::{Call, Document},
        testing::*,
    };
    use serde_json::{Value, json};
    use std::process::Command;

    /// Anything but NUL, which Nix cannot hold and `Endpoint` refuses.
    fn awkward_document() -> Document {
        let mut random = random();
        let pieces = [
            "${",
            "$",
            "$$",
            "{",
            "}",
            "\"",
            "'",
            "''",
            "\\",
            "\\n",
            "\n",
            "\r",
            "\r\n",
            "\t",
            " ",
            "#",
            "/*",
            "é",
            "\u{1f600}",
            "\u{1}",
            "a",
        ];
        let mut text = || string_of(&mut random, &pieces, 8);
        let call = |_| Call {
            name: text(),
            version: text(),
            target: text(),
            pin: json!({"url": text(), "dependencies": {text(): text()}}),
        };
        Document {
            entries: rounds(1000).map(call).collect(),
            ..Document::default()
        }
    }

    #[test]
    fn any_string_is_read_back_by_us() {
        let document = awkward_document();
        assert_eq!(parse(&render(&document)).unwrap(), document);
    }

    #[test]
    #[ignore = "needs Nix"]
    fn any_string_is_read_back_by_nix() {
        let (document, folder) = (awkward_document(), tempfile::tempdir().unwrap());
        std::fs::write(folder.path().join("lock.nix"), render(&document)).unwrap();
        let call = "import ./lock.nix { fetchbower = name: version: target: pin: { inherit name version target pin; }; buildEnv = x: x.paths; }";
        let mut nix = Command::new("nix-instantiate");
        nix.args([
            "--store", "dummy://", "--eval", "--strict", "--json", "-E", call,
        ])
        .current_dir(&folder);
        let entries: Value = serde_json::from_str(&output_of(&mut nix)).unwrap();
        assert_eq!(
            serde_json::from_value::<Vec<Call>>(entries).unwrap(),
            document.entries
        );
    }
}
