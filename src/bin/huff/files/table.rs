//! The value of `--table`.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use huff::{Options, Table};

use crate::text::escape_for_terminal;

/// More than any table takes, so that naming a huge file by mistake costs nothing.
const MAX_TABLE_BYTES: u64 = 4096;

pub fn is_built_in(name: &Path) -> bool {
    name.as_os_str() == "english"
}

pub fn load(name: &Path) -> Result<Table> {
    if is_built_in(name) {
        return Ok(Table::english());
    }
    let mut bytes = Vec::new();
    File::open(name)
        .and_then(|file| file.take(MAX_TABLE_BYTES).read_to_end(&mut bytes))
        .with_context(|| format!("{}: cannot read the table", escape_for_terminal(name)))?;
    Table::from_bytes(&bytes).with_context(|| escape_for_terminal(name))
}

pub fn add(options: Options, name: Option<&Path>) -> Result<Options> {
    Ok(match name {
        Some(name) => options.table(load(name)?),
        None => options,
    })
}
