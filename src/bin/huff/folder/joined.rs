//! What an archive that was joined from several holds.

use std::path::Path;

use anyhow::anyhow;
use huff::FrameHeader;
use huff::internal::listing::{self, Item};

use crate::files::input::{Access, Input};
use crate::files::is_regular;
use crate::messages::warn;

/// What the frames of an archive say, which a decoder tells only of the first.
#[derive(Default)]
struct Frames {
    folders: u64,
    /// Where in the original the first that is no folder starts.
    first_file: Option<u64>,
}

impl Frames {
    /// Nothing comes of an archive that has one frame, or can be read only once. Damage is left for
    /// the decoder to find.
    fn survey(path: &Path) -> Option<Self> {
        if !is_regular(path) {
            return None;
        }
        let mut input = Input::open(path, Access::Read).ok()?;
        // This is much the quicker walk.
        if listing::list(&mut input, None).is_ok_and(|summary| summary.frames == 1) {
            return None;
        }
        input.restart();
        let (mut frames, mut original) = (Self::default(), 0);
        let mut note = |item| {
            match item {
                Item::Frame { header, .. } if header.is_folder => frames.folders += 1,
                Item::Frame { .. } => frames.first_file = frames.first_file.or(Some(original)),
                Item::Block { size, .. } => original += size,
                _ => {}
            }
            Ok(())
        };
        let _ = listing::list(&mut input, Some(&mut note));
        Some(frames)
    }
}

/// Fails if a single file is joined to a folder that the archive starts with, and warns of the
/// reverse. Returns whether it is known to be several folders.
pub fn check_frames(path: &Path, label: &str, first: &FrameHeader) -> anyhow::Result<bool> {
    let Frames { folders, first_file } = Frames::survey(path).unwrap_or_default();
    if let Some(start) = first_file.filter(|_| first.is_folder) {
        return Err(file_after_folder(label, start));
    } else if !first.is_folder && folders > 0 {
        warn(path, "a folder was joined on to this file, and is in it as a tar stream");
    }
    Ok(first.is_folder && folders > 1)
}

/// A single file has no name or mode to be extracted by.
pub fn file_after_folder(label: &str, start: u64) -> anyhow::Error {
    anyhow!(
        "{label}: more data follows the folder, and is a single file; \
         `huff decompress -c` writes it all, with that file after the first {start} bytes"
    )
}
