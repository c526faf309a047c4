//! Makes a [`Kernel`](super::Kernel) of a back end, by compiling each operation for its CPU.

/// Defines each method as a call of the function in `ops` that follows its `=`.
///
/// The function is inlined into a wrapper that has the CPU's instructions switched on. The wrapper
/// takes the method's name, which is what a profile shows.
macro_rules! forward {
    ($Cpu:ty, #[$enable:meta], $(
        fn $method:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $module:ident::$op:ident;
    )*) => {$(
        #[allow(unused_unsafe, reason = "the portable back end enables nothing")]
        fn $method(&self, $($argument: $type),*) $(-> $result)? {
            #[$enable]
            fn $method(cpu: $Cpu, $($argument: $type),*) $(-> $result)? {
                $module::$op(cpu, $($argument),*)
            }
            // SAFETY: a value of a back end's type proves that the CPU has what it enables.
            unsafe { $method(*self, $($argument),*) }
        }
    )*};
}
pub(super) use forward;

/// Takes a type that implements `SimdOps`, its name, and the attribute that enables its features.
macro_rules! impl_kernel {
    ($Cpu:ty, $name:literal, #[$enable:meta]) => {
        const _: () = {
            use $crate::kernel::ops::find::*;
            use $crate::kernel::ops::*;
            use $crate::kernel::*;

            impl Kernel for $Cpu {
                fn name(&self) -> &'static str {
                    $name
                }

                dispatch::forward! {
                    $Cpu, #[$enable],
                    fn count(bytes: &[u8]) -> [u32; 256] = count::all;
                    fn count_sample(bytes: &[u8]) -> [u32; 256] = count::sample;
                    fn count_missing(bytes: &[u8], counts: &mut [u32; 256]) = count::missing;
                    fn summarize(counts: &[u32; 256]) -> Summary = count::summarize;
                    fn weigh(counts: &[u32; 256], lengths: &[u8; 256]) -> Option<u32>
                        = count::weigh;
                    fn count_ones(bits: &[u8]) -> usize = count::ones;
                    fn roughness(bytes: &[u8], lag: usize) -> u32 = count::roughness;

                    fn sort_by_key(keys: &[u8; 256], sorted: &mut [u8; 512], starts: &mut [u16])
                        = node_order::sort_by_key;
                    fn translate(table: &[u8; 256], bytes: &[u8], out: &mut [Group])
                        = node_order::translate;
                    fn partition(
                        split: Split, ranks: &mut [Group], bits: &mut [u8], right: &mut [Group]
                    ) -> usize = node_order::partition;
                    fn merge(bits: &[u8], left: &[Group], right: &[Group], out: &mut [Group])
                        = node_order::merge;
                    fn merge_leaf(bits: &[u8], leaf: u8, right: &[Group], out: &mut [Group])
                        = node_order::merge_leaf;
                    fn pack(width: usize, base: u8, ranks: &[Group], bits: &mut [u8])
                        = node_order::pack;
                    fn unpack(width: usize, table: &[u8; 256], bits: &[u8], out: &mut [Group])
                        = node_order::unpack;

                    fn split_planes(stride: usize, bytes: &[u8], planes: &mut [u8]) = planes::split;
                    fn delta(width: usize, bytes: &[u8], out: &mut [u8]) = words::delta;
                    fn rotate(width: usize, bytes: &[u8], out: &mut [u8]) = words::rotate;
                    fn undo_byte_delta(bytes: &mut [u8]) = planes::undo_byte_delta;
                    fn join_planes(
                        planes: &[&[u8]], deltas: u8, transform: WordTransform, out: &mut [u8]
                    ) = planes::join;

                    fn split_numbers(numbers: &[u32], classes: &mut [u8], raw: &mut [u8]) -> usize
                        = numbers::split;
                    fn join_numbers(
                        classes: &[[u8; LANES]], raw: &[u8], position: usize, numbers: &mut [Lanes]
                    ) -> Option<usize> = numbers::join;
                    fn mark_repeats(offsets: &[u32], numbers: &mut [u32]) = repeats::mark;
                    fn resolve_repeats(before: &mut Lanes, numbers: &mut [Lanes])
                        = repeats::resolve;
                    fn length_bytes(starts: &[u32], ends: &[u32], least: u32, out: &mut [u8])
                        -> bool = copy::length_bytes;
                    fn copy_matches(batch: Batch, state: &mut CopyState) -> Result<(), Damage>
                        = copy::copy_matches;

                    fn probe_repeats(
                        bytes: &[u8], start: usize, density: Density, table: &mut [u32]
                    ) -> usize = probe::probe;
                    fn find_greedily(
                        search: Search, short: &mut [u32], long: &mut [u32], out: &mut Sequences
                    ) = greedy::find;
                    fn find_lazily(
                        search: Search, params: LazyParams, short: &mut [Row], long: &mut [Row],
                        out: &mut Sequences
                    ) = lazy::find;
                    fn skim_greedily(search: Search, stride: usize, short: &mut [u32])
                        = greedy::skim;
                    fn skim_lazily(search: Search, stride: usize, short: &mut [Row]) = lazy::skim;

                    fn gather_field(place: FieldPlace, records: &[u8], column: &mut [Group])
                        = columns::gather;
                    fn scatter_field(place: FieldPlace, column: &mut [Group], records: &mut [u8])
                        = columns::scatter;
                    fn subtract_column(lane: usize, column: &mut [Group], other: &[Group])
                        = columns::subtract;
                    fn add_column(lane: usize, column: &mut [Group], other: &[Group])
                        = columns::add;
                    fn predict(lane: usize, predictor: Predictor, column: &mut [Group])
                        = columns::predict;
                    fn unpredict(lane: usize, predictor: Predictor, column: &mut [Group])
                        = columns::unpredict;
                    fn common_zeros(shape: FieldShape, column: &[u8]) -> u32
                        = columns::common_zeros;
                    fn split_residuals(
                        shape: FieldShape, shift: u32, column: &[Group], classes: &mut [u8],
                        raw: &mut [u8]
                    ) -> usize = residuals::split;
                    fn join_residuals(
                        shape: FieldShape, shift: u32, classes: &[u8], raw: &[u8],
                        column: &mut [Group]
                    ) -> Option<usize> = residuals::join;
                    fn bundle_sums(bundles: &[[u8; 32]], sums: &mut [u16]) = residuals::bundle_sums;
                    fn to_integers(
                        decimals: Decimals, column: &mut [u8], corrections: &mut [u8],
                        exceptions: &mut Vec<u8>
                    ) = decimals::to_integers;
                    fn to_floats(
                        decimals: Decimals, column: &mut [u8], corrections: &[u8], exceptions: &[u8]
                    ) -> bool = decimals::to_floats;
                    fn unlikeness(
                        bytes: &[u8], points: &[[usize; POINTS_AT_ONCE]],
                        scores: &mut [[u16; GROUP]]
                    ) = survey::unlikeness;
                    fn residual_widths(runs: &[Run]) -> (u32, [u32; MAX_ORDER + 1])
                        = survey::residual_widths;
                }
            }
        };
    };
}
pub(super) use impl_kernel;
