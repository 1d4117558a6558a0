//! The finished parts of a run, kept beside its output until that is written.

use std::{fmt, fs, io, path::PathBuf};

use panda_base::{
    error::{Error, Result},
    held,
};
use panda_library::{records::SavedPart, workflow::SavedParts};
use panda_verifier::format::{Kind, Part, Version};

use crate::{Output, create_folder, input::kind_of, output::with_suffix};

/// The folder `OUTPUT.parts`.
pub struct Checkpoints {
    folder: PathBuf,
    /// An output in memory has no place beside it, so its parts are not saved.
    is_held: bool,
}

impl Checkpoints {
    pub fn beside(output: &Output) -> Result<Self> {
        let folder = with_suffix(output.path(), ".parts");
        if folder.exists() && !folder.is_dir() {
            return Err(Error::in_file(&folder, "is in the way of the folder for finished parts"));
        }
        Ok(Self { folder, is_held: held::is_output(output.path()) })
    }

    fn path(&self, index: usize) -> PathBuf {
        self.folder.join(format!("{index:06}.part"))
    }

    /// Removes the parts, and the folder unless somebody put other files in it.
    pub fn clear(&self) -> io::Result<()> {
        if !self.folder.exists() {
            return Ok(());
        }
        for entry in fs::read_dir(&self.folder)? {
            let path = entry?.path();
            if path.is_file() && kind_of(&path)? == Some(Kind::Part) {
                fs::remove_file(path)?;
            }
        }
        fs::remove_dir(&self.folder)
    }
}

impl fmt::Display for Checkpoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.folder.display().fmt(f)
    }
}

impl SavedParts for Checkpoints {
    fn is_in_use(&self) -> bool {
        self.folder.exists()
    }

    fn save(&self, saved: &SavedPart) -> Result<()> {
        if self.is_held {
            return Ok(());
        }
        create_folder(&self.folder)?;
        Output::replacing(&self.path(saved.index as usize), &[])?.write(&saved.encode())
    }

    fn load(&self, job: [u8; 32], index: usize) -> Result<Option<Part>> {
        let path = self.path(index);
        if !path.exists() {
            return Ok(None);
        }
        let saved = SavedPart::decode(&path, &super::read(&path)?)?;
        if saved.version != Version::LATEST {
            let cause = format_args!(
                "has format version {}, which new certificates cannot hold",
                saved.version as u16
            );
            return Err(Error::in_file(&path, cause));
        }
        if saved.job != job {
            return Err(Error::in_file(
                &path,
                "is about another commitment, other claims, or another depth, method or number of boxes",
            ));
        }
        if saved.index as usize != index {
            return Err(Error::in_file(&path, "holds another part than its name says"));
        }
        Ok(Some(saved.part))
    }
}
