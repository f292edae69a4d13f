//! `bower2nix assets`

use super::console::Console;
use crate::{
    assets::{
        Components, Selection,
        bundle::Bundler,
        copy::{self, Layout},
        inject::{self, Marks},
        requirejs,
    },
    error::Result,
    workflow::Workspace,
};
use clap::{Args, Subcommand, ValueEnum};
use serde_json::json;
use std::path::PathBuf;

#[derive(Args)]
pub struct Arguments {
    /// The components folder [default: "directory" in .bowerrc, or bower_components]
    #[arg(long, global = true, value_name = "DIR")]
    dir: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Args, Default)]
struct Filter {
    /// Only files with this extension
    #[arg(long = "ext", value_name = "EXT", value_delimiter = ',')]
    extensions: Vec<String>,
    /// Only files whose NAME/path matches; without a slash, whose file name does
    #[arg(long = "match", value_name = "GLOB")]
    patterns: Vec<String>,
    /// Include devDependencies
    #[arg(long)]
    dev: bool,
    /// Include the project's own main files, last
    #[arg(long = "self")]
    with_project: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Print the main files, dependencies first
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        filter: Filter,
    },
    /// Copy the main files into a vendor folder
    Copy {
        #[arg(value_name = "DIR")]
        target: PathBuf,
        /// package, flat, tree or together; for one package if it is named [default: package]
        #[arg(long, value_name = "[NAME=]LAYOUT", value_parser = parse_layout)]
        layout: Vec<(Option<String>, Layout)>,
        /// Leave out the packages, folders and files that match
        #[arg(long, value_name = "GLOB")]
        exclude: Vec<String>,
        /// Drop this folder name from paths
        #[arg(long, value_name = "PART")]
        strip: Vec<String>,
        /// Copy a file or folder, main or not, to a place of your choice
        #[arg(long, value_name = "NAME/FROM=TO", value_parser = parse_mapping)]
        map: Vec<(String, String)>,
        /// Copy all of a package that has no main
        #[arg(long)]
        all_if_no_main: bool,
        #[command(flatten)]
        filter: Filter,
    },
    /// Print a RequireJS configuration
    Requirejs {
        /// Your own configuration, JSON or JavaScript, which wins over the generated one
        #[arg(long, value_name = "FILE")]
        config: Option<PathBuf>,
        /// The folder that baseUrl stands for [default: baseUrl of a JSON --config, or .]
        #[arg(long, value_name = "DIR")]
        base: Option<PathBuf>,
        /// Print JSON rather than a script
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        filter: Filter,
    },
    /// Fill the wiredep and bindep blocks in pages
    Inject {
        #[arg(required = true, value_name = "FILE")]
        pages: Vec<PathBuf>,
        /// Add ?v= and a hash of the content to each URL
        #[arg(long)]
        hash: bool,
        /// Add an integrity attribute to each link
        #[arg(long)]
        integrity: bool,
        /// The URL of the components folder [default: its path from the page]
        #[arg(long, value_name = "URL")]
        url_prefix: Option<String>,
        #[command(flatten)]
        filter: Filter,
    },
    /// Concatenate the bundles of a BowerBundles.json
    Bundle {
        file: PathBuf,
        /// Where js/, css/ and bundles.json go
        #[arg(long, value_name = "DIR", default_value = ".")]
        out: PathBuf,
        /// The URL of that folder, for the tags in bundles.json
        #[arg(long, value_name = "URL")]
        url_prefix: Option<String>,
        /// Write nothing, and fail if a file is missing or a bundle is stale
        #[arg(long)]
        check: bool,
    },
}

pub fn run(workspace: &Workspace, arguments: &Arguments, console: &Console) -> Result<()> {
    let select = |filter: &Filter| {
        let Filter { dev, with_project, .. } = *filter;
        let (extensions, patterns) = (filter.extensions.clone(), filter.patterns.clone());
        Components::new(
            workspace.site(),
            Selection { dir: arguments.dir.clone(), dev, with_project, extensions, patterns },
        )
    };
    match &arguments.command {
        Command::List { json, filter } => list(&select(filter)?, *json, console),
        Command::Copy { target, layout, exclude, strip, map, all_if_no_main, filter } => {
            let rules = copy::Rules {
                layouts: layout.clone(),
                exclude: exclude.clone(),
                strip: strip.clone(),
                mappings: map.clone(),
                all_if_no_main: *all_if_no_main,
            };
            console.print_lines(
                copy::copy(&select(filter)?, &rules, target)?.iter().map(|path| path.to_string_lossy()),
            )
        }
        Command::Requirejs { config, base, json, filter } => console.print(&requirejs::configuration(
            &select(filter)?,
            config.as_deref(),
            base.as_deref(),
            *json,
        )?),
        Command::Inject { pages, hash, integrity, url_prefix, filter } => {
            let options = inject::Options {
                marks: Marks { version: *hash, integrity: *integrity },
                url_prefix: url_prefix.clone(),
            };
            inject::inject(&select(filter)?, &options, pages)
        }
        Command::Bundle { file, out, url_prefix, check } => {
            let bundler = Bundler {
                components: &select(&Filter::default())?,
                out,
                url_prefix: url_prefix.as_deref().unwrap_or_default(),
            };
            if *check { bundler.check(file) } else { bundler.write(file) }
        }
    }
}

fn list(components: &Components, as_json: bool, console: &Console) -> Result<()> {
    let mut listed = Vec::new();
    for component in components.ordered()? {
        let files = components.main_files(&component)?;
        listed.extend(
            files
                .iter()
                .map(|file| (component.name.clone(), component.path(file).to_string_lossy().into_owned())),
        );
    }
    if as_json {
        return console.print_json(
            &listed.iter().map(|(package, path)| json!({"package": package, "path": path})).collect(),
        );
    }
    console.print_lines(listed.iter().map(|(_, path)| path))
}

fn parse_layout(text: &str) -> std::result::Result<(Option<String>, Layout), String> {
    let (name, layout) =
        text.rsplit_once('=').map_or((None, text), |(name, layout)| (Some(name.to_owned()), layout));
    Layout::from_str(layout, false)
        .map(|layout| (name, layout))
        .map_err(|_| "expected package, flat, tree or together".to_owned())
}

fn parse_mapping(text: &str) -> std::result::Result<(String, String), String> {
    let (from, to) = text.split_once('=').filter(|(_, to)| !to.is_empty()).ok_or("expected NAME/FROM=TO")?;
    Ok((from.to_owned(), to.to_owned()))
}
