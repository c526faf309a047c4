//! `huff completions` and `huff man`, both made from the definition of the command line.

use std::io;

use anyhow::Result;
use clap::Command;
use clap_mangen::Man;

use crate::args::{definition, gzip_definition};
use crate::messages::print;

const DESCRIPTION: &str = "\
huff compresses files and folders with canonical Huffman codes. Before it codes them, it finds \
repeated strings in text, and the layout of numbers in model weights, sound, images and tables.

Compressing FILE writes FILE.huf and keeps FILE. An output is written under a temporary name and \
then renamed, so it is whole or absent, and nothing is replaced without -f. Every block has a \
checksum, which is verified before its bytes are given. With no FILE, or with -, huff reads \
standard input and writes standard output.

A SIZE is a number with an optional unit: K, M, G and T are powers of 1024, and KB, MB, GB and TB \
powers of 1000.";

pub fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut huff =
        definition().args(gzip_definition().get_arguments()).groups(gzip_definition().get_groups());
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut huff, "huff", &mut script);
    print(String::from_utf8(script)?.trim_end())
}

/// One page, with a section for each command.
pub fn man_page() -> Result<()> {
    let mut huff = definition()
        .version(env!("CARGO_PKG_VERSION"))
        .long_about(DESCRIPTION)
        .disable_help_subcommand(true);
    huff.build();
    let top = Man::new(huff.clone()).manual("User Commands");
    let mut page = rendered(|out| {
        top.render_title(out)?;
        top.render_name_section(out)?;
        top.render_synopsis_section(out)?;
        top.render_description_section(out)
    })?;
    for command in huff.get_subcommands() {
        page += &section(&format!("HUFF {}", command.get_name().to_uppercase()), command.clone())?;
    }
    page += &section("WITH NO COMMAND", gzip_definition())?;
    page += &rendered(|out| top.render_extra_section(out))?.replace(".SH EXTRA", ".SH NOTES\n.nf");
    print(page.trim_end())
}

fn section(title: &str, mut command: Command) -> Result<String> {
    // The synopsis that would be made lists every option, and leaves out their values.
    let usage = command.render_usage().to_string().replace("Usage: ", "");
    let man = Man::new(command.override_usage(usage));
    let text = rendered(|out| {
        man.render_synopsis_section(out)?;
        out.extend(b".PP\n");
        man.render_description_section(out)?;
        man.render_options_section(out)
    })?;
    let body: String = text.split_inclusive('\n').filter(|line| !line.starts_with(".SH")).collect();
    Ok(format!(".SH \"{title}\"\n{body}"))
}

fn rendered(render: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<String> {
    let mut roff = Vec::new();
    render(&mut roff)?;
    Ok(String::from_utf8(roff)?)
}
