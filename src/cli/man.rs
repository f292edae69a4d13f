//! `bower2nix man`

use super::arguments::Arguments;
use clap::CommandFactory;

/// One page for all commands, each with its own options.
pub fn page() -> std::io::Result<String> {
    fn describe(command: &clap::Command, path: &str, page: &mut Vec<u8>) -> std::io::Result<()> {
        for inner in command
            .get_subcommands()
            .filter(|inner| !inner.is_hide_set())
        {
            let path = format!("{path} {}", inner.get_name());
            let (man, mut text) = (
                clap_mangen::Man::new(inner.clone().bin_name(&path)),
                Vec::new(),
            );
            man.render_synopsis_section(&mut text)?;
            man.render_description_section(&mut text)?;
            man.render_options_section(&mut text)?;
            let body = String::from_utf8_lossy(&text)
                .lines()
                .map(|line| if line.starts_with(".SH") { ".PP" } else { line })
                .collect::<Vec<_>>()
                .join("\n");
            page.extend(format!(".SS \"{path}\"\n{body}\n").into_bytes());
            describe(inner, &path, page)?;
        }
        Ok(())
    }
    let (command, mut page) = (Arguments::command(), Vec::new());
    let man = clap_mangen::Man::new(command.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    page.extend(b".SH COMMANDS\n");
    describe(&command, "bower2nix", &mut page)?;
    man.render_extra_section(&mut page)?;
    Ok(String::from_utf8_lossy(&page).into_owned())
}
