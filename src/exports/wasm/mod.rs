//! What core.js calls in WebAssembly. It copies bytes into the input, calls, and copies the output.
//!
//! A call returns whether it has succeeded. If not, the output is its message.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::Cursor;

use crate::analysis::listing::{self, Item};
use crate::{Context, Options, Result};

/// Memory ends at 4 GiB, and a buffer that grows takes twice its size for a moment.
const MAX_OUTPUT: u32 = 1 << 30;

#[derive(Default)]
struct State {
    input: Vec<u8>,
    output: Vec<u8>,
    context: Context,
}

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
}

fn run(call: impl FnOnce(&mut State) -> Result<()>) -> bool {
    STATE.with_borrow_mut(|state| {
        call(state).map_err(|error| state.output = error.to_string().into()).is_ok()
    })
}

/// Room for an input of `len` bytes, or null.
#[unsafe(no_mangle)]
extern "C" fn huff_wasm_input(len: u32) -> *mut u8 {
    STATE.with_borrow_mut(|State { input, .. }| {
        let more = (len as usize).saturating_sub(input.len());
        if len > MAX_OUTPUT || input.try_reserve_exact(more).is_err() {
            return std::ptr::null_mut();
        }
        input.resize(len as usize, 0);
        input.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_wasm_output() -> *const u8 {
    STATE.with_borrow(|state| state.output.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn huff_wasm_output_len() -> usize {
    STATE.with_borrow(|state| state.output.len())
}

#[unsafe(no_mangle)]
extern "C" fn huff_wasm_compress(level: u8, is_extreme: bool) -> bool {
    let options = Options::new().level(level).extreme(is_extreme);
    run(|State { input, output, context }| context.compress_into(input, output, &options))
}

#[unsafe(no_mangle)]
extern "C" fn huff_wasm_decompress(max_output: u32) -> bool {
    let options = Options::new().max_output(max_output.min(MAX_OUTPUT).into());
    run(|State { input, output, context }| context.decompress_into(input, output, &options))
}

/// Gives a line of JSON about a .huf file, and then any name that it stores.
#[unsafe(no_mangle)]
extern "C" fn huff_wasm_describe() -> bool {
    run(|State { input, output, .. }| {
        let mut sizes = BTreeMap::<_, u64>::new();
        let mut add = |item| {
            let (model, size) = match item {
                Item::Span { model, size, .. } => (model, size as u64),
                Item::Copies { size, .. } => ("copies", size as u64),
                Item::Block { kind: "coded" | "long" | "referring", .. } => return Ok(()),
                Item::Block { kind, size, .. } => (kind, size),
                _ => return Ok(()),
            };
            *sizes.entry(model).or_default() += size;
            Ok(())
        };
        let header = listing::list(Cursor::new(input), Some(&mut add))?.header;
        // A map of plain words to numbers prints as JSON.
        *output = format!("{{\"isFolder\":{},\"models\":{sizes:?}}}\n", header.is_folder).into();
        output.extend(header.name.unwrap_or_default());
        Ok(())
    })
}
