//! Writing a file all at once or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use tempfile::NamedTempFile;

/// The two ends of a temporary file's name.
const PREFIX: &str = ".rewind-";
const SUFFIX: &str = ".partial";

pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, bytes);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let permissions = old.map_or(Permissions::from_mode(0o666), |old| old.permissions());
    remove_leftovers(folder);
    // The name of the temporary file would only confuse the message.
    let mut file = locked_temporary(folder, permissions).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::new(error.kind(), "the folder does not exist"),
        kind => kind.into(),
    })?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&target).map(drop).map_err(|failure| failure.error)
}

/// The lock tells other processes that this one is still writing, and ends with it.
fn locked_temporary(folder: &Path, permissions: Permissions) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(PREFIX).suffix(SUFFIX).permissions(permissions);
    loop {
        let file = builder.tempfile_in(folder)?;
        // Another process may have taken the file for a leftover just before it was locked.
        if file.as_file().lock().is_err() || file.as_file().metadata()?.nlink() > 0 {
            return Ok(file);
        }
    }
}

/// Removes the temporary files of saves that were killed. Without locks, it removes none.
fn remove_leftovers(folder: &Path) {
    let is_temporary = |name: &str| name.starts_with(PREFIX) && name.ends_with(SUFFIX);
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_temporary)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::open(entry.path())
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_removes_what_a_killed_one_left_but_not_what_a_running_one_writes() {
        let folder = tempfile::tempdir().unwrap();
        let [killed, backup, saved] =
            [".rewind-a1b2c3.partial", ".rewind-backup", "p.json"].map(|f| folder.path().join(f));
        fs::write(&killed, "{").unwrap();
        fs::write(&backup, "{").unwrap();
        let running = locked_temporary(folder.path(), Permissions::from_mode(0o600)).unwrap();
        write_atomically(&saved, b"{}").unwrap();
        assert!(!killed.exists());
        assert!(running.path().exists() && backup.exists() && saved.exists());
    }
}
