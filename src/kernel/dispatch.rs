//! Makes a [`Kernel`] of a back end, by compiling each operation for its CPU.

use super::operations::names::*;
use super::operations::with_operations;

macro_rules! declare {
    ($(
        $(#[$doc:meta])*
        fn $method:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $module:ident::$op:ident;
    )*) => {
        /// The slice operations that the coders and filters are made of.
        ///
        /// Bit `i` of a bit string is bit `i % 8` of byte `i / 8`. Operations on `count` items round up
        /// to whole groups, and leave rubbish after the last item. They are sound for any contents,
        /// and panic if a buffer is too short or a width is not supported.
        pub trait Kernel: Sync {
            /// What `HUFF_BACKEND` calls this back end.
            fn name(&self) -> &'static str;

            $($(#[$doc])* fn $method(&self, $($argument: $type),*) $(-> $result)?;)*
        }
    };
}
with_operations!(declare,);

/// Defines each method as a call of the function in `ops` that follows its `=`.
///
/// The function is inlined into a wrapper that has the CPU's instructions switched on. The wrapper
/// takes the method's name, which is what a profile shows.
macro_rules! forward {
    ($Cpu:ty, #[$enable:meta], $(
        $(#[$doc:meta])*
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
            use $crate::kernel::dispatch::{Kernel, forward};
            use $crate::kernel::operations::names::*;

            impl Kernel for $Cpu {
                fn name(&self) -> &'static str {
                    $name
                }

                $crate::kernel::operations::with_operations!(forward, $Cpu, #[$enable],);
            }
        };
    };
}
pub(super) use impl_kernel;
