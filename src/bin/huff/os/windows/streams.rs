//! Standard input and output, pipes and devices.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::os::windows::io::AsHandle;
use std::path::Path;
use std::time::Duration;

use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER};

use super::has_code;

pub fn as_file(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// A pipe, a console or a device has none. Asking for it would fail, or describe an empty file.
pub fn metadata_of(file: &File) -> io::Result<Option<Metadata>> {
    if !winapi_util::file::typ(file)?.is_disk() {
        return Ok(None);
    }
    match file.metadata() {
        // A whole disk or volume, which has the same type as the files on it.
        Err(error) if has_code(&error, &[ERROR_INVALID_FUNCTION, ERROR_INVALID_PARAMETER]) => {
            Ok(None)
        }
        found => found.map(Some),
    }
}

/// Opens a device or a named pipe for writing.
pub fn open_in_place(path: &Path) -> io::Result<File> {
    let device = std::path::absolute(path)?.into_os_string();
    if [r"\\.\CON", r"\\.\CONOUT$"].iter().any(|console| device.eq_ignore_ascii_case(console)) {
        // Only a handle that may also read can tell that it is a terminal, and CON gives none.
        return File::options().read(true).write(true).open("CONOUT$");
    }
    File::options().write(true).open(path)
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
