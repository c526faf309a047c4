//! Closing up and spreading out the bytes of a word, for CPUs with no shuffle at all.
//!
//! A picked byte must move down by the number of unpicked bytes below it. Moving by 1, then 2,
//! then 4 places, as the bits of that number say, never puts two bytes in one place (Warren,
//! *Hacker's Delight*, "Compress"). A table says which bytes take each move.

/// The moves for one choice of eight bytes.
#[derive(Clone, Copy)]
pub struct Slide {
    picked: u64,
    /// Where the bytes that take each move are before it.
    movers: [u64; 3],
    count: u8,
}

static SLIDES: [Slide; 256] = {
    let mut slides = [Slide { picked: 0, movers: [0; 3], count: 0 }; 256];
    let mut step = 0;
    while step < 8 * slides.len() {
        let (bits, place) = (step / 8, step % 8);
        if bits >> place & 1 == 1 {
            let slide = &mut slides[bits];
            let distance = place - slide.count as usize;
            let mut round = 0;
            while round < 3 {
                let now_at = place - distance % (1 << round);
                slide.movers[round] |= (0xFF * (distance >> round & 1) as u64) << (8 * now_at);
                round += 1;
            }
            slide.picked |= 0xFF << (8 * place);
            slide.count += 1;
        }
        step += 1;
    }
    slides
};

impl Slide {
    /// Bit `i` of `bits` picks byte `i`.
    #[inline(always)]
    pub fn of(bits: u8) -> &'static Self {
        &SLIDES[usize::from(bits)]
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count.into()
    }

    /// The picked bytes, at the low end.
    #[inline(always)]
    pub fn close_up(&self, mut word: u64) -> u64 {
        word &= self.picked;
        for (round, movers) in self.movers.into_iter().enumerate() {
            let moving = word & movers;
            word ^= moving ^ moving >> (8 << round);
        }
        word
    }

    /// The low bytes, in the picked places, with zeros between them.
    #[inline(always)]
    pub fn spread(&self, mut word: u64) -> u64 {
        for (round, movers) in self.movers.into_iter().enumerate().rev() {
            word ^= (word ^ word << (8 << round)) & movers;
        }
        word & self.picked
    }
}
