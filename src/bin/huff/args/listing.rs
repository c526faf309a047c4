//! The two ways to ask for a listing.

use clap::Args;

use super::List;

#[derive(Args)]
pub struct Listing {
    #[command(flatten)]
    pub list: List,
    /// List each .huf file under a folder
    #[arg(short, long)]
    pub(super) recursive: bool,
    #[arg(skip)]
    pub columns: Columns,
}

#[derive(Clone, Copy, Default)]
pub enum Columns {
    #[default]
    Own,
    /// For `huff -l`, which the scripts of gzip read.
    Gzip { uses_stored_name: bool },
}
