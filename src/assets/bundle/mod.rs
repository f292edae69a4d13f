//! `assets bundle`: builds the bundles that a BundlerForBower `BowerBundles.json` defines.
//!
//! The *definitions* file maps each bundle's name to a list of files, which are joined into one, or
//! to *CDN entries*, each of which gets a local fallback file. The *settings* file beside it chooses
//! the output folders and the form of the HTML tags. The command also writes a *listing*,
//! `bundles.json`, with the hashes and tags of every bundle.
//!
//! Begin with [`Bundler::run`]. `build.rs` makes the files of one bundle.

mod build;
mod listing;
mod settings;
mod tags;

use super::{Components, Tools, files, lenient_json, web};
use crate::error::{Error, Result, error};
use build::{BundleBuilder, BundleFile};
use listing::BundleListing;
use settings::BundlerSettings;
use std::{collections::HashMap, path::Path};

/// The options of one `assets bundle` command.
pub struct Bundler<'a> {
    pub components: &'a Components<'a>,
    pub tools: &'a Tools,
    /// The folder that the bundles and the listing go to.
    pub out: &'a Path,
    /// The URL at which `out` is served.
    pub url_prefix: &'a str,
    /// Write nothing, and fail if a file would change.
    pub check: bool,
}

impl Bundler<'_> {
    /// `file` is the definitions file, or the settings file that names it.
    pub fn run(&self, file: &Path) -> Result<()> {
        let settings = BundlerSettings::beside(file, self.components.report())?;
        let definitions = settings.definitions_file(file);
        let mut outputs = self.components.open_outputs()?;
        outputs.note_inputs(&settings.path);
        outputs.note_inputs([&definitions]);
        let maker = outputs.maker("bundle", &definitions);
        listing::recognise_listed_files(self.out, &mut outputs, &maker);

        let mut listing = BundleListing::default();
        let mut claims = HashMap::new();
        for (name, definition) in lenient_json::read(&definitions)? {
            let builder = BundleBuilder {
                bundler: self,
                settings: &settings,
                is_earlier_output: &|path| outputs.is_made_by(path, &maker),
            };
            let about_bundle = |error: Error| error.about(format!("the bundle {name}"));
            let bundle_files = builder.build(&name, definition).map_err(about_bundle)?;
            listing.add(&name, &bundle_files);

            for bundle_file in bundle_files {
                claim_path(&mut claims, &name, &bundle_file)?;
                outputs.note_inputs(&bundle_file.inputs);
                let destination = files::destination(self.out, &bundle_file.path)?;
                outputs.add(&destination, bundle_file.content, &maker)?;
            }
        }

        self.components.report_problems()?;

        let listing_path = files::destination(self.out, listing::FILE_NAME)?;
        // Release 4.0.0 wrote no debug tags, and that alone does not make its listing stale.
        let is_old_listing_current =
            self.check && files::is_up_to_date(&listing_path, &listing.render_without_debug_tags());
        if !is_old_listing_current {
            outputs.add(&listing_path, listing.render(), &maker)?;
        }
        if self.check {
            outputs.check()
        } else {
            outputs.write()
        }
    }
}

/// The first bundle that wanted a path in the output folder, and what it writes there.
struct BundlePathClaim {
    bundle: String,
    path: String,
    sha256: String,
}

/// Fails if another bundle writes something else to the path of `file`. Bundles may share a file,
/// as they do when they list the same CDN entry.
fn claim_path(
    claims: &mut HashMap<String, BundlePathClaim>,
    bundle: &str,
    file: &BundleFile,
) -> Result<()> {
    let sha256 = web::content_hash(&file.content);
    // Some file systems ignore case, so paths that differ only in case clash too.
    let first = claims
        .entry(file.path.to_lowercase())
        .or_insert_with(|| BundlePathClaim {
            bundle: bundle.to_owned(),
            path: file.path.clone(),
            sha256: sha256.clone(),
        });
    if first.path == file.path && first.sha256 == sha256 {
        return Ok(());
    }
    Err(error!(
        Asset,
        "the bundles {} and {bundle} would write different files to {}", first.bundle, file.path
    )
    .hint("rename one of the bundles, or give one CDN entry another \"production\" name"))
}
