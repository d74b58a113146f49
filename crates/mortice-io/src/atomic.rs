//! Output that replaces a file whole, or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Writes to a temporary file beside `path`, then renames it. Until then an existing file stays as it was, whether
/// `write` fails, the disk fills or the process is killed. Its permissions are kept, and a symbolic link is followed.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A pipe or a device must not be replaced by a file.
        return buffered(&fs::OpenOptions::new().write(true).open(&target)?, write);
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let temporary = tempfile::Builder::new()
        .prefix(".mortice-")
        .suffix(".part")
        .make_in(folder, |path| fs::File::create_new(path))?;
    buffered(temporary.as_file(), write)?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
        // Otherwise a power cut could keep the rename and lose the data, and with it the old file.
        temporary.as_file().sync_data()?;
    }
    temporary.persist(&target).map(drop).map_err(|failure| failure.error)
}

fn buffered(file: &fs::File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    write(&mut out)?;
    out.flush()
}
