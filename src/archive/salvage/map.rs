//! What a search of a damaged file has learnt of its original.

#[derive(Default)]
pub struct Map {
    /// Where the current frame starts in the original, and how far it is known to reach.
    pub frame_start: u64,
    pub frame_size: u64,
    pub between_frames: bool,
    /// What can be verified, each with its offset in the original.
    pub parts: Vec<(u64, Part)>,
    /// Where frames end that may have gone on.
    pub seams: Vec<u64>,
}

/// Some bytes of the original, by their position in the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// The first `size` bytes that a decoder gives from a frame's start on.
    Run { position: u64, size: u64 },
    /// An independent block, or a chain.
    Block { position: u64 },
}

impl Map {
    pub fn size(&self) -> u64 {
        self.frame_start + self.frame_size
    }

    pub fn end_frame(&mut self) {
        self.frame_start += std::mem::take(&mut self.frame_size);
        self.between_frames = true;
    }

    /// Ends a frame whose size is lost. The next one follows the last byte that is known.
    pub fn break_frame(&mut self) {
        self.end_frame();
        if self.seams.last() != Some(&self.frame_start) {
            self.seams.push(self.frame_start);
        }
    }
}
