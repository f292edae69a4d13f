//! `bower2nix assets`

mod arguments;

pub use arguments::Arguments;

use super::console::Console;
use crate::{
    assets::{Components, bundle::Bundler, copy, inject, list, requirejs},
    error::Result,
    project::Project,
};
use arguments::{Command, Filter};
use serde_json::json;

pub fn run(project: &Project, arguments: &Arguments, console: &Console) -> Result<()> {
    let select =
        |filter: &Filter| Components::new(project.for_assets(), arguments.selection(filter));
    match &arguments.command {
        Command::List { json: true, filter } => {
            console.print_json(&json!(list::list(&select(filter)?)?))
        }
        Command::List { filter, .. } => {
            console.print_lines(list::list(&select(filter)?)?.iter().map(|row| &row.path))
        }
        Command::Copy {
            target,
            layout,
            strip,
            map,
            all_if_no_main,
            clean,
            filter,
        } => {
            let rules = copy::Rules {
                layouts: layout.clone(),
                strip: strip.clone(),
                mappings: map.clone(),
                all_if_no_main: *all_if_no_main,
                clean: *clean,
            };
            console.print_lines(
                copy::copy(&select(filter)?, &rules, target)?
                    .iter()
                    .map(|path| path.to_string_lossy()),
            )
        }
        Command::Requirejs {
            config,
            base,
            json,
            filter,
        } => console.print(&requirejs::configuration(
            &select(filter)?,
            config.as_deref(),
            base.as_deref(),
            *json,
        )?),
        Command::Inject(given) => {
            inject::inject(&select(&given.filter)?, &given.options(), &given.pages)
        }
        Command::Bundle {
            file,
            out,
            url_prefix,
            check,
            pipes,
        } => {
            let bundler = Bundler {
                components: &select(&Filter::default())?,
                tools: &pipes.tools(),
                out,
                url_prefix: url_prefix.as_deref().unwrap_or_default(),
                check: *check,
            };
            bundler.run(file)
        }
    }
}
