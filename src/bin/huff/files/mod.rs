//! Reading sources and writing targets so that nothing is lost.

pub mod batch;
pub mod input;
pub mod output;
pub mod table;
pub mod walk;

use std::path::Path;

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Puts the right file's name in front of an error from the library.
pub fn blame(error: huff::Error, input: &str, output: &str) -> anyhow::Error {
    let label = if matches!(error, huff::Error::Write(_)) { output } else { input };
    anyhow::Error::new(error).context(label.to_owned())
}

/// Undoes the wrapping that a library error gets when it passes through `Read`.
pub fn read_error(error: std::io::Error) -> huff::Error {
    error.downcast().unwrap_or_else(huff::Error::Read)
}

/// Like [`std::io::copy`], but an error says which side failed.
pub fn copy(mut input: impl std::io::Read, output: &mut impl std::io::Write) -> huff::Result<u64> {
    let (mut buffer, mut total) = (vec![0; 64 << 10], 0);
    loop {
        let count = match input.read(&mut buffer) {
            Ok(0) => return Ok(total),
            Ok(count) => count,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(read_error(error)),
        };
        output.write_all(&buffer[..count]).map_err(huff::Error::Write)?;
        total += count as u64;
    }
}
