//! Fills a `@bind` block, the syntax of bindep, with the packages that it names.
//!
//! The opening comment says whether the files are linked or inlined, joined and minified, and then
//! lists packages. A package's manifest can offer optional *modules*, name *imports* that scripts
//! load at run time, and list *resources* such as images to copy. Its scripts can have preprocessor
//! directives.
//!
//! Begin with [`Binder::lines`]. `syntax.rs` parses the comment, `packages.rs` follows each package
//! to its dependencies, and `package_files.rs` finds and prepares their files.

mod expression;
mod operand;
mod package_files;
mod packages;
mod preprocess;
mod syntax;

pub use packages::LocalPackages;

use super::{file_types::HTML, links::PageLinks, page::Page, references::Link};
use crate::{
    assets::{asset::Asset, files, kind::AssetKind},
    error::Result,
};
use std::{collections::HashSet, path::PathBuf};
use syntax::{Binding, PackageLine};

/// Fills the bindep blocks of one page.
pub struct Binder<'a> {
    page: &'a Page,
    local_packages: &'a LocalPackages,
    /// The files that the page's blocks have included so far.
    included: HashSet<PathBuf>,
}

/// An asset that a block includes, and the name of the package that it belongs to.
struct PackageAsset {
    package: String,
    asset: Asset,
}

impl<'a> Binder<'a> {
    pub fn new(page: &'a Page, local_packages: &'a LocalPackages) -> Self {
        Self {
            page,
            local_packages,
            included: HashSet::new(),
        }
    }

    /// The new lines of the block that `comment` opens. `old_content` is what the block holds now.
    pub fn lines(
        &mut self,
        links: &mut PageLinks,
        comment: &str,
        old_content: &str,
    ) -> Result<Vec<String>> {
        let mut binding = Binding::parse(comment)?;
        let kind = binding.kind;
        if links.options.development {
            // A script or a style sheet cannot hold a link, so there the code is still inlined.
            binding.inline &= page_is_bare_code(links, kind);
            binding.aggregated = false;
            binding.minified = false;
        }
        let mut included = Vec::new();
        for package_line in &binding.packages {
            included.extend(self.include_package(links, &binding, package_line)?);
        }

        if binding.aggregated {
            let assets: Vec<Asset> = included.into_iter().map(|item| item.asset).collect();
            let line = if binding.inline {
                self.inline_code(links, kind, &assets)?
            } else {
                let link = links.link_joined(kind, &assets, old_content)?;
                link_line(links, kind, &link)?
            };
            return Ok(vec![line]);
        }
        let mut lines = Vec::new();
        for PackageAsset { package, asset } in included {
            lines.push(if binding.inline {
                self.inline_code(links, kind, &[asset])?
            } else {
                let link = links.link_asset(&package, asset, old_content)?;
                link_line(links, kind, &link)?
            });
        }
        Ok(lines)
    }

    /// Returns the assets that one package of a block adds to the page, with those of its
    /// dependencies. Imports and resources are not part of the page, and are only copied.
    fn include_package(
        &mut self,
        links: &mut PageLinks,
        binding: &Binding,
        package_line: &PackageLine,
    ) -> Result<Vec<PackageAsset>> {
        let mut assets = Vec::new();
        for package in packages::collect(links.components, self.local_packages, package_line)? {
            let name = &package.component.name;
            if package.has_configurator() {
                let report = links.components.report();
                report.warn(&format!(
                    "{name} has a bindep configurator script, which is never run"
                ));
            }
            package_files::copy_resources(links, &package)?;
            for file in package_files::sources(links, binding.kind, &package, package_line)? {
                if package.is_imported() {
                    // Without a target folder, a script finds the file in the components folder.
                    if links.options.out.is_some() {
                        let asset = package_files::prepare(links, binding, &package, &file)?;
                        links.copy_import(name, asset)?;
                    }
                    continue;
                }
                let is_new = self.included.insert(package.component.path(&file));
                if is_new || package_line.allows_repeats {
                    assets.push(PackageAsset {
                        package: name.clone(),
                        asset: package_files::prepare(links, binding, &package, &file)?,
                    });
                }
            }
        }
        Ok(assets)
    }

    /// Joins assets into text that goes into the page itself.
    fn inline_code(
        &self,
        links: &mut PageLinks,
        kind: AssetKind,
        assets: &[Asset],
    ) -> Result<String> {
        let joined = links.join(kind, assets, None)?;
        let code = self.page.escape_unencodable(kind, &joined.text);
        if page_is_bare_code(links, kind) {
            Ok(code)
        } else {
            Ok(kind.inline_tag(&code))
        }
    }
}

/// Whether the page is a template for a script or a style sheet, where code needs no tag around it.
fn page_is_bare_code(links: &PageLinks, kind: AssetKind) -> bool {
    links.options.out.is_some() && files::extension(links.page) == kind.extension()
}

/// The tag that links to a file, from the user's template or else from the default one.
fn link_line(links: &PageLinks, kind: AssetKind, link: &Link) -> Result<String> {
    let block_type = kind.extension();
    let template = links
        .options
        .template(block_type)
        .or(HTML.default_template(block_type))
        .unwrap_or_default();
    links.references().line(&HTML, template, link)
}
