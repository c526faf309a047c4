//! `huff completions` and `huff man`, both made from the definition of the command line.

use std::process::ExitCode;

use anyhow::Result;
use clap_mangen::Man;

use crate::args::definition;
use crate::report::print;

pub fn completions(shell: clap_complete::Shell) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition(), "huff", &mut script);
    print(String::from_utf8(script)?.trim_end()).map(|()| ExitCode::SUCCESS)
}

/// One page, with a section for each command.
pub fn man_page() -> Result<ExitCode> {
    let mut huff = definition().version(env!("CARGO_PKG_VERSION")).disable_help_subcommand(true);
    huff.build();
    let mut page = Vec::new();
    let top = Man::new(huff.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    let mut page = String::from_utf8(page)?;
    for command in huff.get_subcommands().chain([&huff]) {
        let (man, mut section) = (Man::new(command.clone()), Vec::new());
        if command.get_name() != huff.get_name() {
            page += &format!(".SH \"HUFF {}\"\n", command.get_name().to_uppercase());
            man.render_synopsis_section(&mut section)?;
            section.extend(b".PP\n");
            man.render_description_section(&mut section)?;
        } else {
            page += ".SH \"WITH NO COMMAND\"\n";
        }
        man.render_options_section(&mut section)?;
        let section = String::from_utf8(section)?;
        page.extend(section.split_inclusive('\n').filter(|line| !line.starts_with(".SH")));
    }
    let mut examples = Vec::new();
    top.render_extra_section(&mut examples)?;
    page += &String::from_utf8(examples)?.replace(".SH EXTRA", ".SH NOTES\n.nf");
    print(page.trim_end()).map(|()| ExitCode::SUCCESS)
}
