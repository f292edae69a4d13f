//! `bower2nix man` prints one page for all commands, each with its own options.

use super::arguments::Arguments;
use clap::{Command, CommandFactory};
use clap_mangen::Man;
use std::io::{self, Write};

pub fn page() -> io::Result<String> {
    let program = Arguments::command();
    let man = Man::new(program.clone());
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    render_usage(&man, &mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    render_subcommands(&program, "bower2nix", &mut page)?;
    man.render_extra_section(&mut page)?;
    Ok(String::from_utf8_lossy(&page).into_owned())
}

fn render_usage(man: &Man, page: &mut Vec<u8>) -> io::Result<()> {
    man.render_synopsis_section(page)?;
    man.render_description_section(page)?;
    man.render_options_section(page)
}

/// Gives each command a subsection, in which its own headings become paragraph breaks.
fn render_subcommands(parent: &Command, parent_path: &str, page: &mut Vec<u8>) -> io::Result<()> {
    for command in parent
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
    {
        let path = format!("{parent_path} {}", command.get_name());
        let mut usage = Vec::new();
        render_usage(&Man::new(command.clone().bin_name(&path)), &mut usage)?;
        writeln!(page, ".SS \"{path}\"")?;
        for line in String::from_utf8_lossy(&usage).lines() {
            writeln!(
                page,
                "{}",
                if line.starts_with(".SH") { ".PP" } else { line }
            )?;
        }
        render_subcommands(command, &path, page)?;
    }
    Ok(())
}
