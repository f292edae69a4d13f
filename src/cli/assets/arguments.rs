//! The command line of `bower2nix assets`.

use crate::assets::{Kind, Selection, Tools, copy::Layout, inject};
use clap::{Args, Subcommand, ValueEnum};
use std::path::PathBuf;

#[derive(Args)]
pub struct Arguments {
    /// The components folder [default: "directory" in .bowerrc, or bower_components]
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    pub dir: Option<PathBuf>,
    /// Leave out the packages, folders and files that match
    #[arg(long, global = true, value_name = "GLOB", display_order = 100)]
    pub exclude: Vec<String>,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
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
        /// The folder to copy into
        #[arg(value_name = "DIR")]
        target: PathBuf,
        /// package, flat, tree or together; for one package if it is named [default: package]
        #[arg(long, value_name = "[NAME=]LAYOUT", value_parser = parse_layout)]
        layout: Vec<(Option<String>, Layout)>,
        /// Drop this folder name from paths
        #[arg(long, value_name = "PART")]
        strip: Vec<String>,
        /// Copy a file or folder, main or not, to a place of your choice
        #[arg(long, value_name = "NAME/FROM=TO", value_parser = parse_pair)]
        map: Vec<(String, String)>,
        /// Copy all of a package that has no main
        #[arg(long)]
        all_if_no_main: bool,
        /// Remove the unedited copies of earlier runs that this one does not make
        #[arg(long)]
        clean: bool,
        #[command(flatten)]
        filter: Filter,
    },
    /// Print a RequireJS configuration
    Requirejs {
        /// Your own configuration, JSON or JavaScript, which wins over the generated one
        #[arg(long, value_name = "FILE")]
        config: Option<PathBuf>,
        /// The folder that baseUrl stands for [default: baseUrl of --config, or .]
        #[arg(long, value_name = "DIR")]
        base: Option<PathBuf>,
        /// Print JSON rather than a script
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        filter: Filter,
    },
    /// Fill the wiredep and bindep blocks in pages
    Inject(Box<Inject>),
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
        pipes: Pipes,
    },
}

#[derive(Args)]
pub struct Inject {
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
    template: Vec<(String, String)>,
    /// Write the pages and all that they link to into this folder, and not in place
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Link each file of a bindep block by itself, and minify none
    #[arg(long)]
    development: bool,
    /// The folder for a type of bindep resource [default: TYPE in --out]
    #[arg(long, value_name = "TYPE=DIR", value_parser = parse_pair)]
    resources: Vec<(String, String)>,
    /// A file of the project's for bindep blocks to name, or a JSON file of localDependencies
    #[arg(long, value_name = "NAME=FILE|JSON")]
    local: Vec<String>,
    /// Write nothing, and fail if a page is stale
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    pipes: Pipes,
    #[command(flatten)]
    pub filter: Filter,
}

#[derive(Args)]
pub struct Pipes {
    /// The minifier for js or css: a shell command from standard input to standard output
    #[arg(long, value_name = "TYPE=COMMAND", value_parser = parse_minifier)]
    minify: Vec<(Kind, String)>,
    /// The compiler for an extension such as less or scss, likewise; it runs in the file's folder
    #[arg(long, value_name = "EXT=COMMAND", value_parser = parse_converter)]
    convert: Vec<(String, String)>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Which files")]
pub struct Filter {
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

impl Arguments {
    pub fn selection(&self, filter: &Filter) -> Selection {
        Selection {
            dir: self.dir.clone(),
            dev: filter.dev,
            only_dev: filter.only_dev,
            groups: filter.groups.clone(),
            with_project: filter.with_project,
            extensions: filter.extensions.clone(),
            patterns: filter.patterns.clone(),
            excluded: self.exclude.clone(),
            environment: filter.environment.clone(),
            guess_main: filter.guess_main,
            default_main: filter.default_main.clone(),
            skip_missing: filter.skip_missing,
        }
    }
}

impl Inject {
    pub fn options(&self) -> inject::Options {
        inject::Options {
            hash: self.hash,
            integrity: self.integrity,
            url_prefix: self.url_prefix.clone(),
            strip_prefix: self.strip_prefix.clone(),
            templates: self.template.clone(),
            tools: self.pipes.tools(),
            development: self.development,
            out: self.out.clone(),
            resources: self
                .resources
                .iter()
                .map(|(kind, folder)| (kind.clone(), folder.into()))
                .collect(),
            locals: self.local.clone(),
            check: self.check,
        }
    }
}

impl Pipes {
    pub fn tools(&self) -> Tools {
        Tools {
            minifiers: self.minify.clone(),
            converters: self.convert.clone(),
        }
    }
}

fn parse_layout(text: &str) -> Result<(Option<String>, Layout), String> {
    let (name, layout) = text
        .rsplit_once('=')
        .map_or((None, text), |(name, layout)| {
            (Some(name.to_owned()), layout)
        });
    Layout::from_str(layout, false)
        .map(|layout| (name, layout))
        .map_err(|_| "expected package, flat, tree or together".to_owned())
}

fn parse_pair(text: &str) -> Result<(String, String), String> {
    let (key, value) = text
        .split_once('=')
        .filter(|(_, value)| !value.is_empty())
        .ok_or("expected `=` and a value")?;
    Ok((key.to_owned(), value.to_owned()))
}

fn parse_template(text: &str) -> Result<(String, String), String> {
    let (block_type, line) = parse_pair(text)?;
    inject::Options::is_template(&line)
        .then_some((block_type, line))
        .ok_or("the line needs {{filePath}}".to_owned())
}

fn parse_minifier(text: &str) -> Result<(Kind, String), String> {
    let (extension, command) = parse_pair(text)?;
    Ok((
        Kind::of_extension(&extension).ok_or("TYPE is js or css")?,
        command,
    ))
}

fn parse_converter(text: &str) -> Result<(String, String), String> {
    let (extension, command) = parse_pair(text)?;
    Kind::compiled_from(&extension)
        .ok_or("EXT is less, sass, scss, styl, coffee, ts, tsx, jsx or es6")?;
    Ok((extension, command))
}
