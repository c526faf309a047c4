//! Floating point as the format defines it, whatever the host has done to the CPU.
//!
//! A program that calls us may have changed the rounding mode, flushed subnormals to zero, as
//! audio and machine-learning libraries do, or unmasked the traps. Decimals would then decode to
//! other bits, and estimates would choose other bytes.

/// Runs `work` with rounding to nearest, subnormals kept and no traps.
pub fn with_standard_floats<T>(work: impl FnOnce() -> T) -> T {
    /// Gives the host its mode back, even after a panic.
    struct Restore(Option<control::Word>);
    impl Drop for Restore {
        fn drop(&mut self) {
            self.0.into_iter().for_each(control::set);
        }
    }
    /// The compiler takes arithmetic to be free of the mode, and may move it, but not out of a call.
    #[inline(never)]
    fn call<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    let host = Restore(control::if_changed());
    host.0.inspect(|_| control::set(control::STANDARD));
    call(work)
}

#[cfg(any(target_arch = "x86_64", all(target_arch = "x86", target_feature = "sse")))]
mod control {
    use std::arch::asm;

    /// The register MXCSR.
    pub type Word = u32;
    pub const STANDARD: Word = 0x1F80;
    /// These bits only record what has happened.
    const STATUS: Word = 0x3F;

    pub fn if_changed() -> Option<Word> {
        let mut word = STANDARD;
        // SAFETY: it writes four bytes, to `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack)) };
        (word & !STATUS != STANDARD).then_some(word)
    }

    pub fn set(word: Word) {
        // SAFETY: the word is the mode that Rust assumes, or the one that the caller came with.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod control {
    use std::arch::asm;

    /// The register FPCR.
    pub type Word = u64;
    pub const STANDARD: Word = 0;

    pub fn if_changed() -> Option<Word> {
        let word: Word;
        // SAFETY: it only reads a register that any program may.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack)) };
        (word != STANDARD).then_some(word)
    }

    pub fn set(word: Word) {
        // SAFETY: the word is the mode that Rust assumes, or the one that the caller came with.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack)) };
    }
}

/// WebAssembly has only the standard mode. On other CPUs the host must keep it.
#[cfg(not(any(
    target_arch = "x86_64",
    target_arch = "aarch64",
    all(target_arch = "x86", target_feature = "sse")
)))]
mod control {
    pub type Word = u8;
    pub const STANDARD: Word = 0;

    pub fn if_changed() -> Option<Word> {
        None
    }

    pub fn set(_: Word) {}
}
