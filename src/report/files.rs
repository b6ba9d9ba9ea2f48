//! Files are written whole or not at all: beside their place first, and then renamed into it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use tempfile::NamedTempFile;

/// The same error, saying what could not be done.
pub(super) fn failed(action: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot {action}: {error}"))
}

fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    // `File::create_new` leaves the permissions to the umask, and its errors name no temporary file.
    tempfile::Builder::new()
        .prefix(".tpo-")
        .make_in(folder, |path| File::create_new(path))
}

fn fill(file: &File, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffer = BufWriter::new(file);
    content(&mut buffer)?;
    buffer.flush()
}

fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let temporary = temporary_in(path.parent().unwrap_or(Path::new("")))?;
    fill(temporary.as_file(), content)?;
    temporary.as_file().sync_data()?;
    temporary.persist(path)?;
    Ok(())
}

/// Writes a file that the user named. `-` is standard output. A link is followed, and a device or
/// a pipe is written to rather than replaced.
pub fn write(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let result = match fs::metadata(path) {
        _ if path == Path::new("-") => {
            let mut buffer = BufWriter::new(io::stdout().lock());
            let result = content(&mut buffer).and_then(|()| buffer.flush());
            return result.map_err(|error| failed("write to standard output", error));
        }
        Ok(found) if found.is_file() => fs::canonicalize(path).and_then(|to| replace(&to, content)),
        Ok(_) => File::create(path).and_then(|file| fill(&file, content)),
        Err(_) => replace(path, content),
    };
    result.map_err(|error| failed(&format!("write {}", path.display()), error))
}

/// As [`write()`], for a text.
pub fn write_text(path: &Path, text: &str) -> io::Result<()> {
    write(path, |out| out.write_all(text.as_bytes()))
}

/// Fails if [`write()`] is sure to, so that no work is spent on a result that has nowhere to go.
pub fn require_writable(path: &Path) -> io::Result<()> {
    let result = match fs::metadata(path) {
        _ if path == Path::new("-") => Ok(()),
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(_) => Ok(()),
        Err(_) => temporary_in(path.parent().unwrap_or(Path::new(""))).map(drop),
    };
    result.map_err(|error| failed(&format!("write {}", path.display()), error))
}

/// A folder that takes certificates.
pub struct CertificateFolder(PathBuf);

impl CertificateFolder {
    /// Makes the folder if it is missing, and fails if it cannot be written to.
    pub fn open(path: &Path) -> io::Result<Self> {
        fs::create_dir_all(path)
            .and_then(|()| temporary_in(path))
            .map(|_| Self(path.into()))
            .map_err(|error| failed(&format!("write certificates to {}", path.display()), error))
    }

    /// Writes `NAME.cert.json` and returns its path. A link of that name is replaced, not followed.
    pub fn save(&self, name: &str, text: &str) -> io::Result<PathBuf> {
        let file = PathBuf::from(format!("{name}.cert.json"));
        let path = self.0.join(&file);
        let result = match file.components().collect::<Vec<_>>()[..] {
            [Component::Normal(_)] => replace(&path, |out| out.write_all(text.as_bytes())),
            _ => Err(io::ErrorKind::InvalidFilename.into()),
        };
        result.map_err(|error| failed(&format!("write {}", path.display()), error))?;
        Ok(path)
    }
}
