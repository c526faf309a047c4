//! The operations for machine code and for block sorting.

use super::guarded::Guarded;
use super::{bytes, for_each_case};
use crate::kernel::{Conversion, Machine, STEP_SLACK, available};

#[test]
fn branches_are_converted_alike_everywhere_and_back_again() {
    for_each_case(|kernel, random, len| {
        let likely = [0xE8, 0x8B, 0x05, 0x3D, 0, 0, 0xFF, 0x94, 0x90, random.u8(..)];
        let original = Vec::from_iter((0..len).filter_map(|_| random.choice(likely)));
        for machine in [Machine::X86, Machine::Arm64] {
            let (mut code, mut portable, address) =
                (Guarded::new(original.iter().copied()), original.clone(), random.u32(..));
            let count =
                kernel.convert_branches(machine, Conversion::ToAbsolute, address, &mut code);
            let reference = available().into_iter().last().unwrap();
            assert_eq!(
                reference.convert_branches(machine, Conversion::ToAbsolute, address, &mut portable),
                count
            );
            assert!(*code == portable && (len < 100 || portable != original));
            kernel.convert_branches(machine, Conversion::ToRelative, address, &mut code);
            assert_eq!(*code, original);
        }
    });
}

#[test]
fn ranks_give_the_column_back_with_its_counts() {
    for_each_case(|kernel, random, len| {
        let runs = bytes(random, len);
        let column = runs.iter().flat_map(|&byte| {
            std::iter::repeat_n(byte, 1 + (random.usize(..40) >> random.u32(..9)))
        });
        let (column, mut symbols) =
            (Guarded::new(Vec::from_iter(column.take(len))), bytes(random, 2 * len));
        let (count, mut steps) =
            (kernel.to_ranks(&column, &mut symbols), bytes(random, 4 * (len + STEP_SLACK)));
        let counts =
            kernel.ranks_to_steps(&symbols[..count], len, steps.as_chunks_mut().0).unwrap();
        let mut seen = [0; 256];
        for (&byte, step) in column.iter().zip(steps.as_chunks().0) {
            assert_eq!(u32::from_ne_bytes(*step), seen[usize::from(byte)] << 8 | u32::from(byte));
            seen[usize::from(byte)] += 1;
        }
        assert_eq!(counts, seen);
    });
}
