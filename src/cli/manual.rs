//! `rewind completions` and `rewind man`, both made from the definitions of the subcommands.

use clap_complete::Shell;
use clap_mangen::Man;

use super::{Exit, Failure, definition, print};

#[derive(clap::Args)]
pub struct ShellScript {
    /// The shell that will load the script
    shell: Shell,
}

pub fn completions(args: &ShellScript) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut definition(), "rewind", &mut script);
    print(&String::from_utf8_lossy(&script))?;
    Ok(Exit::Yes)
}

/// One page, with a section for each subcommand.
pub fn page() -> Result<Exit, Failure> {
    let mut root = definition().disable_help_subcommand(true);
    root.build();
    let (man, mut page) = (Man::new(root.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    for subcommand in root.get_subcommands().filter(|subcommand| !subcommand.is_hide_set()) {
        let (man, mut section) = (Man::new(subcommand.clone()), Vec::new());
        man.render_synopsis_section(&mut section)?;
        section.extend(b".PP\n");
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        page.extend(format!(".SH \"REWIND {}\"\n", subcommand.get_name().to_uppercase()).bytes());
        let lines = section.split_inclusive(|byte| *byte == b'\n');
        page.extend(lines.filter(|line| !line.starts_with(b".SH")).flatten());
    }
    man.render_extra_section(&mut page)?;
    print(&String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH \"EXIT STATUS\""))?;
    Ok(Exit::Yes)
}
