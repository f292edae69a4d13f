//! The command line of `bower2nix assets`. clap turns the doc comments of fields and variants into
//! the text of `--help`.

use crate::assets::{
    AssetKind, Selection, Tools,
    copy::{Layout, LayoutChoice, PathMapping},
    inject::{InjectOptions, LineTemplate},
    requirejs::ConfigForm,
};
use clap::{Args, Subcommand, ValueEnum};
use std::path::PathBuf;

pub use self::{
    AssetsArguments as Arguments, AssetsCommand as Command, SelectionArguments as Filter,
};

#[derive(Args)]
pub struct AssetsArguments {
    /// The components folder [default: "directory" in .bowerrc, or bower_components]
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    pub dir: Option<PathBuf>,
    /// Leave out the packages, folders and files that match
    #[arg(long, global = true, value_name = "GLOB", display_order = 100)]
    pub exclude: Vec<String>,
    #[command(subcommand)]
    pub command: AssetsCommand,
}

#[derive(Subcommand)]
pub enum AssetsCommand {
    /// Print the main files, dependencies first
    List {
        /// Print JSON
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        filter: SelectionArguments,
    },
    /// Copy the main files into a vendor folder
    Copy {
        /// The folder to copy into
        #[arg(value_name = "DIR")]
        target: PathBuf,
        /// package, flat, tree or together; for one package if it is named [default: package]
        #[arg(long, value_name = "[NAME=]LAYOUT", value_parser = parse_layout)]
        layout: Vec<LayoutChoice>,
        /// Drop this folder name from paths
        #[arg(long, value_name = "PART")]
        strip: Vec<String>,
        /// Copy a file or folder, main or not, to a place of your choice
        #[arg(long, value_name = "NAME/FROM=TO", value_parser = parse_mapping)]
        map: Vec<PathMapping>,
        /// Copy all of a package that has no main
        #[arg(long)]
        all_if_no_main: bool,
        /// Remove the unedited copies of earlier runs that this one does not make
        #[arg(long)]
        clean: bool,
        #[command(flatten)]
        filter: SelectionArguments,
    },
    /// Print a RequireJS configuration
    Requirejs {
        /// Your own configuration, JSON or JavaScript, which wins over the generated one
        #[arg(long, value_name = "FILE")]
        config: Option<PathBuf>,
        /// The folder that baseUrl stands for [default: baseUrl of --config, or .]
        #[arg(long, value_name = "DIR")]
        base: Option<PathBuf>,
        #[command(flatten)]
        json: ConfigFormArguments,
        #[command(flatten)]
        filter: SelectionArguments,
    },
    /// Fill the wiredep and bindep blocks in pages
    Inject(Box<InjectArguments>),
    /// Concatenate the bundles of a BowerBundles.json
    Bundle {
        /// The definitions, or a BundlerForBower.json that names them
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
        #[command(flatten)]
        pipes: ToolArguments,
    },
}

#[derive(Args, Clone, Copy)]
pub struct ConfigFormArguments {
    /// Print the configuration as JSON instead of a script
    #[arg(long)]
    json: bool,
    /// Print a main script, which also loads your "deps" and then every package
    #[arg(long, conflicts_with = "json")]
    autoload: bool,
}

#[derive(Args)]
pub struct InjectArguments {
    /// Pages, style sheets, scripts or YAML files that have blocks
    #[arg(required = true, value_name = "FILE")]
    pub pages: Vec<PathBuf>,
    /// Add ?v= and a hash of the content to each URL
    #[arg(long)]
    hash: bool,
    /// Add an integrity attribute to each link
    #[arg(long)]
    integrity: bool,
    /// The URL of the components folder, or of --out [default: its path from the page]
    #[arg(long, value_name = "URL")]
    url_prefix: Option<String>,
    /// Drop this from the start of each path
    #[arg(long, value_name = "TEXT", conflicts_with = "url_prefix")]
    strip_prefix: Option<String>,
    /// The line for a type of block, with {{filePath}} in it
    #[arg(long, value_name = "TYPE=LINE", value_parser = parse_template)]
    template: Vec<LineTemplate>,
    /// Write the pages and all that they link to into this folder, and not in place
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Link each file of a bindep block by itself, and minify none
    #[arg(long)]
    development: bool,
    /// The folder for a type of bindep resource [default: TYPE in --out]
    #[arg(long, value_name = "TYPE=DIR", value_parser = parse_resource_folder)]
    resources: Vec<(String, PathBuf)>,
    /// A file of the project's for bindep blocks to name, or a JSON file of localDependencies
    #[arg(long, value_name = "NAME=FILE|JSON")]
    local: Vec<String>,
    /// Write nothing, and fail if a page is stale
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    pipes: ToolArguments,
    #[command(flatten)]
    pub filter: SelectionArguments,
}

#[derive(Args)]
pub struct ToolArguments {
    /// The minifier for js or css: a shell command from standard input to standard output
    #[arg(long, value_name = "TYPE=COMMAND", value_parser = parse_minifier)]
    minify: Vec<(AssetKind, String)>,
    /// The compiler for an extension such as less or scss, likewise; it runs in the file's folder
    #[arg(long, value_name = "EXT=COMMAND", value_parser = parse_converter)]
    convert: Vec<(String, String)>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Which files")]
pub struct SelectionArguments {
    /// Only files with this extension
    #[arg(long = "ext", value_name = "EXT", value_delimiter = ',')]
    extensions: Vec<String>,
    /// Only files whose NAME/path matches; without a slash, whose file name does; !GLOB negates
    #[arg(long = "match", value_name = "GLOB")]
    patterns: Vec<String>,
    /// Include devDependencies
    #[arg(long)]
    dev: bool,
    /// Take devDependencies alone
    #[arg(long)]
    only_dev: bool,
    /// Only the packages in this list under "group" in bower.json; !NAME for the others
    #[arg(long = "group", value_name = "NAME")]
    groups: Vec<String>,
    /// Include the project's own main files, last
    #[arg(long = "self")]
    with_project: bool,
    /// Which main to take where there is one for each environment
    #[arg(
        long = "env",
        value_name = "NAME",
        env = "NODE_ENV",
        hide_env_values = true
    )]
    environment: Option<String>,
    /// For a package with no main, go by package.json, scripts and styles, or NAME.js
    #[arg(long)]
    guess_main: bool,
    /// The main of a package that has none
    #[arg(long, value_name = "GLOB")]
    default_main: Vec<String>,
    /// Only warn of a main file or a package that is missing
    #[arg(long)]
    skip_missing: bool,
}

impl AssetsArguments {
    pub fn selection(&self, arguments: &SelectionArguments) -> Selection {
        Selection {
            dir: self.dir.clone(),
            dev: arguments.dev,
            only_dev: arguments.only_dev,
            groups: arguments.groups.clone(),
            with_project: arguments.with_project,
            extensions: arguments.extensions.clone(),
            patterns: arguments.patterns.clone(),
            excluded: self.exclude.clone(),
            environment: arguments.environment.clone(),
            guess_main: arguments.guess_main,
            default_main: arguments.default_main.clone(),
            skip_missing: arguments.skip_missing,
        }
    }
}

impl From<ConfigFormArguments> for ConfigForm {
    fn from(arguments: ConfigFormArguments) -> Self {
        if arguments.json {
            Self::Json
        } else if arguments.autoload {
            Self::MainScript
        } else {
            Self::Script
        }
    }
}

impl InjectArguments {
    pub fn options(&self) -> InjectOptions {
        InjectOptions {
            hash: self.hash,
            integrity: self.integrity,
            url_prefix: self.url_prefix.clone(),
            strip_prefix: self.strip_prefix.clone(),
            templates: self.template.clone(),
            tools: self.pipes.tools(),
            development: self.development,
            out: self.out.clone(),
            resource_folders: self.resources.iter().cloned().collect(),
            locals: self.local.clone(),
            check: self.check,
        }
    }
}

impl ToolArguments {
    /// If two tools are named for one type of file, the later one is used.
    pub fn tools(&self) -> Tools {
        Tools {
            minifiers: self.minify.iter().cloned().collect(),
            converters: self.convert.iter().cloned().collect(),
        }
    }
}

/// Splits `KEY=VALUE` at its first `=`.
fn split_assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((key, value)) if !value.is_empty() => Ok((key.to_owned(), value.to_owned())),
        _ => Err("expected `=` and a value"),
    }
}

fn parse_layout(text: &str) -> Result<LayoutChoice, &'static str> {
    let (package, layout) = match text.rsplit_once('=') {
        Some((package, layout)) => (Some(package.to_owned()), layout),
        None => (None, text),
    };
    let ignore_case = false;
    let layout = Layout::from_str(layout, ignore_case)
        .map_err(|_| "expected package, flat, tree or together")?;
    Ok(LayoutChoice { package, layout })
}

fn parse_mapping(text: &str) -> Result<PathMapping, &'static str> {
    let (from, to) = split_assignment(text)?;
    Ok(PathMapping { from, to })
}

fn parse_resource_folder(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (resource_type, folder) = split_assignment(text)?;
    Ok((resource_type, folder.into()))
}

fn parse_template(text: &str) -> Result<LineTemplate, &'static str> {
    let (block_type, line) = split_assignment(text)?;
    LineTemplate::new(block_type, line).ok_or("the line needs {{filePath}}")
}

fn parse_minifier(text: &str) -> Result<(AssetKind, String), &'static str> {
    let (extension, command) = split_assignment(text)?;
    let kind = AssetKind::of_extension(&extension).ok_or("TYPE is js or css")?;
    Ok((kind, command))
}

fn parse_converter(text: &str) -> Result<(String, String), &'static str> {
    let (extension, command) = split_assignment(text)?;
    if AssetKind::compiled_from(&extension).is_none() {
        return Err("EXT is less, sass, scss, styl, coffee, ts, tsx, jsx or es6");
    }
    Ok((extension, command))
}
