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

#[derive(Args)]
pub struct AssetsArguments {
    /// Read the packages from this folder [default: "directory" in .bowerrc, or bower_components]
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    pub dir: Option<PathBuf>,
    /// Leave out a package, folder or file, given as a name, as NAME/path or as `list` prints it
    #[arg(long, global = true, value_name = "GLOB", display_order = 100)]
    pub exclude: Vec<String>,
    #[command(subcommand)]
    pub command: AssetsCommand,
}

#[derive(Subcommand)]
pub enum AssetsCommand {
    /// Print the main files of your packages, with dependencies first
    List {
        /// Print JSON, with the package and version of each file
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        filter: SelectionArguments,
    },
    /// Copy the main files into a folder of your choice
    Copy {
        /// The folder to copy into
        #[arg(value_name = "DIR")]
        target: PathBuf,
        /// Arrange the copies as package, flat, tree or together; NAME= sets this for one package [default: package]
        #[arg(long, value_name = "[NAME=]LAYOUT", value_parser = parse_layout)]
        layout: Vec<LayoutChoice>,
        /// Drop this folder name from paths
        #[arg(long, value_name = "PART")]
        strip: Vec<String>,
        /// Copy any file or folder of a package to the path TO in the target folder
        #[arg(long, value_name = "NAME/FROM=TO", value_parser = parse_mapping)]
        map: Vec<PathMapping>,
        /// Copy every file of a package that has no main
        #[arg(long)]
        all_if_no_main: bool,
        /// Remove earlier copies that are no longer needed, unless you have edited them
        #[arg(long)]
        clean: bool,
        #[command(flatten)]
        filter: SelectionArguments,
    },
    /// Print a RequireJS configuration
    Requirejs {
        /// Add your own configuration, in JSON or JavaScript; its settings win over the generated ones
        #[arg(long, value_name = "FILE")]
        config: Option<PathBuf>,
        /// The folder that baseUrl points to [default: baseUrl of --config, or .]
        #[arg(long, value_name = "DIR")]
        base: Option<PathBuf>,
        #[command(flatten)]
        form: ConfigFormArguments,
        #[command(flatten)]
        filter: SelectionArguments,
    },
    /// Write tags for your packages into the wiredep and bindep blocks of pages
    Inject(Box<InjectArguments>),
    /// Join files into the bundles that a BowerBundles.json defines
    Bundle {
        /// The file that defines the bundles, or a BundlerForBower.json that names that file
        file: PathBuf,
        /// Write js/, css/ and bundles.json into this folder
        #[arg(long, value_name = "DIR", default_value = ".")]
        out: PathBuf,
        /// The URL at which the --out folder is served, for the tags in bundles.json
        #[arg(long, value_name = "URL")]
        url_prefix: Option<String>,
        /// Write nothing, and fail if a source is missing or a bundle is out of date
        #[arg(long)]
        check: bool,
        #[command(flatten)]
        tools: ToolArguments,
    },
}

#[derive(Args)]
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
    /// The URL at which the components folder, or the --out folder, is served [default: its path from the page]
    #[arg(long, value_name = "URL")]
    url_prefix: Option<String>,
    /// Drop this text from the start of each path
    #[arg(long, value_name = "TEXT", conflicts_with = "url_prefix")]
    strip_prefix: Option<String>,
    /// Use this line for each file in a block of this type; {{filePath}} stands for the file
    #[arg(long, value_name = "TYPE=LINE", value_parser = parse_template)]
    template: Vec<LineTemplate>,
    /// Write the pages and the files that they link to into this folder, instead of editing the pages
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Link to each file of a bindep block separately, and minify nothing
    #[arg(long)]
    development: bool,
    /// Copy bindep resources of this type into this folder [default: TYPE in --out]
    #[arg(long, value_name = "TYPE=DIR", value_parser = parse_resource_folder)]
    resources: Vec<(String, PathBuf)>,
    /// Give one of your own files a name for bindep blocks, or read such names from a JSON file
    #[arg(long, value_name = "NAME=FILE|JSON")]
    local: Vec<String>,
    /// Write nothing, and fail if a page is out of date
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    tools: ToolArguments,
    #[command(flatten)]
    pub filter: SelectionArguments,
}

#[derive(Args)]
pub struct ToolArguments {
    /// Minify js or css with this shell command, which reads standard input and writes standard output
    #[arg(long, value_name = "TYPE=COMMAND", value_parser = parse_minifier)]
    minify: Vec<(AssetKind, String)>,
    /// Compile files with an extension such as less by piping them through this shell command, in each file's folder
    #[arg(long, value_name = "EXT=COMMAND", value_parser = parse_converter)]
    convert: Vec<(String, String)>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Which files")]
pub struct SelectionArguments {
    /// Keep only the files with this extension
    #[arg(long = "ext", value_name = "EXT", value_delimiter = ',')]
    extensions: Vec<String>,
    /// Keep only the files whose name or path matches; !GLOB drops them instead
    #[arg(long = "match", value_name = "GLOB")]
    patterns: Vec<String>,
    /// Include devDependencies
    #[arg(long)]
    dev: bool,
    /// Use only devDependencies
    #[arg(long)]
    only_dev: bool,
    /// Use only the packages in this list under "group" in bower.json; !NAME uses the others
    #[arg(long = "group", value_name = "NAME")]
    groups: Vec<String>,
    /// Add your project's own main files at the end
    #[arg(long = "self")]
    with_project: bool,
    /// Choose the environment, for packages that have a main for each
    #[arg(
        long = "env",
        value_name = "NAME",
        env = "NODE_ENV",
        hide_env_values = true
    )]
    environment: Option<String>,
    /// Guess the files of a package that has no main, from its package.json or its file names
    #[arg(long)]
    guess_main: bool,
    /// Use this as the main of a package that has none
    #[arg(long, value_name = "GLOB")]
    default_main: Vec<String>,
    /// Warn about a missing main file or package, instead of failing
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

impl ConfigFormArguments {
    pub fn form(&self) -> ConfigForm {
        if self.json {
            ConfigForm::Json
        } else if self.autoload {
            ConfigForm::MainScript
        } else {
            ConfigForm::Script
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
            tools: self.tools.tools(),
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
        _ => Err("expected a name, then `=`, then a value"),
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
    LineTemplate::new(block_type, line).ok_or("the line must contain {{filePath}} or {{file}}")
}

fn parse_minifier(text: &str) -> Result<(AssetKind, String), &'static str> {
    let (extension, command) = split_assignment(text)?;
    let kind = AssetKind::of_extension(&extension).ok_or("TYPE must be js or css")?;
    Ok((kind, command))
}

fn parse_converter(text: &str) -> Result<(String, String), &'static str> {
    let (extension, command) = split_assignment(text)?;
    if AssetKind::compiled_from(&extension).is_none() {
        return Err("EXT must be less, sass, scss, styl, coffee, ts, tsx, jsx or es6");
    }
    Ok((extension, command))
}
