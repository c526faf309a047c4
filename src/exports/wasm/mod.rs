//! What core.js calls in WebAssembly. It copies bytes into the input, calls, and copies the output.
//!
//! A call returns whether it has succeeded. If not, the output is its message, or is empty if
//! memory has run out.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Cursor};

use crate::analysis::listing::{self, Item};
use crate::{Context, Decoder, Error, Options};

#[derive(Default)]
struct State {
    input: Vec<u8>,
    output: Vec<u8>,
    context: Context,
}

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
}

enum Failure {
    Refused(Error),
    OutOfMemory,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

fn run(call: impl FnOnce(&mut State) -> Result<(), Failure>) -> bool {
    STATE.with_borrow_mut(|state| {
        let outcome = call(state);
        match &outcome {
            Ok(()) => {}
            Err(Failure::Refused(error)) => state.output = error.to_string().into(),
            Err(Failure::OutOfMemory) => state.output.clear(),
        }
        outcome.is_ok()
    })
}

/// Gives `buffer` room for `len` bytes, and may lose those that it has.
///
/// Memory ends at 4 GiB. A buffer left to grow would double, and need its old bytes beside the new.
fn make_room(buffer: &mut Vec<u8>, len: usize) -> Result<(), Failure> {
    if buffer.capacity() < len {
        *buffer = Vec::new();
        buffer.try_reserve_exact(len).map_err(|_| Failure::OutOfMemory)?;
    }
    Ok(())
}

/// Room for an input of `len` bytes, or null.
#[unsafe(no_mangle)]
extern "C" fn huff_wasm_input(len: u32) -> *mut u8 {
    STATE.with_borrow_mut(|State { input, output, .. }| {
        if input.capacity() < len as usize {
            // The last output has been copied out, and would keep the input from growing where it lies.
            *output = Vec::new();
        }
        if make_room(input, len as usize).is_err() {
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
    run(|State { input, output, context }| {
        // A block is coded in the output before it proves to be smaller stored, so the bound is
        // passed for a moment. Where growing would matter, an eighth of the input is many blocks.
        let headroom = input.len() / 8;
        make_room(output, crate::max_compressed_size(input.len(), &options) + headroom)?;
        Ok(context.compress_into(input, output, &options)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn huff_wasm_decompress(max_output: u32) -> bool {
    let options = Options::new().max_output(max_output.into());
    run(|State { input, output, context }| {
        let size = crate::original_size(input, &options).map_err(Failure::from);
        if let Err(failure) = size.and_then(|size| make_room(output, size as usize)) {
            // The cause may be earlier damage, which only decoding finds.
            Decoder::seekable(Cursor::new(input), &options)?.copy_to(io::sink())?;
            return Err(failure);
        }
        Ok(context.decompress_into(input, output, &options)?)
    })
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
