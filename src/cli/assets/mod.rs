//! `bower2nix assets`. `arguments.rs` defines its command line, and [`run`] calls the module in
//! `crate::assets` for the subcommand and prints the result.

mod arguments;

pub use arguments::AssetsArguments;

use super::console::Console;
use crate::{
    assets::{Components, bundle::Bundler, copy, inject, list, requirejs},
    error::Result,
    project::Project,
};
use arguments::{AssetsCommand, SelectionArguments};
use serde_json::json;

pub fn run(project: &Project, arguments: &AssetsArguments, console: &Console) -> Result<()> {
    let select = |filter: &SelectionArguments| {
        Components::new(project.for_assets(), arguments.selection(filter))
    };
    match &arguments.command {
        AssetsCommand::List { json, filter } => {
            let rows = list::list(&select(filter)?)?;
            if *json {
                console.print_json(&json!(rows))
            } else {
                console.print_lines(rows.iter().map(|row| &row.path))
            }
        }
        AssetsCommand::Copy {
            target,
            layout,
            strip,
            map,
            all_if_no_main,
            clean,
            filter,
        } => {
            let rules = copy::CopyRules {
                layouts: layout.clone(),
                strip: strip.clone(),
                mappings: map.clone(),
                all_if_no_main: *all_if_no_main,
                clean: *clean,
            };
            let copies = copy::copy(&select(filter)?, &rules, target)?;
            console.print_lines(copies.iter().map(|path| path.to_string_lossy()))
        }
        AssetsCommand::Requirejs {
            config,
            base,
            form,
            filter,
        } => {
            let components = select(filter)?;
            let text = requirejs::configuration(
                &components,
                config.as_deref(),
                base.as_deref(),
                form.form(),
            )?;
            console.print(&text)
        }
        AssetsCommand::Inject(inject_arguments) => {
            let components = select(&inject_arguments.filter)?;
            inject::inject(
                &components,
                &inject_arguments.options(),
                &inject_arguments.pages,
            )
        }
        AssetsCommand::Bundle {
            file,
            out,
            url_prefix,
            check,
            tools,
        } => {
            let bundler = Bundler {
                components: &select(&SelectionArguments::default())?,
                tools: &tools.tools(),
                out,
                url_prefix: url_prefix.as_deref().unwrap_or_default(),
                check: *check,
            };
            bundler.run(file)
        }
    }
}
