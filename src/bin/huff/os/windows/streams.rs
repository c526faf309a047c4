//! Standard input and output, pipes and devices.

use std::fs::File;
use std::io::{self, Write};
use std::os::windows::io::AsHandle;
use std::time::Duration;

pub fn as_file(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn grow_pipe_buffer(_pipe: &File) {}

pub fn wait_for_input(_file: &File, _patience: Duration) -> bool {
    true
}

pub fn write_waiting<S>(mut stream: &S, bytes: &[u8]) -> io::Result<usize>
where
    for<'a> &'a S: Write,
{
    let count = stream.write(bytes)?;
    stream.flush().map(|()| count)
}
