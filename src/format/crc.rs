//! CRC-32, quick even on a CPU that has no instruction for it.
//!
//! A CRC is a remainder, so adding a multiple of its polynomial to a message changes nothing. One
//! multiple has only five terms: x^300 + x^155 + x^117 + x^89 + 1, and so has its 64th power. By that, a
//! byte can be cleared if it is xored into four later ones. Clearing all but the last few takes
//! only wide xors, and leaves little for the usual table. The idea is Sam Russell's "Chorba" (2024).

const HAS_INSTRUCTIONS: bool =
    cfg!(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"));

/// How far on those four bytes are.
const REACHES: [usize; 4] = [8 * 145, 8 * 183, 8 * 211, TAIL];
/// The bytes that cannot be cleared.
const TAIL: usize = 8 * 300;
/// Whole vectors, and too few for one to reach another.
const STEP: usize = REACHES[0] / 16 * 16;
/// With the tail, it fits the first cache.
const BATCH: usize = 16 * STEP;

/// Continues the CRC-32 `crc` over `bytes`. The CRC of nothing is zero.
pub fn crc(crc: u32, bytes: &[u8]) -> u32 {
    if HAS_INSTRUCTIONS || bytes.len() < 2 * TAIL { direct(crc, bytes) } else { folded(crc, bytes) }
}

fn direct(crc: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(crc);
    hasher.update(bytes);
    hasher.finalize()
}

/// There must be at least [`TAIL`] bytes.
fn folded(crc: u32, bytes: &[u8]) -> u32 {
    let (body, tail) = bytes.split_at(bytes.len() - TAIL);
    // Each byte as it was when its turn came to be cleared: the last `TAIL` of them, and then a batch.
    let mut cleared = [0; TAIL + BATCH];
    // The CRC so far must be xored into the first four bytes. From here it reaches those alone.
    cleared[..4].copy_from_slice(&(!crc).to_le_bytes());
    for batch in body.chunks(BATCH) {
        for (index, step) in batch.chunks(STEP).enumerate() {
            let (before, out) = cleared.split_at_mut(TAIL + index * STEP);
            gather(before, step, out);
        }
        cleared.copy_within(batch.len()..batch.len() + TAIL, 0);
    }
    // The tail is not cleared, so it passes nothing on.
    cleared[TAIL..2 * TAIL].fill(0);
    let mut rest = [0; TAIL];
    for (index, step) in tail.chunks(STEP).enumerate() {
        gather(&cleared[..TAIL + index * STEP], step, &mut rest[index * STEP..]);
    }
    // After a start of all ones, the zeros before the tail would change nothing.
    direct(!0, &rest)
}

/// Writes `bytes` to `out`, each xored with the four that reach it from `before`.
fn gather(before: &[u8], bytes: &[u8], out: &mut [u8]) {
    let [a, b, c, d] = REACHES.map(|reach| &before[before.len() - reach..][..bytes.len()]);
    let (out, whole) = (&mut out[..bytes.len()], bytes.len() / 8);
    // Words of eight are for a CPU with no vectors.
    let word = |bytes: &[u8], place: usize| u64::from_ne_bytes(bytes.as_chunks().0[place]);
    for (place, slot) in out.as_chunks_mut().0.iter_mut().enumerate() {
        let earlier = word(a, place) ^ word(b, place) ^ word(c, place) ^ word(d, place);
        *slot = (word(bytes, place) ^ earlier).to_ne_bytes();
    }
    for place in 8 * whole..bytes.len() {
        out[place] = bytes[place] ^ a[place] ^ b[place] ^ c[place] ^ d[place];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_gives_the_same_crc() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut bytes = vec![0; TAIL + 3 * BATCH];
        random.fill(&mut bytes);
        let edges = [0, 1, 3, 4, STEP, STEP + 1, TAIL, BATCH - 1, BATCH, BATCH + 1, 3 * BATCH];
        for len in edges.into_iter().chain((0..3 * BATCH).step_by(997)) {
            let (start, bytes) = (random.u32(..), &bytes[..TAIL + len]);
            assert_eq!(folded(start, bytes), direct(start, bytes), "{len}");
        }
    }
}
