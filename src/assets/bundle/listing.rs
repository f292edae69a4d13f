//! `bundles.json`, which tells the application the hashes and the HTML tags of each bundle.

use super::build::BundleFile;
use crate::{
    assets::{files, outputs::Outputs, record::Maker, web},
    text::Object,
};
use serde::Deserialize;
use serde_json::{Value, json};
use std::{collections::HashMap, path::Path};

pub const FILE_NAME: &str = "bundles.json";
const DEBUG_HTML: &str = "debugHtml";

/// The listing that this run will write.
#[derive(Default)]
pub struct BundleListing {
    bundles: Object,
}

impl BundleListing {
    pub fn add(&mut self, name: &str, bundle_files: &[BundleFile]) {
        let mut files = Vec::new();
        let mut html = Vec::new();
        let mut debug_html = Vec::new();
        for file in bundle_files {
            files.push(json!({
                "path": file.path,
                "sha256": web::content_hash(&file.content),
                "integrity": web::integrity(&file.content),
            }));
            html.push(file.html.as_str());
            debug_html.push(file.debug_html.as_str());
        }
        let bundle = json!({
            "files": files,
            "html": html.join("\n"),
            DEBUG_HTML: debug_html.join("\n"),
        });
        self.bundles.insert(name.to_owned(), bundle);
    }

    pub fn render(&self) -> Vec<u8> {
        format!("{:#}\n", json!(self.bundles)).into_bytes()
    }

    /// The listing as release 4.0.0 wrote it.
    pub fn render_without_debug_tags(&self) -> Vec<u8> {
        let mut bundles = self.bundles.clone();
        for bundle in bundles.values_mut().filter_map(Value::as_object_mut) {
            bundle.shift_remove(DEBUG_HTML);
        }
        Self { bundles }.render()
    }
}

/// The part of an earlier listing that says which files were written.
#[derive(Deserialize)]
struct ListedBundle {
    files: Vec<ListedBundleFile>,
}

#[derive(Deserialize)]
struct ListedBundleFile {
    path: String,
    sha256: String,
}

/// Tells `outputs` that an existing listing in `out`, and the files that it lists, are earlier
/// output. This works even if the release that wrote them kept no record.
pub fn recognise_listed_files(out: &Path, outputs: &mut Outputs, maker: &Maker) {
    let path = out.join(FILE_NAME);
    let bytes = files::read(&path).unwrap_or_default();
    let Ok(bundles) = serde_json::from_slice::<HashMap<String, ListedBundle>>(&bytes) else {
        return;
    };
    outputs.recognise(&path, &web::content_hash(&bytes), maker);
    for file in bundles.values().flat_map(|bundle| &bundle.files) {
        outputs.recognise(&out.join(&file.path), &file.sha256, maker);
    }
}
